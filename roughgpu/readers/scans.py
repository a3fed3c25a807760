"""Reading a measured surface from any kind of file."""

from __future__ import annotations

import re
import warnings
from pathlib import Path
from typing import Any

import numpy as np

from roughgpu.core import limits
from roughgpu.core.arrays import Array
from roughgpu.core.errors import InputError
from roughgpu.readers.files import archive, decode, detect_encoding, reading, warn_unused
from roughgpu.readers.instruments import read_instrument
from roughgpu.readers.scan_notes import WIDTH, unit_factor, with_gaps
from roughgpu.readers.scan_tables import heights_from_table
from roughgpu.readers.table import read_table
from roughgpu.readers.x3p import read_x3p
from roughgpu.surfaces.height_map import USUAL_WALL, HeightMap

# How instruments' files begin that begin with text, and SurfaceTopography's name for each.
TEXT_MARKS = {
    r"\\\*(?:File|Force file|EC File) list": "di",
    r"[ab](?:ISO|BCR|NIST)-\d": "sdf",
    r"WSxM file": "wsxm",
    r"(?s:.{0,200})fileformat\s*=\s*bcr": "bcr",
    r"fileType\s": "mi",
    r"\[DataSet\]": "ezd",
    r"Wyko ASCII": "asc",
    r"(?s:.{0,2000})(?:File Format\s*=\s*ASCII|x-pixels|height conversion factor)": "asc",
}
HEAD_BYTES = 2**20
# Metres. Anything beyond this, as an infinity, marks a gap.
HIGHEST = 1e6
# A scan is questioned beyond the second width, and beyond the first if its Rq is under this share
# of its step.
WIDE, VERY_WIDE, FLAT = 1.0, 50.0, 1e-3


def read_surface(
    path: Any,
    *,
    unit: str | None = None,
    step: Any = None,
    channel: str | None = None,
    wall: str | float = USUAL_WALL,
    direction: float = 0.0,
    encoding: str | None = None,
    decimal: str | None = None,
    sheet: str | None = None,
) -> HeightMap:
    """A scan as the file has it, in metres, with the file's x along axis 0.

    `unit` (such as "um") and `step` (in metres) serve a file that does not state them, and `step`
    replaces a wrong one. `channel` picks one of an instrument file's. `wall` and `direction` are
    as in HeightMap. `encoding`, `decimal` and `sheet` settle what a table leaves in doubt.
    """
    with reading(path, limits.SCAN_FILE_BYTES) as file:
        kind, likely = _kind(file, sheet)
        if channel is not None and kind != "instrument":
            raise InputError("it has only one channel. Leave out `channel`.")
        if kind != "table":
            warn_unused("in this format", encoding=encoding, decimal=decimal)
            warn_unused("in this format", sheet=None if likely == "mitutoyo" else sheet)
        if kind == "x3p":
            warn_unused("in X3P, which is in metres", unit=unit)
            heights, own_step = read_x3p(file)
        elif kind == "npy":
            heights = unit_factor("the heights", None, unit) * with_gaps(_read_npy(file))
            own_step = None
        elif kind == "instrument":
            heights, own_step = read_instrument(file, channel, unit, likely)
        else:
            table = read_table(
                file, encoding=encoding, decimal=decimal, sheet=sheet, largest_sheet=True
            )
            heights, own_step = heights_from_table(table, unit)
        if step is None and own_step is None:
            raise InputError("it does not say how far apart its points are. Give `step`.")
        heights[~(np.abs(heights) < HIGHEST)] = np.nan
        surface = HeightMap(
            heights, own_step if step is None else step, wall=wall, direction=direction
        )
        _question_size(surface, own_step, step is not None)
        return surface


def _question_size(scan: HeightMap, own_step: Any, replaced: bool) -> None:
    if own_step is None:
        return
    width = np.multiply(scan.heights.shape, own_step).max()
    absurd = width > VERY_WIDE or (width > WIDE and scan.rq < FLAT * np.max(own_step))
    if absurd and not replaced:
        warnings.warn(
            f"By its file the scan is {width:.3g} m wide, with an Rq of {scan.rq:.3g} m, which is "
            "implausible. If its step is in another unit, give `step`.",
            stacklevel=3,
        )
    if not absurd and not np.allclose(scan.step, own_step, rtol=0.01, atol=0):
        warnings.warn(f"`step` replaces the file's own step, {own_step} m.", stacklevel=3)


def _kind(path: Path, sheet: str | None) -> tuple[str, str | None]:
    """From the content; and an instrument's likely format."""
    with path.open("rb") as stream:
        head = stream.read(HEAD_BYTES)
    if head.startswith(b"\x93NUMPY"):
        return "npy", None
    if head.startswith(b"PK\x03\x04"):
        return _kind_of_archive(path, sheet)
    text = head[:8192].decode(detect_encoding(head) or "latin-1", "replace")
    if likely := next((name for mark, name in TEXT_MARKS.items() if re.match(mark, text)), None):
        return "instrument", likely
    if detect_encoding(head) is None or (
        detect_encoding(head) == "utf-8" and 0 in head.rstrip(b"\0")
    ):
        return "instrument", "asc" if head.startswith(b"\x1f\x8b") else None
    # Several channels, one after the other, each under its own notes.
    if len(re.findall(rf"(?im)^#\s*(?:{WIDTH})\s*[:\uff1a]", decode(path.read_bytes())[0])) > 1:
        return "instrument", "asc"
    return "table", None


def _kind_of_archive(path: Path, sheet: str | None) -> tuple[str, str | None]:
    with archive(path) as opened:
        names = [name.lower() for name in opened.namelist()]
        size = sum(member.file_size for member in opened.infolist())
        limits.check_size(
            "its unpacked size in bytes", size, limits.SCAN_FILE_BYTES, "Crop the scan."
        )
        book = opened.read("xl/workbook.xml") if "xl/workbook.xml" in opened.namelist() else None
    if book is None:
        return "x3p" if any(name.endswith("main.xml") for name in names) else "instrument", None
    # Mitutoyo's testers put the units on another sheet than the trace.
    if b'name="Certificate"' in book and b'name="DATA"' in book and sheet in (None, "DATA"):
        limits.check_size("its unpacked size in bytes", size, limits.XML_BYTES, "Save it as CSV.")
        return "instrument", "mitutoyo"
    return "table", None


def _read_npy(path: Path) -> Array:
    try:
        mapped = np.load(path, mmap_mode="r", allow_pickle=False)
    except (ValueError, EOFError, OverflowError) as error:
        raise InputError(f"it is truncated, or not a plain array of numbers ({error}).") from None
    limits.check_size("its points", mapped.size, limits.SCAN_POINTS, "Crop the scan.")
    if mapped.dtype.kind not in "iuf":
        raise InputError(f"it holds {mapped.dtype}, not heights.")
    return np.asarray(mapped, float)
