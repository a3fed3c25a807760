"""OpenFOAM's raw surface files. Lengths and velocities are in SI; p may be over the density."""

from __future__ import annotations

import dataclasses
import re

from roughgpu.core.errors import InputError
from roughgpu.readers.edges.samples import Samples, numbers_in
from roughgpu.readers.header import parse_column

_HEADER = re.compile(r"#\s*\S+\s+(?:FACE|POINT)_DATA\s+(\d+)\s*#(.*)")


def recognises(text: str) -> bool:
    return bool(_HEADER.search(text))


def read(text: str) -> Samples:
    _, count, names, data = _HEADER.split(text, maxsplit=1)
    columns, values = [parse_column(name) for name in names.split()], numbers_in(data)
    if len(values) != int(count) * len(columns):
        raise InputError(f"it has {len(values):,} values for {count} points. Is it truncated?")
    samples = Samples.of("OpenFOAM raw", columns, [("", values.reshape(int(count), -1))])
    return dataclasses.replace(samples, si=True)
