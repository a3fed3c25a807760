"""What the lines above a scan's table say, and the units of its heights."""

from __future__ import annotations

import re
import warnings

import numpy as np

from roughgpu.core import units
from roughgpu.core.arrays import Array
from roughgpu.core.errors import InputError
from roughgpu.readers.table import Table

NOT_HEIGHT = re.compile(
    "phase|amplitude|error|deflection|intensity|current|potential|voltage|adhesion|deformation|friction",
    re.IGNORECASE,
)
# Gwyddion writes these in its user's language.
WIDTH = "width|breite|largeur|anchura|ancho|larghezza|largura|šířka|ширина|幅|폭"
HEIGHT = "height|höhe|hauteur|altura|altezza|výška|высота|高さ|높이"
CHANNEL = "channel|kanal|canal|canale|kanál|канал|チャネル|채널"
SHARED_UNIT = "units?"
HEIGHT_UNIT = (
    "(?:value|height|z)[ _]units?|(?:wert)?einheit(?:en)?|unités|unità valore|unidades de valor|"
    f"jednotky hodnot|единицы измерения|値の単位|값 단위|{SHARED_UNIT}"
)
STEP = "step|pixel[ _]size|spacing|cellsize|schritt(?:weite)?"
NO_DATA = "no[ _-]?data|missing|invalid|void|fill|bad"
_NUMBER = r"[-+]?\d+(?:[.,]\d+)?(?:[eE][-+]?\d+)?"
# The usual marks for a point without a height, besides rows of nines and vast numbers.
INTEGER_LIMITS = (2**15 - 1, 2**15, 2**16 - 1, 2**31 - 1, 2**31, 2**32 - 1)
VAST = 1e9


def noted(table: Table, key: str) -> str | None:
    """What a line above the table gives for a key, as in "# Width: 10 um"."""
    for line in table.preamble:
        pattern = rf"[#%\s]*(?:{key})(?:\s*[:=,;\t][\s,;]*|\s+(?=-?\d))(.*\S)"
        if match := re.fullmatch(pattern, units.plain(line), re.IGNORECASE):
            return re.sub(r"[;\t]", " ", match[1])
    return None


def noted_length(table: Table, key: str) -> float | None:
    match = re.fullmatch(rf"({_NUMBER})[\s,]*(\D+)", noted(table, key) or "")
    if match and (factor := units.length_factor(match[2])):
        return float(match[1].replace(",", ".")) * factor
    return None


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


def height_factor(name: str, written: str | None, given: str | None) -> float:
    factor = unit_factor(name, written, given)
    if given and factor != unit_factor(name, None, given):
        raise InputError(
            f"it gives {name} in {written!r}, but `unit` says {given!r}. Leave that out."
        )
    return factor


def with_gaps(values: Array, table: Table | None = None) -> Array:
    """NaN in place of infinities and of the value that marks a missing point."""
    values = np.where(np.isfinite(values), values, np.nan)
    for key in (f"(?:{NO_DATA})[ _]?value", NO_DATA):
        if table and (stated := re.fullmatch(_NUMBER, noted(table, key) or "")):
            mark = float(stated[0].replace(",", "."))
            # Under the shorter key, a small whole number is more likely the count of such points.
            if key != NO_DATA or mark < 0 or _is_a_mark(mark):
                values[values == mark] = np.nan
    for extreme in (np.fmin, np.fmax):
        mark = extreme.reduce(values, axis=None)
        if not _is_a_mark(mark) or not len(rest := values[abs(values - mark) > 0]):
            continue
        if abs(rest - mark).min() > 10 * np.subtract(*np.percentile(rest, [99, 1])) > 0:
            count = np.count_nonzero(values == mark)
            warnings.warn(f"{count:,} points at {mark:g} are taken to be missing.", stacklevel=4)
            values[values == mark] = np.nan
    return values


def _is_a_mark(value: float) -> bool:
    nines = re.fullmatch(r"9{2,}\.?9*|10{4,}", f"{abs(value):.7g}")
    return bool(nines or abs(value) in INTEGER_LIMITS or abs(value) >= VAST)
