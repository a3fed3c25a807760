"""Scans as a matrix of heights, which may have its axes along its top and down its side."""

from __future__ import annotations

import dataclasses
import itertools
import re
import warnings
from typing import Any

import numpy as np

from roughgpu.core.arrays import Array
from roughgpu.core.errors import InputError
from roughgpu.readers import scan_notes as notes
from roughgpu.readers.numbers import is_number
from roughgpu.readers.table import Table


def is_even(values: Array) -> bool:
    """As no line of measured heights is."""
    if len(values) < 3 or not np.isfinite(values).all() or values[0] == values[-1]:
        return False
    line = np.linspace(values[0], values[-1], len(values))
    return bool(np.abs(values - line).max() < 0.05 * abs(line[1] - line[0]))


def is_counter(values: Array) -> bool:
    return values[0] in (0, 1) and bool((np.diff(values) == 1).all())


def heights_from_matrix(table: Table, unit: str | None) -> tuple[Array, Any]:
    factor = notes.height_factor("the heights", notes.noted(table, notes.HEIGHT_UNIT), unit)
    table, top, corner = _without_top_axis(table)
    values = table.numbers()
    _check_rows(table, values)
    side = values[:, 0] if is_even(values[:, 0]) and not is_even(values[:, 1]) else None
    heights = factor * notes.with_gaps(values if side is None else values[:, 1:], table)
    width, height = (notes.noted_length(table, key) for key in (notes.WIDTH, notes.HEIGHT))
    if width and height:
        steps = width / heights.shape[1], height / len(heights)
        if abs(steps[0] / steps[1] - 1) > 0.002:
            shape = f"{len(heights)} rows of {heights.shape[1]}"
            message = f"With {shape} points, the scan's pixels are not square. Is it truncated?"
            warnings.warn(message, stacklevel=2)
        return heights.T, steps
    step: Any = notes.noted_length(table, notes.STEP)
    axis_unit = notes.noted(table, notes.SHARED_UNIT) or unit
    placed = top is not None and side is not None and not (is_counter(top) and is_counter(side))
    if step is None and placed and axis_unit:
        scale = notes.unit_factor("the axes", None, axis_unit)
        step = [scale * np.ptp(one) / (len(one) - 1) for one in (side, top) if one is not None]
    # A corner such as y\x says that x runs along the top.
    if re.match(r"(?i)\W*y\b.*\bx", corner):
        return heights.T, step[::-1] if isinstance(step, list) else step
    return heights, step


def _without_top_axis(table: Table) -> tuple[Table, Array | None, str]:
    """The table, the positions along its top, and the text in its corner."""
    first, *below = itertools.islice(table.rows(), 3)
    if len(below) < 2:
        return table, None, ""
    lines = [
        np.array([table.number(row, index) for index in range(1, len(row.cells))])
        for row in (first, below[0])
    ]
    if not is_even(lines[0]) or is_even(lines[1]):
        return table, None, ""
    corner = "" if is_number(first.cells[0]) else first.cells[0]
    return dataclasses.replace(table, first_line=below[0].line), lines[0], corner


def _check_rows(table: Table, values: Array) -> None:
    """Between spaces, a short row cannot show which of its points are missing."""
    gaps = np.flatnonzero(np.isnan(values[:, -1]))
    if not table.text or not len(gaps):
        return
    for index, row in enumerate(table.rows()):
        short = len(row.cells) < values.shape[1]
        if short and gaps.tolist() == [index] == [len(values) - 1]:
            raise InputError(
                "it is truncated: its last row is shorter than the others. Export it again."
            )
        if short and table.separator is None:
            raise InputError(
                f"line {row.line} has {len(row.cells)} values, and others have {values.shape[1]}. "
                "Write NaN for a missing point."
            )
