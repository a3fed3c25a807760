"""A surface's horizontal section at any height. The kernels' twin is Geometry in canopy.h."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from roughgpu.core.arrays import Array, ordered_sum
from roughgpu.core.track import Track, combine
from roughgpu.surfaces.base import DRAG_POWER, HEAT_POWER, LEVELS, Geometry, Shape
from roughgpu.surfaces.conduction import ElementConduction

# The top level lies just under the crest, so that flat-topped elements count there too.
LEVEL_SHARES = np.linspace(0, 1 - 1e-6, LEVELS)


class Section(NamedTuple):
    blocked: Array
    number: Array  # of elements per plan area
    diameter: Array


def section(shape: int, lengths: list[Array], tables: Array, y: Array) -> Section:
    """`lengths` are the values of Geometry.tracks(). The last axis of each array is the case."""
    height, diameter, pitch, span, apex = lengths
    diameter = np.maximum(diameter, 1e-12)
    if shape == Shape.TABLE:
        return _from_table(height, diameter, tables, y)
    depth, width = height - y, diameter + 0 * y
    if shape == Shape.SEGMENT:
        diameter = 0.25 * diameter**2 / np.maximum(height, 1e-12) + height
    if shape in (Shape.BALL, Shape.SEGMENT):
        width = 2 * np.sqrt(np.maximum(depth * (diameter - depth), 0))
    if shape == Shape.CONE:
        width = diameter * (1 - y / np.maximum(apex, 1e-12))
    number = np.where(depth > 0, 1 / np.maximum(pitch * span, 1e-24), 0)
    return Section(number * np.pi / 4 * width**2, number, np.maximum(width, 1e-12))


def _from_table(height: Array, scale: Array, tables: Array, y: Array) -> Section:
    level = np.clip(y / np.maximum(height, 1e-30), 0, 1) * (LEVELS - 1)
    below, case = np.minimum(np.nan_to_num(level).astype(int), LEVELS - 2), np.arange(len(tables))
    blocked, drag, heat = (
        table[case, below] + (table[case, below + 1] - table[case, below]) * (level - below)
        for table in tables.swapaxes(0, 1)
    )
    inside = (y < height) & (drag > 1e-30) & (heat > 1e-30)
    ratio = np.where(inside, drag, 1) / np.where(inside, heat, 1)
    log_width = np.log(ratio) / (DRAG_POWER - HEAT_POWER)
    number = np.where(inside, drag * np.exp(-DRAG_POWER * log_width) / scale**2, 0)
    return Section(np.where(y < height, blocked, 0), number, scale * np.exp(log_width))


def sliced(geometry: Geometry, lengths: list[Array], top: Array, slices: int = 64) -> Section:
    """Sections at the middles of even slices from the wall to `top`; the slice is axis 0."""
    middles = (np.arange(slices) + 0.5).reshape(-1, *[1] * np.ndim(top)) / slices
    return section(geometry.shape, lengths, geometry.sections, middles * top)


def element_conductance(geometry: Geometry, conduction: ElementConduction) -> Track:
    """From the wall to the elements' centroids, per plan area (1983 report, eqs. C-3 and C-4)."""

    def conductance(conductivity: Array, contact: Array, *lengths: Array) -> Array:
        height = lengths[0]
        whole = sliced(geometry, list(lengths), height)
        above = ordered_sum(np.cumsum(whole.blocked[::-1], axis=0)) - ordered_sum(whole.blocked) / 2
        centroid = height * above / (len(whole.blocked) * ordered_sum(whole.blocked) + 1e-30)
        lower = sliced(geometry, list(lengths), centroid).blocked
        solid = centroid * ordered_sum(1 / (lower + 1e-30)) / len(lower) / conductivity
        resistance = solid + contact / (whole.number.max(axis=0) + 1e-30)
        return np.where(height > 0, 1 / np.maximum(resistance, 1e-12), 0)

    conductivity = 1e30 if conduction.conductivity is None else conduction.conductivity
    return combine(conductance, conductivity, conduction.contact_resistance, *geometry.tracks())


def sums(count: Array, diameter: Array) -> list[Array]:
    """The three rows of a table, for `count` round sections per plan area."""
    log = np.log(np.maximum(diameter, 1e-30))
    count = np.where(diameter > 0, count, 0)
    return [
        count * np.pi / 4 * diameter**2,
        count * np.exp(DRAG_POWER * log),
        count * np.exp(HEAT_POWER * log),
    ]
