"""Profiles at the same shares of their thickness in every case."""

from __future__ import annotations

from typing import Any

import numpy as np
import xarray as xr

from roughgpu.core.arrays import Array

EDGE_SHARE = 0.99


def _at(wanted: Array, known: Array, values: Array) -> tuple[Array, Array]:
    """Linear interpolation along the last axis, and its slope. `known` rises, up to any padding of
    NaN."""
    last = np.fmax(np.isfinite(known).sum(axis=-1, keepdims=True) - 1, 1)
    above = np.zeros(wanted.shape, int)
    for node in range(known.shape[-1]):
        above += known[..., node, None] < wanted
    above = np.clip(above, 1, last)
    low, high, first, second = (
        np.take_along_axis(one, index, -1)
        for one in (known, values)
        for index in (above - 1, above)
    )
    slope = (second - first) / (high - low)
    return first + slope * (np.clip(wanted, low, high) - low), slope * (wanted <= high)


@np.errstate(all="ignore")
def on_common_grid(part: xr.Dataset, grid: Array) -> xr.Dataset:
    """The thickness is where the velocity reaches 99 % of its largest, or a duct's whole depth.
    Derivatives, which are those at the moving nodes, become those at fixed heights."""
    y, dims = part["profile_y"].values, part["profile_y"].dims[:-1]
    thickness = np.fmax.reduce(y, axis=-1, keepdims=True)
    if "profile_x" in dims:
        speed = np.maximum.accumulate(part["profile_velocity"].values, axis=-1)
        thickness = _at(EDGE_SHARE * np.fmax.reduce(speed, axis=-1, keepdims=True), speed, y)[0]
    heights = thickness * grid
    attrs = {"units": "m", "long_name": "thickness of the profile"}
    moved: dict[str, Any] = {"profile_thickness": (dims, thickness[..., 0], attrs)}
    for name, one in part.items():
        if one.dims[-1] != "node":
            continue
        values, slope = (heights, None) if name == "profile_y" else _at(heights, y, one.values)
        moved[str(name)] = (*dims, "height"), values.astype(y.dtype), one.attrs
        if slope is not None and (by := part.get(f"{name}_derivative")) is not None:
            own, rise = (
                _at(heights[None], y[None], np.moveaxis(rates.values, -1, 0))[0]
                for rates in (by, part["profile_y_derivative"])
            )
            fixed = np.moveaxis(own - slope * rise, 0, -1).astype(y.dtype)
            moved[str(by.name)] = (*dims, "height", "input"), fixed, by.attrs
    attrs = {"units": "1", "long_name": "distance from the wall over the thickness"}
    return part.drop_dims("node").assign(moved).assign_coords(height=("height", grid, attrs))
