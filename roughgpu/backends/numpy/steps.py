"""Choosing each case's steps: they follow the curvature of its wall values, and land on the knots
of its tables. `now` is the march's state, and `at` the station that it has just tried."""

from __future__ import annotations

import numpy as np

from roughgpu.backends import layout
from roughgpu.backends.job import Job
from roughgpu.backends.numpy import transition
from roughgpu.backends.numpy.state import State
from roughgpu.core.arrays import Array, ramp
from roughgpu.core.status import Status

LARGEST_GROWTH, LARGEST_ERROR_RATIO, MOST_RESCUES = 2.5, 5.0, 12
# In units of the root of the tolerance: the shortest step over the run so far, and the first behind
# an onset over its zone.
SHORTEST, FIRST_IN_ZONE = 0.01, 0.2
STRONG_RETARDATION = 3  # Clauser's beta
# The tolerance holds from this share of the wall behind a jump.
CLEARANCE = 0.4 * layout.CLEAR_OF_JUMPS


def place(given: State, now: State, jumps: Array, knots: Array) -> None:
    """Shorten the step to land on the next jump, onset or knot, and set the station's x."""
    here = now.origin + now.distance
    beyond = here * (1 + layout.NUDGE) + layout.TINY
    jump = np.fmin(
        np.where(jumps > beyond, jumps, np.inf).min(axis=0, initial=np.inf), given.length
    )
    now.stretch_end = np.where(now.origin >= given.length, given.end, jump)
    # Knots that lie closer together than the shortest step are averaged over.
    crowded = np.fmax(here + SHORTEST * now.fineness * (here - given.start), beyond)
    target = np.fmin(
        knots[np.searchsorted(knots, crowded)], np.where(now.onset > beyond, now.onset, np.inf)
    )
    target = np.where(target * (1 + layout.NUDGE) < now.stretch_end, target, now.stretch_end)
    left = target - here
    now.step = np.where(now.step >= left, left, np.fmin(now.step, left / 2))
    now.x = np.where(now.step == left, target, here + now.step)
    now.stride = np.where(now.taken > 0, np.log1p(now.step / now.distance), 0)
    now.shortest = now.fineness * np.fmin(SHORTEST * (now.x - given.start), now.distance + now.step)


def weights(now: State) -> Array:
    """Of d/dx: the slope of a parabola through three stations, in the root of the distance."""
    a, b, c = np.sqrt(
        [now.distance + now.step, now.distance, np.fmax(now.distance - now.last_step, 0)]
    )
    second_order = (now.taken > (now.origin == 0)) & (now.first_order == 0)
    near = np.where(second_order, (a - c) / ((b - a) * (b - c) * 2 * a), -1 / now.step)
    far = np.where(second_order, (a - b) / ((c - a) * (c - b) * 2 * a), 0)
    # The first station is a similarity solution, whose mass grows as a power of x.
    return np.where(now.at_nose, [now.growth / now.step, 0 * a, 0 * a], [-near - far, near, far])


def watched(at: State) -> Array:
    """Ue, Cf Ue, the wall's thermal unknown, the thickness, and the edge's mass flow."""
    return np.array(
        [at.speed, at.stress * at.speed, at.thermal_value, at.thickness, at.mass_flux * at.radius]
    )


def _retardation(at: State) -> Array:
    return (at.blowing - at.acceleration * at.displacement) / at.stress * ~at.wake


def _errors(now: State, at: State, coarse: State) -> tuple[Array, Array]:
    """The relative errors of the step, and of the grid."""
    (last, earlier), values = now.watched, watched(at)
    heating = at.kinetic * (0.05 if at.wall_flux else 0.005 * at.stress * at.capacity)
    scale = np.abs([values, last]).max(axis=0)
    scale[2] = np.max([scale[2], heating + layout.TINY, 0.05 * now.peak_thermal], axis=0)
    slope, before = (
        (values - last) / (scale * now.stride),
        (last - earlier) / (scale * now.last_stride),
    )
    bend = 2 * (slope - before) / (now.stride + now.last_stride) - slope * before
    # The formula misses a mass flow that grows faster than x.
    power = np.log(values[3] * values[4] / (last[3] * last[4])) / now.stride
    growth = 0.005 + 0.1 * np.fmax(power - 1, 0) * (2 * power - 1)
    on_wall = np.where(at.wake, 0, np.abs(bend[1:3]).max(axis=0))
    along = now.stride**2 * (0.5 * np.hypot(on_wall, 0.3 * bend[3]) + growth)
    differences = [
        np.abs(coarse.momentum / at.momentum - 1),
        np.where(at.wake, 0, np.abs(coarse.stress / at.stress - 1)),
        np.where(at.wake, 0, np.abs(coarse.thermal_value - at.thermal_value) / scale[2]),
    ]
    return np.where(now.taken > 1, along, 0), np.nan_to_num(np.max(differences, axis=0), nan=1) / 3


def judge(job: Job, now: State, at: State, coarse: State, converged: Array) -> Array:
    """Which cases accept the station. Sets the next step's factor, and adds to the estimates."""
    along, across = _errors(now, at, coarse)
    # Where the elements reach through most of the layer, the order falls to one.
    across *= 1 + 2 * ramp(at.top / at.thickness, 0.5, 0.8)
    run, so_far = at.length - at.start, at.x - at.start
    # Towards separation, the square of the stress falls in a straight line.
    fall = (now.watched[0, 1] / now.watched[0, 0] / at.stress) ** 2 - 1
    falling = (fall > 0) & (_retardation(at) > STRONG_RETARDATION) & (now.taken > 1)
    now.to_separation = np.where(falling, now.step / fall, np.inf)
    # Errors count less close to separation, and where they fade before the accuracy is promised.
    attached = np.fmin(now.to_separation / np.fmax(np.fmin(0.15 * so_far, at.length - at.x), 0), 1)
    attached = np.where(at.wake, 1, attached * np.fmin(at.stress / (0.1 * now.peak_stress), 1)) ** 2
    clearance = np.fmin(CLEARANCE * run, now.stretch_end - now.origin) * (now.origin > 0)
    progress = np.fmin(so_far / (layout.CLEAR_OF_NOSE * run), 1) * np.fmin(
        (at.x - now.origin) / clearance, 1
    )
    ratio = (
        along
        * progress ** (0.5 if at.general else 0.75)
        * np.fmax(attached, 0.05)
        / at.step_tolerance
    )
    ratio *= np.where(at.x <= now.onset, 2, 1)
    now.factor = np.clip(np.fmax(ratio, 1e-9) ** -0.4, 0.25, 3)
    missed = (ratio > LARGEST_ERROR_RATIO) & (now.step > 2 * now.shortest) & (now.first_order == 0)
    accepted = converged & ~missed
    if job.options.get("predict_onset") or job.options.get("graded_onset"):
        accepted = transition.find_onset(job, now, at, coarse, accepted)

    attached = np.fmin(attached, transition.clear_of_bubble(now, at))
    patch = np.where(now.origin > at.start, clearance / (CLEARANCE * run), 1)
    promised = np.where(accepted, ramp(attached, 0.5, 1) * ramp(progress * patch, 0.5, 1), 0)
    extent = np.fmin(now.step / (layout.CLEAR_OF_JUMPS * run), 1)
    now.step_error = np.fmax(now.step_error, promised * extent * np.fmin(along, 0.05))
    now.grid_error = np.fmax(now.grid_error, promised * np.fmin(across, 1))
    now.peak_stress = np.fmax(now.peak_stress, promised * at.stress)
    now.peak_thermal = np.fmax(now.peak_thermal, promised * np.abs(at.thermal_value))
    stalled = accepted & (now.first_order > 0) & (now.taken > 1) & at.frontal.any(axis=0)
    now.stalled_share += stalled * np.fmin(now.step / (layout.CLEAR_OF_NOSE * run), 1)
    return accepted


def after_refusal(now: State, at: State, converged: Array) -> State:
    """The step is shortened. Where short steps fail, long ones of first order may clear a singular
    place, unless the layer is separating."""
    step = now.step * np.where(converged, now.factor, np.where(now.at_nose, 1, 0.4))
    too_short = step < np.fmax(0.3 * now.shortest, 1e-3 * now.distance)
    stuck = ~converged & ~now.at_nose & (too_short | (now.taken == 0))
    separated = stuck & (now.retardation > STRONG_RETARDATION) & (now.taken > 0)
    rescues = now.rescues + (stuck | now.at_nose)
    behind_jump = np.fmin(3 * now.step, CLEARANCE * (at.length - at.start))
    return now.plus(
        step=np.where(
            stuck, np.where(now.taken > 0, 0.25 * rescues * now.distance, behind_jump), step
        ),
        first_order=np.fmax(now.first_order, 2 * stuck),
        rescues=rescues,
        status=np.select(
            [separated, rescues > MOST_RESCUES],
            [Status.SEPARATED, Status.NOT_CONVERGED],
            now.status,
        ),
    )


def after_acceptance(now: State, at: State) -> State:
    distance, restarted = now.distance + now.step, at.x >= now.stretch_end
    step = distance * np.where(
        now.taken > 0, np.fmin(np.expm1(now.factor * now.stride), LARGEST_GROWTH - 1), 1
    )
    behind = at.x * (1 + layout.NUDGE) - now.onset
    in_zone = np.where(
        (now.onset > 0) & (behind > 0), FIRST_IN_ZONE * now.fineness * now.zone + behind, np.inf
    )
    step = np.fmin(np.fmax(np.fmin(step, in_zone), now.shortest), LARGEST_GROWTH * now.step)
    first = now.fineness * np.fmin(CLEARANCE * (at.length - at.start), at.x - at.start)
    separating = (now.to_separation < 3 * now.shortest) & (
        at.x + now.to_separation < now.stretch_end
    )
    separating &= at.liftable >= 0.1 * np.fmin(at.acceleration, 0)
    return now.plus(
        origin=np.where(restarted, now.stretch_end, now.origin),
        distance=distance * ~restarted,
        taken=(now.taken + 1) * ~restarted,
        step=np.where(restarted, first, step),
        last_step=now.step,
        last_stride=now.stride,
        first_order=np.fmax(now.first_order - 1, 0),
        at_nose=np.zeros_like(restarted),
        heat_reach=at.heat_reach,
        retardation=_retardation(at),
        status=np.select(
            [at.x >= at.end, separating], [Status.SOLVED, Status.SEPARATED], now.status
        ),
    )
