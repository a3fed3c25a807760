"""The rows of cells in a text file or a workbook."""

from __future__ import annotations

import csv
import re
import warnings
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import NamedTuple

from roughgpu.core import limits
from roughgpu.core.errors import InputError, missing_extra, suggest
from roughgpu.readers.files import archive
from roughgpu.readers.numbers import is_number

# None is white space.
SEPARATORS = ("\t", ";", "|", ",", None)
SAMPLED_CHARACTERS = 200_000
# A sheet with this many times fewer numbers than another holds settings or a summary.
MINOR_SHEET = 5


class Row(NamedTuple):
    line: int
    cells: list[str]  # without the empty ones at the end


def _rows(records: Iterable[tuple[int, Iterable[str]]]) -> Iterator[Row]:
    for line, record in records:
        cells = [cell.strip() for cell in record]
        while cells and not cells[-1]:
            cells.pop()
        if cells:
            yield Row(line, cells)


def lines_of(text: str) -> Iterator[str]:
    return (match[0] for match in re.finditer(r"[^\n]*\n|[^\n]+", text))


def text_rows(text: str, separator: str | None) -> Iterator[Row]:
    if separator is None:
        yield from _rows(
            (number, line.replace('"', " ").split())
            for number, line in enumerate(lines_of(text), 1)
        )
        return
    reader = csv.reader(lines_of(text), delimiter=separator, skipinitialspace=True)
    try:
        yield from _rows((reader.line_num, record) for record in reader)
    except csv.Error as error:
        raise InputError(
            f"line {reader.line_num} cannot be split into cells ({error}). Is a quote left open?"
        ) from None


def find_separator(text: str) -> str | None:
    """The one that splits most lines into several cells, with most of those cells numbers."""
    if declared := re.match(r'"?sep=(.)"?\n', text):
        return declared[1]
    sample = "".join(list(lines_of(text[-SAMPLED_CHARACTERS:]))[-200:])

    def score(separator: str | None) -> float:
        try:
            rows = [row.cells for row in text_rows(sample, separator)]
        except InputError:
            return 0
        shares = [sum(map(is_number, cells)) / len(cells) for cells in rows if len(cells) > 1]
        # Tabs and semicolons are seldom there by chance; commas and spaces often are.
        weight = {",": 1.0, None: 0.9}.get(separator, 4.0)
        return weight * sum(share + 0.5 for share in shares if share) * len(shares)

    best = max(SEPARATORS, key=score)
    return best if score(best) else "\t"


def sheet_rows(path: Path, sheet: str | None, largest: bool = False) -> list[Row]:
    try:
        import openpyxl
    except ImportError:
        raise InputError(missing_extra("Reading xlsx", "scans")) from None
    with archive(path) as opened:
        size = sum(member.file_size for member in opened.infolist())
    limits.check_size("its unpacked size in bytes", size, limits.XML_BYTES, "Save it as CSV.")
    sheets = {}
    try:
        with warnings.catch_warnings(action="ignore"), path.open("rb") as stream:
            for page in openpyxl.load_workbook(stream, read_only=True, data_only=True).worksheets:
                page.reset_dimensions()  # the stated ones may be wrong, or vast
                texts = (("" if cell is None else str(cell) for cell in row) for row in page.values)
                sheets[page.title] = list(_rows(enumerate(texts, 1)))
    except Exception as error:  # openpyxl passes on whatever its parsers raise
        raise InputError(f"it is not a readable xlsx workbook ({error!r:.80}).") from None
    if sheet is not None:
        if sheet not in sheets:
            raise InputError(f"it has no sheet {sheet!r}. {suggest(sheet, sheets)}")
        return sheets[sheet]
    counts = {
        title: sum(is_number(cell) for row in rows[1:] for cell in row.cells)
        for title, rows in sheets.items()
    }
    least = max(counts.values(), default=0) / MINOR_SHEET if largest else 0
    filled = [title for title, count in counts.items() if count > least]
    if len(filled) > 1:
        raise InputError(
            f"several sheets hold numbers: {', '.join(filled)}. Name one with `sheet`."
        )
    return sheets[filled[0]] if filled else []
