"""The statistics of a study's main variables, gathered while it runs."""

from __future__ import annotations

import numpy as np
import xarray as xr

from roughgpu.backends.choice import Backend
from roughgpu.core.arrays import Array
from roughgpu.solver.model_error import SUFFIX
from roughgpu.study.results.statistics import (
    CONFIDENCE,
    QUANTILES,
    main_variables,
    statistics,
    summarised,
    with_model_error,
)
from roughgpu.study.results.tally import KNOWN_RANKS, Tally
from roughgpu.study.sampling.designs import Design

# So many chunks may overtake the first, whose cases give the values to be ranked.
MOST_WAITING = 3


class Running:
    """With a `backend` that keeps arrays on its device, the work is done there."""

    def __init__(self, design: Design, backend: Backend) -> None:
        self.design, self.backend, self.seen = design, backend, 0
        self.tallies: dict[tuple[str, bool], Tally] = {}  # by name, and whether with model error
        self.waiting: list[tuple[int, xr.Dataset]] = []

    def add(self, first: int, result: xr.Dataset) -> None:
        enough = result.sizes["case"] >= min(KNOWN_RANKS, self.design.samples)
        if first == 0 and enough and self.design.is_random:
            for name in main_variables(result):
                for key in {(name, False), (name, name + SUFFIX in result)}:
                    sample = self._values(0, result.isel(case=slice(KNOWN_RANKS)), *key)
                    self.tallies[key] = Tally(self.design, sample, np.array(QUANTILES), np.empty(0))
        self.waiting = [*self.waiting[-MOST_WAITING:], (first, result)]
        try:
            while self.tallies and self.waiting:
                self._count(*self.waiting.pop())
        except (MemoryError, RuntimeError):  # a full device must not end the run
            self.tallies.clear()

    def _values(self, first: int, result: xr.Dataset, name: str, model_error: bool) -> Array:
        values = result[name].values.reshape(result.sizes["case"], -1)
        if not model_error:
            return values
        return with_model_error(values, result[name + SUFFIX].values, first, self.design.seed)

    def _count(self, first: int, result: xr.Dataset) -> None:
        if any(name not in result for name, _ in self.tallies):
            return
        self.seen += result.sizes["case"]
        with self.backend.current():
            for key, tally in self.tallies.items():
                tally.add(first, self.backend.to_device(self._values(first, result, *key).T).T)

    def statistics(self, store: xr.Dataset, name: str, model_error: bool = False) -> xr.Dataset:
        """From the store, unless every case came by."""
        if (name, model_error) in self.tallies and self.seen == self.design.samples:
            return summarised(self.tallies[name, model_error], store[name], CONFIDENCE)
        return statistics(store, name, model_error=model_error)
