"""Sums and ranks of a stored variable, gathered a block of cases at a time."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import numpy as np
import xarray as xr
from scipy import sparse

from roughgpu.core.arrays import Array
from roughgpu.core.counters import uniform
from roughgpu.study.running.store import blocks
from roughgpu.study.sampling.designs import Design

# Quantiles are exact up to this many cases, and interpolated between as many known ranks beyond.
KNOWN_RANKS = 4096


def group_sums(design: Design, cases: Array, values: Array) -> Array:
    """Rows of `values` summed within each independent group."""
    groups, count = design.groups(cases)
    # By columns, the product reads the rows in order. A block's counts are exact in float32.
    ones = np.ones(len(cases), np.float32 if values.dtype == bool else float)
    members = sparse.csc_array((ones, groups, np.arange(len(cases) + 1)), (count, len(cases)))
    return (members @ values).astype(float)


class Passes:
    def __init__(self, variable: xr.DataArray, design: Design) -> None:
        self.variable, self.design, self.total = variable, design, variable.sizes["case"]

    def __iter__(self) -> Iterator[tuple[Array, Array]]:
        for block in blocks(self.variable):
            yield (
                np.arange(block.start, block.stop),
                self.variable[block].values.reshape(block.stop - block.start, -1),
            )

    def moments(self) -> tuple[Array, Array, Array, Array]:
        """Sums of 1, d and d^2 by group as the cases accumulate; the numbers of cases at which
        they are kept; the origin of d; and a sample of the values with the extremes."""
        marks = np.unique([self.total, *2 ** np.arange(6, self.total.bit_length())])
        sums: Any = 0.0
        kept, sample, origin = [], list[Any](), np.array(np.nan)
        for cases, values in self:
            lowest, highest = np.fmin.reduce(values), np.fmax.reduce(values)
            origin = np.where(np.isnan(origin), lowest, origin).astype(float)
            sample += [values[uniform(2, cases) * self.total < KNOWN_RANKS], [lowest, highest]]
            cuts = marks[(marks > cases[0]) & (marks <= cases[-1])] - cases[0]
            for own, part in zip(np.split(cases, cuts), np.split(values, cuts), strict=True):
                known = np.isfinite(part)
                offset = part - origin
                offset[~known] = 0
                sums = sums + np.array(
                    [group_sums(self.design, own, term) for term in (known, offset, offset**2)]
                )
                if own[-1] + 1 in marks:
                    kept.append(sums)
        return np.array(kept), marks, origin, np.concatenate(sample)

    def ranks(self, sample: Array) -> list[tuple[Array, Array]]:
        """For each column, some of its values in order, and their ranks among all."""
        edges = [np.unique(column[np.isfinite(column)]) for column in sample.T]
        counts = [np.zeros((len(edge), 2), np.int64) for edge in edges]
        for _, values in self:
            for edge, count, column in zip(
                edges, counts, np.sort(np.ascontiguousarray(values.T)), strict=True
            ):
                count += np.transpose(
                    [np.searchsorted(column, edge, side) for side in ("left", "right")]
                )
        return [
            (np.repeat(edge, 2), (count - [0, 1]).ravel())
            for edge, count in zip(edges, counts, strict=True)
        ]

    def above(self, levels: Array) -> Array:
        """Counts shaped (group, level, column)."""
        groups = self.design.groups(np.arange(1))[1]
        counts = np.zeros((groups, *levels.shape))
        for cases, values in self:
            for index, level in enumerate(levels):
                counts[:, index] += group_sums(self.design, cases, values > level)
        return counts
