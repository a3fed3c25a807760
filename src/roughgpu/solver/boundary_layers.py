"""Solving boundary layers: grouping by difficulty, retrying failures, and naming the results."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
import xarray as xr

from roughgpu import limits
from roughgpu.arrays import Array
from roughgpu.backends.choice import Backend
from roughgpu.cases.along import Along
from roughgpu.cases.boundary_layer import BoundaryLayer
from roughgpu.cases.regimes import Transition
from roughgpu.cases.walls import Adiabatic
from roughgpu.solver import layout
from roughgpu.solver.dataset import labelled, range_flags
from roughgpu.solver.difficulty import refinements
from roughgpu.solver.measured_start import add_start_profile
from roughgpu.solver.pack_march import Request, output_rows, pack_march, result_names
from roughgpu.solver.resolution import Resolution
from roughgpu.solver.status import OutsideRange, Status

# Packing takes a few dozen float64 arrays of this many values at a time.
PACKED_VALUES = 2**20


@dataclass(frozen=True)
class Marcher:
    request: Request
    resolution: Resolution
    precision: str
    backend: Backend

    def solve(self, flow: BoundaryLayer) -> Any:
        """The outputs of all cases, shaped (row, case)."""
        levels = refinements(flow)
        groups = [(level, cases) for level in np.unique(levels) for cases in _parts(flow, levels == level)]
        if len(groups) == 1:
            outputs = self._march(flow, int(groups[0][0]), self.precision)
        else:
            rows = output_rows(flow, self.request, self.resolution.nodes(flow.surface._geometry().model))
            outputs = self.backend.to_device(np.empty((rows, len(flow)), self.precision))
            for level, cases in groups:
                outputs[:, cases] = self._march(flow._take(cases), int(level), self.precision)

        failed = self.backend.to_host(outputs[0]) == Status.NOT_CONVERGED
        for cases in _parts(flow, failed):
            outputs[:, cases] = self._march(flow._take(cases), 3, "float64")
        failed = np.flatnonzero(self.backend.to_host(outputs[0]) == Status.NOT_CONVERGED)
        if len(failed):
            outputs[1:, failed] = np.nan
        return outputs

    def _march(self, flow: BoundaryLayer, level: int, precision: str) -> Any:
        resolution = self.resolution.refined(level, level)
        job = pack_march(flow, self.request, resolution, precision)
        if flow.start is not None:
            with np.errstate(all="ignore"):  # a failed case is NaN from here on
                add_start_profile(job, flow.start.momentum_thickness, flow.start.shape_factor, self.backend)
        outputs, profiles = self.backend.run(job), len(self.request.profile_positions)
        if level == 1 or not profiles:
            return outputs
        # Profiles keep only the nodes of the usual grid.
        first = job.output_rows - len(layout.PROFILES) * job.options["nodes"] * profiles
        nodes = np.arange(first, job.output_rows).reshape(len(layout.PROFILES), -1, profiles)
        return outputs[np.append(np.arange(first), nodes[:, ::level])]


def _parts(flow: BoundaryLayer, chosen: Array) -> list[Array]:
    """The chosen cases, in parts small enough to pack."""
    points = 1 + sum(len(value.x) for _, value in flow._leaves() if isinstance(value, Along))
    points += 50 * (flow.start is not None) + 200 * (flow.conduction is not None)
    cases = np.flatnonzero(chosen)
    size = max(16, PACKED_VALUES // points) if points > 1 else max(len(cases), 1)
    return [cases[first : first + size] for first in range(0, len(cases), size)]


def solve_boundary_layers(
    flow: BoundaryLayer, request: Request, resolution: Resolution, precision: str, backend: Backend
) -> xr.Dataset:
    model = flow.surface._geometry().model
    nodes, cases = resolution.nodes(model), len(flow)
    size = output_rows(flow, request, nodes) * cases * np.dtype(precision).itemsize
    fix = "Ask for fewer x or profiles, or stream the cases to disk as a study."
    limits.check_size("Bytes of results", size, limits.RESULT_BYTES, fix)
    outputs = Marcher(request, resolution, precision, backend).solve(flow)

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
    flags[backend.to_host(summary.pop("submerged")) > 0] |= np.uint8(OutsideRange.LAYER_BELOW_CRESTS)
    summary |= {"status": backend.to_host(summary["status"]).astype(np.int8), "outside_range": flags}
    onset = summary.pop("transition")
    if isinstance(flow.transition, Transition):
        summary["transition_onset"] = onset
    variables |= {name: (("case",), values) for name, values in summary.items()}

    coordinates = {"case": np.arange(cases), "x": request.positions}
    if len(request.profile_positions):
        coordinates["profile_x"] = request.profile_positions
        profiles = outputs[last:].reshape(len(layout.PROFILES), nodes, len(request.profile_positions), cases)
        for name, values in zip(layout.PROFILES, profiles, strict=True):
            if name != "open_height":
                variables[f"profile_{name}"] = (("case", "profile_x", "node"), values.T)
    return labelled(variables, coordinates, request.relative)
