"""Thermal walls and conducting elements."""

import numpy as np
import pytest
from common import COLD_AIR, ROUGH, error, plate
from scipy.integrate import trapezoid

import roughgpu as rg
from roughgpu.analysis import superposition

X = np.linspace(0.9, 2.4, 16)


def fine(x=X, **changes):
    return rg.solve(plate(**changes), x, accuracy="fine").isel(case=0)


@pytest.mark.parametrize(("speed", "low", "high"), [(67.0, -0.025, 0.025), (12.0, 0.0, 0.12)])
def test_an_unheated_length_follows_the_measured_step_law(speed, low, high):
    step = rg.WallTemperature(rg.Along([0, 0.7], [300, 315], "steps"))
    ratio = (
        fine(velocity=speed, fluid=COLD_AIR, wall=step).stanton
        / fine(velocity=speed, fluid=COLD_AIR).stanton
    )
    off = ratio / superposition.step_ratio(x=X, start=0.7) - 1
    assert low < off.min() and off.max() < high


def test_constant_flux_raises_the_stanton_number_by_5_to_11_per_cent():
    ratio = fine(fluid=COLD_AIR, wall=rg.WallHeatFlux(1e10)).stanton / fine(fluid=COLD_AIR).stanton
    assert ratio.min() > 1.05 and ratio.max() < 1.11


@pytest.mark.parametrize("surface", [ROUGH, rg.SandGrain(height=1e-3)])
def test_a_flux_wall_and_a_temperature_wall_are_inverses(surface):
    x = np.geomspace(1e-3, 2.4, 60)
    warm = fine(x, surface=surface, wall=rg.WallHeatFlux(3e3)).wall_temperature.values
    wall = rg.WallTemperature(rg.Along(np.append(0, x), np.append(warm[0], warm), "smooth"))
    assert error(fine(surface=surface, wall=wall).heat_flux, 3e3) < 0.003


def test_24_separate_plates_conserve_energy():
    steps = rg.Along(np.arange(24) / 10, 2e3 + 1e3 * np.cos(np.arange(24)), "steps")
    end = fine([2.4], wall=rg.WallHeatFlux(steps)).isel(x=0)
    excess = end.wall_temperature - 300 - 58**2 / 2010
    assert (
        error(1.2 * 58 * 1005 * excess * end.total_enthalpy_thickness, 0.1 * steps.values.sum())
        < 1e-3
    )


def test_standard_accuracy_holds_from_two_per_cent_of_the_length_behind_each_step():
    steps = rg.Along(np.arange(24) / 10, 320 + 5 * np.cos(2.0 * np.arange(24)), "steps")
    cases, x = plate(wall=rg.WallTemperature(steps)), np.arange(3, 24) / 10 + 0.048
    assert error(rg.solve(cases, x).stanton, rg.solve(cases, x, accuracy="fine").stanton) < 0.005


def test_heat_flux_is_linear_in_the_wall_temperature():
    ramp, step = np.array([0, 5, 20.0]), np.array([10, 10, 0.0])
    walls = rg.Along([0, 1, 2.4], 300 + np.array([ramp, step, ramp + step]))
    flux = rg.solve(
        plate(fluid=COLD_AIR, wall=rg.WallTemperature(walls)), X, accuracy="fine"
    ).heat_flux
    assert abs(flux[0] + flux[1] - flux[2]).max() < 2e-3 * flux[2].max()


def test_an_adiabatic_wall_recovers_as_measured_and_gains_no_energy():
    smooth, rough = (fine(surface=surface, wall=rg.Adiabatic()) for surface in (rg.Smooth(), ROUGH))
    assert error(smooth.recovery_factor, 0.71 ** (1 / 3)) < 0.02
    assert (rough.heat_flux == 0).all()
    assert abs(rough.total_enthalpy_thickness / rough.momentum_thickness).max() < 0.01


def test_at_the_total_temperature_stanton_is_undefined_and_the_flux_is_right():
    total = 300 + 58**2 / (2 * 1005)
    result = rg.solve(
        plate(wall=rg.WallTemperature(total + np.array([-1, 0, 1]))), X, accuracy="fine"
    )
    assert result.stanton[1].isnull().all() and (result.status == 0).all()
    assert error(result.heat_flux[1], result.heat_flux[[0, 2]].mean("case")) < 0.01


def test_elements_range_from_the_wall_temperature_to_insulated():
    conduction = rg.ElementConduction(conductivity=[1e9, 1.0, 1e-7])
    found = rg.solve(plate(fluid=COLD_AIR, conduction=conduction), X).stanton
    assert error(found[0], fine(fluid=COLD_AIR).stanton) < 0.005
    assert (found[0] > found[1]).all() and (found[1] > found[2]).all()


def test_contact_resistance_limits_the_heat_through_the_elements():
    # Behind a large resistance R, each element passes (wall - element temperature) / R.
    resistance, count = 1e5, 1 / 2.54e-3**2
    conduction = rg.ElementConduction(contact_resistance=resistance)
    result = rg.solve(
        plate(velocity=10.0, conduction=conduction), [2.0], accuracy="fine", profiles=True
    ).squeeze()
    y, temperature = result.profile_y.values, result.profile_temperature.values
    inside = y <= 0.635e-3 * 1.0001
    weight = (np.sqrt(np.maximum(0.635e-3**2 - y**2, 0)) * result.profile_velocity.values)[
        inside
    ] ** 0.49
    element = trapezoid(weight * temperature[inside], y[inside]) / trapezoid(weight, y[inside])
    through = result.heat_flux - result.profile_heat_flux[0]
    assert error(through, count * (315 - element) / resistance) < 0.1
