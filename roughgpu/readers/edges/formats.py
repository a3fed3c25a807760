"""The registry of formats. Each is known by its content."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from roughgpu.core.errors import InputError
from roughgpu.readers.edges import fluent, openfoam, panel_codes, tables, tecplot
from roughgpu.readers.edges.samples import Samples
from roughgpu.readers.files import decode, warn_unused
from roughgpu.readers.table import read_table

# Modules with recognises(text) and read(text).
TEXT_FORMATS = (tecplot, fluent, openfoam)
# Each returns a table's samples with its program's conventions, or None.
TABLE_FORMATS = (panel_codes.xfoil, panel_codes.xflr5, panel_codes.mses)
HEAD_CHARACTERS = 2**16


def read_samples(path: Path, encoding: str | None, **options: Any) -> Samples:
    data = path.read_bytes()
    text = "" if data.startswith(b"PK\x03\x04") else decode(data, encoding)[0]
    for module in TEXT_FORMATS:
        if module.recognises(text[:HEAD_CHARACTERS]):
            warn_unused("in this format", **options)
            return module.read(text)
    try:
        table = read_table(path, encoding=encoding, **options)
    except InputError as error:
        try:  # its first column may hold labels
            table = read_table(path, text_columns=True, encoding=encoding, **options)
        except InputError:
            raise error from None
    samples = tables.read(table)
    return next((found for read in TABLE_FORMATS if (found := read(samples, table))), samples)
