"""Scans in text or in a workbook: a trace, a list of points, or a matrix."""

from __future__ import annotations

import re
import warnings
from typing import Any

import numpy as np

from roughgpu.core import units
from roughgpu.core.arrays import Array
from roughgpu.core.errors import InputError
from roughgpu.readers import spacing
from roughgpu.readers.header import Column
from roughgpu.readers.table import Table

X_NAMES = ("x", "lateral", "position", "distance", "x_position", "pos", "length", "s")
Z_NAMES = ("z", "height", "heights", "elevation", "raw", "h", "profile", "z_height", "topography")
NOT_HEIGHT = re.compile(
    "phase|amplitude|error|deflection|intensity|current|potential|voltage|adhesion|deformation|friction",
    re.IGNORECASE,
)


def check_channel(name: str, unit: str | None) -> None:
    if NOT_HEIGHT.search(name):
        raise InputError(f"its channel {name!r} is not a height. Export the height channel.")
    if unit and not units.length_factor(unit):
        raise InputError(
            f"{name!r} is in {unit!r}, which is no unit of length. Export the height channel."
        )


def unit_factor(name: str, written: str | None, given: str | None) -> float:
    check_channel(name, written)
    if not (unit := written or given):
        raise InputError(
            f'it gives no unit for {name}. Add one, as in "{name} [um]", or give `unit`.'
        )
    return float(units.convert(1.0, unit, "m", "unit"))


def _noted(table: Table, key: str) -> str | None:
    """What a line above the table gives for a key, as in "# Width: 10 um"."""
    for line in table.preamble:
        if match := re.fullmatch(
            rf"[#%\s]*(?:{key})\s*[:=,;\t][\s,;]*(.*\S)", units.plain(line), re.IGNORECASE
        ):
            return re.sub(r"[;\t]", " ", match[1])
    return None


def _noted_length(table: Table, key: str) -> float | None:
    match = re.fullmatch(r"(\d+(?:[.,]\d+)?(?:[eE][-+]?\d+)?)[\s,]*(\D+)", _noted(table, key) or "")
    if match and (factor := units.length_factor(match[2])):
        return float(match[1].replace(",", ".")) * factor
    return None


def heights_from_table(table: Table, unit: str | None) -> tuple[Array, Any]:
    """The heights in metres, and the step if the file has one."""
    check_channel(_noted(table, "channel") or "the heights", None)
    noted = _noted(table, r"(?:value|height|z)[ _]units?|units?")
    if table.columns and not (len(table.columns) > 3 and table.find(*X_NAMES, *Z_NAMES) is None):
        return _from_columns(table, table.columns, unit, noted)
    width = len(next(table.rows()).cells)
    if width <= 3:
        names = {1: "z", 2: "xz", 3: "xyz"}[width]
        return _from_columns(table, [Column(name, name, None) for name in names], unit, noted)
    return _from_matrix(table, _height_factor("the heights", noted, unit))


def _height_factor(name: str, written: str | None, given: str | None) -> float:
    factor = unit_factor(name, written, given)
    if given and factor != unit_factor(name, None, given):
        raise InputError(
            f"it gives {name} in {written!r}, but `unit` says {given!r}. Leave that out."
        )
    return factor


def _from_matrix(table: Table, factor: float) -> tuple[Array, Any]:
    heights = table.numbers() * factor
    last = np.isnan(heights[-1, -1]) and not np.isnan(heights[:-1, -1]).any()
    if last and table.text and len(list(table.rows())[-1].cells) < heights.shape[1]:
        raise InputError(
            "it is truncated: its last row is shorter than the others. Export it again."
        )
    width, height = _noted_length(table, "width"), _noted_length(table, "height")
    if not (width and height):
        return heights, _noted_length(table, "step|pixel size|spacing")
    steps = width / heights.shape[1], height / len(heights)
    if abs(steps[0] / steps[1] - 1) > 0.002:
        shape = f"{len(heights)} rows of {heights.shape[1]}"
        warnings.warn(
            f"With {shape} points, the scan's pixels are not square. Is it truncated?", stacklevel=2
        )
    return heights.T, steps


def _roles(table: Table, count: int) -> list[int]:
    """The columns of the positions, then that of the heights."""
    x, y, z = table.find(*X_NAMES), table.find("y"), table.find(*Z_NAMES)
    if not table.columns or count == 1:
        if x is not None:
            raise InputError("it has positions, but the column of heights is missing.")
        return list(range(count))
    known = [index for index in (x, y, z) if index is not None]
    if len(known) == 3 or (
        len(known) == 2 and (z is not None or count == 2 or table.find("valid") is not None)
    ):
        return known
    if count == 2:
        return [1, 0] if x == 1 or z == 0 else [0, 1]
    titles = ", ".join(column.title for column in table.columns)
    raise InputError(
        f"a column is missing among {titles}. "
        "Name them x and z for a trace, or x, y and z for a map."
    )


def _from_columns(
    table: Table, columns: list[Column], unit: str | None, noted: str | None
) -> tuple[Array, Any]:
    roles, valid = _roles(table, len(columns)), table.find("valid", "validity")
    *axes, last = (columns[index] for index in roles)
    factor = _height_factor(
        last.name,
        last.unit or noted,
        unit if all(axis.unit for axis in axes) or not last.unit else None,
    )
    shared = _noted(table, "units?")
    factors = [unit_factor(axis.name, axis.unit or shared, unit) for axis in axes]
    values = table.numbers(roles + ([] if valid is None else [valid])).T
    if axes:
        values = values[:, ~np.isnan(values).all(axis=0)]
    positions, heights = values[: len(axes)], values[len(axes)] * factor
    if valid is not None:
        heights[values[-1] == 0] = np.nan
    if np.isnan(positions).any():
        raise InputError(
            f"point {np.isnan(positions).any(axis=0).argmax() + 1} has no position. "
            "Mend or remove it."
        )
    if not axes:
        return heights, _noted_length(table, "step|spacing")
    if len(axes) == 2 and np.ptp(positions[1]) > 0:
        heights, steps = spacing.grid(positions[0], positions[1], heights)
        return heights, (steps[0] * factors[0], steps[1] * factors[1])
    heights, step = spacing.trace(positions[0], heights)
    found, stated = len(heights) * step * factors[0], _noted_length(table, "length")
    if stated and found + 2 * step * factors[0] < 0.995 * stated:
        raise InputError(
            "it is truncated: "
            f"its header gives a length of {stated:g} m, but it ends after {found:g} m."
        )
    return heights, step * factors[0]
