"""A march's outputs, from splines through its stations."""

from __future__ import annotations

import numpy as np
from scipy.interpolate import CubicSpline

from roughgpu.backends import layout
from roughgpu.backends.job import Job
from roughgpu.backends.numpy import station
from roughgpu.backends.numpy.grid import joined
from roughgpu.backends.numpy.state import State, inputs
from roughgpu.core.arrays import Array
from roughgpu.core.status import Status

# What is interpolated, and after them the integrands of the means and then the profiles.
KEPT = (
    "log_stress", "log_thickness", "heat_flux", "excess", "momentum", "displacement", "energy",
    "dissipation", "form_share", "centre", "intermittency",
    "roughness_reynolds", "submerged", "cold", "retardation",
)  # fmt: skip
EXTREMES, MEANS = slice(len(KEPT) - 4, len(KEPT)), slice(len(KEPT), len(KEPT) + 4)


def station_values(at: State) -> Array:
    pressure, capacity = at.mass_flux * at.speed, at.capacity
    thicknesses = at.momentum, at.displacement, at.energy, at.dissipation
    integrands = pressure * at.stress, pressure / 2, capacity * at.heat_flux, capacity * at.excess
    rows = [
        np.log(at.stress), np.log(at.thickness), at.heat_flux * capacity, at.excess,
        *(value / at.thickness for value in thicknesses), at.form_drag / at.stress, at.u[0],
        at.intermittency,
        at.roughness_reynolds, (at.top * at.frontal.any(axis=0) + at.sand_height) / at.thickness,
        -at.excess, abs(at.blowing - at.acceleration * at.displacement) / at.stress,
        *(at.radius * value for value in integrands),
    ]  # fmt: skip
    if at.profile_count:
        shear = at.viscous * np.diff(at.u, axis=0)
        flux = -at.thermal * np.diff(at.t - at.kinetic * at.u**2, axis=0)
        # Between the wall and the first face, the shear's work turns into conducted heat.
        wall_flux = flux[0] - at.kinetic * shear[0] * (at.u[0] + at.u[1])
        stresses, fluxes = (
            joined(on_wall * ~at.wake, 0.5 * (faces[1:] + faces[:-1]), 0.0)
            for on_wall, faces in ((at.stress - at.form_drag, shear), (wall_flux, flux))
        )
        profiles = at.node, at.open_height, at.u, at.t, stresses * pressure, fluxes * capacity
        rows += [row for profile in profiles for row in profile[:: at.profile_thinning]]
    return np.array(rows)


def outputs(job: Job, end: State, stations: Array) -> Array:
    """Each column of `stations` holds its case, its x, its stretch's origin and then its values."""
    given, count = inputs(job), job.options["position_count"]
    places = given.position_scale * joined(job.rows("positions"), job.rows("profile_positions"))
    found = np.full((len(stations) - 3, *places.shape), np.nan)
    means, extremes, first_x = (
        np.zeros((4, job.cases)),
        np.zeros((4, job.cases)),
        np.zeros(job.cases),
    )
    last = np.full((len(KEPT), job.cases), np.nan)
    stations = stations[:, np.argsort(stations[0], kind="stable")]
    for stretch in np.split(
        stations, 1 + np.flatnonzero(np.diff(stations[[0, 2]]).any(axis=0)), axis=1
    ):
        if not stretch.size:
            continue
        case, origin, values = int(stretch[0, 0]), stretch[2, 0], stretch[3:]
        start, length, distance = given.start[case], given.length[case], stretch[1] - origin
        nose = origin == start and not job.options.get("measured_start")
        weighted = values[MEANS] * distance
        values[MEANS] = weighted
        spline, wanted = _spline(np.log(distance), values), places[:, case] * (1 - layout.NUDGE / 4)
        inside = ((wanted > origin) | ((origin == start) & (places[:, case] >= start))) & (
            wanted <= stretch[1, -1]
        )
        found[:, inside, case] = spline(
            np.log(np.clip(places[inside, case] - origin, *distance[[0, -1]]))
        )
        last[:, case] = values[: len(KEPT), -1]
        first_x[case] += nose * distance[0]
        if origin < length:
            means[:, case] += spline.integrate(*np.log(distance[[0, -1]]))[MEANS]
            means[:, case] += weighted[:, 0] / (end.growth[case] if nose else 1)
        developed = start + layout.CLEAR_OF_NOSE * (length - start) - origin
        if origin < length and distance[-1] >= developed:
            clear = min(max(developed, layout.CLEAR_OF_JUMPS * (length - start)), distance[-1])
            seen = spline(np.log(np.fmax(distance, clear)))[EXTREMES]
            extremes[:, case] = np.fmax(extremes[:, case], seen.max(axis=1))

    ahead = places < first_x
    along = _along(job, places[:count], found[:, :count], ahead[:count], end.exponent > 0.5)
    slots = {job.options[f"slot_{name}"]: rows for name, rows in along.items()}
    parts = [_summary(job, end, means, extremes, State(**dict(zip(KEPT, last, strict=True))))]
    parts += [slots[slot] for slot in range(1, given.result_count + 1)]
    if given.profile_count:
        parts.append(
            _profiles(
                job, places[count:], np.where(ahead[count:], np.nan, found[MEANS.stop :, count:])
            )
        )
    return np.vstack(parts)


def _summary(job: Job, end: State, means: Array, extremes: Array, last: State) -> Array:
    at, (force, pressure, heat, capacity) = station.edge(job, job.number("length")), means
    least = 2 * layout.SAME_TEMPERATURE * at.total_temperature * at.specific_heat
    solved = (end.status == Status.SOLVED) | (end.separation > layout.TRAILING_EDGE * at.length)
    warm = np.abs(capacity) * at.speed > least * pressure
    summary = vars(end) | {
        "mean_cf": np.where(solved, force / pressure, np.nan),
        "mean_stanton": np.where(solved & warm, heat / capacity, np.nan),
        "transition_onset": np.where(
            end.first_onset < at.length, np.fmax(end.first_onset, 0), np.nan
        ),
        "friction_drag": np.where(solved, force, np.nan),
        "last_momentum_thickness": np.where(
            solved, last.momentum * np.exp(last.log_thickness), np.nan
        ),
        "last_shape_factor": last.displacement / last.momentum,
        "last_edge_velocity": end.watched[0, 0],
        "heat_load": np.where(solved, heat, np.nan),
        "roughness_reynolds": extremes[0],
        "below_crests": extremes[1] > 0.99,
        "coldest": -extremes[2],
        "retardation": extremes[3],
    }
    return np.array([summary[name] for name in layout.SUMMARY])


def _spline(places: Array, values: Array) -> CubicSpline:
    if len(places) < 2:
        places, values = np.append(places, places + 1), np.repeat(values, 2, axis=1)
    return CubicSpline(places, np.nan_to_num(values), axis=1)


def _along(job: Job, x: Array, found: Array, nose: Array, stagnation: Array) -> dict[str, Array]:
    """Ahead of the first station only a stagnation point has values."""
    at, kept = station.edge(job, x), State(**dict(zip(KEPT, found, strict=False)))
    wake, thickness = x > at.length * (1 + layout.NUDGE / 4), np.exp(kept.log_thickness)
    given = "heat_flux" if at.wall_flux else "excess"
    setattr(
        kept, given, np.where(wake | at.wall_balance, getattr(kept, given), job.sample("wall", x))
    )
    surface = kept.excess - at.kinetic * kept.centre**2

    def over(value: Array, difference: Array) -> Array:
        distinct = np.abs(difference) > layout.SAME_TEMPERATURE * at.total_temperature
        return np.where(distinct, value / difference, np.nan)

    results = {
        "cf": np.where(nose, np.nan, 2 * np.exp(kept.log_stress) * ~wake),
        "stanton": np.where(nose, np.nan, over(kept.heat_flux / at.capacity, kept.excess)),
        "heat_flux": kept.heat_flux,
        "wall_temperature": at.total_temperature + surface,
        "momentum_thickness": kept.momentum * thickness,
        "displacement_thickness": kept.displacement * thickness,
        "enthalpy_thickness": over(
            (kept.energy + at.kinetic * kept.dissipation) * thickness, surface + at.kinetic
        ),
        "total_enthalpy_thickness": over(kept.energy * thickness, kept.excess),
        "thickness": thickness,
        "shape_factor": kept.displacement / kept.momentum,
        "form_drag_fraction": kept.form_share,
        "recovery_factor": np.where(wake | nose, np.nan, 1 + kept.excess / at.kinetic),
        "centreline_velocity": kept.centre * at.speed,
    }
    stress = results["cf"] / 2 * at.speed**2
    recovery = at.prandtl ** (0.5 - np.clip(kept.intermittency, 0, 1) / 6)
    warmer = results["wall_temperature"] / at.edge_temperature if at.gas else 1
    results |= {
        "wall_shear_stress": stress * at.mass_flux / at.speed,
        "friction_velocity": np.sqrt(stress * warmer),
        "heat_transfer_coefficient": over(
            kept.heat_flux, kept.excess + (1 - recovery) * at.kinetic
        ),
        "edge_velocity": at.speed,
        "edge_temperature": at.edge_temperature,
        "edge_density": at.mass_flux / at.speed,
    }
    blank = np.isnan(thickness) | (nose & ~stagnation)
    return {name: np.where(blank, np.nan, values) for name, values in results.items()}


def _profiles(job: Job, x: Array, found: Array) -> Array:
    at, rows = station.edge(job, x), found.reshape(len(layout.PROFILES), -1, *x.shape)
    u, t = (rows[layout.PROFILES.index(name)] for name in ("velocity", "temperature"))
    t += at.total_temperature - at.kinetic * u**2
    u *= at.speed
    return rows.reshape(-1, job.cases)
