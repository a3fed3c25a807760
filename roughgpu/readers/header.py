"""Column names, and the units written beside or below them."""

from __future__ import annotations

import re
from typing import NamedTuple

from roughgpu.core import units

_BRACKETED = re.compile(r"(.*?)[\s_]*(?:\[(.*)\]|\((.*)\))")
_SUFFIXED = re.compile(
    r"(.+?)(?:\s+in\s+|\s*[,/]\s*|[\s_]+)(m[/_]s|ft/s|km/h|[^\s_,/]+)", re.IGNORECASE
)
_BARE_UNITS = {"m/s", "m_s", "ft/s", "km/h", "k", "pa", "kpa", "degc", "°c", "-", "w/m2", "w/m^2"}


class Column(NamedTuple):
    title: str  # as written
    name: str  # in lower case, with underscores for spaces
    unit: str | None


def _is_unit(text: str) -> bool:
    return bool(units.length_factor(text)) or text.lower() in _BARE_UNITS


def is_unit_row(cells: list[str]) -> bool:
    def is_unit(cell: str) -> bool:
        return cell[0] + cell[-1] in ("[]", "()") or _is_unit(cell)

    filled = [cell for cell in cells if cell]
    return 2 * sum(map(is_unit, filled)) >= len(filled) and all(len(cell) < 16 for cell in filled)


def parse_column(title: str, unit: str = "") -> Column:
    name = units.plain(title).lstrip("#% ")
    if match := _BRACKETED.fullmatch(name):
        name, unit = match[1], match[2] or match[3] or "-"
    elif not unit and (match := _SUFFIXED.fullmatch(name)) and _is_unit(match[2]):
        name, unit = match[1], match[2].replace("_", "/")
    elif match := _BRACKETED.fullmatch(unit):
        unit = match[2] or match[3] or "-"
    return Column(title, re.sub(r"[\s-]+", "_", name.strip().lower()), unit.strip() or None)


def spaced_titles(cells: list[str]) -> list[str]:
    """A header split at white space, with each unit joined to its name again."""
    if is_unit_row(cells) and all(cell[0] in "[(" or _is_unit(cell) for cell in cells):
        return cells
    return re.findall(r"[^\s\[(]+(?:\s*(?:\[.*?\]|\(.*?\)))?", " ".join(cells).lstrip("#% "))
