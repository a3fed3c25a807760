"""Instruments' own formats, through SurfaceTopography."""

from __future__ import annotations

from pathlib import Path
from typing import Any

import numpy as np

from roughgpu.core import limits
from roughgpu.core.arrays import Array
from roughgpu.core.errors import InputError, missing_extra, suggest
from roughgpu.readers.scan_tables import NOT_HEIGHT, check_channel, unit_factor
from roughgpu.readers.spacing import trace


def _channel(reader: Any, name: str | None) -> Any:
    channels = {channel.name: channel for channel in reversed(reader.channels)}
    if name is None:
        heights = [
            channel
            for channel in reader.channels
            if channel.is_height_channel and not NOT_HEIGHT.search(channel.name)
        ]
        return (
            reader.default_channel
            if reader.default_channel in heights or not heights
            else heights[0]
        )
    if name not in channels:
        raise InputError(f"it has no channel {name!r}. {suggest(name, channels)}")
    return channels[name]


def read_instrument(path: Path, name: str | None, unit: str | None) -> tuple[Array, Any]:
    try:
        from SurfaceTopography import open_topography
    except ImportError:
        raise InputError(missing_extra("Reading an instrument's own format", "scans")) from None
    try:
        with open_topography(str(path)) as reader:
            channel = _channel(reader, name)
            check_channel(
                channel.name, None if channel.is_height_channel else channel.data_unit or "no unit"
            )
            factor = unit_factor("the heights", channel.unit, unit)
            limits.check_size(
                "its points",
                np.prod(channel.nb_grid_pts, dtype=float),
                limits.SCAN_POINTS,
                "Crop the scan.",
            )
            sized = channel.physical_sizes is not None
            scan = channel.topography(**{} if sized else {"physical_sizes": (1,) * channel.dim})
            heights = np.ma.filled(scan.heights().astype(float), np.nan) * factor
    except InputError:
        raise
    except Exception as error:  # each of its readers raises what it likes
        raise InputError(
            f"it is truncated, damaged or in no known format ({error!r:.100})."
        ) from None
    if not scan.is_uniform:
        heights, step = trace(scan.positions(), heights)
        return heights, step * factor
    return heights, np.multiply(scan.pixel_size, factor) if sized else None
