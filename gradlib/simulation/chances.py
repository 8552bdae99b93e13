"""Any local rule, drawn exactly for a word of sites at once.

A site is black if its uniform random number is below its chance. The two are compared one
binary digit at a time, and the first digit in which they differ decides. Each random bit
therefore settles half of the sites that are left, whatever their chances are.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from gradlib._jit import kernel
from gradlib.simulation.lanes import any_set
from gradlib.simulation.streams import GOLDEN, mix

Digits = NDArray[np.uint8]

DIGITS = 64
DIGIT_BYTES = 1024  # for a column, while its digits are worked out

_ALL = ~np.uint64(0)
# _SPELLED[pattern, n] has every bit set if bit n of the pattern is.
_SPELLED = np.array([[-(pattern >> n & 1) for n in range(5)] for pattern in range(32)]).view("u8")


def binary_digits(chances: NDArray[np.float64]) -> Digits:
    """Bit n of ``[x, place, own]`` is the digit at that place of ``chances[x, own, n]``."""
    certain = chances == 1  # 0.111... in binary
    fractions = (np.where(certain, 0, chances) * 2.0**DIGITS).astype(">u8")
    fractions[certain] = 2**DIGITS - 1
    bits = np.unpackbits(fractions[..., None].view(np.uint8), axis=-1)
    return np.ascontiguousarray(np.packbits(bits, 2, "little")[:, :, 0].transpose(0, 2, 1))


@kernel(forceinline=True, _nrt=False)
def _select(counts: Any, pattern: Any) -> Any:
    """The sites whose number of black neighbours is one of the pattern's bits."""
    sites = counts[0] & _SPELLED[pattern, 0] | counts[1] & _SPELLED[pattern, 1]
    sites = sites | counts[2] & _SPELLED[pattern, 2] | counts[3] & _SPELLED[pattern, 3]
    return sites | counts[4] & _SPELLED[pattern, 4]


@kernel(forceinline=True, _nrt=False)
def digit_at(digits: Digits, x: Any, place: int, sites: Any) -> Any:
    """One digit of each site's chance. `sites` is (own, left, right, below, above) in column x."""
    own, left, right, below, above = sites
    odd, four = left ^ right ^ below ^ above, left & right & below & above
    many = left & right | below & above | (left | right) & (below | above)
    counts = ~(odd | many), odd & ~many, many & ~(odd | four), odd & many, four
    return ~own & _select(counts, digits[x, place, 0]) | own & _select(counts, digits[x, place, 1])


@kernel(forceinline=True, _nrt=False)
def draw(digits: Digits, x: Any, sites: Any, state: Any, least: int) -> Any:
    """The next opinions of a word or lanes of sites.

    The random digits at place j are the bits of ``mix(state + j GOLDEN)``. It draws `least`
    places before it asks whether it has finished, which changes only the speed.
    """
    black = sites[0] ^ sites[0]
    tied = ~black
    for place in range(DIGITS):
        digit = digit_at(digits, x, place, sites)
        decided = tied & (digit ^ mix(state))
        black, tied, state = black | decided & digit, tied ^ decided, state + GOLDEN
        if not any_set(tied | (_ALL if place + 1 < least else ~_ALL)):
            break
    return black
