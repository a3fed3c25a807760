"""The back ends agree on every feature, and cases never affect each other."""

import dataclasses
import functools

import numpy as np
import pytest
import xarray as xr
from common import plate
from features import EVERYTHING, difference, solve
from random_cases import anywhere, plates

import roughgpu as rg
from roughgpu.solver.resolution import RESOLUTIONS

OTHERS = pytest.mark.parametrize("backend", ["numpy", "stand-in", "device"], indirect=True)


@pytest.fixture(autouse=True)
def refine_only_once(monkeypatch):
    """Finer grids run the same lines, and take NumPy minutes."""
    for name, resolution in RESOLUTIONS.items():
        monkeypatch.setitem(RESOLUTIONS, name, dataclasses.replace(resolution, finest_level=2))


@functools.cache
def on_the_cpu(name, precision):
    accuracy = "fast" if precision == "float64" else "standard"
    result = solve(name, backend="cpu", precision=precision, accuracy=accuracy)
    expected = rg.Status.SEPARATED if name == "separation" else rg.Status.SOLVED
    assert (result.status == expected).all()
    return result


@OTHERS
@pytest.mark.parametrize("name", EVERYTHING)
def test_back_ends_agree_in_float64(name, backend):
    found = solve(name, backend=backend, precision="float64", accuracy="fast")
    assert found.attrs["backend"] == backend
    assert difference(found, on_the_cpu(name, "float64")) < 1e-8


@OTHERS
@pytest.mark.parametrize("name", EVERYTHING)
def test_back_ends_agree_in_float32(name, backend):
    found = solve(name, backend=backend)
    assert found.cf.dtype == np.float32
    # Where two grids are blended, rounding shifts the blend, and with it the nodes.
    expected = on_the_cpu(name, "float32")
    assert difference(found, expected.drop_vars("profile_y")) < 1e-3
    assert difference(found, expected[["profile_y"]]) < 1e-2


@pytest.mark.parametrize("name", EVERYTHING)
def test_a_case_has_the_same_bits_alone(name):
    alone = solve(name, EVERYTHING[name]._take([1]), backend="cpu")
    xr.testing.assert_equal(
        alone.isel(case=0, drop=True), on_the_cpu(name, "float32").isel(case=1, drop=True)
    )


@pytest.mark.parametrize(
    "cases",
    [
        plates("spheres", 200),
        anywhere("gradient", "cones", False, 70),
        anywhere("start", "han-1", False, 40),
    ],
    ids=["plates", "gradients", "starts"],
)
def test_order_and_threads_change_no_bit(cases):
    order = np.random.default_rng(0).permutation(len(cases))[: len(cases) - 7]
    whole = rg.solve(cases, [0.3, 1.0], backend="cpu", threads=1)
    shuffled = rg.solve(cases._take(order), [0.3, 1.0], backend="cpu", threads=3)
    xr.testing.assert_equal(shuffled.drop_vars("case"), whole.isel(case=order).drop_vars("case"))


@OTHERS
def test_order_changes_no_bit_on_the_other_back_ends(backend):
    cases = plates("hemispheres", 9)
    whole, part = (rg.solve(batch, [1.0], backend=backend) for batch in (cases, cases._take([7])))
    xr.testing.assert_equal(part.drop_vars("case"), whole.isel(case=[7]).drop_vars("case"))


def test_a_failed_case_leaves_its_neighbours_alone(backend):
    # No profile has a shape factor of 9.
    mixed = rg.solve(
        plate(start=rg.Start(0.1, 1e-3, [1.5, 9.0])), [1.0], backend=backend, accuracy="fast"
    )
    alone = rg.solve(plate(start=rg.Start(0.1, 1e-3, 1.5)), [1.0], backend=backend, accuracy="fast")
    assert mixed.status.values.tolist() == [rg.Status.SOLVED, rg.Status.NOT_CONVERGED]
    assert np.isnan(mixed.cf[1]).all() and np.isnan(mixed.mean_cf[1])
    assert mixed.cf[0] == alone.cf[0]


def test_an_empty_batch_gives_an_empty_result(backend):
    assert rg.solve(plate(velocity=[]), [1.0], backend=backend).cf.shape == (0, 1)
