"""Any table with named columns: CSV from SU2, ParaView or Fluent, a workbook, or a user's own."""

from __future__ import annotations

import functools
import re

import numpy as np

from roughgpu.core.arrays import Array
from roughgpu.core.errors import InputError
from roughgpu.readers.edges.samples import LOWER, SIDE_WORDS, UPPER, Samples, side_of
from roughgpu.readers.header import Column, parse_column
from roughgpu.readers.table import Table

LABELS = ("side", "surface", "zone", "patch", "wall")
# Where a side's word stands in a column's name: Cp_upper, upper Cp, Cp (upper), or yu.
_LONG = "upper|lower|suction|pressure|top|bottom"
_SIDED = (
    rf"(?P<name>.+?)[_,]+(?P<side>{'|'.join(SIDE_WORDS)})(?:_?(?:side|surface))?",
    rf"(?P<side>{_LONG})_(?:side_|surface_)?(?P<name>.+)",
    r"(?P<name>x|y|z|s|cp)(?P<side>u|l|upper|lower)(?P<end>/c)?",
)


def read(table: Table) -> Samples:
    @functools.cache
    def numbers(index: int) -> Array:
        return table.numbers([index])[:, 0]

    samples = Samples("a table", table.columns, numbers)
    if (index := table.find(*LABELS)) is not None:
        labels = [row.cells[index] if index < len(row.cells) else "" for row in table.rows()]
        if (sides := np.array([side_of(label) for label in labels])).all():
            samples.sides = sides
            samples.used.append(table.columns[index].title)
    return _stacked(samples)


def _sided(column: Column) -> tuple[Column, int]:
    if column.unit and (side := side_of(column.unit)):
        return parse_column(re.sub(rf"[\[(]{re.escape(column.unit)}[\])]", "", column.title)), side
    for pattern in _SIDED:
        if found := re.fullmatch(pattern, column.name):
            name = found["name"] + (found.groupdict().get("end") or "")
            return column._replace(name=name), SIDE_WORDS[found["side"]]
    return column, 0


def _stacked(samples: Samples) -> Samples:
    """Columns for each side become the rows of each side."""
    parsed = [_sided(column) for column in samples.columns]
    places = {(column.name, side): index for index, (column, side) in enumerate(parsed)}
    paired = [name for name, side in places if side == UPPER and (name, LOWER) in places]
    if not paired:
        return samples
    columns, pairs = [], []
    for index, column in enumerate(samples.columns):
        name, side = parsed[index][0].name, parsed[index][1]
        if name not in paired or side == UPPER:
            other = places[name, LOWER] if name in paired else index
            if parsed[other][0].unit != parsed[index][0].unit:
                raise InputError(f"{column.title!r} and its twin have different units. Use one.")
            title = " and ".join(dict.fromkeys([column.title, samples.columns[other].title]))
            columns.append((parsed[index][0] if name in paired else column)._replace(title=title))
            pairs.append((index, other))
    # One side may have more points than the other.
    kept = [
        np.any([np.isfinite(samples.read(places[name, side])) for name in paired], axis=0)
        for side in (UPPER, LOWER)
    ]

    def both(index: int) -> Array:
        return np.concatenate(
            [samples.read(i)[rows] for i, rows in zip(pairs[index], kept, strict=True)]
        )

    return Samples(samples.format, columns, both, np.repeat([UPPER, LOWER], np.sum(kept, axis=1)))
