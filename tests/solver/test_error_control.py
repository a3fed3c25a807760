"""Hard cases come out right, or flagged."""

import dataclasses

import numpy as np
import pytest
import real_walls
import sweep
from common import STANDARD, error, one_march, plate
from random_cases import anywhere, patches
from scipy.integrate import simpson

import roughgpu as rg
from roughgpu.backends import cpu
from roughgpu.solver import pack_march
from roughgpu.solver.resolution import RESOLUTIONS

BOUND = 0.005  # of the standard accuracy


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
    assert counts["flagged as unresolved"] <= 1 and not counts["solved but not finite"]
    assert largest < 0.01


JOBS = real_walls.jobs(16, seed=3)


@pytest.mark.parametrize("name", JOBS)
def test_the_jobs_that_users_bring_keep_the_bound(name):
    unusable, largest = real_walls.scored(JOBS[name])
    assert unusable == 0 and largest < BOUND


@pytest.mark.parametrize("name", JOBS)
def test_their_results_ripple_by_under_five_parts_in_ten_thousand(name):
    cases, faster = JOBS[name]._take(np.zeros(300, int)), 1.05 ** np.linspace(0, 1, 300)
    speed = cases.velocity
    if isinstance(speed, rg.Along):
        speed = rg.Along(speed.x, faster[:, None] * speed.values, speed.kind)
    swept = dataclasses.replace(
        cases, velocity=speed if isinstance(speed, rg.Along) else faster * speed
    )
    result = real_walls.solved(swept)
    logs = np.log(np.array([result.cf, result.stanton], float))
    assert np.nanmax(abs(np.diff(logs, 2, axis=1))) / 2 < 5e-4


def blown_oil():
    """Blowing at Pr = 20 makes the temperature exponential within a few cells of the wall."""
    oil = rg.Fluid(density=900.0, viscosity=0.01, specific_heat=2000.0, prandtl=20.0)
    return plate(fluid=oil, velocity=20.0, surface=rg.Smooth(), blowing=[0.0, 25.0])


def test_the_grids_estimate_follows_its_true_error():
    x, steps = np.linspace(0.24, 2.4, 10), dataclasses.replace(STANDARD, step_tolerance=1e-4)
    usual, exact = (one_march(blown_oil(), x, steps.across(level)) for level in (1, 8))
    true = np.max([abs(usual[name] / exact[name] - 1).max(axis=1) for name in ("cf", "stanton")], 0)
    assert true[0] < BOUND < true[1]
    # Two grids give the error to within a factor of 3 if the order is between 1 and 3.
    assert 1 / 3 < usual["grid_error"][1] / true[1] < 3


def test_only_the_case_that_needs_it_gets_a_finer_grid(monkeypatch):
    jobs, run = [], cpu.run
    monkeypatch.setattr(cpu, "run", lambda job, threads: jobs.append(job.cases) or run(job))
    result = rg.solve(blown_oil(), backend="cpu")
    assert jobs[0] == 2 and set(jobs[1:]) == {1} and not result.outside_range.any()
    exact = rg.solve(blown_oil(), accuracy="fine", precision="float64", backend="cpu")
    assert error(result.stanton[:, 3:], exact.stanton[:, 3:]) < BOUND


def test_unresolved_means_that_the_estimate_is_over_the_bound(monkeypatch):
    monkeypatch.setitem(RESOLUTIONS, "standard", dataclasses.replace(STANDARD, finest_level=1))
    flags = rg.solve(blown_oil(), backend="cpu").outside_range
    assert flags.values.tolist() == [0, rg.OutsideRange.UNRESOLVED]


@pytest.mark.parametrize("kind", ["linear", "steps"])
def test_work_grows_no_faster_than_a_table(kind):
    runs = [one_march(patches(kind, points, 4), [2.4]) for points in (10, 100, 1000)]
    assert not any(run["status"].any() for run in runs)
    few, more, many = (run["iterations"].mean() for run in runs)
    assert more < 10 * few and many < 10 * more


@pytest.mark.parametrize("kind", ["linear", "steps"])
def test_the_mean_over_a_long_table_keeps_the_bound(kind):
    cases = patches(kind, 1000, 4)
    usual, fine = (
        rg.solve(cases, [2.4]),
        rg.solve(cases, [2.4], accuracy="fine", precision="float64"),
    )
    assert max(error(usual[name], fine[name]) for name in ("mean_cf", "mean_stanton")) < BOUND


def test_a_narrow_bump_between_two_stations_is_not_missed():
    bump = rg.Along([0, 1.5, 1.51, 1.52, 2.4], [315, 315, 345, 315, 315], "smooth")
    bumped, plain = (rg.solve(plate(wall=rg.WallTemperature(one)), [1.51]) for one in (bump, 315.0))
    # A sudden rise to three times the excess gives more than three times the flux.
    assert bumped.heat_flux > 3 * plain.heat_flux


def test_a_separating_case_takes_under_a_third_of_the_first_releases_work():
    """That took nine times an attached case's iterations."""
    edges = rg.Along([0, 2.4], np.outer([58, 58], [1, 1]) * [[1, 0.8], [1, 0.2]])
    run = one_march(plate(velocity=edges, surface=rg.SandGrain(height=1e-4)), [0.1])
    assert run["status"].tolist() == [rg.Status.SOLVED, rg.Status.SEPARATED]
    assert run["iterations"][1] < 3 * run["iterations"][0]


def test_a_case_that_fails_keeps_its_results_upstream(backend, monkeypatch):
    x = [0.002, 2.4]
    whole = rg.solve(plate(), x, backend=backend)
    monkeypatch.setitem(RESOLUTIONS, "standard", dataclasses.replace(STANDARD, finest_level=1))
    monkeypatch.setattr(pack_march, "PLATE_STEPS", 0.5)  # sixteen attempts
    cut_short = rg.solve(plate(), x, backend=backend)
    assert cut_short.status == rg.Status.NOT_CONVERGED and np.isnan(cut_short.cf[0, 1])
    assert error(cut_short.cf[0, 0], whole.cf[0, 0]) < BOUND


def test_a_start_under_a_thick_thermal_layer_conserves_momentum():
    hot = {"fluid": rg.Air(pressure=500.0, prandtl=0.55), "wall": rg.WallTemperature(1500.0)}
    sand, x = rg.SandGrain(height=1e-4, model="han"), np.geomspace(0.02, 0.1, 400)
    cases = plate(length=1.0, velocity=1200.0, start=rg.Start(0.02, 1e-3), surface=sand, **hot)
    result = rg.solve(cases, x).isel(case=0)
    assert error(result.momentum_thickness[-1] - 1e-3, simpson(result.cf / 2, x=x)) < 2 * BOUND


def test_the_kink_in_hans_amplification_is_resolved():
    """k+ rises through 11, where the amplification leaves 1, on the way from the nose."""
    x, sand = np.linspace(0.24, 2.4, 500), rg.SandGrain(height=1e-4, model="han")
    cases = plate(velocity=rg.Along([0, 2.4], [0, 80]), surface=sand)
    result, exact = rg.solve(cases, x), rg.solve(cases, x, accuracy="fine", precision="float64")
    assert result.roughness_reynolds > 15 and error(result.stanton, exact.stanton) < BOUND


@pytest.mark.parametrize("accuracy", ["standard", "fine"])
def test_only_drag_adds_momentum_thickness_across_a_stalled_canopy(accuracy):
    x = np.geomspace(1e-4, 0.3, 2000)
    surface = rg.Cylinders(diameter=2e-3, height=3e-3, spacing=np.linspace(2.2e-3, 3e-3, 8))
    result = rg.solve(plate(length=0.3, velocity=5, surface=surface), x, accuracy=accuracy)
    assert error(result.momentum_thickness[:, -1], 0.3 * result.mean_cf / 2) < BOUND
    gained = result.momentum_thickness[:, -1] - result.momentum_thickness[:, 0]
    flagged = (result.outside_range & rg.OutsideRange.STALLED_CANOPY).values > 0
    assert (flagged | (abs(gained / simpson(result.cf / 2, x=x) - 1) < 2 * BOUND)).all()


def test_a_stalled_canopy_is_flagged_and_needs_elements():
    sizes = np.geomspace(3e-4, 2e-3, 8)
    spheres = rg.Spheres(diameter=sizes, spacing=sizes)
    touching = rg.solve(
        plate(surface=spheres, velocity=6.0, transition=rg.Laminar()), backend="cpu"
    )
    assert (touching.outside_range & rg.OutsideRange.STALLED_CANOPY).any()
    # Behind steps to and from sand the march takes first-order steps too.
    for surface in ("han-2", "cebeci-chang"):
        flags = rg.solve(anywhere("roughness step", surface, False, 64), [1.0]).outside_range
        assert not (flags & rg.OutsideRange.STALLED_CANOPY).any()


def test_a_predicted_onset_and_the_laminar_edge_are_free_of_the_grids_bias():
    """Blasius has Re_theta = 0.66411 sqrt(Re_x) and a thickness of 4.910 x / sqrt(Re_x). Cf rises
    as up to the tenth power of x behind the onset, so that may be off by a tenth of the bound."""
    level, unit = 2.0, 1.5e-5 / 20
    transition = rg.Transition(turbulence_intensity=level / 100)
    cases = plate(velocity=20.0, surface=rg.Smooth(), transition=transition)
    result = rg.solve(cases, [0.1], backend="cpu")
    onset = unit * (331.5 * (level - 0.5658) ** -0.671 / 0.66411) ** 2
    assert error(result.transition_onset, onset) < BOUND / 10
    assert error(result.thickness, 4.910 * np.sqrt(0.1 * unit)) < BOUND / 2


def test_the_grids_estimate_has_no_spikes_at_a_predicted_onset():
    """The corrected onset may lie a rounding error ahead of the station that landed on it."""
    x, edge = real_walls.naca_0012()
    cases = plate(
        length=x[-1],
        velocity=rg.Along(x, np.outer(np.geomspace(55, 75, 600), edge), "smooth"),
        surface=rg.SandGrain(height=3e-5),
        transition=rg.Transition(turbulence_intensity=0.0036),
    )
    estimate = one_march(cases, [1.0])["grid_error"]
    # Neighbours differ by 0.05 % in speed, which cannot double an error.
    assert abs(np.diff(np.log2(estimate))).max() < 1
