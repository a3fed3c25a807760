"""Fluent's XY plot files: one quantity against the position, for each zone of the wall."""

from __future__ import annotations

import re

from roughgpu.core.errors import InputError
from roughgpu.readers.edges.samples import Samples, numbers_in
from roughgpu.readers.header import parse_column

NAMES = {"position": "x", "curve_length": "s"}


def recognises(text: str) -> bool:
    return "((xy/key/label" in text


def read(text: str) -> Samples:
    labels = re.search(r'\(labels\s+"([^"]*)"\s+"([^"]*)"', text)
    blocks = re.findall(r'\(\(xy/key/label\s+"([^"]*)"\)([^()]*)\)', text)
    zones = [(name, numbers_in(block)) for name, block in blocks]
    whole = len(zones) == text.count("((xy/key/label") and not any(len(v) % 2 for _, v in zones)
    if not labels or not whole:
        raise InputError("its labels or the end of a zone are missing. Is it truncated?")
    columns = [parse_column(title) for title in labels.groups()]
    columns = [one._replace(name=NAMES.get(one.name, one.name)) for one in columns]
    return Samples.of("Fluent XY", columns, [(name, v.reshape(-1, 2)) for name, v in zones])
