"""The back ends agree on every feature, and cases never affect each other."""

import functools

import numpy as np
import pytest
import xarray as xr
from common import plate
from features import EVERYTHING, LAYERS, difference, profile_difference, solve, without_profiles
from random_cases import anywhere, plates

import roughgpu as rg

OTHERS = pytest.mark.parametrize("backend", ["numpy", "stand-in", "device"], indirect=True)
CUDA = pytest.mark.parametrize("backend", ["stand-in", "device"], indirect=True)
# The device's own code takes minutes to compile and emulate, so the usual run has only a sample.
PTX = pytest.mark.parametrize("backend", ["ptx", "device"], indirect=True)
PTX_SAMPLE = ("hemispheres", "cebeci-chang", "pipe")
IN_FLOAT64 = ("hemispheres", "han 1", "channel")
STANDARD = 0.005
UNPROMISED = ["thickness", "roughness_reynolds"]
# Here the two err to opposite sides, so NumPy is held to the kernels' converged solution.
OPPOSITE_ERRORS = ("ribs", "spalart-allmaras")


@functools.cache
def on_the_cpu(name, precision):
    accuracy = "fast" if precision == "float64" else "standard"
    result = solve(name, backend="cpu", precision=precision, accuracy=accuracy)
    expected = rg.Status.SEPARATED if name == "separation" else rg.Status.SOLVED
    assert (result.status == expected).all()
    return result


@CUDA
@pytest.mark.parametrize("name", EVERYTHING)
def test_cuda_agrees_in_float64(name, backend):
    found = solve(name, backend=backend, precision="float64", accuracy="fast")
    assert found.attrs["backend"] == backend
    assert difference(found, on_the_cpu(name, "float64")) < 1e-8


@PTX
@pytest.mark.slow
@pytest.mark.parametrize("name", IN_FLOAT64)
def test_the_device_code_agrees_in_float64(name, backend):
    test_cuda_agrees_in_float64(name, backend)


@PTX
@pytest.mark.parametrize(
    "name",
    [
        pytest.param(name, marks=[pytest.mark.slow] * (name not in PTX_SAMPLE))
        for name in EVERYTHING
    ],
)
def test_the_device_code_agrees_in_float32(name, backend):
    found, expected = solve(name, backend=backend), on_the_cpu(name, "float32")
    assert found.cf.dtype == np.float32
    assert difference(found, without_profiles(expected)) < 1e-3
    assert profile_difference(found, expected) < STANDARD


@pytest.mark.parametrize("name", EVERYTHING)
def test_numpys_own_solution_agrees_within_the_accuracy(name):
    found, expected = solve(name, backend="numpy"), on_the_cpu(name, "float32")
    # Whether a stalled canopy needs long steps depends on each one's own iteration.
    ranges = 2**16 - 1 - rg.OutsideRange.STALLED_CANOPY.value
    assert ((found.outside_range ^ expected.outside_range) & ranges == 0).all()
    if name in OPPOSITE_ERRORS:
        expected = solve(name, backend="cpu", accuracy="fine")
    # The accuracy is promised on the wall. Next to the layer's edge, a node's value is further off.
    assert profile_difference(found, expected, np.mean) < STANDARD
    expected = without_profiles(expected).drop_vars("outside_range")
    if name in LAYERS:
        wake = expected[
            [one for one in ("momentum_thickness", "centreline_velocity") if one in expected]
        ]
        assert difference(found, wake) < STANDARD
        found, expected = (result.sel(x=slice(2.4)) for result in (found, expected))
        assert difference(found, expected[UNPROMISED]) < 4 * STANDARD
        expected = expected.drop_vars(UNPROMISED)
    assert difference(found, expected) < STANDARD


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
