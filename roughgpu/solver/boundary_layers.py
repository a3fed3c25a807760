"""Solving boundary layers: pack once, march, and name the results."""

from __future__ import annotations

from typing import Any

import numpy as np
import xarray as xr

from roughgpu.backends import layout
from roughgpu.backends.choice import Backend
from roughgpu.backends.job import Job
from roughgpu.cases.boundary_layer import BoundaryLayer
from roughgpu.cases.regimes import Transition
from roughgpu.core import limits
from roughgpu.core.arrays import Array
from roughgpu.core.status import OutsideRange
from roughgpu.solver.dataset import Variables, chosen, labelled, range_flags
from roughgpu.solver.measured_start import add_start_profile
from roughgpu.solver.pack_march import Request, pack_march, result_names, set_grid
from roughgpu.solver.refinement import refined
from roughgpu.solver.resolution import Resolution

# No refinement shortens a first-order step across a stalled canopy. Up to half of the share of the
# drag that is gathered in such steps may come out as error.
STALLED_ERRORS = 2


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
    per_case["outside_range"] = _flags(flow, summary, resolution, backend)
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
    return labelled(chosen(variables, request.variables), coordinates, request.relative)


def _flags(
    flow: BoundaryLayer, summary: dict[str, Any], resolution: Resolution, backend: Backend
) -> Array:
    def row(name: str) -> Array:
        return backend.to_host(summary[name])

    flags = range_flags(flow.surface._geometry().model, flow.closure, row("roughness_reynolds"))
    raised = {
        OutsideRange.LAYER_BELOW_CRESTS: row("below_crests") > 0,
        OutsideRange.UNRESOLVED: np.maximum(row("step_error"), row("grid_error"))
        > resolution.error,
        OutsideRange.STALLED_CANOPY: row("stalled_share") > STALLED_ERRORS * resolution.error,
    }
    for flag, where in raised.items():
        flags[where] |= np.uint8(flag)
    return flags
