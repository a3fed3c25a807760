"""A store as training data: a block of cases at a time, with its split and flat names."""

from __future__ import annotations

import itertools
import json
from collections.abc import Iterator
from typing import Any

import numpy as np
import xarray as xr

from roughgpu.core.arrays import Array
from roughgpu.core.counters import uniform
from roughgpu.study.results.common_grid import on_common_grid
from roughgpu.study.running.store import blocks, design_of

SPLITS = ("train", "validation", "test")
LABELS = {"node": "#{}", "input": "/{}", "height": "#{:.6g}"}


class Source:
    """The chosen variables, with each case's number and its part of the split."""

    def __init__(self, store: xr.Dataset, shares: Array, grid: Array | None = None) -> None:
        self.grid = grid
        self.store, self.ends, self.design = (
            store.drop_vars("case", errors="ignore"),
            np.cumsum(shares)[:-1],
            design_of(store),
        )
        self.first = self.part(slice(0, 1))
        self.provenance = store.attrs | {"split_shares": shares.tolist()}

    def part(self, block: slice) -> xr.Dataset:
        cases = np.arange(block.start, block.stop)
        # The cases of a Saltelli block share most inputs, so they stay together.
        split = np.searchsorted(
            self.ends, uniform(self.design.seed, 2**40, cases // self.design.block), "right"
        )
        flags = {
            "units": "1",
            "long_name": "part of the split",
            "flag_values": [0, 1, 2],
            "flag_meanings": " ".join(SPLITS),
        }
        part = xr.Dataset(
            {"split": ("case", split.astype(np.int8), flags)},
            {"case": ("case", cases, {"units": "1", "long_name": "case number"})},
        )
        own = self.store.isel(case=block)
        return part.assign(own if self.grid is None else on_common_grid(own, self.grid))

    def names(self) -> list[str]:
        return ["case", *map(str, self.first)]

    def columns(self) -> Iterator[tuple[str, dict[str, Any]]]:
        """Flat names, such as cf@0.3, profile_y@0.3#12 or cf_derivative@0.3/velocity."""
        for name in self.names():
            variable = self.first[name]
            axes = [
                [LABELS.get(str(dim), "@{:.10g}").format(place) for place in variable[dim].values]
                for dim in variable.dims[1:]
            ]
            yield from (
                (name + "".join(places), variable.attrs) for places in itertools.product(*axes)
            )

    def flat_blocks(self) -> Iterator[list[Array]]:
        for block in blocks(self.store):
            part = self.part(block)
            yield [
                column
                for name in self.names()
                for column in part[name].values.reshape(part.sizes["case"], -1).T
            ]

    def description(self) -> str:
        variables = {str(name): variable.attrs for name, variable in self.first.variables.items()}
        return json.dumps({"provenance": self.provenance, "variables": variables}, indent=1)
