"""Reading a measured surface from any kind of file."""

from __future__ import annotations

from pathlib import Path
from typing import Any

import numpy as np

from roughgpu.core import limits
from roughgpu.core.arrays import Array
from roughgpu.core.errors import InputError
from roughgpu.readers.files import archive, detect_encoding, reading
from roughgpu.readers.instruments import read_instrument
from roughgpu.readers.scan_tables import heights_from_table, unit_factor
from roughgpu.readers.table import read_table
from roughgpu.readers.x3p import read_x3p
from roughgpu.surfaces.height_map import HeightMap

# Instruments whose files may begin with plain text.
INSTRUMENT_SUFFIXES = {
    ".sdf",
    ".spm",
    ".001",
    ".002",
    ".003",
    ".mi",
    ".ezd",
    ".nid",
    ".bcr",
    ".bcrf",
    ".stp",
    ".top",
}


def read_surface(
    path: Any,
    *,
    unit: str | None = None,
    step: Any = None,
    channel: str | None = None,
    wall: str | float = "mean",
    direction: float = 0.0,
    encoding: str | None = None,
    decimal: str | None = None,
    sheet: str | None = None,
) -> HeightMap:
    """A scan as the file has it, in metres, with the file's x along axis 0.

    `unit` (such as "um") and `step` (in metres) serve a file that does not state them. `channel`
    picks one of an instrument file's. `wall` and `direction` are as in HeightMap. `encoding`,
    `decimal` and `sheet` settle what a table leaves in doubt.
    """
    with reading(path, limits.SCAN_FILE_BYTES) as file:
        kind = _kind(file)
        if channel is not None and kind != "instrument":
            raise InputError("it has only one channel. Leave out `channel`.")
        if kind == "x3p":
            heights, own_step = read_x3p(file)
        elif kind == "npy":
            heights, own_step = unit_factor("the heights", None, unit) * _read_npy(file), None
        elif kind == "instrument":
            heights, own_step = read_instrument(file, channel, unit)
        else:
            table = read_table(file, encoding=encoding, decimal=decimal, sheet=sheet)
            heights, own_step = heights_from_table(table, unit)
        if step is None and own_step is None:
            raise InputError("it does not say how far apart its points are. Give `step`.")
        surface = HeightMap(
            heights, own_step if step is None else step, wall=wall, direction=direction
        )
        if own_step is not None and not np.allclose(surface.step, own_step, rtol=0.01, atol=0):
            raise InputError(
                f"it has its own step, {own_step} m, which `step` contradicts. Leave that out."
            )
        return surface


def _kind(path: Path) -> str:
    with path.open("rb") as stream:
        head = stream.read(4096)
    if head.startswith(b"\x93NUMPY"):
        return "npy"
    if path.suffix.lower() == ".x3p":
        return "x3p"
    if head.startswith(b"PK\x03\x04"):
        with archive(path) as opened:
            names = [name.lower() for name in opened.namelist()]
            size = sum(member.file_size for member in opened.infolist())
        limits.check_size(
            "its unpacked size in bytes", size, limits.SCAN_FILE_BYTES, "Crop the scan."
        )
        if "xl/workbook.xml" in names:
            return "table"
        return "x3p" if any(name.endswith("main.xml") for name in names) else "instrument"
    binary = detect_encoding(head) is None or path.suffix.lower() in INSTRUMENT_SUFFIXES
    return "instrument" if binary else "table"


def _read_npy(path: Path) -> Array:
    try:
        mapped = np.load(path, mmap_mode="r", allow_pickle=False)
    except (ValueError, EOFError, OverflowError) as error:
        raise InputError(f"it is truncated, or not a plain array of numbers ({error}).") from None
    limits.check_size("its points", mapped.size, limits.SCAN_POINTS, "Crop the scan.")
    if mapped.dtype.kind not in "iuf":
        raise InputError(f"it holds {mapped.dtype}, not heights.")
    return np.asarray(mapped, float)
