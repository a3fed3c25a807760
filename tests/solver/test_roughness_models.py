"""Roughness functions, ribs, sheltering, rectangles and flags, against published laws."""

import numpy as np
import pytest
from common import WATER, error, plate
from scipy.optimize import fixed_point

import roughgpu as rg

Flag = rg.OutsideRange


def pipe(surface, reynolds, **more):
    return rg.solve(rg.Pipe(diameter=1.0, reynolds=reynolds, fluid=WATER, surface=surface, **more))


def test_sand_follows_nikuradses_fully_rough_law():
    ratio = np.array([15, 60, 507])
    found = pipe(rg.SandGrain(height=0.5 / ratio), 1e7).friction_factor
    assert error(found, (1.74 + 2 * np.log10(ratio)) ** -2.0) < 0.05


def test_colebrooks_sand_follows_his_pipe_formula():
    reynolds, height = np.geomspace(2e4, 1e7, 8), 5e-4
    root = fixed_point(
        lambda z: -2 * np.log10(height / 3.7 + 2.51 * z / reynolds), 7 + 0 * reynolds
    )
    found = pipe(rg.SandGrain(height=height, model="colebrook"), reynolds).friction_factor
    assert error(found, root**-2) < 0.05


def test_a_users_table_comes_back():
    plus, velocity, temperature = [5, 40, 300], [1.5, 5, 10], [1, 3, 2]
    found = rg.roughness_function(rg.RoughnessFunction(1e-3, plus, velocity, temperature), plus)
    assert abs(found.velocity_shift - velocity).max() < 0.1
    assert abs(found.temperature_shift - temperature).max() < 0.1


def test_ribs_follow_webbs_tubes():
    height, spacing = 0.02, np.array([10, 20, 40])
    result, intercept = pipe(rg.Ribs(height, height * spacing), 1e5), 0.95 * spacing**0.53
    root = 1 / (intercept - 2.5 * np.log(2 * height) - 3.75)
    stanton = root**2 / (1 + root * (4.5 * (height * 1e5 * root) ** 0.28 * 7**0.57 - intercept))
    # His data scatter by a tenth.
    assert error([result.friction_factor, result.nusselt], [8 * root**2, stanton * 7e5]) < 0.1
    assert (
        not result.outside_range.any()
        and pipe(rg.Ribs(0.02, 0.06), 1e5).outside_range == Flag.SAND_GRAIN_LAW
    )


def test_spalart_allmaras_has_its_published_shifts():
    closure, plus = (
        rg.Closure(turbulence="spalart-allmaras"),
        [2, 5, 10, 20, 50, 100, 300, 1000, 5000],
    )
    found = rg.roughness_function(rg.SandGrain(height=1e-3), plus, closure=closure).velocity_shift
    assert abs(found - [0.24, 0.65, 1.40, 2.91, 5.92, 8.04, 10.73, 13.49, 17.29]).max() < 0.2
    # Both models are fully rough here, and differ only in their outer layers.
    sand = rg.SandGrain(height=2e-3)
    own, usual = (
        rg.solve(plate(surface=sand, closure=one), [2.4]).cf for one in (closure, rg.Closure())
    )
    assert error(own, usual) < 0.1


def test_maps_are_sheltered_unless_the_older_closure_is_implied():
    field = rg.random_field(rq=1e-4, correlation_length=3e-4, step=4e-5, seed=1)
    closures = [{}, {"elements": "sheltered"}, {"elements": "1983"}, {"drag_exponent": -0.125}]
    usual, sheltered, older, implied = (
        rg.solve(plate(surface=field, closure=rg.Closure(**one)), [1.0]).cf.item()
        for one in closures
    )
    assert usual == sheltered != older == implied


def test_a_sheltered_array_is_the_map_of_its_elements():
    step, pitch = 1e-3 / 64, 3e-3
    x, z = np.meshgrid(*(np.arange(n * 192) * step for n in (8, 2)), indexing="ij")
    across = (z + np.rint(x / pitch) * pitch / 2 + pitch / 2) % pitch - pitch / 2
    squared = 0.5e-3**2 - ((x + pitch / 2) % pitch - pitch / 2) ** 2 - across**2
    surfaces = (
        rg.HeightMap(np.sqrt(np.fmax(squared, 0)), step),
        rg.Hemispheres(diameter=1e-3, spacing=pitch),
    )
    closure = rg.Closure(elements="sheltered")
    # 64 points across an element leave its frontal area about 2 % off.
    assert (
        error(*(rg.solve(plate(surface=one, closure=closure), [1.0]).cf for one in surfaces)) < 0.02
    )


@pytest.mark.parametrize(
    ("heating", "nusselt"),
    [("flux", [3.608, 4.123, 5.331]), ("temperature", [2.976, 3.391, 4.439])],
)
def test_laminar_rectangles_are_shah_and_londons(heating, nusselt):
    ducts = rg.Channel(
        gap=0.01, width=[0.01, 0.02, 0.04], reynolds=500, fluid=WATER, heating=heating
    )
    result = rg.solve(ducts)
    assert (
        error([500 * result.friction_factor, result.nusselt], [[56.91, 62.19, 72.93], nusselt])
        < 0.02
    )


def test_an_isothermal_laminar_pipe_is_graetzs():
    assert error(pipe(rg.Smooth(), 500, heating="temperature").nusselt, 3.657) < 0.005


def test_four_rough_walls_act_as_a_pipe_of_the_hydraulic_diameter():
    sand, flow = rg.SandGrain(height=2e-4), {"fluid": WATER, "length": 2.0}
    square = rg.solve(rg.Channel(gap=0.02, width=0.02, mass_flow=2.0, walls=sand, **flow))
    round_ = rg.solve(rg.Pipe(diameter=0.02, velocity=5.0, surface=sand, **flow))
    assert error(square.bulk_velocity, 5) < 1e-3
    assert error(square.pressure_drop, square.friction_factor * 100 * 500 * 25) < 1e-3
    # That rule is known to hold within about a tenth.
    assert (
        error([square.pressure_drop, square.nusselt], [round_.pressure_drop, round_.nusselt]) < 0.1
    )


@pytest.mark.parametrize(
    ("cases", "flag"),
    [
        (plate(wall=rg.WallHeatFlux([-1e3, -1e6])), Flag.IMPOSSIBLE_TEMPERATURE),
        (plate(surface=rg.SandGrain(height=[1e-3, 0.1])), Flag.LAYER_BELOW_CRESTS),
        (
            plate(fluid=rg.Air(), temperature=[293.0, 20.0], wall=rg.Adiabatic()),
            Flag.UNVALIDATED_FLUID,
        ),
        (
            plate(
                fluid=rg.Fluid(
                    density=1.2, viscosity=1.8e-5, specific_heat=1e3, prandtl=[0.7, 0.01]
                )
            ),
            Flag.UNVALIDATED_FLUID,
        ),
        (
            plate(surface=rg.SandGrain(height=[1e-6, 1e-3], model="han", thermal_model=1)),
            Flag.SAND_GRAIN_LAW,
        ),
        (
            rg.Pipe(diameter=0.1, velocity=[30, 500], fluid=rg.Air(), temperature=300.0),
            Flag.COMPRESSIBLE_DUCT,
        ),
    ],
)
def test_what_is_impossible_or_unvalidated_is_flagged_and_has_no_model_error(cases, flag):
    name = f"{'nusselt' if isinstance(cases, rg.Pipe) else 'stanton'}_model_error"
    result = rg.solve(cases, variables=[name])
    assert (result.outside_range.values & flag.value).tolist() == [0, flag]
    assert result[name][0] > 0 and result[name][1].isnull()
