"""Solving any set of a study's cases."""

from __future__ import annotations

import functools
import re
import warnings
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
import xarray as xr

from roughgpu.backends.choice import Backend
from roughgpu.core.arrays import Array
from roughgpu.core.errors import InputError
from roughgpu.core.variables import attributes
from roughgpu.solver import parts
from roughgpu.solver.derivatives import Nudge, with_derivatives
from roughgpu.solver.flows import Flow, solve_flow
from roughgpu.solver.pack_march import Request
from roughgpu.solver.parts import Values
from roughgpu.solver.resolution import RESOLUTIONS
from roughgpu.study.running.along import inputs_along
from roughgpu.study.sampling.study import Study
from roughgpu.surfaces.base import Model


def flows(study: Study, values: Values, reasons: Array) -> Iterator[tuple[Array, Flow]]:
    """Batches that share their choices, each with its places in `values`. Why any other case is
    invalid goes into `reasons`."""
    kinds = np.zeros(len(reasons), int)
    if chosen := [values[one.name] for one in study.varying if one.options]:
        kinds = np.unique(chosen, axis=1, return_inverse=True)[1].ravel()
    for kind in range(int(kinds.max(initial=0)) + 1):
        places = np.flatnonzero(kinds == kind)
        places, flow = parts.valid_part(study.template.build, values, places, reasons)
        if flow is not None:
            yield places, flow


def solve_values(
    study: Study,
    values: Values,
    request: Request,
    backend: Backend,
    precision: str,
    derivatives: Sequence[str] = (),
    level: int = 1,
) -> xr.Dataset:
    """A `level` above 1 multiplies the resolution; profiles keep their usual nodes."""
    count, usual = len(values["case"]), RESOLUTIONS[study.settings.accuracy]
    values = {name: np.full(count, study.inputs[name].value) for name in derivatives} | values

    def solve(flow: Flow, own: Values, backend: Backend) -> xr.Dataset:
        result = solve_flow(flow, request, usual.refined(level), precision, backend)
        return _with_derived(study, result, own) if study.derived else result

    reasons, solved = np.full(count, "", object), []
    for places, flow in flows(study, values, reasons):
        nudges = {}
        for name in derivatives:
            other, moved, step = parts.nudged(study.template.build, values, places, name)
            nudges[name] = Nudge(functools.partial(solve, other, moved), step)
        own = {name: row[places] for name, row in values.items() if study.derived}
        part = with_derivatives(functools.partial(solve, flow, own), nudges, precision, backend)
        if level > 1:
            part = part.isel(node=slice(None, None, level), missing_dims="ignore")
        solved.append((places, part.assign(inputs_along(flow, request))))
    # Where the kind of surface is sampled, profiles are padded to the most nodes that any has.
    padded = len(request.positions) and study.has_choices
    return parts.with_invalid(solved, reasons, max(map(usual.nodes, Model)) if padded else None)


def _with_derived(study: Study, result: xr.Dataset, values: Values) -> xr.Dataset:
    """Each function sees the results, the inputs and the derived results before it."""
    count = result.sizes["case"]
    inputs = {
        one.variable: ("case", np.broadcast_to(values.get(one.name, one.value), count))
        for one in study.inputs.values()
        if one.value is not None
    }
    seen = result.assign(inputs)
    for name, (function, unit) in study.derived.items():
        try:
            found = function(seen)
        except (AttributeError, KeyError) as error:
            raise InputError(
                f"derived[{name!r}] failed: {error!s:.80}. It sees the results that `variables` "
                f"names, and the inputs: {', '.join(map(str, seen))}."
            ) from error
        if not isinstance(found, xr.DataArray) and np.shape(found)[:1] == (count,):
            found = xr.DataArray(found, dims=("case", "x")[: np.ndim(found)])
        if "case" not in getattr(found, "dims", ()):
            raise InputError(f"derived[{name!r}] must give a value for each case, and reduce none.")
        found = found.transpose("case", ...)
        attrs = {"units": unit, "long_name": name.replace("_", " "), "derived": 1}
        seen[name] = found.dims, found.values.astype(float), attrs
    return seen.drop_vars(inputs)


def solve_cases(
    study: Study, cases: Array, request: Request, backend: Backend, rerun: bool = False
) -> xr.Dataset:
    """The inputs and results of these cases, as the store holds them."""
    values, settings = study.values(cases), study.settings
    precision = "float64" if rerun else settings.precision
    result = solve_values(
        study, values, request, backend, precision, settings.derivatives, 1 + rerun
    )
    if any(one.dtype.kind == "f" for one in result.values()) and not study.has_choices:
        for name in set(request.variables or ()) - set(result):
            warnings.warn(f"variables holds {name!r}, which these cases do not have.", stacklevel=2)
    added: dict[str, Any] = {
        "rerun": ("case", np.full(len(cases), rerun, np.int8), attributes("rerun"))
    }
    for one in study.varying:
        attrs: dict[str, Any] = {"units": one.unit or "1", "long_name": one.name}
        if getattr(one.distribution, "is_logarithmic", bool)():
            attrs["scale"] = "log"
        if one.options:
            attrs |= {
                "flag_values": list(range(len(one.labels))),
                "flag_meanings": " ".join(re.sub(r"\s", "_", label) for label in one.labels),
            }
        stored = values[one.name].astype(np.int32 if one.options else float)
        added[one.variable] = ("case", stored, attrs)
    for name, (title, texts) in study.table.carried.items():
        added[name] = ("case", texts[cases], {"units": "1", "long_name": title})
    return result.assign(added)
