"""Named arrays as a labelled Dataset, and the flags that go with them."""

from __future__ import annotations

import functools
from typing import Any

import numpy as np
import xarray as xr

from roughgpu.cases.closure import Closure
from roughgpu.core.arrays import Array
from roughgpu.core.status import OutsideRange
from roughgpu.core.variables import attributes
from roughgpu.surfaces.base import Model

Variables = dict[str, tuple[tuple[str, ...], Any]]
# Up to this many coordinate values, labelling costs about as much as solving.
FEW_LABELS = 512


def chosen(variables: Variables, names: tuple[str, ...] | None) -> Variables:
    """Those named, with the status and the flags. Profiles all stay unless some are named."""
    if names is None:
        return variables
    every_profile = not any(name.startswith("profile_") for name in names)
    return {
        name: variable
        for name, variable in variables.items()
        if name in (*names, "status", "outside_range")
        or (every_profile and name.startswith("profile_"))
    }


def labelled(
    variables: Variables, coordinates: dict[str, Array], relative: bool = False
) -> xr.Dataset:
    if sum(map(len, coordinates.values())) > FEW_LABELS:
        return _built(variables, coordinates, relative)
    template = _template(
        tuple((name, dims, values.shape) for name, (dims, values) in variables.items()),
        tuple((name, values.dtype, values.tobytes()) for name, values in coordinates.items()),
        relative,
    )
    return template.copy(deep=True, data={name: values for name, (_, values) in variables.items()})


@functools.lru_cache(16)
def _template(shapes: tuple[Any, ...], labels: tuple[Any, ...], relative: bool) -> xr.Dataset:
    """A Dataset without data. Copying one takes a third of the time that building it does."""
    return _built(
        {name: (dims, np.broadcast_to(0.0, shape)) for name, dims, shape in shapes},
        {name: np.frombuffer(values, dtype) for name, dtype, values in labels},
        relative,
    )


def _built(variables: Variables, coordinates: dict[str, Array], relative: bool) -> xr.Dataset:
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
