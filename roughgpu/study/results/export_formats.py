"""Writing training data as Parquet, NPZ, NetCDF or CSV."""

from __future__ import annotations

import csv
import importlib
import io
import itertools
import json
import zipfile
from pathlib import Path
from typing import Any

import numpy as np

from roughgpu.core.errors import InputError, missing_extra
from roughgpu.study.results.export_source import Source
from roughgpu.study.running.store import blocks


def _is_text(values: Any) -> bool:
    return values.dtype.kind in "OTU"


def _optional(module: str, extra: str) -> Any:
    try:
        return importlib.import_module(module)
    except ImportError:
        raise InputError(missing_extra("This format", extra)) from None


def _parquet(source: Source, path: Path) -> None:
    arrow, parquet = _optional("pyarrow", "parquet"), _optional("pyarrow.parquet", "parquet")
    tables = (
        [arrow.array(column.tolist() if _is_text(column) else column) for column in columns]
        for columns in source.flat_blocks()
    )
    first = next(tables)
    fields = [
        arrow.field(name, column.type, metadata={key: str(value) for key, value in attrs.items()})
        for (name, attrs), column in zip(source.columns(), first, strict=True)
    ]
    schema = arrow.schema(fields, metadata={"roughgpu": source.description()})
    with parquet.ParquetWriter(path, schema, use_dictionary=False) as writer:
        for columns in itertools.chain([first], tables):
            writer.write_table(arrow.table(columns, schema=schema))


def _as_text(cell: str) -> str:
    """A leading quote keeps a spreadsheet from running the text as a formula."""
    return f"'{cell}" if cell.lstrip()[:1] in tuple("=+-@") or cell[:1] in ("\t", "\r") else cell


def _csv(source: Source, path: Path) -> None:
    with path.open("w", newline="", encoding="utf-8-sig") as stream:
        writer = csv.writer(stream)
        writer.writerow(
            name if attrs.get("units", "1") == "1" else f"{name} [{attrs['units']}]"
            for name, attrs in source.columns()
        )
        for columns in source.flat_blocks():
            for first in range(0, len(columns[0]), 1024):
                parts = (column[first : first + 1024] for column in columns)
                cells = [
                    map(_as_text, part)
                    if _is_text(part)
                    else np.where(np.isnan(part), "", part.astype(str)).tolist()
                    for part in parts
                ]
                writer.writerows(zip(*cells, strict=True))


def _npz(source: Source, path: Path) -> None:
    whole = {str(name): source.first[name].values for name in source.first.coords if name != "case"}
    with zipfile.ZipFile(path, "w") as archive:
        # A table's own column keeps its name.
        key = "roughgpu.description" if "description" in source.names() else "description"
        for name, values in (whole | {key: np.array(source.description())}).items():
            with archive.open(f"{name}.npy", "w") as stream:
                np.lib.format.write_array(
                    stream, np.array(values.tolist()) if _is_text(values) else values
                )
        for name in source.names():
            dtype, shape = (
                source.first[name].dtype,
                (source.store.sizes["case"], *source.first[name].shape[1:]),
            )
            ranges = list(blocks(source.store.get(name, source.store["status"])))
            if _is_text(source.first[name]):  # a fixed width needs no pickle
                widths = (max(map(len, source.store[name][block].values)) for block in ranges)
                dtype = np.dtype(f"U{max(1, *widths)}")
            with archive.open(f"{name}.npy", "w", force_zip64=True) as stream:
                np.lib.format.write_array_header_2_0(
                    stream, {"descr": dtype.str, "fortran_order": False, "shape": shape}
                )
                for block in ranges:
                    stream.write(source.part(block)[name].values.astype(dtype).tobytes())


class _Patient(io.FileIO):
    """HDF5 crashes when it closes a file after a failed write. So failures are kept from it."""

    failure: OSError | None = None

    def write(self, data: Any) -> int:
        left = whole = memoryview(data).cast("B")
        try:
            while left and not self.failure:
                left = left[super().write(left) :]
        except OSError as error:
            self.failure = error
        return len(whole)

    def truncate(self, size: int | None = None) -> int:
        try:
            return super().truncate(size)
        except OSError as error:
            self.failure = self.failure or error
            return size or 0


def _netcdf(source: Source, path: Path) -> None:
    with _Patient(path, "w+") as stream:
        try:
            _write_netcdf(source, stream)
        finally:  # anything else that went wrong followed from this
            if stream.failure:
                raise stream.failure


def _write_netcdf(source: Source, stream: _Patient) -> None:
    netcdf, hdf = _optional("h5netcdf", "netcdf"), _optional("h5py", "netcdf")
    with netcdf.File(stream, "w") as file:
        file.dimensions = dict(source.first.sizes) | {"case": source.store.sizes["case"]}
        file.attrs.update(
            {
                key: json.dumps(value) if isinstance(value, list) else value
                for key, value in source.provenance.items()
            }
        )
        for name, variable in source.first.variables.items():
            made = file.create_variable(
                name, variable.dims, hdf.string_dtype() if _is_text(variable) else variable.dtype
            )
            made.attrs.update(variable.attrs)
            if "case" not in variable.dims:
                made[:] = variable.values.astype(object) if _is_text(variable) else variable.values
        for block in itertools.takewhile(lambda _: not stream.failure, blocks(source.store)):
            part = source.part(block)
            for name in source.names():
                file[name][block] = (
                    part[name].values.astype(object) if _is_text(part[name]) else part[name].values
                )


WRITERS = {".parquet": _parquet, ".npz": _npz, ".nc": _netcdf, ".csv": _csv}
