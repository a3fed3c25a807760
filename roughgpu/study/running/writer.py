"""Writing a Zarr store. Its root metadata comes last, so an unfinished store does not open."""

from __future__ import annotations

import contextlib
import shutil
import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import filelock
import numpy as np
import xarray as xr
import zarr

from roughgpu.core.arrays import Array
from roughgpu.core.errors import InputError
from roughgpu.core.variables import attributes
from roughgpu.study.running.encoding import codecs, write_chunk
from roughgpu.study.running.record import FINISHED, SHARED, UNFINISHED, Record
from roughgpu.study.running.store import FORMAT_VERSION, ROOT, finished_attributes, is_store

# A resumed run must match in these, or its results would be a mixture.
MUST_MATCH = {
    "fingerprint": "study, settings or input files",
    "roughgpu_version": "version of roughgpu",
    "backend": "back end",
}


@contextlib.contextmanager
def locked(path: Path) -> Iterator[None]:
    """The system frees the lock however the process ends."""
    path = path.resolve()
    path.parent.mkdir(parents=True, exist_ok=True)
    try:
        with filelock.FileLock(path.with_name(f".{path.name}.lock"), blocking=False):
            yield
    except filelock.Timeout:
        raise InputError(
            f"Another run is writing {path}. Wait for it, or choose another output."
        ) from None


def earlier_run(path: Path, provenance: dict[str, Any], overwrite: bool) -> Record | None:
    """The sound chunks of an unfinished or a damaged store; None where the run starts afresh."""
    if path.exists() and not is_store(path) and (path.is_file() or any(path.iterdir())):
        raise InputError(f"{path} exists, and is not a roughgpu store. Choose another output.")
    if overwrite:
        return None
    attrs, finished = finished_attributes(path), Record.read(path, FINISHED)
    record = Record.read(path, UNFINISHED) or finished or (Record(path, attrs) if attrs else None)
    if record is None:
        return None
    damage = record.damage()
    differing = [
        what for key, what in MUST_MATCH.items() if record.provenance.get(key) != provenance[key]
    ]
    whole = not (damage or record.unlisted() or (path / UNFINISHED).exists())
    if attrs and (differing or (whole and SHARED in record.files)):
        raise InputError(
            f"{path} holds a finished study{f', from another {differing[0]}' if differing else ''}"
            ". Choose another output, or ask to overwrite it (--overwrite)."
        )
    if differing:
        raise InputError(
            f"{path} was begun with another {differing[0]}. "
            "Restore that, choose another output, or overwrite it (--overwrite)."
        )
    lost = {one.chunk for one in damage}
    if any(one.chunk == SHARED and one.file != ROOT for one in damage):
        # Any chunk that has the variable brings its metadata back.
        for name in {one.file.split("/")[0] for one in damage if one.chunk == SHARED}:
            having = [n for n, files in record.files.items() if n >= 0 and _has(files, name)]
            lost.add(min(having, default=0))
    record.files = {chunk: files for chunk, files in record.files.items() if chunk not in lost}
    record.files.pop(SHARED, None)
    return record


def _has(files: dict[str, int], variable: str) -> bool:
    return any(name.startswith(f"{variable}/") for name in files)


def _chunk_file(name: Any, variable: xr.Variable, chunk: int) -> str:
    return f"{name}/c/{chunk}" + "/0" * (variable.ndim - 1)


class Writer:
    """Starts a store, or goes on from the record of an earlier run. The caller holds the lock."""

    def __init__(self, path: Path, provenance: dict[str, Any], earlier: Record | None) -> None:
        self.path, self.arrays = path, dict[str, Any]()
        self.record = earlier or Record(path, provenance | {"roughgpu_format": FORMAT_VERSION})
        self.provenance = self.record.provenance
        path.mkdir(exist_ok=True)
        self.record.save(UNFINISHED)
        for name in (ROOT, FINISHED):
            (path / name).unlink(missing_ok=True)
        for entry in path.rglob("*.partial") if earlier else path.iterdir():
            if entry.is_dir() and not entry.is_symlink():
                shutil.rmtree(entry)
            elif entry.name != UNFINISHED:
                entry.unlink()

    def cases(self, chunk: int) -> Array:
        size = self.provenance["chunk"]
        return np.arange(chunk * size, min((chunk + 1) * size, self.provenance["samples"]))

    def _array(self, name: str, variable: xr.Variable) -> Any:
        """Each run writes the metadata again, which mends any that is damaged."""
        if name in self.arrays:
            return self.arrays[name]
        shape, chunks = (
            [
                self.provenance[key] if dim == "case" else size
                for dim, size in variable.sizes.items()
            ]
            for key in ("samples", "chunk")
        )
        text, metadata = variable.dtype == object, dict[str, Any]()
        zarr.create_array(
            metadata,
            shape=tuple(shape),
            chunks=tuple(chunks),
            dtype=str if text else variable.dtype,
            fill_value={"f": np.nan, "O": ""}.get(variable.dtype.kind, 0),
            **codecs(variable.ndim, text),
            dimension_names=[str(dim) for dim in variable.dims],
            attributes=variable.attrs,
        )
        (self.path / name).mkdir(exist_ok=True)
        partial = self.path / name / f"{ROOT}.partial"
        partial.write_bytes(metadata[ROOT].to_bytes())
        partial.replace(self.path / name / ROOT)
        self.arrays[name] = array = _opened(self.path / name)
        if "case" not in variable.dims:
            array[:] = variable.values
        shared = [_chunk_file(name, variable, 0)] * ("case" not in variable.dims)
        self.record.note(SHARED, [f"{name}/{ROOT}", *shared])
        return array

    def write(self, chunk: int, result: xr.Dataset) -> None:
        cases, files = self.cases(chunk), []
        numbered = result.assign(case=("case", cases, attributes("case")))
        for name, variable in numbered.variables.items():
            array = self._array(str(name), variable)
            if "case" in variable.dims:
                files.append(_chunk_file(name, variable, chunk))
                write_chunk(array, self.path / files[-1], cases, variable.values)
        self.record.note(chunk, files)
        self.record.append(chunk, UNFINISHED)

    def finish(self) -> None:
        zarr.Group.from_store(zarr.storage.LocalStore(self.path), attributes=self.provenance)
        # Zarr warns that the record is no array, and that consolidation is an extension.
        with warnings.catch_warnings(action="ignore"):
            arrays = zarr.consolidate_metadata(self.path).arrays()
        shared = [ROOT]
        for name, array in arrays:
            dims = getattr(array.metadata, "dimension_names", ())
            shared += [f"{name}/{ROOT}", *[f"{name}/c/0"] * ("case" not in dims)]
        self.record.note(SHARED, shared)
        self.record.save(FINISHED)
        (self.path / UNFINISHED).unlink()


def _opened(path: Path) -> Any:
    # A chunk of zeros must be there, or it could not be told from one that was lost.
    with zarr.config.set({"array.write_empty_chunks": True}):
        return zarr.open_array(path, mode="r+")


def replace_cases(path: Path, chunk: int, cases: Array, result: xr.Dataset) -> None:
    """Changes some cases of one chunk of a finished store."""
    # The marks of failure go last, so that in format 1 a change that is cut short is repeated.
    for name in sorted(map(str, result), key=lambda name: name in ("status", "outside_range")):
        _opened(path / name).oindex[cases] = result[name].values
    if record := Record.read(path, FINISHED):
        record.note(chunk, [_chunk_file(name, result.variables[name], chunk) for name in result])
        record.save(FINISHED)
