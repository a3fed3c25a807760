"""The sheltered closure's view of a surface.

Each peak trails a wake that falls at a fixed slope, and only what rises out of the wakes has drag.
The wall lies among the lower parts of that envelope. Nothing blocks the flow.
"""

from __future__ import annotations

import itertools
from collections.abc import Callable

import numpy as np

from roughgpu.core.arrays import Array
from roughgpu.surfaces.base import LEVELS
from roughgpu.surfaces.sections import LEVEL_SHARES, sums

WAKE_SLOPE = 0.5
WALL_PERCENTILES = (22, 50)
# A trace does not show which way its facets face; this is the mean for round elements.
ROUND_FACETS = 2 / 3
# Of a wider map, evenly spread lines along the flow are used.
MOST_POINTS = 2**22
# Proportions that differ from case to case are interpolated between so many for each doubling.
PER_DOUBLING = 8
# A view is a flat array: the wall's elevation, the crests' height above it, and at each level the
# exposed frontal width per plan area, and the width of the elements there.
VIEW = 2 + 2 * LEVELS


def view(heights: Array, steps: tuple[float, float], periodic: bool = False) -> Array:
    """`heights` has the flow along axis 0."""
    lines = np.arange(0, heights.shape[1], 1 + heights.size // MOST_POINTS)
    sides = [np.clip(lines + side, 0, heights.shape[1] - 1) for side in (-1, 1)]
    fall = WAKE_SLOPE * steps[0] * np.arange(len(heights) * (1 + periodic))[:, None]
    reach = float(np.nanmax(heights) - np.nanmin(heights)) / (WAKE_SLOPE * steps[0])
    run_in = len(heights) - 1 if periodic else int(min(reach, len(heights) / 4))

    def envelope(columns: Array) -> Array:
        own = np.tile(heights[:, columns], (1 + periodic, 1))
        return np.where(np.isnan(own), np.nan, np.fmax.accumulate(own + fall) - fall)[run_in:]

    own = envelope(lines)
    wall = float(np.nanpercentile(own, np.linspace(*WALL_PERCENTILES, 29)).mean())
    crest = float(np.nanmax(own)) - wall
    if crest <= 1e-12 * abs(wall):
        return np.append(wall, np.zeros(VIEW - 1))
    rise, weights = np.diff(own, axis=0) / steps[0], np.full(1, ROUND_FACETS)
    if heights.shape[1] > 1:
        across = (envelope(sides[1]) - envelope(sides[0])) / (steps[1] * (sides[1] - sides[0]))
        across = np.nan_to_num((across[1:] + across[:-1]) / 2)
        weights = rise**2 / (rise**2 + across**2 + 1e-30)
    levels = np.clip(np.ceil((own - wall) / (crest * LEVEL_SHARES[1])), 0, LEVELS)
    up, known = rise > 0, np.count_nonzero(np.isfinite(rise))

    def crossings(weight: Array) -> Array:
        starts, ends = (
            np.bincount(part[up].astype(int), np.broadcast_to(weight, up.shape)[up], LEVELS + 1)
            for part in (levels[:-1], levels[1:])
        )
        return np.fmax(np.cumsum(starts - ends)[:-1], 0) / (max(int(known), 1) * steps[0])

    # A round section's mean chord is pi/4 of its diameter.
    solid = np.sort(heights[run_in * (not periodic) :, lines], axis=None)
    solid = solid[np.isfinite(solid)]
    share = 1 - np.searchsorted(solid, wall + crest * LEVEL_SHARES, "right") / len(solid)
    width = 4 / np.pi * share / np.fmax(crossings(np.ones(1)), 1e-30)
    return np.concatenate(
        [[wall, crest], crossings(weights), np.clip(width, steps[0], 100 * crest)]
    )


def interpolated(view_at: Callable[..., Array], *proportions: Array) -> Array:
    """Views shaped (case, VIEW), from those on a fixed lattice of the proportions' logarithms."""
    places = np.round(
        np.log2(np.broadcast_arrays(*map(np.atleast_1d, proportions))) * PER_DOUBLING, 9
    )
    below, views = np.floor(places), np.zeros((places.shape[1], VIEW))
    for corner in itertools.product((0, 1), repeat=len(places)):
        nodes = below + np.array(corner)[:, None]
        weight = np.prod(1 - abs(places - nodes), axis=0)
        if len(used := np.flatnonzero(weight)):
            keys = np.ravel_multi_index((nodes[:, used] + 512).astype(int), [1024] * len(nodes))
            _, first, which = np.unique(keys, True, True)
            known = np.array([view_at(*2 ** (nodes[:, used[one]] / PER_DOUBLING)) for one in first])
            views[used if len(used) < len(views) else slice(None)] += (
                weight[used, None] * known[which]
            )
    return views


def tables(views: Array, share: Array | float = 1.0) -> Array:
    """As Geometry.sections, for this `share` of the views' elements."""
    frontal, width = np.split(views[:, 2:], 2, axis=1)
    count = np.reshape(share, (-1, 1)) * frontal / np.fmax(width, 1e-30)
    _, drag, heat = sums(count, width)
    return np.stack([0 * drag, drag, heat], axis=1)
