"""Tables with one row for each case, or for each measurement."""

from __future__ import annotations

import re
import warnings
from dataclasses import dataclass
from typing import Any

import numpy as np
import xarray as xr

from roughgpu.core import limits, units
from roughgpu.core.arrays import Array
from roughgpu.core.errors import InputError
from roughgpu.readers.files import reading
from roughgpu.readers.numbers import is_missing, is_number
from roughgpu.readers.rows import Row
from roughgpu.readers.table import Table, read_table

SUMMARY_ROW = r"((grand )?totals?|sum|average):?"


@dataclass(frozen=True)
class CaseTable:
    table: Table
    rows: list[Row]

    @staticmethod
    def read(path: Any, **options: Any) -> CaseTable:
        table = read_table(path, text_columns=True, **options)
        rows = list(table.rows())
        if not table.columns:
            raise InputError("it has no header. Name each column, with its unit in brackets.")
        for row in rows:
            table.check_width(row, len(table.columns))
        if rows and re.fullmatch(SUMMARY_ROW, rows[-1].cells[0], re.IGNORECASE):
            raise InputError(
                f"line {rows[-1].line}, {rows[-1].cells[0]!r}, sums up the others. Remove it, "
                "or rename it if it is a case."
            )
        for column in table.columns:
            table.find(*[column.name][: bool(column.name)])
        if table.assumed_encoding and not all(cell.isascii() for row in rows for cell in row.cells):
            warnings.warn(
                f"{path} is not UTF-8, and is read as Windows-1252. "
                "If names look wrong, give `encoding`.",
                stacklevel=2,
            )
        return CaseTable(table, rows)

    def texts(self, index: int) -> Array:
        return np.array(
            [row.cells[index] if index < len(row.cells) else "" for row in self.rows], object
        )

    def numbers(self, index: int, target: str) -> Array:
        """A column in the SI unit `target`. Empty cells are NaN."""
        title, _, unit = self.table.columns[index]
        if target and not unit:
            raise InputError(
                f'its column {title!r} has no unit. Add one, as in "{title} [{target}]".'
            )
        values = np.array([self.table.number(row, index) for row in self.rows])
        return units.convert(values, unit or "", target, f"its column {title!r}")

    def is_numeric(self, index: int) -> bool:
        """Labels such as 007 are not numbers."""
        cells = [cell for cell in self.texts(index) if not is_missing(cell)]
        return all(
            is_number(cell)
            and not (cell[0] == "0" and cell[1:2].isdigit())
            and len(cell) < 25
            and not (cell.isdigit() and len(cell) > 15)
            for cell in cells
        )


def read_cases(
    path: Any, *, encoding: str | None = None, decimal: str | None = None, sheet: str | None = None
) -> xr.Dataset:
    """A CSV or xlsx table as a Dataset along `case`, with names in lower case.

    Columns with a unit in their header are turned into SI. Columns of text become coordinates.
    """
    with reading(path, limits.TEXT_FILE_BYTES) as file:
        cases, result = (
            CaseTable.read(file, encoding=encoding, decimal=decimal, sheet=sheet),
            xr.Dataset(),
        )
        for index, (title, name, unit) in enumerate(cases.table.columns):
            name = {"case": "case_id", "": f"column_{index + 1}"}.get(name, name)
            target = units.si_unit(unit) if unit else None
            if target is not None:
                result[name] = ("case", cases.numbers(index, target), {"units": target or "1"})
            elif not cases.is_numeric(index):
                result.coords[name] = ("case", cases.texts(index))
            elif unit:
                raise InputError(
                    f"its column {title!r} has the unknown unit {unit!r}. "
                    "Mind its letter case, as in MPa."
                )
            else:
                result[name] = ("case", cases.numbers(index, ""))
        return result
