"""The profile at a measured start.

It is the model's own flat-plate profile, over the same wall, at the given momentum thickness.
Coles's wake function is then blended in, or the profile made fuller, until the shape factor
matches too.
"""

from __future__ import annotations

from typing import Any

import numpy as np

from roughgpu.backends import layout
from roughgpu.backends.choice import Backend
from roughgpu.backends.job import Job
from roughgpu.backends.layout import HUGE_NUMBER, TINY
from roughgpu.core.arrays import Array, ordered_sum

# Each plate's length corrects the one before by Newton's method, since d theta / dx = Cf / 2.
PLATES = 3


@np.errstate(all="ignore")  # a failed case is NaN from here on
def add_start_profile(job: Job, backend: Backend) -> None:
    momentum = job.number("start_momentum")
    start = job.number("start")
    local = {
        name: track.at(start, side="right") for name, track in job.fields.items() if track.varies
    }
    laminar = job.number("onset") >= start
    speed = local.get("edge_velocity", job.number("edge_velocity"))
    viscous = job.number("viscosity") / (job.number("density") * speed)
    length = np.where(laminar, (momentum / 0.664) ** 2 / viscous, momentum / 0.002)
    for _ in range(PLATES):
        results, profile = _flat_plate(job, local, laminar, length, backend)
        found = results["momentum_thickness"]
        growth = np.clip(0.5 * results["cf"] * length / found, 0.4, 1)
        length = length * np.exp(np.nan_to_num(np.log(momentum / found)) / growth)

    kinetic, total = 0.5 * speed**2 / job.number("specific_heat"), job.number("total_temperature")
    height, velocity = profile["open_height"], profile["velocity"] / speed
    excess = profile["temperature"] - total + kinetic * velocity**2
    wake = np.sin(0.5 * np.pi * np.minimum(height / (1.07 * results["thickness"]), 1)) ** 2

    def blended(share: Any) -> tuple[Array, ...]:
        """Velocity, excess and mass flux, and the momentum and displacement thicknesses."""
        fuller = velocity / (velocity + np.exp(2 * share) * (1 - velocity))
        mixed = np.where(share < 0, fuller, velocity + share * (wake - velocity))
        warm = excess - excess[0] * (mixed - velocity)
        density = (total - kinetic) / (total + warm - kinetic * mixed**2) if job.variant.gas else 1
        mass = density * mixed
        thicknesses = _integral(mass * (1 - mixed), height), _integral(1 - mass, height)
        return mixed, warm, mass, *thicknesses

    # The trapezoid rule's own error cancels in these ratios to the plate's thicknesses.
    *_, plain_momentum, plain_displacement = blended(0.0)
    share = np.zeros(job.cases)
    if "start_shape_factor" in job.fields:
        wanted = (
            job.number("start_shape_factor")
            / results["shape_factor"]
            * plain_displacement
            / plain_momentum
        )
        low, high = share - 2, share + 1
        for _ in range(40):
            share = (low + high) / 2
            *_, theta, displacement = blended(share)
            fuller = displacement < wanted * theta
            low, high = np.where(fuller, share, low), np.where(fuller, high, share)
        # Beyond these ends there is no such profile; the case fails rather than start elsewhere.
        share = np.where((share > -1.999) & (share < 0.999), share, np.nan)
    velocity, excess, mass, theta, _ = blended(share)
    heat = mass * np.abs(excess)
    scale = momentum / found * plain_momentum / theta
    rows = np.stack([height * scale, velocity, excess], axis=1)
    job.put_rows("start_profile", rows.reshape(3 * len(rows), job.cases))
    job.options["measured_start"] = True
    job.put(
        start_thickness=results["thickness"] * scale,
        start_friction=np.sqrt(0.5 * results["cf"]) * np.maximum(np.exp(-share), 0.2),
        start_excess=excess[0],
        # The first grid must span the thermal layer, or the second would jump.
        start_heat_reach=scale
        * _integral(heat * height, height)
        / (_integral(heat, height) + TINY),
    )


def _integral(values: Array, height: Array) -> Array:
    return ordered_sum(0.5 * (values[1:] + values[:-1]) * np.diff(height, axis=0))


def _flat_plate(
    job: Job, local: dict[str, Array], laminar: Array, length: Array, backend: Backend
) -> tuple[dict[str, Array], dict[str, Array]]:
    """Results and profiles at the end of a plate with the conditions of the start."""
    plate, nodes = job.take(slice(None)), job.options["nodes"]
    plate.options |= dict.fromkeys(("position_count", "profile_count", "profile_thinning"), 1)
    plate.options |= dict.fromkeys(("predict_onset", "regrid", "jump_count", "measured_start"), 0)
    plate.ask_for(layout.RESULTS)
    plate.put(**local)
    plate.put(
        start=0.0, length=length, end=length, radius=1.0, blowing=0.0, first_knot=HUGE_NUMBER,
        onset=np.where(laminar, HUGE_NUMBER, -1.0),
        positions=1.0, profile_positions=1.0, position_scale=length,
    )  # fmt: skip
    outputs = backend.to_host(backend.run(plate)).astype(float)
    outputs = np.where(outputs[0] == 0, outputs, np.nan)[len(layout.SUMMARY) :]
    profiles = outputs[len(layout.RESULTS) :].reshape(len(layout.PROFILES), nodes, job.cases)
    return dict(zip(layout.RESULTS, outputs, strict=False)), dict(
        zip(layout.PROFILES, profiles, strict=True)
    )
