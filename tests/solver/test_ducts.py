"""Pipes, channels, and the roughness function."""

import numpy as np
import pytest
from common import ROUGH, WATER, error
from scipy.integrate import trapezoid

import roughgpu as rg


def test_laminar_flow_is_exact(backend):
    pipe = rg.solve(rg.Pipe(diameter=0.01, velocity=[0.01, 0.2], fluid=WATER), backend=backend)
    assert error(pipe.friction_factor * pipe.reynolds, 64) < 1e-3
    assert error(pipe.nusselt, 48 / 11) < 1e-3
    assert error(pipe.max_velocity / pipe.bulk_velocity, 2) < 1e-3


def test_laminar_channel_flow_is_exact():
    channel = rg.solve(
        rg.Channel(gap=0.01, velocity=0.05, fluid=WATER, surface=rg.Spheres(diameter=0, spacing=1))
    )
    assert error(channel.friction_factor * channel.reynolds, 96) < 1e-3
    assert error([channel.nusselt, channel.opposite_nusselt], 140 / 17) < 1e-3


def test_a_smooth_pipe_follows_prandtl_and_gnielinski():
    ht = pytest.importorskip("ht")
    result = rg.solve(rg.Pipe(diameter=0.1, velocity=[1, 5, 30], fluid=WATER))
    factor, reynolds = result.friction_factor.values, result.reynolds.values
    assert error(factor, (2 * np.log10(reynolds * np.sqrt(factor)) - 0.8) ** -2) < 0.04
    expected = [
        ht.turbulent_Gnielinski(float(one), 7.0, float(f))
        for one, f in zip(reynolds, factor, strict=True)
    ]
    assert error(result.nusselt, expected) < 0.12


def test_the_three_drives_agree_and_forces_balance():
    given = {"gap": 0.04, "fluid": WATER, "surface": ROUGH}
    first = rg.solve(rg.Channel(**given, velocity=[0.5, 5.0]))
    for drive in ("max_velocity", "pressure_gradient"):
        assert (
            error(rg.solve(rg.Channel(**given, **{drive: first[drive]})).bulk_velocity, [0.5, 5])
            < 1e-3
        )
    open_gap = 0.04 - np.pi / 12 * 1.27e-3**3 / 2.54e-3**2
    stress = 500 * first.bulk_velocity**2 * (first.cf + first.opposite_cf)
    assert error(stress, first.pressure_gradient * open_gap) < 1e-3
    assert (first.form_drag_fraction > 0.3).all() and (first.opposite_form_drag_fraction == 0).all()


def test_the_viscous_fraction_is_the_floors_own_shear():
    channel = rg.Channel(gap=0.04, fluid=WATER, surface=ROUGH, velocity=0.5)
    result = rg.solve(channel, profiles=True, accuracy="fine").squeeze()
    open_floor = 1 - np.pi / 16
    shear = open_floor * 1e-3 * result.profile_velocity[1] / result.profile_y[1]
    # The first node lies a tenth of a wall unit up, where the profile is straight to about 1 %.
    assert error(result.viscous_fraction * 500 * 0.5**2 * result.cf, shear) < 0.02


def test_side_walls_take_a_share_of_the_gradient():
    result = rg.solve(
        rg.Channel(gap=0.04, width=[0.17, 1e6], max_velocity=2.0, fluid=WATER, surface=ROUGH)
    )
    added = result.pressure_gradient[0] - result.pressure_gradient[1]
    assert error(added, 2 * 2000 * result.opposite_cf[0] / 0.17) < 0.1


def test_a_profile_carries_the_bulk_flow():
    result = rg.solve(rg.Pipe(diameter=0.1, velocity=2.0, fluid=WATER), profiles=True).squeeze()
    y = result.profile_y
    assert error(trapezoid(result.profile_velocity * (0.05 - y), y) / (0.05**2 / 2), 2) < 0.003
    assert abs(result.profile_shear_stress / (2000 * result.cf) - (1 - y / 0.05)).max() < 0.01


@pytest.mark.parametrize(
    "surface", [ROUGH, rg.SandGrain(height=5e-4), rg.SandGrain(height=5e-4, model="han")]
)
def test_standard_accuracy_holds_in_pipes(surface):
    pipes = rg.Pipe(
        diameter=0.05, velocity=np.geomspace(0.01, 100, 100), fluid=WATER, surface=surface
    )
    usual, fine = rg.solve(pipes), rg.solve(pipes, accuracy="fine")
    assert error(usual.friction_factor, fine.friction_factor) < 0.005
    assert error(usual.nusselt, fine.nusselt) < 0.005


def test_sand_has_its_own_height_and_nikuradses_velocity_shift():
    found = rg.roughness_function(
        rg.SandGrain(height=1e-3, model="han"), [1.0, 300, 3000]
    ).squeeze()
    assert abs(found.velocity_shift[0]) < 0.05
    assert abs(found.velocity_shift[1:] - (2.5 * np.log(found.k_plus[1:]) - 2.98)).max() < 0.1
    assert error(found.sand_height[1:], 1e-3) < 0.12


def test_an_equivalent_sand_height_scales_and_gives_the_same_friction():
    heights = rg.equivalent_sand_height(
        rg.Hemispheres(diameter=[1.27e-3, 2.54e-3], spacing=[2.54e-3, 5.08e-3]), 300
    )
    assert error(heights[1], 2 * heights[0]) < 1e-3
    real, sand = (
        rg.solve(rg.Pipe(diameter=0.5, velocity=9.0, fluid=WATER, surface=surface)).friction_factor
        for surface in (ROUGH, rg.SandGrain(height=heights[0], model="han"))
    )
    assert error(real, sand) < 0.03


def test_heat_gains_less_from_roughness_than_friction_does():
    found = rg.roughness_function(ROUGH, [30.0, 100.0])
    assert (found.temperature_shift > 0).all()
    assert (found.temperature_shift < found.velocity_shift).all()
