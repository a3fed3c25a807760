"""The statistics of a study's main variables, gathered while it runs."""

from __future__ import annotations

import numpy as np
import xarray as xr

from roughgpu.backends.choice import Backend
from roughgpu.study.results.statistics import (
    CONFIDENCE,
    QUANTILES,
    main_variables,
    statistics,
    summarised,
)
from roughgpu.study.results.tally import KNOWN_RANKS, Tally
from roughgpu.study.sampling.designs import Design

# So many chunks may overtake the first, whose cases give the values to be ranked.
MOST_WAITING = 3


class Running:
    """With a `backend` that keeps arrays on its device, the work is done there."""

    def __init__(self, design: Design, backend: Backend) -> None:
        self.design, self.backend, self.seen = design, backend, 0
        self.tallies: dict[str, Tally] = {}
        self.waiting: list[tuple[int, xr.Dataset]] = []

    def add(self, first: int, result: xr.Dataset) -> None:
        enough = result.sizes["case"] >= min(KNOWN_RANKS, self.design.samples)
        if first == 0 and enough and self.design.is_random:
            for name in main_variables(result):
                sample = result[name].values[:KNOWN_RANKS].reshape(-1, result[name][0].size)
                self.tallies[name] = Tally(self.design, sample, np.array(QUANTILES), np.empty(0))
        self.waiting = [*self.waiting[-MOST_WAITING:], (first, result)]
        try:
            while self.tallies and self.waiting:
                self._count(*self.waiting.pop())
        except (MemoryError, RuntimeError):  # a full device must not end the run
            self.tallies.clear()

    def _count(self, first: int, result: xr.Dataset) -> None:
        if any(name not in result for name in self.tallies):
            return
        self.seen += (count := result.sizes["case"])
        with self.backend.current():
            for name, tally in self.tallies.items():
                columns = result[name].values.reshape(count, -1).T
                tally.add(first, self.backend.to_device(columns).T)

    def statistics(self, store: xr.Dataset, name: str) -> xr.Dataset:
        """From the store, unless every case came by."""
        if name in self.tallies and self.seen == self.design.samples:
            return summarised(self.tallies[name], store[name], CONFIDENCE)
        return statistics(store, name)
