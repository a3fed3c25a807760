"""The grid and its canopy of elements: grid.h and canopy.h in arrays shaped (node, case)."""

from __future__ import annotations

from typing import Any

import numpy as np

from roughgpu.backends.job import Job
from roughgpu.backends.layout import CANOPY_EVENNESS, TINY
from roughgpu.backends.numpy.laws import ElementLaws, exp
from roughgpu.core.arrays import Array, ordered_sum
from roughgpu.surfaces.base import LEVELS
from roughgpu.surfaces.sections import section

GAUSS_POINTS = 0.5 + np.sqrt(0.15) * np.array([-1, 0, 1])[:, None, None]
GAUSS_WEIGHTS = np.array([5, 8, 5])[:, None, None] / 18


def column(count: int) -> Array:
    return np.arange(count, dtype=float)[:, None]


def stretch(
    span: Array, inner: Array, evenness: float, cells: float, index: Array
) -> tuple[Array, Array]:
    """Height and spacing: geometric near the wall, and even far from it."""
    scale = span / evenness
    bias = inner / (inner + scale)
    rate = np.log1p(np.expm1(evenness) / bias) / cells
    rise = bias * np.expm1(rate * index)
    return scale * np.log1p(rise), scale * rate * (bias + rise) / (1 + rise)


class Grid:
    """Face j lies between nodes j and j + 1. Nodes up to `crest_node` are among the elements."""

    def __init__(self, faces: int, crest_node: int, cases: int) -> None:
        self.last, self.crest_node = faces, crest_node
        self.face_height, self.spacing, self.opening = np.ones((3, faces, cases))
        self.volume, self.blocked_below = np.zeros((2, faces + 1, cases))
        # These three cover nodes 1 to crest_node.
        self.frontal, self.log_diameter, self.count = np.zeros((3, crest_node, cases))
        self.top, self.crest, self.crest_volume, self.blocked, self.total_frontal = np.zeros(
            (5, cases)
        )
        self.rough = slice(1, crest_node + 1)

    def lay_canopy(
        self,
        job: Job,
        laws: ElementLaws,
        lengths: list[Array],
        top: Array,
        inner: Array,
        curvature: Any = 0.0,
        prefix: str = "",
    ) -> None:
        cells, rows = self.crest_node, job.rows(f"{prefix}sections")
        tables = rows.T.reshape(-1, 3, LEVELS) if len(rows) else rows
        edges, slopes = stretch(top, inner, CANOPY_EVENNESS, cells, column(2 * cells + 1) / 2)
        edges[-1] = top
        widths = np.diff(edges, axis=0)
        y, weight = edges[:-1] + widths * GAUSS_POINTS, widths * GAUSS_WEIGHTS
        blocked, number, diameter = section(job.options[f"{prefix}shape"], lengths, tables, y)
        log_width, number = np.log(diameter), weight * number
        opens = ordered_sum(weight * (1 - curvature * y - blocked))

        def per_cell(halves: Array) -> Array:
            return np.vstack([halves[:1], halves[1:-1:2] + halves[2::2], halves[-1:]])

        frontal, drag, heat = (
            per_cell(ordered_sum(number * part))
            for part in (
                diameter,
                diameter * exp(laws.mean_exponent * log_width),
                exp(laws.nusselt_exponent * log_width),
            )
        )
        log_width = np.where(frontal < TINY, 0, np.log(drag / frontal) / laws.mean_exponent)
        self.frontal, self.log_diameter = frontal[1:], log_width[1:]
        self.count = np.where(frontal < TINY, 0, heat * exp(-laws.nusselt_exponent * log_width))[1:]
        self.volume[: cells + 1] = per_cell(opens)
        self.blocked_below[self.rough] = (edges[1:] - np.cumsum(opens, axis=0))[1::2]
        self.blocked_below[cells:] = self.blocked = self.blocked_below[cells].copy()
        self.top, self.crest, self.crest_volume, self.total_frontal = (
            top,
            lengths[0],
            opens[-1],
            ordered_sum(frontal),
        )
        self.face_height[:cells], self.spacing[:cells] = edges[1::2], slopes[1::2]
        blocked = section(job.options[f"{prefix}shape"], lengths, tables, edges[1::2]).blocked
        self.opening[:cells] = np.fmax(1 - curvature * edges[1::2] - blocked, 0.01)

    def heights(self) -> Array:
        faces, spacing = self.face_height, self.spacing
        inner = 0.5 * (faces[:-1] + faces[1:]) - 0.125 * np.diff(spacing, axis=0)
        heights = np.vstack([np.zeros_like(faces[:1]), inner, faces[-1:] + 0.5 * spacing[-1:]])
        heights[self.crest_node] = self.top
        return heights

    def log_reynolds(self, inverse_length: Array) -> Array:
        return np.log(np.fmax(inverse_length, 1e-12)) + self.log_diameter

    def largest_reynolds(self, log_reynolds: Array) -> Array:
        return exp(np.fmax.reduce(np.where(self.frontal > TINY, log_reynolds, -80)))

    def exchange(self, laws: ElementLaws, velocity: Array, log_reynolds: Array) -> Array:
        """The elements' Nusselt number, times pi and their number per plan area."""
        spread: Any = 1.0
        if laws.four_piece:
            logs = np.log(abs(velocity[self.rough]) + 1e-12) + self.log_diameter
            spread = np.hypot(np.gradient(logs, axis=0), 1 / self.crest_node)
        return np.pi * self.count * laws.nusselt(log_reynolds, spread)
