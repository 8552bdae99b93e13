"""The three built-in rules, as Boolean operations on words or lanes of sites."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from gradlib._jit import kernel
from gradlib.simulation.lanes import aligned_zeros
from gradlib.simulation.models import RULES
from gradlib.simulation.noise import MOST_WORDS, TABLE, noise_scratch
from gradlib.simulation.packed import Words

_MAJORITY, _UNANIMITY = RULES.index("MV"), RULES.index("UR")
_NO_NOISE = np.empty(0, TABLE)


class NoisyRule(NamedTuple):
    """A built-in model as the kernels take it."""

    rule: int
    tables: NDArray[Any]  # from `noise_tables`, or empty for no noise
    noise: Words  # room to draw it in
    scratch: Any


def noisy_rule(rule: str, tables: NDArray[Any] = _NO_NOISE) -> NoisyRule:
    """The rule of that name, with this noise."""
    return NoisyRule(RULES.index(rule), tables, aligned_zeros(2 * MOST_WORDS + 64), noise_scratch())


@kernel(forceinline=True)
def obey(rule: int, own: Any, left: Any, right: Any, below: Any, above: Any) -> Any:
    """The opinions that the rule ``RULES[rule]`` gives. A set bit is black."""
    both_x, either_x = left & right, left | right
    both_y, either_y = below & above, below | above
    if rule == _MAJORITY:
        at_least_three = (both_x & either_y) | (both_y & either_x)
        at_least_two = both_x | both_y | (either_x & either_y)
        return at_least_three | (own & at_least_two)
    if rule == _UNANIMITY:
        return (both_x & both_y) | (own & (either_x | either_y))
    return own
