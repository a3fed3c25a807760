"""Derivatives through the kernels, against exact laws and converged differences."""

import numpy as np
import pytest
import xarray as xr
from common import COLD_AIR, WATER, error, plate

import roughgpu as rg

X = [0.4, 2.0]
SPEEDS = np.array([25.0, 60.0])


def sand_plate(velocity=SPEEDS, height=4e-4, end=1.2, onset=0.1):
    return plate(
        velocity=rg.Along([0, 2.4], np.outer(velocity, [1, 1.2])),
        surface=rg.Patches(rg.SandGrain(height=height), 0.0, end),
        transition=rg.Transition(onset=onset),
    )


def rectangle(gap=0.01, sides=2e-4, pressure_gradient=2e4):
    return rg.Channel(
        gap=gap, width=0.02, pressure_gradient=pressure_gradient, fluid=WATER,
        surface=rg.Spheres(diameter=5e-4, spacing=2e-3), sides=rg.SandGrain(height=sides),
    )  # fmt: skip


def hemispheres(diameter=1.27e-3, length=2.4, kappa=0.4):
    surface = rg.Hemispheres(diameter=diameter, spacing=3e-3)
    return plate(velocity=SPEEDS, surface=surface, length=length, closure=rg.Closure(kappa=kappa))


@pytest.mark.parametrize(
    ("build", "argument", "value", "by", "names"),
    [
        (
            hemispheres,
            "diameter",
            1.27e-3,
            "surface.diameter",
            ["cf", "stanton", "heat_load", "cf_over_smooth"],
        ),
        (hemispheres, "kappa", 0.4, "closure.kappa", ["cf", "stanton"]),
        (hemispheres, "length", 2.4, "length", ["mean_cf", "friction_drag"]),
        (sand_plate, "height", 4e-4, "surface.surface.height", ["cf", "friction_drag"]),
        (sand_plate, "end", 1.2, "surface.end", ["momentum_thickness", "friction_drag"]),
        (rectangle, "gap", 0.01, "gap", ["bulk_velocity", "nusselt"]),
        (rectangle, "sides", 2e-4, "sides.height", ["friction_factor", "side_nusselt"]),
    ],
)
def test_they_agree_with_converged_differences(build, argument, value, by, names):
    options = {"variables": names, "x": None if build is rectangle else X}
    found = rg.solve(build(), derivatives=[by], **options)
    above, below = (
        rg.solve(
            build(**{argument: factor * value}), accuracy="fine", precision="float64", **options
        )
        for factor in (1.02, 0.98)
    )
    for name in names:
        slope = (above[name] - below[name]) / (0.04 * value)
        assert (
            abs(found[f"{name}_derivative"].sel(input=by) - slope).max() < 0.01 * abs(slope).max()
        )


@pytest.mark.parametrize("backend", ["cpu", "numpy", "stand-in", "device"], indirect=True)
def test_a_laminar_pipe_has_poiseuilles(backend):
    pipe = rg.Pipe(diameter=[0.01, 0.02], velocity=0.05, length=3.0, fluid=WATER)
    by = {
        "diameter": -2 / pipe.diameter,
        "velocity": 1 / 0.05,
        "length": 1 / 3,
        "fluid.viscosity": 1e3,
    }
    result = rg.solve(pipe, derivatives=list(by), backend=backend)
    assert result.pressure_drop_derivative.dims == ("case", "input")
    for name, exponent in by.items():
        assert (
            error(result.pressure_drop_derivative.sel(input=name), exponent * result.pressure_drop)
            < 0.01
        )


@pytest.mark.parametrize(
    "backend",
    ["cpu", "numpy", "stand-in", pytest.param("ptx", marks=pytest.mark.slow), "device"],
    indirect=True,
)
def test_a_rough_plate_obeys_similarity_on_every_back_end(backend):
    """Cf depends on U, d, the spacing and x only through U d, d / spacing and d / x."""
    by = ["velocity", "fluid.viscosity", "surface.diameter"]
    cases = plate(velocity=SPEEDS, fluid=COLD_AIR)
    found, expected = (rg.solve(cases, X, derivatives=by, backend=one) for one in (backend, "cpu"))
    speed, viscosity, size = found.cf_derivative.transpose("input", ...).values / found.cf.values
    # A tenth of the accuracy's bound, in d ln Cf / d ln input.
    assert abs(speed * SPEEDS[:, None] + viscosity * 1.8e-5).max() < 5e-4
    assert error(size, expected.cf_derivative[..., 2] / expected.cf) < 0.01


def test_they_change_no_result_and_depend_on_no_other_case():
    both = rg.solve(hemispheres(), X, derivatives=["velocity"])
    plain = rg.solve(hemispheres(), X)
    xr.testing.assert_equal(both[list(plain)], plain)
    alone = rg.solve(hemispheres()._take([1]), X, derivatives=["velocity"])
    assert (alone.cf_derivative.values == both.cf_derivative.values[1]).all()


def test_a_table_is_scaled_or_moved_at_one_point():
    result = rg.solve(sand_plate(), X, derivatives=["velocity", "velocity.0", "velocity.1"])
    whole, first, second = result.cf_derivative.transpose("input", ...).values
    assert abs((first + 1.2 * second) * SPEEDS[:, None] - whole).max() < 1e-3 * result.cf.min()


def test_they_may_stay_on_the_device(stand_in):
    stand_in()
    pipe = rg.Pipe(diameter=[0.01, 0.02], velocity=0.05, fluid=WATER)
    found = rg.solve(pipe, derivatives=["velocity"], on_device=True).reynolds_derivative.data.get()
    assert error(found[:, 0], pipe.diameter / 1e-6) < 1e-3


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"derivatives": ["surface.diamter"]}, "Did you mean 'surface.diameter'"),
        ({"derivatives": "velocity"}, "give a list"),
        ({"derivatives": ["wake"]}, "cannot be by 'wake'"),
        ({"variables": ["cf_derivative"]}, "needs its inputs"),
    ],
)
def test_a_wrong_request_is_refused(options, message):
    with pytest.raises(rg.InputError, match=message):
        rg.solve(plate(), **options)
