import numpy as np
import pytest

from gradlib.analysis.estimates import Estimate
from gradpaper.phases.critical_point import fit_critical_point

SIZE = np.repeat([8, 12, 16, 24, 32, 48], 5)
Q = 0.7 + np.tile(np.linspace(-0.2, 0.2, 5), 6) / SIZE


def synthetic(rng, *, q_c, binder, inverse_nu, beta_over_nu, omega):
    """Scaling functions that are not cubics, with a correction that is not the one fitted."""
    z = (Q - q_c) * SIZE**inverse_nu
    cumulant = binder + 0.1 * np.tanh(2 * z) - 0.3 * z**2 - 0.5 * SIZE**-omega
    square = SIZE ** (-2 * beta_over_nu) * (1 + np.tanh(z)) * (1 - 0.3 * SIZE**-omega)
    error = 2e-5 * SIZE
    return (
        [Estimate(rng.normal(u, e), e) for u, e in zip(cumulant, error, strict=True)],
        [Estimate(m * rng.normal(1, e), m * e) for m, e in zip(square, 2 * error, strict=True)],
    )


@pytest.mark.parametrize(
    "truth",
    [
        {"q_c": 0.7003, "binder": 0.61, "inverse_nu": 1.0, "beta_over_nu": 0.125},
        {"q_c": 0.6995, "binder": 0.5, "inverse_nu": 0.75, "beta_over_nu": 0.3},
    ],
)
@pytest.mark.parametrize("omega", [1.4, 2.0])
def test_errors_cover_a_known_critical_point(truth, omega):
    rng = np.random.default_rng(1)
    fits = [fit_critical_point(SIZE, Q, *synthetic(rng, omega=omega, **truth)) for _ in range(12)]
    for name, value in truth.items():
        found = [getattr(fit, name.removesuffix("_c")) for fit in fits]
        assert np.sqrt(np.mean([each.sigmas_from(value) ** 2 for each in found])) < 1.4
        assert np.median([each.error for each in found]) < (0.002 if name == "q_c" else 0.2)


def test_too_few_sizes_are_refused():
    ones = [Estimate(1, 0.1)] * 15
    with pytest.raises(ValueError, match="four values"):
        fit_critical_point(SIZE[:15], Q[:15], ones, ones)
    with pytest.raises(ValueError, match="one entry each"):
        fit_critical_point(SIZE, Q, ones, ones)
