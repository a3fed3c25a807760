"""Tecplot ASCII: ordered or finite-element zones, packed by point or by block."""

from __future__ import annotations

import re

import numpy as np

from roughgpu.core import limits
from roughgpu.core.arrays import Array
from roughgpu.core.errors import InputError
from roughgpu.readers.edges.samples import Samples, numbers_in
from roughgpu.readers.header import parse_column

_FLAGS = re.IGNORECASE | re.MULTILINE
_DATA_LINE = re.compile(r"^[ \t]*[-+.]?\d", _FLAGS)
_KEYWORD = re.compile(r"^[ \t]*(?:ZONE|TEXT|GEOMETRY|DATASETAUXDATA|TITLE|FILETYPE)\b", _FLAGS)


def recognises(text: str) -> bool:
    return bool(re.search(r"^[ \t]*VARIABLES\s*=", text, _FLAGS))


def read(text: str) -> Samples:
    text = re.sub(r"^[ \t]*#.*$", "", text, flags=_FLAGS)
    listed, *rest = re.split(r"^[ \t]*VARIABLES\s*=", text, flags=_FLAGS)[1:]
    names, body = _split_at(_KEYWORD.split(listed)[0], _DATA_LINE)
    quoted = re.findall(r'"([^"]*)"|\'([^\']*)\'|([^\s,]+(?:\s*[\[(].*?[\])])?)', names)
    columns = [parse_column("".join(parts)) for parts in quoted]
    if any(_KEYWORD.split(one)[0].split() != names.split() for one in rest):
        raise InputError("its zones have different variables. Export the wall alone.")
    records = re.split(r"^[ \t]*ZONE\b", text, flags=_FLAGS)[1:] or [f"\n{body}"]
    return Samples.of("Tecplot", columns, [_zone(record, len(columns)) for record in records])


def _split_at(text: str, pattern: re.Pattern[str]) -> tuple[str, str]:
    found = pattern.search(text, text.find("\n") + 1)
    return (text[: found.start()], text[found.start() :]) if found else (text, "")


def _zone(record: str, width: int) -> tuple[str, Array]:
    header, data = _split_at(record, _DATA_LINE)
    pairs = re.findall(r'(\w+)\s*=\s*("[^"]*"|\(.*?\)|[^\s,]+)', header)
    keys = {key.upper(): value.strip('"').upper() for key, value in pairs}
    if "CELLCENTERED" in keys.get("VARLOCATION", "") or "VARSHARELIST" in keys:
        raise InputError("it has cell-centred or shared variables. Export them all at the nodes.")
    values = numbers_in(_repeated(_KEYWORD.split(data)[0].split("VARIABLES")[0]))
    nodes = keys.get("NODES") or keys.get("N")
    try:
        sizes = [int(size) for size in ([nodes] if nodes else map(keys.get, "IJK")) if size]
    except ValueError:
        raise InputError(f"a zone's size is not a whole number: {header.strip()!r:.80}.") from None
    count = int(np.prod(sizes, dtype=float)) if sizes else -(-len(values) // width)
    # A finite-element zone goes on with its cells, which the geometry gives anyway.
    if len(values) < count * width or (len(values) > count * width and not nodes):
        raise InputError(
            f"a zone has {len(values):,} values for {count:,} points of {width} variables. "
            "Is it truncated?"
        )
    # Tecplot's own default is by block, but programs that leave it out write a point a line.
    packing = keys.get("DATAPACKING") or keys.get("F", "")
    by_block = "BLOCK" in packing or (
        not packing and len(numbers_in(_repeated(data.split("\n", 1)[0]))) != width
    )
    values = values[: count * width]
    return keys.get("T", ""), values.reshape(width, -1).T if by_block else values.reshape(-1, width)


def _repeated(data: str) -> str:
    """3*0.5 stands for three values."""
    pattern = re.compile(r"(\d+)\*([^\s,]+)")
    total = sum(int(count) for count, _ in pattern.findall(data))
    limits.check_size("its repeated values", total, 100 * limits.TABLE_POINTS, "Export a slice.")
    return pattern.sub(lambda found: f"{found[2]} " * int(found[1]), data)
