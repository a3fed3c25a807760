"""Slicing measured heights into elements (1983 report, section III.2.b), in one pass."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from roughgpu.core.arrays import Array
from roughgpu.surfaces.base import LEVELS
from roughgpu.surfaces.sections import LEVEL_SHARES, sums
from roughgpu.surfaces.sliced import Slices

BAND_POINTS = 2**20
MISSING = 255


def bands(heights: Array, overlap: int = 0) -> Iterator[Array]:
    """The map in parts along axis 0, so that temporary arrays stay small."""
    rows = max(1, BAND_POINTS * len(heights) // heights.size)
    for first in range(0, len(heights) - overlap, rows):
        yield heights[first : first + rows + overlap]


def _levels_below(heights: Array, wall: float, crest: float) -> Array:
    def count(band: Array) -> Array:
        levels = np.clip(np.ceil((band - wall) / (crest * LEVEL_SHARES[1])), 0, LEVELS)
        return np.nan_to_num(levels, nan=MISSING).astype(np.uint8)

    return np.concatenate([count(band) for band in bands(heights)])


def _above(levels: Array) -> Array:
    """How many points lie above each level, then how many there are in all."""
    counts = np.bincount(levels.ravel(), minlength=LEVELS + 1)[: LEVELS + 1]
    return np.append(counts.sum() - np.cumsum(counts)[:-1], counts.sum())


def _solid_share(levels: Array) -> Array:
    counts = sum(_above(band) for band in bands(levels))
    return counts[:-1] / counts[-1]  # type: ignore[index]


def _crossing_rate(levels: Array, step: float) -> Array:
    """Crossings of each level per length along axis 0: the mean of the upward and the downward."""
    counts, pairs = np.zeros(LEVELS), 0
    for band in bands(levels, 1):
        high = np.maximum(band[1:], band[:-1])
        higher = _above(high)
        counts += (higher - _above(np.minimum(band[1:], band[:-1])[high != MISSING]))[:-1]
        pairs += higher[-1]
    return counts / (2 * max(pairs, 1) * step)


def slice_heights(
    along: Array, across: Array | None, steps: tuple[float, float], wall: float
) -> Slices:
    """`along` is a map, or a trace along the flow; `across` is a second trace, if there is one.

    Crossings along the flow give the frontal width. Those across it give the elements' width:
    a round section's mean chord is pi/4 of its diameter.
    """
    given = [along] if across is None else [along, across]
    crest = max(float(np.nanmax(heights)) for heights in given) - wall
    if crest <= 1e-12 * abs(wall):
        return Slices(np.zeros(1), np.zeros((1, 3, LEVELS)))
    levels = [_levels_below(heights, wall, crest) for heights in given]
    shares = [_solid_share(level) for level in levels]
    frontal = _crossing_rate(levels[0], steps[0])
    sideways = _crossing_rate(levels[0].T if along.ndim == 2 else levels[-1], steps[1])
    # Where nothing is crossed sideways, as over ribs, the sections are taken to be round.
    crossed = sideways > 0
    chord = np.where(crossed, shares[-1], shares[0]) / np.maximum(
        np.where(crossed, sideways, frontal), 1e-30
    )
    diameter = np.where(frontal > 0, 4 / np.pi * chord, 0)
    _, drag, heat = sums(frontal / np.maximum(diameter, 1e-30), diameter)
    blocked = np.minimum(np.mean(shares, axis=0), 0.99)
    return Slices(np.array([crest]), np.array([[blocked, drag, heat]]))
