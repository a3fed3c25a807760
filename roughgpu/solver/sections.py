"""Solving a section's two sides, and its totals."""

from __future__ import annotations

import dataclasses
from collections import defaultdict
from typing import Any

import numpy as np
import xarray as xr

from roughgpu.backends.choice import Backend
from roughgpu.cases.sections import Section
from roughgpu.core.arrays import Array
from roughgpu.core.errors import InputError
from roughgpu.core.status import OutsideRange, Status
from roughgpu.core.variables import SIDES
from roughgpu.solver.boundary_layers import solve_boundary_layers
from roughgpu.solver.dataset import Variables, labelled
from roughgpu.solver.pack_march import Request
from roughgpu.solver.resolution import Resolution

TOTALS = ("profile_drag", "friction_drag", "heat_load")
ERRORS = dict(zip(TOTALS, ("cf_model_error", "cf_model_error", "stanton_model_error"), strict=True))
USUAL = ("cf", "stanton", "heat_flux", "wall_temperature", "momentum_thickness", "shape_factor",
         "separation", "transition_onset")  # fmt: skip
WAKE = ("last_momentum_thickness", "last_shape_factor", "last_edge_velocity")
# Squire and Young's formula holds up to this shape factor.
LARGEST_SHAPE_FACTOR = 2.5


def solve_sections(
    section: Section, request: Request, resolution: Resolution, precision: str, backend: Backend
) -> xr.Dataset:
    if len(request.profile_positions):
        raise InputError("A section gives no profiles. Solve one side as a BoundaryLayer.")
    names = request.variables
    if names is None:
        names = (*TOTALS, *(f"{side}_{name}" for side in SIDES for name in USUAL))
        names += tuple(f"{name}_model_error" for name in ERRORS if request.model_error)
    variables: Variables = {}
    sides, totals = [], defaultdict[str, Any](float)
    for side, flow in section._sides().items():
        own = [name.removeprefix(f"{side}_") for name in names if name.startswith(side)]
        needed = (*TOTALS[1:], *ERRORS.values(), *WAKE)
        asked = dataclasses.replace(request, variables=(*own, *needed))
        sides.append(result := solve_boundary_layers(flow, asked, resolution, precision, backend))
        variables |= {
            f"{side}_{name}": (tuple(map(str, result[name].dims)), result[name].data)
            for name in own
            if name in result
        }
        found = {name: backend.to_host(result[name].data) for name in needed if name in result}
        found["profile_drag"] = _squire_young(found, section)
        for name in found.keys() & TOTALS:
            totals[name] += found[name]
            # The two sides' errors are taken to go together.
            totals[f"{name}_model_error"] += found[name] * found[ERRORS[name]]
    for name in totals.keys() & TOTALS:
        with np.errstate(all="ignore"):
            totals[f"{name}_model_error"] /= totals[name]
    variables |= {
        name: (("case",), backend.kept(totals[name], precision)) for name in names if name in totals
    }
    flags = sides[0]["outside_range"].values | sides[1]["outside_range"].values
    status = np.maximum(*(_status(one) for one in sides))
    variables |= {"status": (("case",), status), "outside_range": (("case",), flags)}
    return labelled(variables, {"case": np.arange(len(section)), "x": request.positions}, True)


def _status(side: xr.Dataset) -> Array:
    """A separation at the trailing edge leaves the section its totals."""
    late = side["outside_range"].values & OutsideRange.TRAILING_EDGE_SEPARATION.value
    return np.where(late, Status.SOLVED, side["status"].values).astype(np.int8)


def _squire_young(end: dict[str, Array], section: Section) -> Array:
    """C_D = 2 (theta / c) (Ue / U)^((H + 5) / 2), at the trailing edge or at separation."""
    power = (np.fmin(end["last_shape_factor"], LARGEST_SHAPE_FACTOR) + 5) / 2
    ratio = end["last_edge_velocity"] / section._speed()
    return 2 * end["last_momentum_thickness"] / section.edges.chord * ratio**power
