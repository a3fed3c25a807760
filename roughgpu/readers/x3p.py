"""X3P (ISO 25178-72): a zip archive with XML and binary heights inside, all in metres."""

from __future__ import annotations

import posixpath
import zipfile
from pathlib import Path
from typing import Any

import numpy as np
from defusedxml import ElementTree

from roughgpu.core import limits
from roughgpu.core.arrays import Array
from roughgpu.core.errors import InputError
from roughgpu.readers.files import archive

DATA_TYPES = {"I": "<i2", "L": "<i4", "F": "<f4", "D": "<f8"}


def _text(root: Any, path: str) -> str:
    return (root.findtext("/".join(f"{{*}}{part}" for part in path.split("/"))) or "").strip()


def _number(root: Any, path: str, default: float | None = None) -> float:
    text = _text(root, path)
    try:
        value = default if default is not None and not text else float(text)
    except ValueError:
        value = np.nan
    if not np.isfinite(value):
        raise InputError(f"main.xml has {text!r:.30} for {path}, where a number belongs.")
    return value


def _member(opened: zipfile.ZipFile, folder: str, link: str, size: int) -> bytes:
    wanted = posixpath.normpath(posixpath.join(folder, link.replace("\\", "/"))).lower()
    found = [
        member
        for member in opened.infolist()
        if member.filename.replace("\\", "/").lower() == wanted
    ]
    if not found:
        raise InputError(f"main.xml names {link!r:.60}, which is not in the archive.")
    if found[0].file_size != size:
        raise InputError(
            f"{link:.60} has {found[0].file_size:,} bytes where its matrix needs {size:,}. "
            "It is truncated or damaged; export it again."
        )
    with opened.open(found[0]) as stream:
        return stream.read(size)


def _main(opened: zipfile.ZipFile) -> tuple[Any, str]:
    found = [
        member
        for member in opened.infolist()
        if posixpath.basename(member.filename.replace("\\", "/")).lower() == "main.xml"
    ]
    if len(found) != 1:
        raise InputError(f"an X3P archive holds one main.xml, but this has {len(found)}.")
    limits.check_size(
        "bytes in main.xml", found[0].file_size, limits.XML_BYTES, "Export it with binary data."
    )
    try:
        with opened.open(found[0]) as stream:
            root = ElementTree.fromstring(stream.read(found[0].file_size))
    except (ElementTree.ParseError, ValueError, LookupError) as error:
        raise InputError(
            f"main.xml is truncated, damaged or defines entities ({error!r:.80})."
        ) from None
    return root, posixpath.dirname(found[0].filename.replace("\\", "/"))


def _values(opened: zipfile.ZipFile, root: Any, folder: str, count: int) -> Array:
    link, kind = (
        _text(root, "Record3/DataLink/PointDataLink"),
        _text(root, "Record1/Axes/CZ/DataType"),
    )
    if not link:
        texts = [
            (datum.text or "").strip() or "nan"
            for datum in root.iterfind("{*}Record3/{*}DataList/{*}Datum")
        ]
        if len(texts) != count:
            raise InputError(f"it is truncated: it lists {len(texts):,} points of {count:,}.")
        try:
            return np.array(texts, float)
        except ValueError as error:
            raise InputError(f"a listed height is not a number ({error}).") from None
    if kind not in DATA_TYPES:
        raise InputError(f"its heights have the unknown data type {kind!r:.20}.")
    data = _member(opened, folder, link, count * np.dtype(DATA_TYPES[kind]).itemsize)
    values = np.frombuffer(data, DATA_TYPES[kind]).astype(float)
    if link := _text(root, "Record3/DataLink/ValidPointsLink"):
        bits = np.frombuffer(_member(opened, folder, link, -(-count // 8)), np.uint8)
        values[np.unpackbits(bits, count=count, bitorder="little") == 0] = np.nan
    return values


def read_x3p(path: Path) -> tuple[Array, Any]:
    with archive(path) as opened:
        root, folder = _main(opened)
        columns, rows = (int(_number(root, f"Record3/MatrixDimension/Size{axis}")) for axis in "XY")
        limits.check_size("its points", abs(columns * rows), limits.SCAN_POINTS, "Crop the scan.")
        even = all(
            _text(root, f"Record1/Axes/{axis}/AxisType") == "I"
            for axis in ("CX", "CY")[: 1 + (rows > 1)]
        )
        if (
            not even
            or min(columns, rows) < 1
            or _number(root, "Record3/MatrixDimension/SizeZ", 1) != 1
        ):
            raise InputError("it is not one layer on an even grid. Export one resampled layer.")
        heights = _values(opened, root, folder, columns * rows)
    heights *= _number(root, "Record1/Axes/CZ/Increment", 1.0)
    heights += _number(root, "Record1/Axes/CZ/Offset", 0.0)
    step = _number(root, "Record1/Axes/CX/Increment")
    if rows == 1:
        return heights, step
    return heights.reshape(rows, columns).T, (step, _number(root, "Record1/Axes/CY/Increment"))
