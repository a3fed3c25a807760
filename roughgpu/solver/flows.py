"""Solving any kind of flow, and the same flow over a smooth wall."""

from __future__ import annotations

import dataclasses
from typing import Any

import numpy as np
import xarray as xr

from roughgpu.backends.choice import Backend
from roughgpu.cases.boundary_layer import BoundaryLayer
from roughgpu.cases.ducts import Duct
from roughgpu.cases.sections import Section
from roughgpu.core.variables import attributes
from roughgpu.solver.boundary_layers import solve_boundary_layers
from roughgpu.solver.ducts import solve_ducts
from roughgpu.solver.pack_duct import Bore
from roughgpu.solver.pack_march import Request
from roughgpu.solver.resolution import Resolution
from roughgpu.solver.sections import solve_sections
from roughgpu.surfaces.base import Surface

Flow = BoundaryLayer | Duct | Section
OVER_SMOOTH = "_over_smooth"


def _solved(
    flow: Flow, request: Request, resolution: Resolution, precision: str, backend: Backend
) -> xr.Dataset:
    if isinstance(flow, Duct):
        return solve_ducts(flow, request, resolution, precision, backend)
    if isinstance(flow, Section):
        return solve_sections(flow, request, resolution, precision, backend)
    return solve_boundary_layers(flow, request, resolution, precision, backend)


def solve_flow(
    flow: Flow, request: Request, resolution: Resolution, precision: str, backend: Backend
) -> xr.Dataset:
    names = request.variables or ()
    compared = [name.removesuffix(OVER_SMOOTH) for name in names if name.endswith(OVER_SMOOTH)]
    if not compared:
        return _solved(flow, request, resolution, precision, backend)
    wider = dataclasses.replace(request, variables=(*names, *compared))
    result = _solved(flow, wider, resolution, precision, backend)
    narrow = dataclasses.replace(request, variables=tuple(compared))
    smooth = _solved(_smooth(flow), narrow, resolution, precision, backend)
    for name in (name for name in compared if name in result):
        with np.errstate(all="ignore"):
            ratio = result[name].data / smooth[name].data
        result[name + OVER_SMOOTH] = result[name].dims, ratio, attributes(name + OVER_SMOOTH)
    return result.drop_vars(set(compared) - {*names, "status", "outside_range"}, errors="ignore")


def _smooth(flow: Flow) -> Flow:
    """With each model's own smooth wall, and in a duct its own core."""
    changes: dict[str, Any] = {
        field.name: value._smooth()
        for field in dataclasses.fields(flow)
        if isinstance(value := getattr(flow, field.name), Surface)
    }
    if isinstance(flow, BoundaryLayer):
        changes["conduction"] = None
    if isinstance(flow, Duct) and Bore.of(flow).has_older_elements:
        changes["closure"] = dataclasses.replace(flow.closure, elements="1983")
    return dataclasses.replace(flow, **changes)
