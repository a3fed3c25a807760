"""The tridiagonal solve and the closures alone, against SciPy and the published formulas."""

import numpy as np
import pytest
from common import error
from scipy.linalg import solve_banded

import roughgpu as rg

BOUNDS = pytest.mark.parametrize(("precision", "bound"), [("float32", 1e-5), ("float64", 1e-9)])
REYNOLDS = np.geomspace(0.5, 1e6, 67)


@BOUNDS
@pytest.mark.parametrize("shape", [(1, 1), (17, 2), (130, 40)])
def test_tridiagonal_systems(backend, precision, bound, shape):
    lower, upper, right, diagonal = np.random.default_rng(0).uniform(-1, 1, (4, *shape))
    found = rg.solve_tridiagonal(
        lower, diagonal + 4, upper, right, backend=backend, precision=precision
    )
    for case in range(shape[0]):
        bands = [np.roll(upper[case], 1), diagonal[case] + 4, np.roll(lower[case], -1)]
        assert abs(found[case] - solve_banded((1, 1), bands, right[case])).max() < bound


@BOUNDS
def test_the_published_closures(backend, precision, bound):
    y = np.geomspace(5, 1e4, 67)
    found = rg.evaluate_closures(
        reynolds=REYNOLDS,
        prandtl=0.71,
        y_plus=y,
        thickness_plus=5e3,
        backend=backend,
        precision=precision,
    )
    assert (
        error(
            found["drag_coefficient"], np.maximum(10 ** (0.375 - 0.125 * np.log10(REYNOLDS)), 0.6)
        )
        < bound
    )
    assert error(found["nusselt"], 1.7 * REYNOLDS**0.49 * 0.71**0.4) < bound
    assert error(found["mixing_length_plus"], np.minimum(0.4 * y * -np.expm1(-y / 26), 450)) < bound


def test_the_four_piece_nusselt_law(backend):
    closure, prandtl = rg.Closure(nusselt_law="1983"), 0.71
    found = rg.evaluate_closures(
        reynolds=REYNOLDS,
        prandtl=prandtl,
        y_plus=1,
        thickness_plus=1,
        closure=closure,
        backend=backend,
    )
    pieces = [(2.475, 0.4, 0.36), (1.043, 0.5, 0.37), (0.963, 0.6, 0.36), (0.060, 0.84, 0.36)]
    factor, power, exponent = np.array(pieces)[np.searchsorted([100, 1000, 2e5], REYNOLDS)].T
    assert error(found["nusselt"], factor * REYNOLDS**power * prandtl**exponent) < 1e-5
