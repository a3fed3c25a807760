"""Where the layer turns turbulent. kernels/closures/transition.h states each criterion's source."""

from __future__ import annotations

import numpy as np

from roughgpu.backends import layout
from roughgpu.backends.job import Job
from roughgpu.backends.layout import Onset
from roughgpu.backends.numpy import layer
from roughgpu.backends.numpy.grid import total
from roughgpu.backends.numpy.state import State
from roughgpu.core.arrays import Array, ramp


def spots(now: State, x: Array) -> Array:
    """-ln(1 - intermittency)."""
    own = np.log(100) * np.fmin(np.fmax(x - now.onset, 0) / now.zone, 10) ** 2
    return np.where(now.onset < 0, np.inf, now.earlier_spots + own)


def _abu_ghannam_shaw(thwaites: Array, percent: Array) -> Array:
    z = np.clip(thwaites, -0.1, 0.1)
    shape = 6.91 + np.where(z < 0, 12.75 * z + 63.64 * z**2, 2.48 * z - 12.27 * z**2)
    return 163 + np.exp(shape * (1 - percent / 6.91))


def _langtry_menter(thwaites: Array, percent: Array) -> Array:
    z, level = np.clip(thwaites, -0.1, 0.1), np.fmax(percent, 0.027)
    low, high = 1173.51 - 589.428 * level + 0.2196 / level**2, 331.5 * abs(level - 0.5658) ** -0.671
    adverse = (12.986 * z + 123.66 * z**2 + 405.689 * z**3) * np.exp(-((level / 1.5) ** 1.5))
    favourable = -0.275 * np.expm1(-35 * z) * np.exp(-2 * level)
    return np.fmax(
        np.where(level < 1.3, low, high) * (1 + np.where(z < 0, adverse, favourable)), 163
    )


def _amplification_rate(shape: Array, reynolds: Array) -> Array:
    h = 1 / np.clip(shape - 1, 1.05, 10)
    unstable = np.log10(reynolds) - 2.492 * h**0.43 - 0.7 * (np.tanh(14 * h - 9.24) + 1)
    by_reynolds = 0.028 / h - 0.0345 * np.exp(-((3.87 * h - 2.52) ** 2))
    return (
        ramp(unstable, -0.08, 0.08) * by_reynolds * np.fmax(np.polyval([3, -5.5, 2.7, -0.05], h), 0)
    )


def _crest_reynolds(at: State) -> Array:
    share = np.clip((at.crest - at.node[:-1]) / np.diff(at.node, axis=0), 0, 1)
    u, t = (values[0] + total(share * np.diff(values, axis=0))[0] for values in (at.u, at.t))
    density, viscosity = layer.properties(at, u, t)
    return density * u * at.crest / (at.nu * viscosity)


def _acceleration(job: Job, at: State) -> Array:
    """Ue' / Ue from the table, and not from the steps."""
    ahead, behind = (job.sample("edge_velocity", at.x * share) for share in (1.01, 0.99))
    return (ahead - behind) / (0.02 * at.x * at.speed)


def _kinematic_shape(at: State) -> Array:
    deficit = (1 - at.u) * at.volume
    return (total(deficit) / total(deficit * at.u))[0]


def _criteria(job: Job, now: State, at: State, coarse: State) -> State:
    """The measure that reaches 1 at onset, N with its rate, and the zone that would follow."""
    reynolds, graded = at.momentum / at.nu, job.options.get("graded_onset")
    thwaites = reynolds * at.momentum * _acceleration(job, at)
    local = job.sample("turbulence", at.x)
    switch = 0.0 if graded == Onset.WITH_ROUGHNESS else _crest_reynolds(at) / at.critical_roughness
    if not graded:
        measure = np.fmax(reynolds / _abu_ghannam_shaw(thwaites, 100 * local), switch)
        return State(measure=measure, amplification=0 * at.x, rate=0 * at.x, zone=at.x, error=0)
    inlet, local = layout.INLET_WEIGHT * job.number("turbulence"), (1 - layout.INLET_WEIGHT) * local
    shape = _kinematic_shape(at)  # the rate magnifies its error, so Richardson's rule removes that
    error = np.where(np.isfinite(coarse.stress), _kinematic_shape(coarse) / shape - 1, 0) / 3
    rate = _amplification_rate(shape * (1 - error), reynolds) / at.momentum
    # N grows as the root of x on a plate, so the trapezoid rule works in that.
    root, before = np.sqrt([at.x, np.fmax(at.x - now.step, 0)])
    amplification = now.amplification + (root - before) * (before * now.rate + root * rate)
    critical = np.clip(-8.43 - 2.4 * np.log(inlet + local), 2, layout.QUIETEST_N) - layout.N_AHEAD
    held = ramp(thwaites / reynolds**2 / layout.RELAMINARISING, 2 / 3, 4 / 3)
    bypass = reynolds / _langtry_menter(thwaites, 100 * (inlet + local * np.fmin(at.approach, 1)))
    quiet = 1 - ramp(np.log((inlet + local) / layout.QUIET_STREAM), 0, layout.LOG_BYPASS_RANGE)
    measure = quiet * amplification / critical + (1 - quiet) * bypass * (1 - held)
    if graded == Onset.WITH_ROUGHNESS:
        felt = ramp(at.crest / at.nu / layout.HARMLESS_ROUGHNESS, 0.5, 1)
        rough = felt * reynolds * (at.crest / at.nu) ** 2 / layout.ROUGH_ONSET
        measure = (measure**4 + rough**4) ** 0.25
    z = np.clip(thwaites, 0, 0.1)
    narasimha = 55.7 * reynolds**1.5 * at.nu * np.exp(5 * z / np.sqrt(z + 0.002))
    zone = 1 / np.hypot(1 / narasimha, quiet * rate / layout.N_ACROSS)
    moved = layout.WAVE_GAIN * abs(error) * quiet / np.fmax(at.x * rate / amplification, 0.5)
    return State(
        measure=np.fmax(measure, switch),
        amplification=amplification,
        rate=rate,
        zone=zone,
        error=moved * (amplification > 0),
    )


def _shear(at: State) -> Array:
    """Thwaites's parameter."""
    return at.stress * at.momentum / (at.nu * layer.properties(at, 0.0, at.t[0])[1])


def clear_of_bubble(now: State, at: State) -> Array:
    """From 0 in and around a bubble, where no accuracy is promised, to 1 clear of it."""
    behind = ramp((at.x - now.onset - now.zone) / at.length, 0, 2 * layout.CLEAR_OF_JUMPS)
    laminar = (spots(now, at.x) < layout.TURBULENT_SPOTS) & bool(getattr(at, "graded_onset", 0))
    ahead = np.where(laminar, ramp(_shear(at), layout.BUBBLE_SHEAR, layout.CLEAR_SHEAR), 1)
    return np.where(now.bubble > 0, behind, ahead)


def _bubble_end(job: Job, now: State, at: State) -> Array:
    length = layout.BUBBLE_LENGTH * at.nu * (at.momentum / at.nu) ** 0.7
    length *= 1 - now.earlier_spots / layout.TURBULENT_SPOTS
    length = np.fmin(length, layout.BUBBLE_FALL / np.fmax(-_acceleration(job, at), layout.TINY))
    return np.clip(now.onset + now.zone / 2, at.x, at.x + length)


def find_onset(job: Job, now: State, at: State, coarse: State, accepted: Array) -> Array:
    """A step past the onset, or past the start of a bubble, is taken again, up to where the secant
    puts it."""
    found, open_ = _criteria(job, now, at, coarse), now.onset >= layout.HUGE_NUMBER
    may_part = (now.bubble == 0) & (spots(now, at.x) < layout.TURBULENT_SPOTS)
    may_part &= ((at.acceleration < 0) | (at.blowing > 0)) & bool(job.options.get("graded_onset"))
    parting = np.where(may_part, 0.1 * (1 - _shear(at) / layout.BUBBLE_SHEAR), -1)
    tripping = np.where(open_, np.log(np.fmax(found.measure, 1e-9)), -1)
    close, measure, searching = (
        0.2 * at.step_tolerance,
        np.fmax(tripping, parting),
        accepted & ~at.wake,
    )
    again = searching & (measure > close) & (now.taken > 0) & (now.step > now.shortest / 10)
    secant = np.clip(now.measure / (now.measure - measure), 0.05, 0.999)
    now.factor, accepted = np.where(again, secant, now.factor), accepted & ~again
    here = searching & accepted & (measure > -close)
    parts, given = here & (parting > tripping), job.number("zone")
    zone = np.where(parts, layout.BUBBLE_ZONE * at.momentum, np.where(given > 0, given, found.zone))
    now.earlier_spots = np.where(parts, spots(now, at.x), now.earlier_spots)
    onset = np.where(parts, _bubble_end(job, now, at), at.x)
    now.onset, now.zone = np.where(here, onset, now.onset), np.where(here, zone, now.zone)
    now.parting_stress = np.where(parts, at.stress, now.parting_stress)
    now.grid_error = np.fmax(now.grid_error, np.where(here & ~parts, found.error, 0))
    now.first_onset, now.bubble = np.fmin(now.first_onset, now.onset), now.bubble + parts
    now.measure = np.where(accepted, np.where(here, -1, measure), now.measure)
    now.amplification = np.where(accepted, found.amplification, now.amplification)
    now.rate = np.where(accepted, found.rate, now.rate)
    return accepted
