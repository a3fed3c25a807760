"""Sums and ranks of one variable, gathered in one pass, a chunk of cases at a time. Chunks that
lie on a GPU are reduced there."""

from __future__ import annotations

import sys
from typing import Any

import numpy as np

from roughgpu.backends.choice import Backend
from roughgpu.core.arrays import Array
from roughgpu.study.sampling.designs import Design

# Quantiles are exact up to this many cases, and interpolated between as many known ranks beyond.
KNOWN_RANKS = 4096
to_host = Backend.to_host


def beside(values: Any, array: Array) -> Any:
    return array if isinstance(values, np.ndarray) else sys.modules["cupy"].asarray(array)


class Tally:
    """`sample`, shaped (case, column), gives the values whose ranks are counted. Each group's cases
    are counted above the `thresholds`, and above the sample's quantiles at `shares`."""

    def __init__(self, design: Design, sample: Array, shares: Array, thresholds: Array) -> None:
        self.design, self.shares, self.thresholds = design, shares, thresholds
        known = [column[np.isfinite(column)] for column in sample.T]
        self.edges = [np.unique(column) for column in known]
        self.origin = np.array([edge[0] if len(edge) else 0.0 for edge in self.edges], float)
        near = [np.quantile(one, shares) if len(one) else np.nan * shares for one in known]
        self.levels = np.vstack([np.transpose(near), thresholds[:, None] + 0 * self.origin])
        total, groups = design.samples, design.groups(np.arange(1))[1]
        # The numbers of cases at which the running mean is kept.
        self.marks = np.unique([total, *2 ** np.arange(6, total.bit_length())])
        # Of 1, d and d^2, where d is from the origin: (cases up to a mark, power, group, column).
        self.sums = np.zeros((len(self.marks), 3, groups, len(known)))
        self.above = np.zeros((groups, *self.levels.shape))
        self.below = [np.zeros((2, len(edge)), np.int64) for edge in self.edges]
        self.extremes = np.full((2, len(known)), np.nan)

    def add(self, first: int, values: Any) -> None:
        """The cases from `first` on, shaped (case, column). Chunks may come in any order."""
        columns, cases = values.T, np.arange(first, first + len(values))
        if not np.isfinite(to_host(np.sum(columns))):
            columns = np.where(np.isfinite(columns), columns, np.nan)
        groups, count = self.design.groups(cases)
        cells = np.searchsorted(self.marks, cases, "right") * count + groups
        order, sizes = np.argsort(cells.astype(np.uint16), kind="stable"), np.bincount(cells)
        origin, levels = (beside(values, one[..., None]) for one in (self.origin, self.levels))
        for cell, own in enumerate(np.split(order, np.cumsum(sizes)[:-1])):
            if len(own):
                part = np.take(columns, beside(values, own), axis=1)
                self._add_group(*divmod(cell, count), part, origin, levels)
        for index in range(len(columns)):
            self._add_ranks(index, np.sort(columns[index]))

    def _add_group(self, mark: int, group: int, part: Any, origin: Any, levels: Any) -> None:
        offset, known = part - origin, np.full(len(part), part.shape[1])
        total = to_host(np.sum(offset, axis=1))
        if np.isnan(total).any():
            known = to_host(np.sum(np.isfinite(part), axis=1))
            offset = np.where(np.isfinite(part), offset, 0.0)
            total = to_host(np.sum(offset, axis=1))
        self.sums[mark, :, group] += [known, total, to_host(np.einsum("ij,ij->i", offset, offset))]
        for index, counts in enumerate(self.above[group]):
            counts += to_host(np.sum(part > levels[index], axis=1, dtype=np.int32))

    def _add_ranks(self, column: int, ordered: Any) -> None:
        edges = beside(ordered, np.append(self.edges[column], np.inf).astype(ordered.dtype))
        below = np.array(
            [to_host(np.searchsorted(ordered, edges, side)) for side in ("left", "right")]
        )
        self.below[column] += below[:, :-1]
        if known := below[0, -1]:
            ends = to_host(np.take(ordered, beside(ordered, np.array([0, known - 1]))))
            lowest, highest = self.extremes[:, column]
            self.extremes[:, column] = np.fmin(lowest, ends[0]), np.fmax(highest, ends[1])

    def ranks(self) -> list[tuple[Array, Array]]:
        """For each column, some of its values in order, and their ranks among all."""
        found, counts = [], self.sums[:, 0].sum(axis=(0, 1))
        for edge, below, (low, high), count in zip(
            self.edges, self.below, self.extremes.T, counts, strict=True
        ):
            values = np.array([low, *np.repeat(edge, 2), high])
            found.append((values, np.array([0, *(below.T - [0, 1]).ravel(), max(count - 1, 0)])))
        return found
