"""Instruments' own formats, through SurfaceTopography."""

from __future__ import annotations

import warnings
from pathlib import Path
from typing import Any

import numpy as np

from roughgpu.core import limits
from roughgpu.core.arrays import Array
from roughgpu.core.errors import InputError, missing_extra, suggest
from roughgpu.readers.scan_notes import NOT_HEIGHT, check_channel, height_factor
from roughgpu.readers.spacing import trace

# These readers take almost any file for theirs, so only its name or its first lines may call them.
UNDISCERNING = ("asc", "xyz", "hgt", "matlab", "npz")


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


def read_instrument(
    path: Path, name: str | None, unit: str | None, likely: str | None = None
) -> tuple[Array, Any]:
    """Tries the `likely` format, then those that the name suggests, then the rest. A reader that
    opens a file may still fail on its heights, so only those count."""
    try:
        from SurfaceTopography.IO import readers
    except ImportError:
        raise InputError(missing_extra("Reading an instrument's own format", "scans")) from None
    suffixes = {suffix.lower().lstrip(".") for suffix in path.suffixes}
    named = [one for one in readers if suffixes & set(one.file_extensions())]
    order = [one for one in readers if one.format() == likely] + named
    order += [one for one in readers if not one.format().lower().startswith(UNDISCERNING)]
    failures = []
    for reader in dict.fromkeys(order):
        try:
            with warnings.catch_warnings(action="ignore"), reader(str(path)) as opened:
                heights, step = _heights(_channel(opened, name), unit)
            # NanoFocus gives its step in nanometres, which that reader takes for millimetres.
            misread = reader.format() == "nms" and np.min(step) > 1e-3
            return heights, step * 1e-6 if misread else step
        except InputError:
            raise
        except Exception as error:  # each of its readers raises what it likes
            failures.append(error)
    raise InputError(f"it is truncated, damaged or in no known format ({failures[0]!r:.100}).")


def _heights(channel: Any, unit: str | None) -> tuple[Array, Any]:
    check_channel(
        channel.name, None if channel.is_height_channel else channel.data_unit or "no unit"
    )
    factor = height_factor("the heights", channel.unit, unit)
    points = np.prod(channel.nb_grid_pts, dtype=float)
    limits.check_size("its points", points, limits.SCAN_POINTS, "Crop the scan.")
    sized = channel.physical_sizes is not None
    scan = channel.topography(**{} if sized else {"physical_sizes": (1,) * channel.dim})
    heights = np.ma.filled(scan.heights().astype(float), np.nan) * factor
    if not scan.is_uniform:
        heights, step = trace(scan.positions(), heights)
        return heights, step * factor
    return heights, np.multiply(scan.pixel_size, factor) if sized else None
