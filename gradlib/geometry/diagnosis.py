"""Why an array has no hull, or one that is probably not its front, and what to do about it."""

import numpy as np
from numpy.typing import NDArray

_FEWEST_ROWS = 16  # fewer cannot show how long a hull usually stays in a row
_CLEAR_CONTRAST = 0.05  # between the black shares of two halves
_NOT_PERIODIC = 'For a map, an image or a crop in y, pass periodic="none"'


def _turn(opinions: NDArray[np.bool_]) -> str | None:
    """How to turn the array, if it is clearly blacker anywhere but on the right."""

    def rise(shares: NDArray[np.float64]) -> float:
        half = len(shares) // 2
        return float(shares[-half:].mean() - shares[:half].mean()) if half else 0.0

    rightward, onward = rise(opinions.mean(axis=0)), rise(opinions.mean(axis=1))
    contrast, side, remedy = max(
        (rightward, "", ""),
        (-rightward, "on the left", "opinions[:, ::-1], or swap the colours"),
        (onward, "in the last rows", "opinions.T"),
        (-onward, "in the first rows", "opinions[::-1].T"),
    )
    if not side or contrast < _CLEAR_CONTRAST:
        return None
    return f"Black (the larger value) must lie on the right, but lies {side}: pass {remedy}"


def _follows_seam(y: NDArray[np.int64]) -> bool:
    """Whether the hull stays in the first or the last row far longer than in any other."""
    visits = np.bincount(y)
    if len(visits) < _FEWEST_ROWS:
        return False
    others = visits[1:-1]
    return bool(visits[[0, -1]].max() > others.max() + 3 * max(others.std(), 2))


def why_no_hull(opinions: NDArray[np.bool_], *, wraps: bool) -> str:
    fault = "wraps round in y" if wraps else "joins the first row to the last"
    remedy = _turn(opinions) or (
        "Keep more columns on the black side, and crop any white frame"
        + (f". {_NOT_PERIODIC}" if wraps else "")
    )
    return f"opinions has no spanning cluster: no black cluster {fault}. {remedy}"


def why_doubtful(
    opinions: NDArray[np.bool_], x: NDArray[np.int64], y: NDArray[np.int64], *, wraps: bool
) -> str | None:
    """The likely fault of the hull (x, y), if there is one."""
    leftmost = x.min()
    edge = leftmost == 0
    if not edge and opinions[:, leftmost].mean() > 0.5:  # a white margin may hide the edge
        first, last = np.flatnonzero(opinions.any(axis=0))[[0, -1]]
        edge = first == leftmost and opinions[:, last].mean() < 0.5
    if edge:
        remedy = _turn(opinions) or "The front is cut off: keep more columns on the white side"
        return f"the hull touches the left edge, so its width is probably wrong. {remedy}"
    if opinions[:, 0].mean() > max(0.5, opinions[:, -1].mean()) and (turn := _turn(opinions)):
        return f"the hull is probably not the front. {turn}"
    if wraps and _follows_seam(y):
        return (
            "the first and last rows do not match, so the hull probably follows the array's "
            f"edge from one to the other. {_NOT_PERIODIC}"
        )
    return None
