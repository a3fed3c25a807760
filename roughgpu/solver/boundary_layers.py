"""Solving boundary layers: grouping by difficulty, and naming the results."""

from __future__ import annotations

from typing import Any

import numpy as np
import xarray as xr

from roughgpu.backends import layout
from roughgpu.backends.choice import Backend
from roughgpu.cases.boundary_layer import BoundaryLayer
from roughgpu.cases.regimes import Transition
from roughgpu.cases.walls import Adiabatic
from roughgpu.core import limits
from roughgpu.core.along import Along
from roughgpu.core.arrays import Array
from roughgpu.core.status import OutsideRange
from roughgpu.solver.dataset import labelled, range_flags
from roughgpu.solver.difficulty import doubts
from roughgpu.solver.pack_march import Request, output_rows, result_names
from roughgpu.solver.refinement import Marcher
from roughgpu.solver.resolution import Resolution

# Packing takes a few dozen float64 arrays of this many values at a time.
PACKED_VALUES = 2**20
COPIED_ROWS = 8
# No refinement shortens a leap across a stalled canopy. Up to half of the share of the drag that is
# gathered in leaps may come out as error.
LEAPT_ERRORS = 2


def _outputs(flow: BoundaryLayer, marcher: Marcher, rows: int) -> Any:
    """The outputs of all cases, shaped (row, case)."""
    doubt = doubts(flow)
    parts = [*_parts(flow, doubt == 0, False), *_parts(flow, doubt > 0, True)]
    if len(parts) == 1:
        return marcher.solve(flow, doubt)
    outputs = marcher.backend.to_device(np.empty((rows, len(flow)), marcher.precision))
    for cases in parts:
        part = marcher.solve(flow._take(cases), doubt[cases])
        # NumPy fills such columns one at a time, so a few rows at a time stay in the cache.
        for first in range(0, rows, COPIED_ROWS):
            outputs[first : first + COPIED_ROWS, cases] = part[first : first + COPIED_ROWS]
    return outputs


def _parts(flow: BoundaryLayer, chosen: Array, checked: bool) -> list[Array]:
    """The chosen cases, in parts small enough to pack."""
    points = 1 + sum(len(value.x) for _, value in flow._leaves if isinstance(value, Along))
    points += 50 * (flow.start is not None) + 200 * (flow.conduction is not None) + 8 * checked
    cases = np.flatnonzero(chosen)
    size = max(16, PACKED_VALUES // points) if points > 1 else max(len(cases), 1)
    return [cases[first : first + size] for first in range(0, len(cases), size)]


def solve_boundary_layers(
    flow: BoundaryLayer, request: Request, resolution: Resolution, precision: str, backend: Backend
) -> xr.Dataset:
    model = flow.surface._geometry().model
    nodes, cases = resolution.nodes(model), len(flow)
    rows = output_rows(flow, request, nodes)
    size = rows * cases * np.dtype(precision).itemsize
    fix = "Ask for fewer x or profiles, or stream the cases to disk as a study."
    limits.check_size("Bytes of results", size, limits.RESULT_BYTES, fix)
    outputs = _outputs(flow, Marcher(request, resolution, precision, backend), rows)

    names, first = result_names(flow), len(layout.SUMMARY)
    last = first + len(names) * len(request.positions)
    results = outputs[first:last].reshape(len(names), len(request.positions), cases)
    variables: dict[str, tuple[tuple[str, ...], Any]] = {
        name: (("case", "x"), values.T) for name, values in zip(names, results, strict=True)
    }
    if not isinstance(flow.wall, Adiabatic):
        variables.pop("recovery_factor", None)
    if flow.wake is None:
        variables.pop("centreline_velocity", None)

    summary = dict(zip(layout.SUMMARY, outputs[:first], strict=True))
    flags = range_flags(model, flow.closure, backend.to_host(summary["roughness_reynolds"]))
    flags |= np.nan_to_num(backend.to_host(summary.pop("doubts"))).astype(np.uint8)
    leapt = backend.to_host(summary.pop("leapt"))
    flags[leapt > LEAPT_ERRORS * resolution.error] |= np.uint8(OutsideRange.STALLED_CANOPY)
    summary |= {
        "status": backend.to_host(summary["status"]).astype(np.int8),
        "outside_range": flags,
    }
    onset = summary.pop("transition")
    if isinstance(flow.transition, Transition):
        summary["transition_onset"] = onset
    variables |= {name: (("case",), values) for name, values in summary.items()}

    coordinates = {"case": np.arange(cases), "x": request.positions}
    if len(request.profile_positions):
        coordinates["profile_x"] = request.profile_positions
        profiles = outputs[last:].reshape(
            len(layout.PROFILES), nodes, len(request.profile_positions), cases
        )
        for name, values in zip(layout.PROFILES, profiles, strict=True):
            if name != "open_height":
                variables[f"profile_{name}"] = (("case", "profile_x", "node"), values.T)
    return labelled(variables, coordinates, request.relative)
