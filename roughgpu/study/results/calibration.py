"""Fitting inputs and closure constants to measurements, by least squares."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np
import xarray as xr
from scipy import optimize

from roughgpu.core.arrays import Array
from roughgpu.core.errors import InputError
from roughgpu.study.definition.distributions import Distribution
from roughgpu.study.results.measurements import Measurements
from roughgpu.study.sampling.loading import loaded

# Combinations of parameters that the data fix this much less well than the best are not fixed.
WEAKEST = 1e-5


class Fit(NamedTuple):
    values: Array
    covariance: Array
    residuals: Array
    at_bound: Array


def fit(
    residuals: Callable[[Array], Array],
    jacobian: Callable[[Array], Array],
    first: Array,
    bounds: Array,
    weighted: bool = False,
) -> Fit:
    """Unless the residuals are `weighted` by known errors, their scatter sets the covariance."""
    scale = np.where(first != 0, abs(first), 1)
    found = optimize.least_squares(
        lambda point: residuals(scale * point),
        first / scale,
        lambda point: np.nan_to_num(jacobian(scale * point)) * scale,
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


def calibrate(study: Any, *, backend: str = "auto") -> xr.Dataset:
    """Fit the numbers that a study marks with `fit` to the measurements in its table. In a study
    that marks none, those with distributions are fitted, from their medians and within their range.

    A parameter that the data cannot tell from another gets an infinite standard error.
    """
    study = loaded(study, {}, calibrating=True)
    parameters = study.fitted or study.sampled
    chosen = any(not isinstance(one.distribution, Distribution) for one in study.sampled)
    if not parameters or not study.table.rows or chosen or (study.fitted and study.sampled):
        raise InputError(
            "A calibration needs numbers marked { fit = first guess }, a table of measurements, "
            "and no distributions."
        )
    data, names = Measurements(study, backend), [one.name for one in parameters]
    first = np.array([one.value for one in parameters])
    if len(data.row) <= len(first):
        raise InputError(
            f"{len(data.row)} measurements cannot fix {len(first)} numbers. Give more, or fit "
            "fewer."
        )

    def solved(point: Array, derivatives: Sequence[str] = ()) -> xr.Dataset:
        return data.solved(dict(zip(names, point[:, None], strict=True)), "float64", derivatives)

    if (missing := np.isnan(data.picked(solved(first))[0])).any():
        raise InputError(
            f"With the first guesses, row {data.row[missing][0] + 1} of the table has no result: "
            "it is off the wall, separated or invalid."
        )
    found = fit(
        lambda point: (data.picked(solved(point))[0] - data.values) / data.errors,
        lambda point: data.picked(solved(point, names), "_derivative")[0] / data.errors[:, None],
        first,
        np.array([one.limits() for one in parameters]),
        data.weighted,
    )
    return xr.Dataset(
        {
            "value": ("parameter", found.values),
            "standard_error": ("parameter", np.sqrt(np.diag(found.covariance))),
            "at_bound": ("parameter", found.at_bound),
            "covariance": (("parameter", "other"), found.covariance),
            "measured": ("measurement", data.values),
            "predicted": ("measurement", data.values + found.residuals * data.errors),
        },
        {
            "parameter": names,
            "other": names,
            "units": ("parameter", [one.unit for one in parameters]),
            "quantity": ("measurement", np.array(data.names)[data.quantity]),
            "row": ("measurement", data.row),
        },
    )
