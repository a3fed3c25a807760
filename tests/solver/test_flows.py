"""Pressure gradients, bodies, starts, transition, roughness steps and wakes."""

import numpy as np
import pytest
from common import COLD_AIR, NU, ROUGH, error, plate
from scipy.integrate import cumulative_simpson

import roughgpu as rg

X = np.linspace(0.4, 2.4, 81)


def fine(x=X, **changes):
    return rg.solve(plate(**changes), x, accuracy="fine").isel(case=0)


@pytest.mark.parametrize(
    "surface", [ROUGH, rg.SandGrain(height=5e-4), rg.SandGrain(height=5e-4, model="han")]
)
def test_von_karmans_integral_holds_on_a_blown_cone_in_a_gradient(surface):
    result = fine(
        velocity=rg.Along([0, 2.4], [58, 46]),
        radius=rg.Along([0, 2.4], [0.1, 0.34]),
        blowing=0.03,
        surface=surface,
        fluid=COLD_AIR,
    )
    speed, radius = 58 - 5 * X, 0.1 + 0.1 * X
    force = radius * speed * (speed * result.cf / 2 + 5 * result.displacement_thickness + 0.025)
    deficit = (radius * speed**2 * result.momentum_thickness).values
    assert error(deficit, deficit[0] + cumulative_simpson(force, x=X, initial=0)) < 2e-3
    energy = (radius * speed * result.total_enthalpy_thickness).values
    gain = cumulative_simpson(radius * (speed * result.stanton + 0.025), x=X, initial=0)
    assert error(energy, energy[0] + gain) < 2e-3


def test_a_gas_follows_its_edge_velocity_isentropically():
    result = fine(
        velocity=rg.Along([0, 2.4], [400, 640]), fluid=rg.Air(), surface=rg.SandGrain(height=1e-4)
    )
    speed = 400 + 100 * X
    density = (300 - (speed**2 - 400**2) / (7 * 287.05)) ** 2.5
    force = density * speed * (speed * result.cf / 2 - 100 * result.displacement_thickness)
    deficit = (density * speed**2 * result.momentum_thickness).values
    assert error(deficit, deficit[0] + cumulative_simpson(force, x=X, initial=0)) < 2e-3


def test_a_slow_gas_is_a_constant_property_fluid():
    fluid = rg.Fluid(density=1.17662, viscosity=1.8459e-5, specific_heat=1004.675, prandtl=0.71)
    gas, liquid = (
        fine(velocity=10.0, fluid=one, wall=rg.WallTemperature(300.5)) for one in (rg.Air(), fluid)
    )
    assert error(gas.cf, liquid.cf) < 2e-3 and error(gas.stanton, liquid.stanton) < 2e-3


@pytest.mark.parametrize("surface", [rg.Smooth(), ROUGH])
def test_a_start_from_a_plates_own_state_goes_on_like_the_plate(surface):
    whole = fine(surface=surface)
    start = rg.Start(0.4, whole.momentum_thickness[0].item(), whole.shape_factor[0].item())
    part = fine(surface=surface, start=start)
    assert error(part.cf[4:], whole.cf[4:]) < 0.005
    assert error(part.momentum_thickness, whole.momentum_thickness) < 0.003


def test_a_start_has_the_given_shape_factor():
    first = fine([0.4], surface=rg.Smooth(), start=rg.Start(0.4, 2e-3, 1.7))
    assert error([first.momentum_thickness, first.shape_factor], [[2e-3], [1.7]]) < 0.005


def test_transition_runs_from_blasius_to_a_turbulent_layer():
    x = np.array([0.1, 0.29, 0.4, 2.4])
    result = fine(x, velocity=20.0, surface=rg.Smooth(), transition=rg.Transition(onset=0.3))
    tripped = fine(np.linspace(1, 2.4, 30), velocity=20.0, surface=rg.Smooth())
    blasius = 0.66411 / np.sqrt(20 * x / NU)
    assert error(result.cf[:2], blasius[:2]) < 0.003
    assert 1.1 * blasius[2] < result.cf[2] < 0.004
    assert (
        error(
            result.cf[3],
            np.interp(result.momentum_thickness[3], tripped.momentum_thickness, tripped.cf),
        )
        < 0.01
    )


def test_onset_is_predicted_where_its_criteria_are_met():
    cases = plate(
        velocity=20.0,
        surface=rg.SandGrain(height=[0, 1e-3]),
        transition=rg.Transition(turbulence_intensity=0.02, criterion="abu-ghannam-shaw"),
    )
    smooth, rough = rg.solve(cases, [1.0]).transition_onset.values
    assert error(0.66411 * np.sqrt(20 * smooth / NU), 163 + np.exp(6.91 - 2)) < 0.01
    # Re_k = 1,333 from the nose on, far above 600.
    assert rough < 0.01 * smooth


def test_friction_overshoots_behind_a_step_to_rough_and_undershoots_behind_one_to_smooth():
    x = np.array([0.79, 0.85, 1.59, 1.65, 2.4])
    stepped = fine(
        x,
        surface=rg.Hemispheres(
            diameter=rg.Along([0, 0.8, 1.6], [0, 1.27e-3, 0], "steps"), spacing=2.54e-3
        ),
    ).cf
    smooth, rough = fine(x, surface=rg.Smooth()).cf, fine(x).cf
    assert error(stepped[0], smooth[0]) < 0.003
    assert stepped[1] > 1.1 * rough[1] and error(stepped[2], rough[2]) < 0.1
    assert stepped[3] < 0.9 * smooth[3] and error(stepped[4], smooth[4]) < 0.15


@pytest.mark.parametrize("surface", [rg.Smooth(), ROUGH, rg.SandGrain(height=1e-3, model="han")])
def test_a_wake_keeps_its_momentum_and_decays_as_the_root_of_x(surface):
    x = 2.4 + np.array([0, 0.1, 2, 50, 200])
    result = rg.solve(plate(surface=surface, wake=200.0), x).isel(case=0)
    assert error(result.momentum_thickness, result.momentum_thickness[0]) < 0.005
    deficit = 58 - result.centreline_velocity
    assert np.log(deficit[4] / deficit[3]) / np.log(4) == pytest.approx(-0.5, abs=0.025)
    assert (np.diff(result.shape_factor) < 0).all() and result.shape_factor[-1] < 1.03


def test_a_hot_hypersonic_wake_keeps_its_momentum_thickness():
    hot = {"fluid": rg.Air(pressure=[12.0, 25.0]), "wall": rg.WallTemperature(2400.0)}
    cases = plate(length=1, wake=1, velocity=1830, temperature=250, surface=rg.Smooth(), **hot)
    theta = rg.solve(cases, [1, 2]).momentum_thickness
    assert error(theta[:, 1], theta[:, 0]) < 0.005
