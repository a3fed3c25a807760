"""Solving any set of a study's cases. Invalid ones get a status, and the rest go on."""

from __future__ import annotations

import dataclasses
import re
from collections.abc import Iterator
from typing import Any

import numpy as np
import xarray as xr

from roughgpu.backends.choice import Backend
from roughgpu.cases.ducts import Duct
from roughgpu.core.arrays import Array
from roughgpu.core.errors import InputError, suggest
from roughgpu.core.status import Status
from roughgpu.core.variables import RESULTS, attributes
from roughgpu.solver.boundary_layers import solve_boundary_layers
from roughgpu.solver.ducts import solve_ducts
from roughgpu.solver.pack_march import Request
from roughgpu.solver.resolution import RESOLUTIONS
from roughgpu.solver.solve import DEFAULT_POSITIONS, requested
from roughgpu.study.definition.settings import Places, validated
from roughgpu.study.definition.template import Values
from roughgpu.study.definition.values import read_number
from roughgpu.study.sampling.study import Study
from roughgpu.surfaces.base import Model

TRIAL_CASES = 128


def flows(study: Study, values: Values, reasons: Array) -> Iterator[tuple[Array, Any]]:
    """Batches that share their choices, each with its places in `values`. Why any other case is
    invalid goes into `reasons`."""
    chosen = [values[one.name] for one in study.varying if one.options]
    kinds = (
        np.unique(chosen, axis=1, return_inverse=True)[1].ravel()
        if chosen
        else np.zeros(len(reasons), int)
    )
    for kind in range(int(kinds.max(initial=0)) + 1):
        places = np.flatnonzero(kinds == kind)
        while len(places):
            # With two cases, a fault of one case can be told from a fault of the study.
            padded = np.resize(places, max(2, len(places)))
            try:
                flow = study.template.build({name: row[padded] for name, row in values.items()})
            except InputError as error:
                if error.cases is None or len(error.cases) != len(padded):
                    raise
                bad = error.cases[: len(places)]
                reasons[places[bad]] = re.sub(
                    r" is \S+( in case \d+( \(and in [\d,]+ more\))?)?:", ":", str(error), count=1
                )
                places = places[~bad]
            else:
                yield places, flow._take(slice(len(places)))
                break


def _places(given: Any, name: str, unit: str) -> Any:
    if isinstance(given, dict):
        spread = validated(Places, given, f"{name}.")
        return np.linspace(
            read_number(spread.start, unit, name),
            read_number(spread.stop, unit, name),
            spread.count,
        )
    if given is None or isinstance(given, bool):
        return given
    return [
        read_number(place, unit, name) for place in (given if isinstance(given, list) else [given])
    ]


def plan(study: Study) -> Request | None:
    """Try some cases, and settle where results are wanted. Ducts have no such places."""
    settings = study.settings
    cases = np.arange(len(study) if study.table.rows else min(len(study), TRIAL_CASES))
    reasons = np.full(len(cases), "", object)
    trials = [flow for _, flow in flows(study, study.values(cases), reasons)]
    if not trials:
        raise InputError(f"None of the first {len(cases):,} cases is valid. {reasons[0]}")
    for name in settings.variables or []:
        if name not in RESULTS:
            raise InputError(f"variables cannot hold {name!r}. {suggest(name, RESULTS)}")
    if isinstance(trials[0], Duct):
        if settings.x is not None or not isinstance(settings.profiles, bool):
            raise InputError(
                "A fully developed duct has no x. Leave it out; profiles is true or false."
            )
        return None
    extents = any(re.match(r"length|wake|start\.", one.name) for one in study.varying)
    relative = settings.relative or (
        extents and settings.x is None and isinstance(settings.profiles, bool)
    )
    x, profiles = (
        _places(getattr(settings, name), name, "" if relative else "m")
        for name in ("x", "profiles")
    )
    if x is None and extents and relative:
        x = np.linspace(0, 1, DEFAULT_POSITIONS + 1)[1:]
    if isinstance(x, bool):
        raise InputError("x must be a list, or a table of start, stop and count.")
    longest = max(trials, key=lambda flow: np.max(flow._last_x()))
    wanted = requested(longest, x, profiles, relative)
    return Request(
        np.unique(wanted.positions), np.unique(wanted.profile_positions), wanted.relative
    )


def solve_values(
    study: Study,
    values: Values,
    request: Request | None,
    backend: Backend,
    precision: str,
    level: int = 1,
) -> xr.Dataset:
    """A `level` above 1 multiplies the resolution; profiles keep their usual nodes."""
    count, usual = len(values["case"]), RESOLUTIONS[study.settings.accuracy]
    resolution, reasons, parts = usual.refined(level), np.full(count, "", object), []
    for places, flow in flows(study, values, reasons):
        if request is None:
            part = solve_ducts(flow, study.settings.profiles, resolution, precision, backend)
        else:
            part = solve_boundary_layers(flow, request, resolution, precision, backend)
        parts.append((places, part.isel(node=slice(None, None, level), missing_dims="ignore")))
    # Where the kind of surface is sampled, profiles are padded to the most nodes that any has.
    padded = request is not None and any(one.options for one in study.varying)
    result = _merged(parts, count, max(map(usual.nodes, Model)) if padded else None)
    if sum(len(places) for places, _ in parts) < count:
        result["status"].values[reasons != ""] = Status.INVALID_INPUT
        result["invalid_reason"] = ("case", reasons, attributes("invalid_reason"))
    return result


def _merged(parts: list[tuple[Array, xr.Dataset]], count: int, nodes: int | None) -> xr.Dataset:
    if len(parts) == 1 and parts[0][1].sizes["case"] == count and nodes is None:
        return parts[0][1].drop_vars("case")
    result = xr.Dataset({"status": ("case", np.zeros(count, np.int8), attributes("status"))})
    for places, part in parts:
        result = result.assign_coords(part.drop_vars("case").coords)
        for name, variable in part.data_vars.items():
            if name not in result:
                shape = [
                    {"case": count, "node": nodes or size}.get(str(dim), size)
                    for dim, size in variable.sizes.items()
                ]
                blank = np.full(shape, np.nan if variable.dtype.kind == "f" else 0, variable.dtype)
                result[name] = (variable.dims, blank, variable.attrs)
            where: Any = (places, *map(slice, variable.shape[1:]))
            result[name].values[where] = variable.values
    return result


def solve_cases(
    study: Study, cases: Array, request: Request | None, backend: Backend, rerun: bool = False
) -> xr.Dataset:
    """The inputs and results of these cases, as the store holds them."""
    values, settings = study.values(cases), study.settings
    if request is not None and settings.variables is not None:
        kept = [name for name in settings.variables if not name.startswith("profile_")]
        request = dataclasses.replace(request, variables=tuple(kept))
    result = solve_values(
        study, values, request, backend, "float64" if rerun else settings.precision, 1 + rerun
    )
    if settings.variables is not None:
        asked = (*settings.variables, "status", "outside_range", "invalid_reason")
        result = result.drop_vars(
            [
                name
                for name in map(str, result)
                if name not in asked and not name.startswith("profile_")
            ]
        )
    added: dict[str, Any] = {
        "rerun": ("case", np.full(len(cases), rerun, np.int8), attributes("rerun"))
    }
    for one in study.varying:
        attrs: dict[str, Any] = {"units": one.unit or "1", "long_name": one.name}
        if one.options:
            attrs |= {
                "flag_values": list(range(len(one.labels))),
                "flag_meanings": " ".join(re.sub(r"\s", "_", label) for label in one.labels),
            }
        added[one.variable] = (
            "case",
            values[one.name].astype(np.int32 if one.options else float),
            attrs,
        )
    for name, (title, texts) in study.table.carried.items():
        added[name] = ("case", texts[cases], {"units": "1", "long_name": title})
    return result.assign(added)
