"""Scans in text or in a workbook: a trace, a list of points, or a matrix."""

from __future__ import annotations

import dataclasses
import itertools
import warnings
from typing import Any

import numpy as np

from roughgpu.core.arrays import Array
from roughgpu.core.errors import InputError
from roughgpu.readers import scan_notes as notes
from roughgpu.readers import spacing
from roughgpu.readers.header import Column
from roughgpu.readers.scan_matrix import heights_from_matrix, is_counter
from roughgpu.readers.table import Table

X_NAMES = ("x", "lateral", "position", "distance", "x_position", "pos", "length", "s")
Z_NAMES = ("z", "height", "heights", "elevation", "raw", "h", "profile", "z_height", "topography")
VALID_NAMES = ("valid", "validity")
COUNTER_NAMES = ("", "index", "i", "n", "no", "no.", "nr", "nr.", "point", "id", "sample")
# A list of points has no more columns than this: place, height, colour, normal and quality.
WIDEST_LIST = 12


def heights_from_table(table: Table, unit: str | None) -> tuple[Array, Any]:
    """The heights in metres, and the step if the file has one."""
    notes.check_channel(notes.noted(table, notes.CHANNEL) or "the heights", None)
    table = _without_counts(table)
    if table.columns and not (len(table.columns) > 3 and table.find(*X_NAMES, *Z_NAMES) is None):
        columns, roles = table.columns, _named_roles(table)
    elif roles := _unnamed_roles(table):
        names = dict(zip(roles, {1: "z", 2: "xz", 3: "xyz"}[len(roles)], strict=True))
        width = len(next(table.rows()).cells)
        columns = [Column(names.get(n, str(n + 1)), names.get(n, "?"), None) for n in range(width)]
    else:
        return heights_from_matrix(table, unit)
    unused = [
        column.title
        for index, column in enumerate(columns)
        if index > roles[0] and index not in roles and column.name not in (*VALID_NAMES, "")
    ]
    if unused:
        warnings.warn(
            f"The heights are taken from the column {columns[roles[-1]].title}. "
            f"Not used: column {', '.join(unused)}.",
            stacklevel=3,
        )
    return _from_columns(table, columns, roles, unit)


def _without_counts(table: Table) -> Table:
    """Some programs first write how many points, rows or columns follow."""
    head = list(itertools.islice(table.rows(), 4))
    if len(head) < 4 or not any(cell.isdigit() and int(cell) > 3 for cell in head[0].cells):
        return table
    rows, width = sum(1 for _ in table.rows()), len(head[-1].cells)
    for lines in (2, 1):
        stated = [cell for row in head[:lines] for cell in row.cells]
        whole, left = [int(cell) for cell in stated if cell.isdigit()], rows - lines
        counts = (
            whole in ([left], [left * width])
            or (len(whole) == 2 and whole[0] * whole[1] == left)
            or (width > 3 and {left, width} <= set(whole))
        )
        if counts and (len(stated) < width * lines or len(stated) == len(whole) <= 2):
            return dataclasses.replace(table, first_line=head[lines].line)
    return table


def _unnamed_roles(table: Table) -> list[int]:
    """The columns of the positions, then that of the heights. Empty for a matrix."""
    width = len(next(table.rows()).cells)
    if width <= 2 or width > WIDEST_LIST or not next(table.rows()).cells[0][-1:].isdigit():
        return list(range(width)) if width <= 3 else []
    values = table.numbers()
    for first in range(1 + is_counter(values[:, 0])):
        x, y = (len(np.unique(column)) for column in values[:, first : first + 2].T)
        distinct = len(np.unique(values[:, first : first + 2], axis=0)) == len(values)
        on_a_grid = (
            distinct
            and min(x, y) > 1
            and x * y <= 1.5 * len(values)
            and 2 * max(x, y) <= len(values)
        )
        if width >= first + 3 and (on_a_grid or (y == 1 and x == len(values))):
            return [first, first + 1, first + 2]
    if width > 3:
        return []
    return [1, 2] if is_counter(values[:, 0]) and (np.diff(values[:, 1]) > 0).all() else [0, 1, 2]


def _named_roles(table: Table) -> list[int]:
    x, y, z = table.find(*X_NAMES), table.find("y"), table.find(*Z_NAMES)
    others = [
        index
        for index, column in enumerate(table.columns)
        if index not in (x, y, z) and column.name not in (*VALID_NAMES, *COUNTER_NAMES)
    ]
    known = [index for index in (x, y, z) if index is not None]
    if z is not None and (len(known) > 1 or len(others) != 1):
        return known
    if len(known) == 2 and not others:
        return known
    if len(known + others) == 2:
        return others + known if x is None and known else known + others
    if len(known + others) == 1 and x is None:
        return known + others
    if not others:
        raise InputError("it has positions, but the column of heights is missing.")
    titles = ", ".join(column.title for column in table.columns)
    raise InputError(
        f"a column is missing among {titles}. "
        "Name them x and z for a trace, or x, y and z for a map."
    )


def _from_columns(
    table: Table, columns: list[Column], roles: list[int], unit: str | None
) -> tuple[Array, Any]:
    valid, noted = table.find(*VALID_NAMES), notes.noted(table, notes.HEIGHT_UNIT)
    *axes, last = (columns[index] for index in roles)
    factor = notes.height_factor(
        last.name,
        last.unit or noted,
        unit if all(axis.unit for axis in axes) or not last.unit else None,
    )
    shared = notes.noted(table, notes.SHARED_UNIT)
    factors = [notes.unit_factor(axis.name, axis.unit or shared, unit) for axis in axes]
    values = table.numbers(roles + ([] if valid is None else [valid])).T
    if axes:
        values = values[:, ~np.isnan(values).all(axis=0)]
    positions, heights = values[: len(axes)], notes.with_gaps(values[len(axes)], table) * factor
    if valid is not None:
        heights[values[-1] == 0] = np.nan
    if np.isnan(positions).any():
        raise InputError(
            f"point {np.isnan(positions).any(axis=0).argmax() + 1} has no position. "
            "Mend or remove it."
        )
    if not axes:
        return heights, notes.noted_length(table, notes.STEP)
    if len(axes) == 2 and np.ptp(positions[1]) > 0:
        heights, steps = spacing.grid(positions[0], positions[1], heights)
        return heights, (steps[0] * factors[0], steps[1] * factors[1])
    heights, step = spacing.trace(positions[0], heights)
    found, stated = len(heights) * step * factors[0], notes.noted_length(table, "length")
    if stated and found + 2 * step * factors[0] < 0.995 * stated:
        raise InputError(
            "it is truncated: "
            f"its header gives a length of {stated:g} m, but it ends after {found:g} m."
        )
    return heights, step * factors[0]
