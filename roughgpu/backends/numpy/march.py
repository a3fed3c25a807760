"""The march along the wall, on the job's grid and on one with half its nodes. The two grids'
difference estimates the finer one's error."""

from __future__ import annotations

import numpy as np

from roughgpu.backends import layout
from roughgpu.backends.job import Job
from roughgpu.backends.numpy import results, station, steps
from roughgpu.backends.numpy.grid import total
from roughgpu.backends.numpy.state import State, inputs
from roughgpu.core.arrays import Array, ramp
from roughgpu.core.status import Status
from roughgpu.core.track import all_knots
from roughgpu.surfaces.base import Model

RUNNING = -1
# A laminar first guess holds below this Reynolds number.
FIRST_REYNOLDS = 400
# The grid follows the layer with a lag of this share of x, or short steps would jolt it.
GRID_LAG = 0.01
# In lengths of the wall, and in heights of its elements.
COARSE_FROM, EMERGENCE = 0.03, 10
AT_ZERO = (
    "distance", "taken", "rescues", "first_order", "last_step", "last_stride", "retardation",
    "measure", "heat_reach", "exponent", "growth", "peak_stress", "peak_thermal", "grid_error",
    "step_error", "stalled_share", "iterations", "amplification", "rate", "earlier_spots", "bubble",
)  # fmt: skip


def run(job: Job) -> Array:
    state, profiles = _start(job)
    knots = np.append(all_knots(list(job.fields.values())), np.inf)
    stations = []
    for _ in range(job.options["most_attempts"]):
        if not len(cases := np.flatnonzero(state.status == RUNNING)):
            break
        part, now, pasts = job.take(cases), state.take(cases), [one.take(cases) for one in profiles]
        steps.place(inputs(part), now, part.rows("jumps"), knots)
        at, coarse, converged = _solve(part, now, pasts)
        accepted = steps.judge(part, now, at, coarse, converged)
        now.iterations += at.iterations
        # A nose that failed goes on from where it got to.
        moved = np.flatnonzero(accepted | (now.at_nose & np.isfinite(at.momentum + at.energy)))
        for kept, past, solved in zip(profiles, pasts, (at, coarse), strict=True):
            station.advance(kept, cases, past, solved, moved)
        now.put(
            moved,
            watched=np.array([steps.watched(at), now.watched[0]])[..., moved],
            span=at.span[moved],
        )
        rows = np.vstack([cases, at.x, now.origin, results.station_values(at)])
        stations.append(rows[:, accepted])
        going, staying = (
            vars(steps.after_acceptance(now, at)),
            vars(steps.after_refusal(now, at, converged)),
        )
        state.put(
            cases, **{name: np.where(accepted, going[name], staying[name]) for name in vars(state)}
        )
    state.status[state.status == RUNNING] = Status.NOT_CONVERGED
    separation = np.where(state.status == Status.SEPARATED, state.origin + state.distance, np.nan)
    return results.outputs(job, state.plus(separation=separation), np.hstack(stations))


def _start(job: Job) -> tuple[State, list[State]]:
    """The state, and on each grid a last station: the measured profile, or a guess for the nose."""
    given, measured = inputs(job), bool(job.options.get("measured_start"))
    now = State(**{name: np.zeros(job.cases) for name in AT_ZERO}).plus(
        status=np.full(job.cases, RUNNING),
        at_nose=np.full(job.cases, not measured),
        parting_stress=np.ones(job.cases),
        origin=given.start.copy(),
        onset=given.onset.copy(),
        first_onset=given.onset.copy(),
        zone=np.where(given.zone > 0, given.zone, np.fmax(given.onset, layout.TINY)),
        fineness=np.sqrt(given.step_tolerance),
        step=0.03 * given.step_tolerance * (given.length - given.start),
        watched=np.zeros((2, 5, job.cases)),
    )
    if measured:
        thickness, now.heat_reach = given.start_thickness, given.start_heat_reach.copy()
    else:
        x = np.clip(0.01 * given.first_knot, 1e-3 * now.step, now.step)
        now.step = x = np.fmin(x, FIRST_REYNOLDS * station.edge(job, x).nu)
        at, half = station.edge(job, x), station.edge(job, x / 2)
        now.exponent = np.clip(np.log2(at.speed / half.speed), -0.05, 4)
        now.growth = (1 + now.exponent) / 2 + np.fmax(np.log2(at.radius / half.radius), 0)
        thickness = 5 * np.sqrt(at.nu * x / (2 * now.growth + 2.3 * now.exponent))
    at = station.conditions(job, now.origin + now.step, now, np.zeros(job.cases, bool))
    now.span, edge = (
        np.fmax(thickness, at.crest * (at.model == Model.ELEMENTS)),
        station.edge(job, now.origin),
    )
    now.watched[0, [0, 3, 4]] = edge.speed, now.span, edge.mass_flux * edge.radius
    grids = []
    for thinning in (1, 2):
        laid = station.with_grid(job, at, now.span, thinning)
        profiles = station.new_profiles(len(laid.node), job.cases, 2 + (at.model == Model.HAN))
        if measured:
            rows = job.rows("start_profile").reshape(-1, 3, job.cases)
            rows, friction = rows[_twins(len(laid.node), len(rows), thinning)], given.start_friction
            profiles.open_height[:], profiles.u[0], profiles.t[0] = rows.swapaxes(0, 1)
        else:
            profiles.u[0] = np.tanh(2 * laid.node / thickness)
            profiles.t[0] = (1 - profiles.u[0]) * (
                0 if at.wall_flux or at.wall_balance else at.wall
            )
            friction = np.sqrt(2 * at.nu / thickness + 0.4 * total(laid.frontal)[0])
        profiles.scalars[:] = np.log([friction, now.span, 0.3 * now.span])[
            : profiles.scalars.shape[1]
        ]
        grids.append(profiles)
    return now, grids


def _layer_span(at: State) -> Array:
    wider = np.fmax(
        ramp(at.stream_turbulence, 0, layout.STIRRING), at.model == Model.SPALART_ALLMARAS
    )
    laminar = (layout.LAMINAR_SPAN - 1) * (1 - at.intermittency)
    return 1 + np.fmax((layout.WIDER_SPAN - 1) * wider, laminar)


def _twins(nodes: int, fine_nodes: int, thinning: int = 2) -> Array:
    return np.minimum(thinning * np.arange(nodes), fine_nodes - 1)


def _coarse_is_due(job: Job, at: State) -> Array:
    """Errors from further upstream have died out where accuracy is promised, unless they move an
    onset. The layer takes some heights of the elements to emerge from them."""
    near = at.x + EMERGENCE * at.crest > COARSE_FROM * at.length
    return near | (at.start > 0) | bool(job.options.get("predict_onset"))


def _solve(job: Job, now: State, pasts: list[State]) -> tuple[State, State, Array]:
    """The station on both grids, and where it converged on the finer."""
    at = station.conditions(job, now.x, now, now.origin >= job.number("length"))
    weights, (last, earlier) = steps.weights(now), now.watched
    acceleration = weights[0] + (weights[1] * last[0] + weights[2] * earlier[0]) / at.speed
    at = at.plus(
        acceleration=np.where(now.at_nose, now.exponent / now.x, acceleration),
        liftable=np.fmin(acceleration, 0) * (1 - at.intermittency) * now.bubble * ~at.wake,
        parting_stress=now.parting_stress,
        past_flux=last[4],
        own_edge=1.0,
        given_edge=0.0,
    )
    lead = np.where(
        (now.taken > 1) & (now.first_order == 0), np.fmin(now.stride / now.last_stride, 2), 0
    )
    growth = np.where(
        lead > 0, (last[3] / earlier[3]) ** lead, np.exp(0.3 * now.stride * (now.origin == 0))
    )
    wanted = np.fmax(last[3] * _layer_span(at), layout.HEAT_SPAN * now.heat_reach) * growth
    lag = np.where(now.at_nose, 0, 1 / (1 + now.step / (GRID_LAG * now.x)))
    span = np.fmax(wanted + lag * (now.span - wanted), at.crest * (at.model == Model.ELEMENTS))
    new_wall = at.wake | (at.regrid == layout.Regrid.AT_EVERY_JUMP) | (now.origin == at.start)
    step = weights, lead, (now.taken == 0) & ~now.at_nose & new_wall

    fine, converged = station.solve(station.with_grid(job, at, span, 1), pasts[0], *step)
    converged &= np.abs(np.log(fine.thickness / (last[3] * growth))) < np.where(
        now.at_nose, 0.2, 0.5
    )
    if at.model != Model.HAN:  # half the nodes do not resolve a mixing-length layer's edge
        at = at.plus(own_edge=0.25, given_edge=0.75 * fine.thickness)
    coarse = station.with_grid(job, at, span, 2)
    # Until it is due, and where it is lost, the coarse grid goes on from the fine one.
    twins, followed = _twins(len(coarse.node), len(fine.u)), _coarse_is_due(job, at)
    mass = (fine.mass / fine.volume)[twins] * coarse.volume
    rescued = {
        "momentum": fine.momentum,
        "thermal_value": fine.thermal_value,
        "u": fine.u[twins],
        "t": fine.t[twins],
        "n": fine.n[twins],
        "scalars": fine.scalars,
        "mass": mass,
        "stress": np.inf,
    }
    if not followed.any():
        return fine, coarse.plus(**rescued), converged
    coarse, found = station.solve(coarse, pasts[1], *step)
    for name, values in rescued.items():
        setattr(coarse, name, np.where(followed & found, getattr(coarse, name), values))
    return fine, coarse, converged
