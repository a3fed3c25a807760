"""A study's table of measurements, and its predictions of them."""

from __future__ import annotations

import dataclasses
from collections.abc import Sequence
from typing import Any

import numpy as np
import xarray as xr

from roughgpu.backends.choice import choose_backend
from roughgpu.core.arrays import Array
from roughgpu.core.checks import require
from roughgpu.core.errors import InputError
from roughgpu.core.variables import ALONG_THE_WALL
from roughgpu.solver.model_error import SUFFIX
from roughgpu.solver.parts import Values
from roughgpu.solver.solve import check_given
from roughgpu.study.definition.binding import MEASURABLE
from roughgpu.study.running.batches import solve_values
from roughgpu.study.running.planning import plan
from roughgpu.study.sampling.study import Study

# These share the model error of another result.
LIKE = {"heat_flux": "stanton", "momentum_thickness": "cf"}


class Measurements:
    """They are in a flat list: by quantity, then by row."""

    def __init__(self, study: Study, backend: str) -> None:
        self.study, self.backend, table = study, choose_backend(backend), study.table.measured
        self.names = [name for name in MEASURABLE if name in table]
        if not self.names:
            raise InputError(
                f"The table has no measurements. Name a column one of: {', '.join(MEASURABLE)}."
            )
        errors = (LIKE.get(name, name) + SUFFIX for name in self.names)
        self.request = dataclasses.replace(
            plan(study), profile_positions=np.empty(0), variables=(*self.names, *errors)
        )
        self.columns = np.zeros(study.table.rows, int)
        if len(self.request.positions) and set(self.names) & set(ALONG_THE_WALL):
            if "x" not in table or not np.isfinite(table["x"]).all():
                raise InputError(
                    'Each row of the table needs its position, in a column such as "x [m]".'
                )
            places, self.columns = np.unique(table["x"], return_inverse=True)
            self.request = dataclasses.replace(self.request, positions=places, relative=False)
        # Rows with the same inputs are one case.
        inputs = [one.column for one in study.varying if one.column is not None]
        _, distinct, self.case = np.unique([0 * self.columns, *inputs], True, True, axis=1)
        self.conditions = {
            name: row[distinct] for name, row in study.values(np.arange(len(study))).items()
        }
        values = np.array([table[name] for name in self.names])
        self.known, stated = np.isfinite(values), [f"{name}_sd" in table for name in self.names]
        if any(stated) != all(stated):
            raise InputError("Give a standard deviation for every measured quantity, or for none.")
        self.weighted = all(stated)
        sizes = np.array([table[f"{n}_sd"] for n in self.names]) if self.weighted else abs(values)
        fix = "give a value above zero, or an empty cell for a missing measurement"
        name = "A measurement or its standard deviation"
        require(((sizes > 0) | ~self.known).T, name, sizes.T, fix)
        self.values, self.errors = values[self.known], sizes[self.known]
        self.quantity, self.row = np.nonzero(self.known)

    def solved(self, trials: Values, precision: str, derivatives: Sequence[str] = ()) -> xr.Dataset:
        """Every distinct case for each trial of the parameters, as one batch."""
        count, cases = len(next(iter(trials.values()))), len(self.conditions["case"])
        values = {name: np.tile(row, count) for name, row in self.conditions.items()}
        values |= {name: np.repeat(row, cases) for name, row in trials.items()}
        result = solve_values(
            self.study, values, self.request, self.backend, precision, derivatives
        )
        if any(one.dtype.kind == "f" for one in result.values()):  # or every trial was invalid
            check_given(self.names, result)
        return result

    def picked(self, result: xr.Dataset, ending: str = "") -> Array:
        """The predictions, or what has this ending, shaped (trial, measurement, ...)."""
        cases, rows = len(self.conditions["case"]), []
        for name in self.names:
            name = (LIKE.get(name, name) if ending == SUFFIX else name) + ending
            found = result.variables.get(name, result.variables["status"] * np.nan)
            values = found.values.reshape(-1, cases, *found.shape[1:])
            along = (self.columns,) if "x" in found.dims else ()
            where: Any = (slice(None), self.case.ravel(), *along)
            rows.append(values[where])
        return np.stack(rows, axis=1)[:, self.known]
