"""Hard cases come out right, or flagged."""

import numpy as np
import pytest
import sweep
from common import error, plate
from random_cases import anywhere
from scipy.integrate import simpson

import roughgpu as rg


@pytest.mark.parametrize(
    "group",
    [
        ("plate", "cones", False),
        ("plate", "hemispheres", True),
        ("gradient", "hemispheres", False),
        ("corners", "smooth", False),
        ("stagnation", "cebeci-chang", True),
        ("thermal steps", "han-2", False),
        ("roughness step", "segments", False),
        ("blowing", "measured", False),
    ],
    ids=lambda group: "-".join(map(str, group)),
)
def test_a_sample_of_the_whole_range_is_right_or_flagged(group):
    counts, largest = sweep.tally(anywhere(*group, 32, seed=11))
    assert counts["solved"] + counts["separated"] == 32
    assert counts["flagged as unresolved"] <= 2 and not counts["solved but not finite"]
    assert largest < 0.01


@pytest.mark.parametrize(
    ("group", "seed", "case"),
    [
        (("roughness step", "han-2", True), 2, 231),
        (("stagnation", "han-1", False), 4, 204),
        (("start", "segments", False), 2, 355),
        (("corners", "spheres", False), 5, 71),
        (("transition", "cylinders", False), 2, 289),
    ],
    ids=str,
)
def test_grids_that_agree_by_chance_are_refined(group, seed, case):
    """Each is about 1 % off on one grid, yet close to its result on half of that."""
    counts, largest = sweep.tally(anywhere(*group, 414, seed)._take([case]))
    assert counts["solved"] + counts["separated"] == 1 and not counts["flagged only as stalled"]
    assert not counts["flagged as unresolved"] and largest < 0.005


def test_an_unstable_finest_march_is_flagged_and_not_used():
    """Cf swings by a third in that march, behind a start among touching cylinders."""
    case = anywhere("start", "cylinders", False, 414, 6)._take([6])
    result = rg.solve(case, sweep.X, accuracy="fine", precision="float64")
    assert (result.outside_range & rg.OutsideRange.UNRESOLVED).all()
    assert (result.cf.diff("x") < 0).all() and error(result.cf, rg.solve(case, sweep.X).cf) < 0.005


@pytest.mark.parametrize("accuracy", ["standard", "fine"])
def test_a_start_under_a_thick_thermal_layer_settles(accuracy):
    case, x = anywhere("start", "han-1", True, 414, 6)._take([288]), np.geomspace(0.02, 0.1, 400)
    result = rg.solve(case, x, accuracy=accuracy, precision="float64").isel(case=0)
    assert result.status == rg.Status.SOLVED and not result.outside_range
    gained = result.momentum_thickness[-1] - case.start.momentum_thickness[0]
    assert error(gained, simpson(result.cf / 2, x=x)) < 0.01


def test_the_kink_in_hans_amplification_is_resolved():
    case, x = anywhere("stagnation", "han-1", False, 414, 5)._take([36]), np.linspace(0.1, 1, 500)
    result, exact = rg.solve(case, x), rg.solve(case, x, accuracy="fine", precision="float64")
    assert error(result.stanton, exact.stanton) < 0.005


@pytest.mark.parametrize("accuracy", ["standard", "fine"])
def test_only_drag_adds_momentum_thickness_across_a_stalled_canopy(accuracy):
    x = np.geomspace(1e-4, 0.3, 2000)
    surface = rg.Cylinders(diameter=2e-3, height=3e-3, spacing=np.linspace(2.2e-3, 3e-3, 8))
    result = rg.solve(plate(length=0.3, velocity=5, surface=surface), x, accuracy=accuracy)
    assert (result.outside_range & rg.OutsideRange.STALLED_CANOPY).all()
    assert error(result.momentum_thickness[:, -1], 0.3 * result.mean_cf / 2) < 0.002
    gained = result.momentum_thickness[:, -1] - result.momentum_thickness[:, 0]
    assert error(gained, simpson(result.cf / 2, x=x)) < 0.02


def test_a_canopy_that_stalls_the_flow_is_flagged():
    """Low, dense cylinders stall it too, but so briefly that the result is still accurate."""
    dense = plate(surface=rg.Cylinders(diameter=1e-3, height=[5e-3, 1e-3], spacing=1.1e-3))
    assert sweep.tally(dense._take([1]))[1] < 0.005
    laminar = plate(velocity=[58, 5], transition=rg.Transition(onset=0.5))
    for cases in (dense, laminar):
        flags = rg.solve(cases).outside_range & rg.OutsideRange.STALLED_CANOPY
        assert (flags > 0).values.tolist() == [True, False]
