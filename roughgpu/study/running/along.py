"""The inputs that differ both along the wall and from case to case, at the places of the
results."""

from __future__ import annotations

import dataclasses
import functools
from typing import Any

import numpy as np

from roughgpu.cases.boundary_layer import BoundaryLayer
from roughgpu.cases.sections import Section
from roughgpu.core.along import Along
from roughgpu.core.arrays import Array
from roughgpu.core.track import Track
from roughgpu.solver.flows import Flow
from roughgpu.solver.pack_march import Request
from roughgpu.surfaces.patches import Patches


def inputs_along(flow: Flow, request: Request) -> dict[str, Any]:
    """Each as along_NAME. Patches give the roughness's height, which is zero between them."""
    if isinstance(flow, Section):
        return {
            name.replace("along_surface", f"along_{side}"): one
            for side, layer in flow._sides().items()
            for name, one in inputs_along(layer, request).items()
            if name.startswith("along_surface")
        }
    if not isinstance(flow, BoundaryLayer):
        return {}
    x, found = request.positions[:, None] * (flow.length if request.relative else 1.0), {}

    def add(name: str, unit: str, values: Array) -> None:
        attrs = {"units": unit or "1", "long_name": f"{name} along the wall"}
        every = np.broadcast_to(values, (len(x), len(flow))).T.astype(np.float32)
        found[f"along_{name.replace('.', '_')}"] = ("case", "x"), every, attrs

    for name, leaf in flow._leaves:
        if isinstance(leaf, Along) and leaf.values.ndim == 2:
            *path, last = name.split(".")
            fields = dataclasses.fields(functools.reduce(getattr, path, flow))
            unit = next(one.metadata["unit"] for one in fields if one.name == last)
            add(name, unit, Track.of(leaf).at(x))
    if isinstance(flow.surface, Patches):
        inside = sum((edge < x for edge in flow.surface._edges()), np.zeros(1)) % 2
        add("surface.height", "m", flow.surface.surface._geometry().height.at(x) * inside)
    return found
