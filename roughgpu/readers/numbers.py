"""Numbers as people and spreadsheets write them."""

from __future__ import annotations

import re
from collections.abc import Iterable

import numpy as np

from roughgpu.core.errors import InputError, choose

MISSING = {
    "",
    "nan",
    "-nan",
    "na",
    "n/a",
    "#n/a",
    "null",
    "none",
    "bad",
    "nodata",
    "-",
    "--",
    "***",
    *(
        sign + word
        for sign in ("", "-", "+")
        for word in ("inf", "infinity", "1.#inf", "1.#qnan", "1.#ind")
    ),
}
_LOOSE = re.compile(r"[-+\u2212]?[.,]?\d[\d.,'\u00a0\u202f]*(?:[eEdD][-+\u2212]?\d+)?")
_STRICT = re.compile(r"[-+]?(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?")


def is_number(cell: str) -> bool:
    return bool(_LOOSE.fullmatch(cell))


def is_missing(cell: str) -> bool:
    return cell.lower() in MISSING


def _grouped(mark: str) -> str:
    return rf"[-+\u2212]?[1-9]\d{{0,2}}(?:[{mark}]\d{{3}})+"


def decimal_mark(cells: Iterable[str], separator: str | None, given: str | None) -> str:
    """A mark is surely decimal once it appears where no thousands separator could."""
    choose("decimal", given, (None, ".", ","))
    sure, doubtful = set(), {}
    for cell in filter(is_number, [] if given else cells):
        mark = cell[max(cell.rfind("."), cell.rfind(","))]
        if mark in ".," and re.fullmatch(_grouped(mark), cell):
            doubtful[mark] = cell
        elif mark in ".,":
            sure.add(mark)
    if len(sure) == 2:
        raise InputError(
            "some numbers have a decimal point and some a decimal comma. Use one of them."
        )
    # Semicolons are how spreadsheets separate cells where the point groups thousands.
    example = doubtful.get(",") or (doubtful.get(".") if separator == ";" else None)
    if example and not sure:
        raise InputError(
            f"{example!r} may be a decimal fraction or a whole number with a thousands separator. "
            'Say which, with decimal="," or decimal=".".'
        )
    return given or next(iter(sure), ".")


def to_number(cell: str, decimal: str) -> float:
    """NaN for a missing value. Raises ValueError for anything else that is no number."""
    if is_missing(cell):
        return np.nan
    grouping = "'\u00a0\u202f " + ("," if decimal == "." else ".")
    whole, _, fraction = cell.partition(decimal)
    if re.fullmatch(_grouped(grouping), whole):
        whole = re.sub(f"[{grouping}]", "", whole)
    if "." in whole:
        raise ValueError(cell)
    text = (
        (f"{whole}.{fraction}" if fraction else whole)
        .lower()
        .replace("\u2212", "-")
        .replace("d", "e")
    )
    if not _STRICT.fullmatch(text):
        raise ValueError(cell)
    return float(text)
