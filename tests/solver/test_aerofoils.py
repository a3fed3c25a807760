"""Transition, bubbles and whole sections."""

import numpy as np
import pytest
from common import AIR, NU, ROOT, error, plate

import roughgpu as rg
from roughgpu.validation import aerofoils
from roughgpu.validation.comparison import columns

SIDES = columns(aerofoils.FOLDER / "cases.csv")
EDGES = rg.read_section(ROOT / "examples" / "section_edge.csv", velocity=60.0, chord=1.0)


@pytest.mark.parametrize("ending", ["", "_inviscid"])
@pytest.mark.parametrize("case", SIDES, ids=SIDES["name"])
def test_every_side_reaches_its_trailing_edge(case, ending):
    result = rg.solve(
        aerofoils.side(case, ending, [0, 1e-4]), variables=["separation", "friction_drag"]
    )
    table, chordwise = aerofoils.edge(case["name"], ending)
    assert (np.interp(result.separation.fillna(9), table.x, chordwise) >= 0.95).all()
    assert (result.status != rg.Status.NOT_CONVERGED).all() and (result.friction_drag > 0).all()


def test_a_bubble_has_mayles_length_and_keeps_the_momentum_balance():
    """Howarth's flow separates at 0.12 of the length in which it would stop."""
    x = np.linspace(0.05, 0.2, 301)
    cases = plate(
        length=0.2,
        velocity=rg.Along([0, 0.2], [30, 24]),
        surface=rg.Smooth(),
        transition=rg.Transition(onset=1.0),
    )
    result = rg.solve(cases, x, accuracy="fine").squeeze()
    theta, speed = result.momentum_thickness.values, 30 * (1 - x)
    reynolds = np.interp(0.12, x, speed * theta / NU)
    assert result.status == 0 and result.outside_range == rg.OutsideRange.LAMINAR_BUBBLE
    # The march leaves the wall a little ahead of separation.
    assert 0.9 < result.transition_onset / (0.12 + 700 * reynolds**0.7 * NU / 26.4) < 1
    growth = np.trapezoid(result.cf / 2 + (result.shape_factor + 2) * theta * 30 / speed, x)
    assert error(growth, theta[-1] - theta[0]) < 0.02


def test_onset_moves_gradually_with_roughness_and_turbulence():
    def onsets(height, level):
        transition = rg.Transition(turbulence_intensity=level)
        cases = plate(velocity=60.0, surface=rg.SandGrain(height=height), transition=transition)
        return np.log(rg.solve(cases, [1.0]).transition_onset.values)

    for found in (
        onsets(np.linspace(0, 400, 200) * NU / 60, 0.01),
        onsets(0.0, np.geomspace(3e-4, 0.05, 200)),
    ):
        assert found[0] - found[-1] > 1 and (np.diff(found) < 0.005).all()
        assert np.diff(found).min() > -0.1


def test_waves_reach_n_9_where_the_envelope_puts_them_on_a_plate():
    """N = 9 is at Re_x = 3.06 million. That is the zone's middle, so it lies behind the onset."""
    transition = rg.Transition(turbulence_intensity=7e-4)
    result = rg.solve(plate(velocity=30.0, surface=rg.Smooth(), transition=transition), [1.0])
    assert 0.85 < result.transition_onset * 30 / NU / 3.06e6 < 1


def test_a_section_is_the_sum_of_its_sides_and_each_has_its_own_roughness():
    rough = rg.Patches(rg.SandGrain(height=3e-4), 0.0, [1e-4, 0.1])
    flow = {
        "fluid": AIR,
        "temperature": 300.0,
        "wall": rg.WallTemperature(320.0),
        "transition": rg.Transition(),
    }
    names = ["heat_load", "profile_drag_over_smooth", "lower_cf_over_smooth", "upper_cf"]
    whole = rg.solve(rg.Section(edges=EDGES, upper=rough, **flow), [0.5], variables=names)
    sides = [
        rg.BoundaryLayer(
            length=edge.x[-1], velocity=edge, reference_velocity=60.0, surface=surface, **flow
        )
        for edge, surface in ((EDGES.upper, rough), (EDGES.lower, rg.Smooth()))
    ]
    loads = [rg.solve(side, variables=["heat_load"]).heat_load.values for side in sides]
    assert error(whole.heat_load, sum(loads)) < 1e-4 and (whole.lower_cf_over_smooth == 1).all()
    assert (
        error(whole.profile_drag_over_smooth[0], 1) < 0.005 < whole.profile_drag_over_smooth[1] - 1
    )


def test_a_study_chooses_among_edge_files(tmp_path):
    text = (ROOT / "examples" / "section_edge.csv").read_text("utf-8")
    swapped = text.replace("upper", "other").replace("lower", "upper").replace("other", "lower")
    for name, content in (("up.csv", text), ("down.csv", swapped)):
        (tmp_path / name).write_text(content)
    files = {"choice": [tmp_path / "up.csv", tmp_path / "down.csv"]}
    flow = {
        "kind": "Section",
        "edges": {"file": files, "chord": 1.0, "velocity": 60.0},
        "fluid": {"density": 1.2, "viscosity": 1.8e-5},
    }
    result = rg.run_study({"design": "grid", "flow": flow})
    assert error(*result.profile_drag) < 1e-6
    assert error(result.upper_transition_onset, result.lower_transition_onset[::-1].values) < 1e-6
