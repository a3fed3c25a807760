"""Sobol indices from a store, and local sensitivities by the kernels' derivatives."""

from __future__ import annotations

import dataclasses
from typing import Any

import numpy as np
import xarray as xr
from scipy import sparse, stats

from roughgpu.backends.choice import choose_backend
from roughgpu.core.arrays import Array
from roughgpu.core.errors import InputError
from roughgpu.study.results.statistics import labelled_like, numeric_variable
from roughgpu.study.running.batches import solve_values
from roughgpu.study.running.planning import plan
from roughgpu.study.running.store import blocks, design_of, open_store
from roughgpu.study.sampling.designs import Design
from roughgpu.study.sampling.loading import load_study


def _group_sums(design: Design, cases: Array, values: Array) -> Array:
    """Rows of `values` summed within each independent group."""
    groups, count = design.groups(cases)
    starts = np.arange(len(cases) + 1)
    return sparse.csc_array((np.ones(len(cases)), groups, starts), (count, len(cases))) @ values


def _indices(sums: Array) -> Array:
    """Saltelli's first-order and Jansen's total index, from sums shaped (..., term, column)."""
    means = sums / sums[..., :1, :]
    mean, square = means[..., 1:2, :], means[..., 2:3, :]
    product, change, total = np.split(means[..., 3:, :], 3, axis=-2)
    return np.array([product - mean * change, total / 2]) / (square - mean**2)


def sobol_indices(store: Any, variable: str = "cf", *, confidence: float = 0.95) -> xr.Dataset:
    """First-order and total indices of a study run with design = "saltelli".

    A block of cases with any value missing is left out there, and counted in `blocks_dropped`.
    The indices then describe only the cases that have a value.
    """
    store = open_store(store)
    data, design = numeric_variable(store, variable), design_of(store)
    if design.name != "saltelli":
        raise InputError(
            'Sobol indices need design = "saltelli". `roughgpu sensitivity` runs any study with it.'
        )
    sums: Any = 0.0
    origin = np.array(np.nan)
    for block in blocks(data, design.block):
        cases = np.arange(block.start, block.stop, design.block)
        values = data[block].values.reshape(len(cases), design.block, -1).astype(float)
        whole = np.isfinite(values).all(axis=1, keepdims=True)
        origin = np.where(np.isnan(origin), np.fmin.reduce(values[:, 0]), origin)
        first, second, mixed = np.split(np.where(whole, values - origin, 0), [1, 2], axis=1)
        change = mixed - first
        terms = np.hstack(
            [
                whole,
                (first + second) / 2,
                (first**2 + second**2) / 2,
                second * change,
                change,
                change**2,
            ]
        )
        sums = sums + _group_sums(design, cases, terms.reshape(len(cases), -1)).reshape(
            -1, *terms.shape[1:]
        )
    total, groups = sums.sum(axis=0), len(sums)
    with np.errstate(all="ignore"):
        found = _indices(total)
        # The jackknife over the design's independent groups.
        width = stats.t.ppf((1 + confidence) / 2, groups - 1) * np.sqrt(
            (groups - 1) * _indices(total - sums).var(axis=1)
        )
    results: dict[str, tuple[tuple[str, ...], Any]] = {
        "blocks_used": ((), total[0].astype(int)),
        "blocks_dropped": ((), design.samples // design.block - total[0].astype(int)),
    }
    for name, index, half in zip(("first_order", "total"), found, width, strict=True):
        results |= {
            name: (("input",), index),
            f"{name}_interval": (("end", "input"), [index - half, index + half]),
        }
    names = [store[name].attrs["long_name"] for name in store.attrs["sampled_inputs"]]
    return labelled_like(data, results, {"input": names, "end": ["low", "high"]}, confidence)


def local_sensitivities(study: Any, variable: str = "cf", *, backend: str = "auto") -> xr.Dataset:
    """Derivatives by every number of a study that is not zero, at the inputs' medians.

    They are in float64. `elasticity` is d log(variable) / d log(input).
    """
    study = load_study(study)
    inputs = [
        one
        for one in study.inputs.values()
        if one.value and not one.options and not one.name.endswith(".patch")
    ]
    centre, request = np.array([one.value for one in inputs]), plan(study)
    values = {one.name: np.array([0 if one.options else one.value]) for one in study.varying}
    if variable not in study.derived:
        request = dataclasses.replace(request, variables=(variable,))
    names, chosen = [one.name for one in inputs], choose_backend(backend)
    values["case"] = np.zeros(1, int)
    result = solve_values(study, values, request, chosen, "float64", names)
    data = numeric_variable(result, variable)
    middle = data.values.reshape(-1)
    slope = numeric_variable(result, f"{variable}_derivative").values.reshape(-1, len(names)).T
    with np.errstate(all="ignore"):
        results: dict[str, tuple[tuple[str, ...], Any]] = {
            "value": ((), middle),
            "derivative": (("input",), slope),
            "elasticity": (("input",), slope * centre[:, None] / middle),
        }
    labelled = labelled_like(
        data,
        results,
        {"input": names, "input_value": ("input", centre)},
        np.nan,
    )
    del labelled.attrs["confidence"]
    return labelled
