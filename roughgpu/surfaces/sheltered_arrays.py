"""Staggered arrays for the sheltered closure: one period of each is drawn as a map."""

from __future__ import annotations

import functools

import numpy as np

from roughgpu.core.arrays import Array
from roughgpu.core.errors import InputError
from roughgpu.core.track import steady_ratios
from roughgpu.surfaces import sheltering
from roughgpu.surfaces.base import Geometry, Model, Shape

POINTS_PER_DIAMETER, MOST_POINTS_PER_PITCH = 96, 600
# Further apart than this many times their own extent, elements only become fewer.
ISOLATED = 4


@functools.lru_cache(4096)
def _view(shape: Shape, height: float, pitch: float, span_over_pitch: float, apex: float) -> Array:
    """For a diameter of 1. `apex` is over the height."""
    span = pitch * span_over_pitch
    rows = min(int(np.ceil(POINTS_PER_DIAMETER * pitch)), MOST_POINTS_PER_PITCH)
    lines = int(np.ceil(POINTS_PER_DIAMETER * span / 2))
    x, z = (
        (np.arange(2 * rows)[:, None] + 0.5) * pitch / rows,
        (np.arange(lines) + 0.5) * span / 2 / lines,
    )
    # Half a span is enough, by symmetry.
    nearest = np.fmin(np.hypot(np.fmin(x, 2 * pitch - x), z), np.hypot(x - pitch, span / 2 - z))
    heights = np.full(nearest.shape, height)
    if shape in (Shape.BALL, Shape.SEGMENT):
        radius = 0.5 if shape == Shape.BALL else (0.25 / height + height) / 2
        heights = height - radius + np.sqrt(np.fmax(radius**2 - nearest**2, 0))
    if shape == Shape.CONE:
        heights = height * np.fmin(apex * (1 - 2 * nearest), 1)
    heights = np.where(nearest < 0.5, np.fmax(heights, 0), 0)
    return sheltering.view(heights, (pitch / rows, span / 2 / lines), periodic=True)


def sheltered(array: Geometry, depth: float = 0.0) -> Geometry:
    """The elements reach `depth` diameters below the array's own wall."""
    apex = array.apex if array.shape == Shape.CONE else array.height
    ratios = steady_ratios(array.height, array.diameter, array.pitch, array.span, apex)
    if ratios is None:
        raise InputError(
            "The sheltered closure needs an array whose proportions stay the same along the wall. "
            'Scale its lengths together, or use Closure(elements="1983").'
        )
    width, pitch, span, apex_ratio = ratios
    present, width = width > 0, np.where(width > 0, width, 1)
    height, pitch, span = np.clip(1 / width + depth, 1e-3, 1e3), pitch / width, span / width
    near = [np.clip(one, 0.25, ISOLATED * (1 + height)) for one in (pitch, span)]
    views = sheltering.interpolated(
        functools.partial(_view, array.shape), height, near[0], near[1] / near[0], apex_ratio
    )
    size = array.height.affine(width * present)
    return Geometry(
        Model.ELEMENTS,
        size.affine(views[:, 1]),
        Shape.TABLE,
        size,
        sections=sheltering.tables(views, near[0] * near[1] / np.fmax(pitch * span, 0.0625)),
        sheltered=True,
        floor=size.largest() * (views[:, 0] - depth),
    )
