"""Solving boundary layers: pack once, march, and name the results."""

from __future__ import annotations

from typing import Any

import numpy as np
import xarray as xr

from roughgpu.backends import layout
from roughgpu.backends.choice import Backend
from roughgpu.backends.job import Job
from roughgpu.cases.boundary_layer import BoundaryLayer
from roughgpu.cases.regimes import Laminar, Transition
from roughgpu.core import limits
from roughgpu.core.along import Along
from roughgpu.core.arrays import Array
from roughgpu.core.status import OutsideRange
from roughgpu.core.variables import ON_REQUEST
from roughgpu.solver import model_error, ranges
from roughgpu.solver.dataset import Variables, chosen, labelled
from roughgpu.solver.measured_start import add_start_profile
from roughgpu.solver.pack_march import Request, pack_march, result_names, set_grid
from roughgpu.solver.refinement import STALLED_ERRORS, refined
from roughgpu.solver.resolution import Resolution

LARGEST_ONSET_MACH = 1.2


def solve_boundary_layers(
    flow: BoundaryLayer, request: Request, resolution: Resolution, precision: str, backend: Backend
) -> xr.Dataset:
    job = pack_march(flow, request, resolution, precision)
    size = job.output_rows * job.cases * np.dtype(precision).itemsize
    fix = "Ask for fewer x or profiles, or stream the cases to disk as a study."
    limits.check_size("Bytes of results", size, limits.RESULT_BYTES, fix)

    def march(part: Job, level: int) -> Any:
        set_grid(part, resolution, level)
        if flow.start is not None:
            add_start_profile(part, backend)
        return backend.run(part)

    # No estimate in the march sees the error in a measured start's profile.
    outputs = refined(march, job, resolution, backend, 1 if flow.start is None else 2)
    names, first = result_names(flow, request), len(layout.SUMMARY)
    last = first + len(names) * len(request.positions)
    results = outputs[first:last].reshape(len(names), len(request.positions), job.cases)
    variables: Variables = {
        name: (("case", "x"), values.T) for name, values in zip(names, results, strict=True)
    }

    summary = dict(zip(layout.SUMMARY, outputs[:first], strict=True))
    per_case = {"status": backend.to_host(summary["status"]).astype(np.int8)}
    per_case |= {
        name: summary[name]
        for name in ("mean_cf", "mean_stanton", "separation", "roughness_reynolds")
    }
    per_case |= {name: summary[name] for name in ON_REQUEST if name in summary}
    if flow.radius is not None:  # the march takes a constant radius for 1
        round_it = 2 * np.pi * (1.0 if isinstance(flow.radius, Along) else flow.radius)
        factor = backend.kept(np.atleast_1d(round_it), precision)
        per_case |= {name: factor * per_case[name] for name in ("friction_drag", "heat_load")}
    per_case["outside_range"] = _flags(flow, summary, resolution, backend)
    if asked := model_error.asked(request, ("cf", "stanton")):
        regime, flags = _regime(flow, summary, backend), per_case["outside_range"]
        errors = model_error.of_layer(flow._wall_geometry, regime, flags, asked)
        per_case |= {name: backend.kept(one, precision) for name, one in errors.items()}
    if isinstance(flow.transition, Transition):
        per_case["transition_onset"] = summary["transition_onset"]
    variables |= {name: (("case",), values) for name, values in per_case.items()}

    coordinates = {"case": np.arange(job.cases), "x": request.positions}
    if places := len(request.profile_positions):
        coordinates["profile_x"] = request.profile_positions
        shape = len(layout.PROFILES), layout.profile_nodes(job.options), places, job.cases
        for name, values in zip(layout.PROFILES, outputs[last:].reshape(shape), strict=True):
            if name != "open_height":
                variables[f"profile_{name}"] = (("case", "profile_x", "node"), values.T)
    variables = chosen(variables, request.variables, flow._is_drag_only())
    result = labelled(variables, coordinates, request.relative)
    for name, units in (("friction_drag", "N"), ("heat_load", "W")):
        if flow.radius is not None and name in result:
            result[name].attrs["units"] = units
    return result


def _predicts(flow: BoundaryLayer) -> bool:
    return isinstance(flow.transition, Transition) and flow.transition.onset is None


def _regime(flow: BoundaryLayer, summary: dict[str, Any], backend: Backend) -> dict[str, Any]:
    return {
        "beta": backend.to_host(summary["retardation"]),
        "mach": flow._largest_mach(),
        "laminar": isinstance(flow.transition, Laminar),
        "onset": backend.to_host(summary["transition_onset"]) / flow.length
        if _predicts(flow)
        else 0,
    }


def _flags(
    flow: BoundaryLayer, summary: dict[str, Any], resolution: Resolution, backend: Backend
) -> Array:
    def row(name: str) -> Array:
        return backend.to_host(summary[name])

    total, error = flow._total_temperature(), np.maximum(row("step_error"), row("grid_error"))
    return ranges.flags(
        len(flow),
        ranges.of_surface(flow._wall_geometry, flow.closure, row("roughness_reynolds")),
        ranges.of_fluid(flow.fluid, total, not isinstance(flow.transition, Laminar)),
        {
            OutsideRange.LAYER_BELOW_CRESTS: row("below_crests") > 0,
            OutsideRange.UNRESOLVED: error > resolution.error,
            OutsideRange.STALLED_CANOPY: row("stalled_share") > STALLED_ERRORS * resolution.error,
            OutsideRange.LAMINAR_BUBBLE: row("bubble") > 0,
            OutsideRange.TRAILING_EDGE_SEPARATION: row("separation")
            > layout.TRAILING_EDGE * flow.length,
            OutsideRange.TRANSITION_CRITERION: _predicts(flow)
            and flow._largest_mach() > LARGEST_ONSET_MACH,
            OutsideRange.IMPOSSIBLE_TEMPERATURE: total + row("coldest") <= 0,
        },
    )
