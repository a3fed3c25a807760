"""Training data: a store as Parquet, NPZ, NetCDF or CSV, written a block at a time."""

from __future__ import annotations

import csv
import importlib
import itertools
import json
import zipfile
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from roughgpu.arrays import Array
from roughgpu.cases.checks import as_array
from roughgpu.errors import InputError, missing_extra, suggest
from roughgpu.study.designs import uniform
from roughgpu.study.outputs import replacing
from roughgpu.study.store import blocks, design_of, open_store

SPLITS = ("train", "validation", "test")


class Source:
    """The chosen variables, with each case's number and its part of the split."""

    def __init__(self, store: xr.Dataset, shares: Array) -> None:
        self.store, self.ends, self.design = (
            store.drop_vars("case", errors="ignore"),
            np.cumsum(shares)[:-1],
            design_of(store),
        )
        self.first = self.part(slice(0, 1))
        self.provenance = store.attrs | {"split_shares": shares.tolist()}

    def part(self, block: slice) -> xr.Dataset:
        cases = np.arange(block.start, block.stop)
        # The cases of a Saltelli block share most inputs, so they stay together.
        split = np.searchsorted(
            self.ends, uniform(self.design.seed, 2**40, cases // self.design.block), "right"
        )
        flags = {
            "units": "1",
            "long_name": "part of the split",
            "flag_values": [0, 1, 2],
            "flag_meanings": " ".join(SPLITS),
        }
        part = xr.Dataset(
            {"split": ("case", split.astype(np.int8), flags)},
            {"case": ("case", cases, {"units": "1", "long_name": "case number"})},
        )
        return part.assign(self.store.isel(case=block))

    def names(self) -> list[str]:
        return ["case", *map(str, self.first)]

    def columns(self) -> Iterator[tuple[str, dict[str, Any]]]:
        """Flat names, such as cf@0.3 or profile_y@0.3#12, with their attributes."""
        for name in self.names():
            variable = self.first[name]
            axes = [
                [
                    f"#{place}" if dim == "node" else f"@{place:.10g}"
                    for place in variable[dim].values
                ]
                for dim in variable.dims[1:]
            ]
            yield from (
                (name + "".join(places), variable.attrs) for places in itertools.product(*axes)
            )

    def flat_blocks(self) -> Iterator[list[Array]]:
        for block in blocks(self.store):
            part = self.part(block)
            yield [
                column
                for name in self.names()
                for column in part[name].values.reshape(part.sizes["case"], -1).T
            ]

    def description(self) -> str:
        variables = {str(name): variable.attrs for name, variable in self.first.variables.items()}
        return json.dumps({"provenance": self.provenance, "variables": variables}, indent=1)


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
        for name, values in (whole | {"description": np.array(source.description())}).items():
            with archive.open(f"{name}.npy", "w") as stream:
                np.lib.format.write_array(stream, values)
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


def _netcdf(source: Source, path: Path) -> None:
    netcdf, hdf = _optional("h5netcdf", "netcdf"), _optional("h5py", "netcdf")
    with netcdf.File(path, "w") as file:
        file.dimensions = dict(source.store.sizes)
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
                made[:] = variable.values
        for block in blocks(source.store):
            part = source.part(block)
            for name in source.names():
                file[name][block] = (
                    part[name].values.astype(object) if _is_text(part[name]) else part[name].values
                )


WRITERS = {".parquet": _parquet, ".npz": _npz, ".nc": _netcdf, ".csv": _csv}


def export(
    store: Any,
    path: Any,
    *,
    variables: Sequence[str] | None = None,
    profiles: bool = False,
    split: Sequence[float] = (0.8, 0.1, 0.1),
    overwrite: bool = False,
) -> None:
    """Write inputs, outputs and status in the format of the suffix: .parquet, .npz, .nc or .csv.

    `split` gives the shares for training, validation and test. A CSV file has no room for its
    provenance, which goes into a JSON file beside it.
    """
    store, path, shares = open_store(store), Path(path), as_array("split", split)
    if path.suffix.lower() not in WRITERS:
        raise InputError(
            f"{path} has no known format. End its name in one of: {', '.join(WRITERS)}."
        )
    if shares.shape != (3,) or not shares.min() >= 0 or abs(shares.sum() - 1) > 1e-6:
        raise InputError("split takes three shares that add up to 1, such as 0.8, 0.1, 0.1.")
    names = [str(name) for name in store if profiles or not str(name).startswith("profile_")]
    if profiles and "node" not in store.dims:
        raise InputError("The store has no profiles. Ask for them in the study, and run it again.")
    for name in variables or []:
        if name not in names:
            raise InputError(f"The store has no variable {name!r}. {suggest(name, names)}")
    optional = [
        name
        for name in names
        if store[name].dtype.kind == "f" and not name.startswith(("input_", "profile_"))
    ]
    names = [name for name in names if not variables or name in variables or name not in optional]
    source = Source(
        store[
            sorted(names, key=lambda name: (store[name].ndim, not name.startswith("input_"), name))
        ],
        shares,
    )
    with replacing(path, overwrite) as partial:
        WRITERS[path.suffix.lower()](source, partial)
        if path.suffix.lower() == ".csv":
            with replacing(path.with_name(f"{path.name}.json"), overwrite) as beside:
                beside.write_text(source.description(), encoding="utf-8")
