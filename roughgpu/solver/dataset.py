"""Named arrays as a labelled Dataset."""

from __future__ import annotations

import functools
from typing import Any

import numpy as np
import xarray as xr

from roughgpu.core.arrays import Array
from roughgpu.core.variables import ON_REQUEST, THERMAL, attributes

Variables = dict[str, tuple[tuple[str, ...], Any]]
# Up to this many coordinate values, labelling costs about as much as solving.
FEW_LABELS = 512


def chosen(variables: Variables, names: tuple[str, ...] | None, drag_only: bool) -> Variables:
    """Those named, with the status and the flags. Profiles all stay unless some are named."""
    if drag_only:
        variables = {name: one for name, one in variables.items() if not THERMAL.search(name)}
    if names is None:
        return {name: one for name, one in variables.items() if name not in ON_REQUEST}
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
