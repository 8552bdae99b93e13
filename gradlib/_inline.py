"""Pieces of kernels."""

from gradlib._jit import kernel

# For what only kernels call. With no entry from Python it compiles in half the time, and with
# no reference counting it costs nothing to pass it an array.
inlined = kernel(forceinline=True, no_cpython_wrapper=True, _nrt=False)
