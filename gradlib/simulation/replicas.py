"""Sixty-four copies of one lattice, advanced together at one word a site.

Bit r of a word belongs to replica r. That suits what the packed `Strip` does badly: small
tori, and sequential updates. Each replica has its own start and its own noise. Under
sequential updates they share the order in which sites are picked. Each is still an exact
sample, but an error bar that treats them as independent needs checking against separate runs.
"""

from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import intrinsic
from numpy.typing import ArrayLike, NDArray

from gradlib._checks import check_choice, check_int
from gradlib._jit import kernel
from gradlib._limits import check_memory
from gradlib._parallel import checkpoint
from gradlib.simulation.models import RULES, Model, as_model
from gradlib.simulation.noise import TILE_WORDS, draw_noise, noise_tables
from gradlib.simulation.packed import Words, stride_for
from gradlib.simulation.rules import obey
from gradlib.simulation.sequential import BATCH, pick_sites
from gradlib.simulation.streams import GOLDEN

REPLICAS = 64
GROUPS = 8  # measurements are summed over this many equal groups of replicas

_SITES_PER_CHUNK = 2**21
_MOST_SITES = 2**25  # so that one sweep is never a long wait
_ZERO, _ONE = np.uint64(0), np.uint64(1)


class Replicas:
    """64 lattices of `height` rows, periodic in y, with one column for each entry of `p`.

    Parameters
    ----------
    model
        A `Model` or its name.
    p
        Each column's probability of drawing black.
    key
        From `stream_key`.
    start
        ``"random"`` draws every site from `p`. ``"white"`` and ``"black"`` are uniform, and
        ``"step"`` is black in the right half.
    periodic_x
        Make tori. Otherwise it is white beyond the first column and black beyond the last.
    """

    def __init__(
        self,
        model: Model | str,
        p: ArrayLike,
        *,
        height: int,
        key: int | np.uint64,
        start: str = "random",
        periodic_x: bool = False,
    ) -> None:
        self.model = as_model(model)
        columns = check_int("the length of p", np.size(p), minimum=1, maximum=_MOST_SITES)
        self.height = check_int("height", height, minimum=1, maximum=_MOST_SITES // columns)
        self.time = 0
        self._key = np.uint64(check_int("key", key, maximum=2**64 - 1))
        self._periodic_x = bool(periodic_x)
        check_memory(columns * (24 * self.height + 4096), f"64 lattices of {height} x {columns}")
        # Two lattices, for synchronous steps, and after each a white and a black column.
        self._now, self._spare = np.zeros((2, columns + 2, self.height), np.uint64)
        self._now[-1] = self._spare[-1] = ~_ZERO
        # Each column draws its noise a tile at a time, and counts the words it has used.
        self._noise = np.zeros((columns, 2 * TILE_WORDS), np.uint64)
        self._used = np.zeros(columns, np.uint64)
        self.set_p(p)
        if check_choice("start", start, ("random", "white", "black", "step")) == "random":
            self._tables = noise_tables(0, self.p)
            self._run(1, sequential=False)
            self.set_p(p)
        elif start != "white":
            self.words[columns // 2 if start == "step" else 0 :] = ~_ZERO

    @property
    def words(self) -> Words:
        """The sites, ``[x, y]``. This is a view, valid until the next step."""
        return self._now[:-2]

    def set_p(self, p: ArrayLike) -> None:
        """Change the columns' probabilities from the next step on."""
        p = np.array(p, dtype=float)
        if p.shape != self._used.shape or not np.all((p >= 0) & (p <= 1)):
            raise ValueError("p must hold one probability in [0, 1] for each column")
        self.p, self._tables = p, noise_tables(self.model.q, p)
        self._used += -self._used % np.uint64(TILE_WORDS)  # drop the noise drawn for the old p

    def advance(self, steps: int) -> None:
        """Take this many time steps."""
        steps = check_int("steps", steps)
        chunk = max(1, _SITES_PER_CHUNK // self.words.size)
        for done in range(0, steps, chunk):
            checkpoint()
            self._run(min(chunk, steps - done), sequential=self.model.update == "sequential")
            self.time += min(chunk, steps - done)

    def settled(self) -> bool:
        """Whether the rule would change no site of any replica."""
        return _settled(self._now, RULES.index(self.model.rule), self._periodic_x)

    def black_counts(self) -> NDArray[np.int64]:
        """The number of black sites in each replica."""
        return _black_counts(self.words.ravel())

    def packed(self) -> Words:
        """A copy of each replica as a packed lattice: ``[replica, x, stride]``."""
        lattices = np.zeros((REPLICAS, len(self.p), stride_for(self.height)), np.uint64)
        for x, column in enumerate(self.words):
            _transpose(column, lattices, x)
        return lattices

    def _run(self, steps: int, *, sequential: bool) -> None:
        counter = (int(self._key) + self.time * self.words.size * int(GOLDEN)) % 2**64
        _run_steps(
            *(self._now, self._now if sequential else self._spare, steps, sequential),
            *(RULES.index(self.model.rule), self._periodic_x, np.uint64(counter)),
            *(self._tables, self._key, self._noise, self._used, np.empty((4, BATCH), np.uint64)),
        )
        if steps % 2 and not sequential:
            self._now, self._spare = self._spare, self._now


@intrinsic
def _prefetch(_: Any, array: Any, index: Any) -> Any:
    """Ask for the word at a flat index to be brought into the cache. Any index is safe."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        data = context.make_array(array)(context, builder, arguments[0]).data
        address, flag = builder.gep(data, [arguments[1]]), ir.IntType(32)
        kind = ir.FunctionType(ir.VoidType(), [address.type, flag, flag, flag])
        function = builder.module.declare_intrinsic("llvm.prefetch.p0", fnty=kind)
        builder.call(function, [address, flag(0), flag(3), flag(1)])

    return types.void(array, types.uint64), generate


@kernel(forceinline=True, _nrt=False)
def _obey_at(rule: int, old: Words, x: Any, y: Any, periodic_x: bool) -> Any:
    last, top = np.uint64(old.shape[0] - 3), np.uint64(old.shape[1] - 1)
    before, beyond = (last, _ZERO) if periodic_x else (last + _ONE, last + _ONE + _ONE)
    left, right = x - _ONE if x > _ZERO else before, x + _ONE if x < last else beyond
    below, above = y - _ONE if y > _ZERO else top, y + _ONE if y < top else _ZERO
    return obey(rule, old[x, y], old[left, y], old[right, y], old[x, below], old[x, above])


@kernel(_nrt=False)
def _run_steps(
    old: Words,
    new: Words,
    steps: int,
    sequential: bool,
    rule: int,
    periodic_x: bool,
    counter: np.uint64,
    tables: NDArray[Any],
    key: np.uint64,
    noise: Words,
    used: Words,
    scratch: Words,
) -> None:
    """Sequential steps pick sites at random, and need `new` to be `old` itself."""
    columns, height = np.uint64(len(used)), np.uint64(old.shape[1])
    xs, ys, black, noisy = scratch[0], scratch[1], scratch[2], scratch[3]
    sites, x_next, y_next = len(used) * old.shape[1], _ZERO, _ZERO
    for _ in range(steps):
        for done in range(0, sites, BATCH):
            count = min(BATCH, sites - done)
            if sequential:
                pick_sites(counter, GOLDEN, columns, height, xs[:count], ys[:count])
                counter += np.uint64(count) * GOLDEN
            else:
                for i in range(count):
                    xs[i], ys[i] = x_next, y_next
                    y_next += _ONE
                    if y_next == height:
                        x_next, y_next = (x_next + _ONE) % columns, _ZERO
            for i in range(count):
                x = xs[i]
                tile, k = used[x] // np.uint64(TILE_WORDS), used[x] % np.uint64(TILE_WORDS)
                used[x] += _ONE
                if k == 0:
                    draw_noise(noise[x], TILE_WORDS, tables[x], key, tile, x)
                black[i], noisy[i] = noise[x, k], noise[x, k + np.uint64(TILE_WORDS)]
                site = x * height + ys[i]
                _prefetch(old, site - height)
                _prefetch(old, site)
                _prefetch(old, site + height)
            for i in range(count):
                x, y = xs[i], ys[i]
                new[x, y] = (_obey_at(rule, old, x, y, periodic_x) & ~noisy[i]) | black[i]
        old, new = new, old


@kernel
def _settled(now: Words, rule: int, periodic_x: bool) -> bool:
    for x in range(now.shape[0] - 2):
        for y in range(now.shape[1]):
            if _obey_at(rule, now, np.uint64(x), np.uint64(y), periodic_x) != now[x, y]:
                return False
    return True


@kernel
def _black_counts(sites: Words) -> NDArray[np.int64]:
    counts = np.zeros(REPLICAS, np.int64)
    for start in range(0, len(sites), 255):  # eight counters to a word, each of one byte
        for bit in range(8):
            counters = _ZERO
            for word in sites[start : start + 255]:
                counters += (word >> np.uint64(bit)) & np.uint64(0x0101010101010101)
            for byte in range(8):
                counts[8 * byte + bit] += np.int64(counters >> np.uint64(8 * byte)) & 255
    return counts


@kernel
def _transpose(column: Words, lattices: Words, x: int) -> None:
    for k in range((len(column) + 63) // 64):
        rows = column[64 * k : 64 * k + 64]
        for replica in range(REPLICAS):
            word = _ZERO
            for y in range(len(rows)):
                word |= ((rows[y] >> np.uint64(replica)) & _ONE) << np.uint64(y)
            lattices[replica, x, k] = word
