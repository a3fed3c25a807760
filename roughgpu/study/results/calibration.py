"""Fitting inputs and closure constants to measurements, by least squares over batched solves."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
import xarray as xr
from scipy import optimize

from roughgpu.backends.choice import choose_backend
from roughgpu.core.arrays import Array
from roughgpu.core.checks import require
from roughgpu.core.errors import InputError
from roughgpu.solver.pack_march import Request
from roughgpu.study.definition.binding import MEASURABLE
from roughgpu.study.results.statistics import numeric_variable
from roughgpu.study.running.batches import plan, solve_values
from roughgpu.study.sampling.study import Study, load_study

STEP = 1e-4
# Combinations of parameters that the data fix this much less well than the best are not fixed.
WEAKEST = 1e-5


class Fit(NamedTuple):
    values: Array
    covariance: Array
    residuals: Array
    at_bound: Array


def fit(
    residuals: Callable[[Array], Array], first: Array, bounds: Array, weighted: bool = False
) -> Fit:
    """`residuals` maps (trial, parameter) to (trial, measurement), so one batch gives a Jacobian.

    Unless the residuals are `weighted` by known errors, their own scatter sets the covariance.
    """
    scale = np.where(first != 0, abs(first), 1)

    def jacobian(point: Array) -> Array:
        steps = STEP * np.eye(len(point))
        middle, above, below = np.split(
            residuals(scale * np.vstack([point, point + steps, point - steps])), [1, 1 + len(point)]
        )
        one_sided = np.where(np.isnan(above), middle - below, above - middle)
        return np.nan_to_num(
            np.where(np.isnan(above - below), one_sided, (above - below) / 2).T / STEP
        )

    found = optimize.least_squares(
        lambda point: residuals(scale * point[None])[0],
        first / scale,
        jacobian,
        tuple(bounds.T / scale),
        xtol=1e-6,
        max_nfev=100,
    )
    if not found.success:
        raise InputError(
            "The fit does not settle. "
            "Start closer, fit fewer numbers, or give them a min and a max."
        )
    _, singular, directions = np.linalg.svd(found.jac, full_matrices=False)
    fixed = singular > WEAKEST * singular[0]
    covariance = (directions[fixed].T / singular[fixed] ** 2) @ directions[fixed]
    covariance *= np.outer(scale, scale) * (
        1 if weighted else 2 * found.cost / (len(found.fun) - len(first))
    )
    loose = np.flatnonzero((abs(directions[~fixed]) > 0.01).any(axis=0))
    covariance[loose, loose] = np.inf
    return Fit(scale * found.x, covariance, found.fun, found.active_mask != 0)


class Measurements:
    """The table's measured values, and the study's predictions of them."""

    def __init__(self, study: Study, backend: str) -> None:
        self.study, self.backend, table = study, choose_backend(backend), study.table.measured
        self.names = [name for name in MEASURABLE if name in table]
        if not self.names:
            raise InputError(
                f"The table has no measurements. Name a column one of: {', '.join(MEASURABLE)}."
            )
        self.request, self.columns = plan(study), np.zeros(study.table.rows, int)
        if self.request is not None:
            if "x" not in table or not np.isfinite(table["x"]).all():
                raise InputError(
                    'Each row of the table needs its position, in a column such as "x [m]".'
                )
            places, self.columns = np.unique(table["x"], return_inverse=True)
            self.request = Request(places, np.empty(0))
        # Rows with the same inputs are one case.
        inputs = [one.column for one in study.varying if one.column is not None]
        _, self.distinct, self.case = np.unique([0 * self.columns, *inputs], True, True, axis=1)
        self.values = np.array([table[name] for name in self.names])
        self.known = np.isfinite(self.values)
        stated = [f"{name}_sd" in table for name in self.names]
        if any(stated) != all(stated):
            raise InputError("Give a standard deviation for every measured quantity, or for none.")
        self.weighted = all(stated)
        self.errors = (
            np.array([table[f"{name}_sd"] for name in self.names])
            if self.weighted
            else abs(self.values)
        )
        fix = "give a value above zero, or an empty cell for a missing measurement"
        require(
            ((self.errors > 0) | ~self.known).T,
            "A measurement or its standard deviation",
            self.errors.T,
            fix,
        )

    def predicted(self, trials: Array) -> Array:
        """Shaped (trial, measurement)."""
        study, count = self.study, len(self.distinct)
        values = {
            name: np.tile(row[self.distinct], len(trials))
            for name, row in study.values(np.arange(len(study))).items()
        }
        values |= {
            one.name: np.repeat(column, count)
            for one, column in zip(study.fitted, trials.T, strict=True)
        }
        result = solve_values(study, values, self.request, self.backend, "float64")
        if "cf" not in result:  # every trial was invalid
            return np.full((len(trials), self.known.sum()), np.nan)
        rows = [
            numeric_variable(result, name).values.reshape(len(trials), count, -1)[
                :, self.case.ravel(), self.columns
            ]
            for name in self.names
        ]
        return np.stack(rows, axis=1)[:, self.known]

    def residuals(self, trials: Array) -> Array:
        return (self.predicted(trials) - self.values[self.known]) / self.errors[self.known]


def calibrate(study: Any, *, backend: str = "auto") -> xr.Dataset:
    """Fit the numbers that a study marks with `fit` to the measurements in its table.

    A parameter that the data cannot tell from another gets an infinite standard error.
    """
    study = load_study(study)
    if not study.fitted or not study.table.rows or study.sampled:
        raise InputError(
            "A calibration needs numbers marked { fit = first guess }, a table of measurements, "
            "and no distributions."
        )
    data, first = Measurements(study, backend), np.array([one.value for one in study.fitted])
    quantity, row = np.nonzero(data.known)
    if len(row) <= len(first):
        raise InputError(
            f"{len(row)} measurements cannot fix {len(first)} numbers. Give more, or fit fewer."
        )
    if (missing := np.isnan(data.predicted(first[None])[0])).any():
        raise InputError(
            f"With the first guesses, row {row[missing][0] + 1} of the table has no result: "
            "it is off the wall, separated or invalid."
        )
    found = fit(
        data.residuals, first, np.array([one.bounds for one in study.fitted]), data.weighted
    )
    names, measured = [one.name for one in study.fitted], data.values[data.known]
    return xr.Dataset(
        {
            "value": ("parameter", found.values),
            "standard_error": ("parameter", np.sqrt(np.diag(found.covariance))),
            "at_bound": ("parameter", found.at_bound),
            "covariance": (("parameter", "other"), found.covariance),
            "measured": ("measurement", measured),
            "predicted": ("measurement", measured + found.residuals * data.errors[data.known]),
        },
        {
            "parameter": names,
            "other": names,
            "units": ("parameter", [one.unit for one in study.fitted]),
            "quantity": ("measurement", np.array(data.names)[quantity]),
            "row": ("measurement", row),
        },
    )
