"""A pipe is one side, and a channel two whose maxima agree: duct.h in arrays."""

from __future__ import annotations

from typing import Any

import numpy as np

from roughgpu.backends import layout
from roughgpu.backends.job import Job
from roughgpu.backends.layout import HUGE_NUMBER, Drive
from roughgpu.backends.numpy.duct_side import DuctSide
from roughgpu.backends.numpy.laws import clamp, exp
from roughgpu.core.arrays import Array
from roughgpu.core.status import Status


def _side_wall_stress(side: DuctSide, depth: Array) -> Array:
    """Laminar, or from a smooth wall's logarithmic law at the same maximum."""
    ratio: Any = 20.0
    for _ in range(4):
        ratio = np.fmax(2.5 * np.log(side.peak * depth / (side.viscosity * ratio)) + 6, 5)
    return np.fmax(
        2 * side.viscosity * side.peak / depth, side.turbulent * (side.peak / ratio) ** 2
    )


def run(job: Job) -> Array:
    pipe, gap, wanted = job.variant.pipe, job.number("gap"), job.number("drive_value")
    near = DuctSide(job, job.variant.model, "")
    far = near if pipe else DuctSide(job, job.variant.opposite_model, "opposite_")
    sides = [near] if pipe else [near, far]
    gradient = job.number("start_friction") ** 2 * (4 if pipe else 2) / gap
    depth, open_ = 0.5 * (gap + (near.grid.top - far.grid.top)), np.ones(job.cases, bool)
    shift = side_gradient = np.zeros(job.cases)
    for count in range(layout.MOST_DUCT_PASSES):
        size = np.zeros(job.cases)
        for side, own_depth in zip(sides, (depth, gap - depth), strict=False):
            side.lay_grid(own_depth, gradient)
            if count == 0:
                side.guess()
                side.correct(gradient, open_)
                side.correct(gradient, open_)
            size += side.correct(gradient, open_)
        flow = sum(side.flow for side in sides)
        bulk = flow / sum(side.volume for side in sides)
        if not pipe:
            shift = np.log(abs(far.peak / near.peak)) / (
                near.by_depth() / near.depth + far.by_depth() / far.depth
            )
            shift = clamp(
                shift, 0.5 * (near.grid.top - near.depth), 0.5 * (far.depth - far.grid.top)
            )
            side_gradient = (
                2
                * job.number("inverse_width")
                * _side_wall_stress(near, np.fmin(near.depth, far.depth))
            )
        gains = [near.by_depth() * shift / near.depth, -far.by_depth() * shift / far.depth]
        rises = {
            Drive.BY_GRADIENT: np.log(wanted / (gradient + side_gradient)),
            Drive.BY_BULK: np.log(wanted / abs(bulk)) / near.by_gradient(),
            Drive.BY_PEAK: (np.log(wanted / abs(near.peak)) - gains[0]) / near.by_gradient(),
        }
        rise = clamp(rises[Drive(job.options["drive"])], -1, 1)
        open_ = open_ & ~(size + abs(rise) + abs(shift / gap) < job.number("tolerance"))
        if not open_.any():
            break
        for side, gain in zip(sides, gains, strict=False):
            side.scale_velocity(open_, side.by_gradient() * rise + gain)
        gradient, depth = (
            np.where(open_, gradient * exp(rise), gradient),
            np.where(open_, depth + shift, depth),
        )

    for side in sides:
        side.solve_heat(len(sides) / np.asarray(flow))
    warmth = sum(side.warmth for side in sides) / flow
    status = np.where(~open_ & (np.abs(warmth) < HUGE_NUMBER), Status.SOLVED, Status.NOT_CONVERGED)
    rows = [status, gradient + side_gradient, bulk, near.peak]
    for side in sides:
        rows += [
            side.friction**2,
            side.form_drag,
            side.deficit[-1] - warmth,
            side.volume,
            side.roughness_reynolds,
        ]
    return np.vstack(rows + [side.profile() for side in sides if job.options["profile_count"]])
