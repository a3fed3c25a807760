"""Named arrays as a labelled Dataset, and the flags that go with them."""

from __future__ import annotations

from typing import Any

import numpy as np
import xarray as xr

from roughgpu.arrays import Array
from roughgpu.cases.closure import Closure
from roughgpu.solver.status import OutsideRange
from roughgpu.solver.variables import attributes
from roughgpu.surfaces.base import Model


def labelled(
    variables: dict[str, tuple[tuple[str, ...], Any]],
    coordinates: dict[str, Array],
    relative: bool = False,
) -> xr.Dataset:
    # A variable named after its dimension becomes a coordinate, with no alignment to pay for.
    named = variables | {name: ((name,), values) for name, values in coordinates.items()}
    return xr.Dataset(
        {name: (dims, values, attributes(name, relative)) for name, (dims, values) in named.items()}
    )


def range_flags(model: Model, closure: Closure, reynolds: Array) -> Array:
    """Where Re_d, or k+, is beyond what the model's authors checked."""
    limits = {}
    if model == Model.ELEMENTS:
        nusselt = 1_000 if closure.nusselt_law == "1983" else 2_200
        limits = {OutsideRange.DRAG_LAW: 25_000, OutsideRange.NUSSELT_LAW: nusselt}
    if model == Model.CEBECI_CHANG:
        limits = {OutsideRange.SAND_GRAIN_LAW: 2_000}
    flags = np.zeros(len(reynolds), np.uint8)
    for flag, limit in limits.items():
        flags[reynolds > limit] |= np.uint8(flag)
    return flags
