"""Turbulent flat plates: the reference, convergence, conservation and smoothness."""

import copy
import dataclasses

import accuracy
import numpy as np
import pytest
from common import AIR, COLD_AIR, NU, ROUGH, STANDARD, error, one_march, plate
from random_cases import SHAPES, plates
from scipy.integrate import simpson

import roughgpu as rg
from roughgpu.analysis import correlations, diagnostics


@pytest.mark.parametrize("shape", SHAPES)
def test_each_accuracy_keeps_its_bound(shape):
    cases = plates(shape, 48, seed=5)
    exact = accuracy.converged(cases)
    for name, bound in (("fast", 0.02), ("standard", 0.005), ("fine", 0.001)):
        assert accuracy.largest_error(rg.solve(cases, accuracy.X, accuracy=name), exact) < bound


@pytest.mark.parametrize(
    "cases", [plate(surface=rg.Smooth()), plates("hemispheres", 8), plates("segments", 8)]
)
def test_convergence_is_of_second_order(cases):
    levels = [1, 2, 4, 8, 32]
    runs = [
        one_march(cases, [0.6, 1.2, 2.4], STANDARD.refined(level), "float64") for level in levels
    ]
    runs = [np.array([run["cf"], run["stanton"]]) for run in runs]
    errors = [error(run, runs[-1]) for run in runs[:-1]]
    assert -np.polyfit(np.log(levels[:-1]), np.log(errors), 1)[0] == pytest.approx(2, abs=0.5)


@pytest.mark.parametrize(
    "surface", [rg.Smooth(), ROUGH, rg.PackedSpheres(diameter=2e-3), rg.SandGrain(height=1e-3)]
)
@pytest.mark.parametrize(
    "changes", [{}, {"fluid": rg.Air(), "velocity": 700.0}], ids=["slow", "supersonic"]
)
def test_the_momentum_and_energy_integrals_close(surface, changes):
    if changes and not isinstance(surface, rg.Smooth | rg.Hemispheres):
        changes = {"velocity": 150.0}
    x = np.linspace(0.4, 2.4, 41)
    result = rg.solve(plate(surface=surface, **changes), x, accuracy="fine").isel(case=0)
    growth = result.isel(x=-1) - result.isel(x=0)
    assert error(growth.momentum_thickness, simpson(result.cf / 2, x=x)) < 1e-3
    assert error(growth.total_enthalpy_thickness, simpson(result.stanton, x=x)) < 1e-3
    assert error(result.mean_cf, 2 * result.momentum_thickness[-1] / 2.4) < 1e-3
    assert error(result.mean_stanton, result.total_enthalpy_thickness[-1] / 2.4) < 1e-3


def test_results_are_smooth_along_x():
    result = rg.solve(plates("hemispheres", 32), np.geomspace(0.24, 2.4, 200))
    for values in (result.cf, result.stanton):
        slope = np.diff(np.log(values.values.astype(float))) / (np.log(10) / 199)
        assert (slope < 0).all()
        assert abs(np.diff(slope)).max() < 0.005


# The promised bound. A jump of j is j in the second differences, and j / 2 about the trend.
RIPPLE = 5e-4
SWEEP = np.linspace(0, 1, 1500)


@pytest.mark.parametrize(
    "changes",
    [
        {"velocity": 10 * 8**SWEEP},
        {"length": 2.4 * 2**SWEEP},
        {"surface": rg.Hemispheres(diameter=0.3e-3 * 10**SWEEP, spacing=4e-3)},
        {"surface": rg.Spheres(diameter=1e-3, spacing=1.7e-3 * 6**SWEEP)},
        {"closure": rg.Closure(kappa=0.3 + 0.3 * SWEEP)},
    ],
    ids=["velocity", "length", "diameter", "spacing", "kappa"],
)
def test_results_are_smooth_along_an_input(changes):
    result = rg.solve(plate(**changes), [0.5, 2.4])
    for values in (result.cf, result.stanton):
        assert abs(np.diff(np.log(values.values.astype(float)), 2, axis=0)).max() / 2 < RIPPLE


def test_results_ripple_little_among_crowded_spheres():
    crowded = rg.Spheres(diameter=1e-3, spacing=np.linspace(1.2e-3, 1.7e-3, 250))
    result = rg.solve(plate(surface=crowded), [0.5])
    ripple = abs(np.diff(np.log(result.cf.values[:, 0].astype(float)), 2)) / 2
    # A canopy that stalls is marched again on a finer grid. Results may jump within the accuracy at
    # the two ends of that range of spacings, and each jump shows in two second differences.
    assert (ripple >= RIPPLE).sum() <= 2 * 2
    assert 2 * ripple.max() < STANDARD.error


def test_results_do_not_depend_on_where_they_are_asked_for():
    cases = plate(wall=rg.WallTemperature(rg.Along([0, 0.7], [300, 315], "steps")))
    few, many = rg.solve(cases, [1.0]), rg.solve(cases, [2.0, 0.71, 1.0, 0.2, 1.0])
    assert many.x.values.tolist() == [2.0, 0.71, 1.0, 0.2, 1.0]
    assert few.stanton.item() == many.stanton[0, 2] == many.stanton[0, 4]


@pytest.mark.parametrize("name", [field.name for field in dataclasses.fields(rg.Closure)][:9])
def test_each_closure_constant_acts_case_by_case(name):
    published = getattr(rg.Closure(), name)
    found = rg.solve(plate(closure=rg.Closure(**{name: published * np.array([1, 1.1])})), [2.0])
    assert found.stanton[0] == rg.solve(plate(), [2.0]).stanton[0]
    assert error(found.stanton[1], found.stanton[0]) > 100 * np.finfo(np.float32).eps


@pytest.mark.parametrize("law", ["1983", "1990"])
def test_a_constant_drag_coefficient_keeps_its_precision(law):
    closure = rg.Closure(drag_coefficient=0.8, drag_exponent=[0, -1e-4, 1e-3], nusselt_law=law)
    single, double = (
        rg.solve(plate(closure=closure), [1.0], precision=precision)
        for precision in ("float32", "float64")
    )
    for name in ("cf", "stanton", "roughness_reynolds"):
        assert error(single[name], double[name]) < 2e-4


def test_shapes_that_coincide_give_the_same_flow():
    def cf(surface):
        return rg.solve(plate(surface=surface), [1.0], accuracy="fine").cf

    size = {"diameter": 1.27e-3, "spacing": 2.54e-3}
    assert error(cf(rg.SphericalSegments(**size, height=0.635e-3)), cf(ROUGH)) < 1e-4
    assert (
        error(
            cf(rg.Cones(**size, height=5e-4, apex_height=10.0)),
            cf(rg.Cylinders(**size, height=5e-4)),
        )
        < 1e-3
    )
    assert (
        error(
            cf(rg.Hemispheres(diameter=1.27e-3, spacing=5.08e-3, spanwise_spacing=1.27e-3)),
            cf(ROUGH),
        )
        < 1e-4
    )
    assert error(cf(rg.Hemispheres(diameter=0.0, spacing=1e-3)), cf(rg.Smooth())) < 2e-3


def test_a_smooth_plate_follows_schultz_grunow():
    x = np.array([0.5, 1.0, 2.4])
    found = rg.solve(plate(surface=rg.Smooth()), x).cf[0]
    assert error(found, correlations.schultz_grunow(reynolds=58 * x / NU)) < 0.04


def test_reynolds_analogy_holds_on_a_smooth_wall_at_unit_prandtl_numbers():
    fluid = dataclasses.replace(AIR, prandtl=1.0)
    result = rg.solve(
        plate(surface=rg.Smooth(), fluid=fluid, closure=rg.Closure(turbulent_prandtl=1.0))
    )
    assert error(result.stanton, result.cf / 2) < 1e-3


def test_profiles_match_the_wall_values_and_the_thicknesses():
    cases = plate(surface=rg.Smooth(), fluid=COLD_AIR)
    result = rg.solve(cases, [2.0], profiles=True, accuracy="fine").squeeze()
    assert error(result.profile_shear_stress[0], 0.6 * 58**2 * result.cf) < 1e-3
    assert error(result.profile_heat_flux[0], result.heat_flux) < 1e-3
    assert error(result.profile_temperature[[0, -1]], [315, 300]) < 1e-6
    found = diagnostics.thicknesses(
        y=result.profile_y, velocity=result.profile_velocity, temperature=result.profile_temperature
    )
    for name in ("thickness", "momentum_thickness", "displacement_thickness", "enthalpy_thickness"):
        assert error(found[name], result[name]) < 0.005


def test_a_flag_marks_closures_used_beyond_their_range():
    result = rg.solve(plate(velocity=[10.0, 100.0, 1500.0], fluid=COLD_AIR), [2.0])
    both = rg.OutsideRange.NUSSELT_LAW | rg.OutsideRange.DRAG_LAW
    assert result.outside_range.values.tolist() == [0, rg.OutsideRange.NUSSELT_LAW, both]


def test_every_variable_is_labelled():
    result = rg.solve(plate(), profiles=[1.0])
    assert result.cf.dims == ("case", "x")
    assert all({"units", "long_name"} <= set(one.attrs) for one in result.variables.values())
    assert len(result.status.flag_values) == len(result.status.flag_meanings.split()) == 4


def test_editing_one_result_leaves_the_next_alone():
    first = rg.solve(plate(), [1.0, 2.0])
    untouched = copy.deepcopy(first)
    first.x.attrs["units"] = first.cf.attrs["units"] = "edited"
    first.status.attrs["flag_values"].append(9)
    first.cf.values[:] = 0
    second = rg.solve(plate(), [1.0, 2.0])
    assert second.identical(untouched)
    places = first.x.values
    assert not (places.flags.writeable and np.shares_memory(places, second.x.values))
