"""Finding the table in a file: below any titles, with or without a header and a row of units."""

from __future__ import annotations

import contextlib
import itertools
import re
import statistics
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from roughgpu.core import limits
from roughgpu.core.arrays import Array
from roughgpu.core.errors import InputError
from roughgpu.readers.files import decode, warn_unused
from roughgpu.readers.header import Column, is_unit_row, parse_column, spaced_titles
from roughgpu.readers.numbers import decimal_mark, is_missing, is_number, to_number
from roughgpu.readers.rows import Row, find_separator, lines_of, sheet_rows, text_rows

# The header and the style of the numbers are looked for among this many rows, or cells.
HEAD_ROWS, HEAD_CELLS = 2_000, 200_000
# Labels such as #12 and a spreadsheet's errors such as #DIV/0! are no comments.
COMMENT = re.compile(r"```|#(?!\d|N/?A\b|[A-Z/0]+[!?]$)", re.IGNORECASE)


@dataclass(frozen=True)
class Table:
    preamble: list[str]
    columns: list[Column]  # empty if there is no header
    decimal: str
    first_line: int
    source: Callable[[], Iterator[Row]]
    text: str = ""
    separator: str | None = None
    assumed_encoding: bool = False
    indent: int = 0  # empty columns on the left

    def rows(self) -> Iterator[Row]:
        for line, cells in self.source():
            if line >= self.first_line and not COMMENT.match(cells[0]):
                yield Row(line, cells[self.indent :])

    def find(self, *names: str) -> int | None:
        """The column with the first of these names that is there."""
        for name in names:
            found = [index for index, column in enumerate(self.columns) if column.name == name]
            if len(found) > 1:
                raise InputError(f"two columns are named {name!r}. Rename or remove one.")
            if found:
                return found[0]
        return None

    def number(self, row: Row, index: int) -> float:
        cell = row.cells[index] if index < len(row.cells) else ""
        try:
            return to_number(cell, self.decimal)
        except ValueError:
            title = repr(self.columns[index].title) if index < len(self.columns) else index + 1
            raise InputError(
                f"line {row.line}, column {title}: {cell!r:.40} is not a number. Mend or remove it."
            ) from None

    def check_width(self, row: Row, width: int) -> None:
        if len(row.cells) > width:
            raise InputError(
                f"line {row.line} has {len(row.cells)} cells under {width} columns. "
                "Is a column's name missing, or do commas both separate cells and mark decimals?"
            )

    def numbers(self, wanted: list[int] | None = None) -> Array:
        """Some columns, or all, shaped (row, column). Missing values are NaN."""
        width = len(self.columns) or max(
            len(row.cells) for row in itertools.islice(self.rows(), 50)
        )
        wanted = list(range(width)) if wanted is None else wanted
        self._check_ending()
        if self.text and not self.indent and (self.decimal == "." or "." not in self.text):
            lines = itertools.islice(
                lines_of(self.text.replace(self.decimal, ".")), self.first_line - 1, None
            )
            with contextlib.suppress(ValueError):  # whatever is not plain goes cell by cell
                values = np.loadtxt(lines, comments=None, delimiter=self.separator, ndmin=2)
                if values.shape[1] == width and not np.isinf(values).any():
                    return values[:, wanted]
        rows = []
        for row in self.rows():
            self.check_width(row, width)
            rows.append(np.array([self.number(row, index) for index in wanted]))
        return np.array(rows)

    def _check_ending(self) -> None:
        """A file that ends within a line has been cut if that line is unlike those before it."""
        if not self.text or self.text[-1] in "\n \t":
            return
        *before, last = list(lines_of(self.text[-400_000:]))[1:][-12:] or [""]

        def pattern(line: str) -> tuple[int, int]:
            cells = line.strip().split(self.separator)
            return len(cells), len("".join(re.split("[.,]", "".join(cells[-1:]))[1:]))

        usual = {pattern(line) for line in before if line.strip()}
        short = usual and pattern(last)[0] < min(usual)[0]
        if short or (
            len(before) > 10
            and len(usual) == 1
            and pattern(last) < min(usual)
            and min(usual)[1] > 2
        ):
            raise InputError("it is truncated: its last line breaks off. Export it again.")


def _first_numeric_row(rows: list[Row]) -> int | None:
    def numeric(row: Row) -> bool:
        known = sum(is_number(cell) or is_missing(cell) for cell in row.cells)
        return any(map(is_number, row.cells)) and (
            known == len(row.cells)
            or (known >= 2 and known > len(row.cells) / 2 and is_number(row.cells[0]))
        )

    flags = [numeric(row) for row in rows]
    # A lone number above the header, such as a year, is not the table.
    first = next((index for index in range(len(rows)) if all(flags[index : index + 3])), None)
    while first and all(map(is_missing, rows[first - 1].cells)):
        first -= 1
    return first and _with_faulty_rows(rows, first)


def _with_faulty_rows(rows: list[Row], first: int) -> int:
    """A bad cell among the first rows must be reported, not taken for the end of a title."""
    width = len(rows[first].cells)
    for index in reversed(range(first)):
        cells = rows[index].cells
        if len(cells) != width or COMMENT.match(cells[0]):
            break
        if 2 * sum(map(is_number, cells)) > width:
            first = index
        if not any(map(is_number, cells)) and _names_a_column(cells):
            below = rows[index + 1].cells
            return index + 1 + (is_unit_row(below) and not any(map(is_number, below)))
    above = rows[first - 1].cells if first else []
    return first - (len(above) == width > 1 and is_number(above[0]))


def _names_a_column(cells: list[str]) -> bool:
    return any(unit or name in ("x", "s", "z") for _, name, unit in map(parse_column, cells))


def _first_row_under_a_header(rows: list[Row]) -> int | None:
    width = statistics.median_low(len(row.cells) for row in rows[len(rows) // 2 :]) if rows else 0
    for index, row in enumerate(rows[1:], 1):
        above = rows[index - 1 - (index > 1 and is_unit_row(rows[index - 1].cells))].cells
        if (
            any(map(is_number, row.cells))
            and not any(map(is_number, above))
            and len(above) >= width
        ):
            return index
    return None


def _header(above: list[Row], first: list[str], spaced: bool) -> tuple[list[Column], int]:
    """The columns, and how many rows they take. A row too short for the data is only a title."""
    rows = [spaced_titles(row.cells) if spaced else row.cells for row in above[-2:]]
    written = (
        rows.pop()
        if len(rows) == 2 and is_unit_row(rows[1]) and len(rows[0]) >= len(rows[1])
        else []
    )
    titles = rows[-1] if rows else []
    if (
        not titles
        or any(map(is_number, titles))
        or any(re.search(r"=|:(?!\d$)", title) for title in titles)  # ParaView writes Points:0
    ):
        return [], 0
    if len(titles) == 1 and len(first) > 1 and not parse_column(titles[0]).unit:
        return [], 0
    columns = [parse_column(*pair) for pair in itertools.zip_longest(titles, written, fillvalue="")]
    return columns, 1 + bool(written)


def _numbers_the_columns(row: Row, above: list[Row]) -> bool:
    """As in "# 1 2 3" under the header."""
    cells, commented = " ".join(row.cells).lstrip("#% ").split(), row.cells[0][:1] in ("#", "%")
    counting = [cell.strip("()[]") for cell in cells] == [str(n + 1) for n in range(len(cells))]
    under_header = bool(above) and not any(map(is_number, above[-1].cells))
    return counting and under_header and len(cells) > 1 and (commented or cells[0] != "1")


def read_table(
    path: Path,
    *,
    text_columns: bool = False,
    encoding: str | None = None,
    decimal: str | None = None,
    sheet: str | None = None,
    largest_sheet: bool = False,
) -> Table:
    """With `text_columns` the table must have a header, and its cells need not be numbers. With
    `largest_sheet`, a sheet that has nearly all of a workbook's numbers needs no naming."""
    limits.check_size(
        "its size in bytes", path.stat().st_size, limits.TEXT_FILE_BYTES, "Use NPY or X3P."
    )
    data, text, assumed, cells = path.read_bytes(), "", False, []
    if data.startswith(b"PK\x03\x04"):
        cells = sheet_rows(path, sheet, largest_sheet)
        warn_unused("in a workbook", encoding=encoding)
    else:
        warn_unused("in a text file", sheet=sheet)
        text, assumed = decode(data, encoding)
    del data
    found = find_separator(text) if text else "\t"

    def source() -> Iterator[Row]:
        return text_rows(text, found) if text else iter(cells)

    head, size = list[Row](), 0
    for row in itertools.islice(source(), HEAD_ROWS):
        if _numbers_the_columns(row, head):
            continue
        head.append(row)
        if (size := size + len(row.cells)) > HEAD_CELLS:
            break
    first = (_first_row_under_a_header if text_columns else _first_numeric_row)(head)
    if first is None:
        raise InputError(
            f"no {'header with rows' if text_columns else 'rows'} of numbers can be found in it."
        )
    columns, taken = _header(head[:first], head[first].cells, found is None)
    indent = min(
        next(index for index, cell in enumerate(row.cells) if cell) for row in head[first - taken :]
    )
    mark = decimal_mark(
        (cell for row in head[first:] for cell in row.cells),
        found,
        decimal or (None if text else "."),
    )
    preamble = [(found or " ").join(row.cells) for row in head[: first - taken]]
    return Table(
        preamble, columns[indent:], mark, head[first].line, source, text, found, assumed, indent
    )
