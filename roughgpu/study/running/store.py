"""The Zarr store. Its root metadata is written last, so an unfinished store does not open."""

from __future__ import annotations

import contextlib
import json
import shutil
import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import filelock
import numpy as np
import xarray as xr
import zarr
from zarr.codecs import BloscCodec, TransposeCodec

from roughgpu.core.arrays import Array
from roughgpu.core.errors import InputError
from roughgpu.core.variables import attributes
from roughgpu.study.sampling.designs import Design

FORMAT_VERSION = 1
# While a run lasts: its provenance on the first line, then the number of each chunk that is whole.
JOURNAL = "unfinished.jsonl"
ROOT = "zarr.json"
# A resumed run must match in these, or its results would be a mixture.
MUST_MATCH = {
    "fingerprint": "study, settings or input files",
    "roughgpu_version": "version of roughgpu",
    "backend": "back end",
}
BLOCK_VALUES = 2**22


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


def _finished_attributes(path: Path) -> dict[str, Any] | None:
    with contextlib.suppress(OSError, ValueError, KeyError, TypeError):
        attrs = json.loads((path / ROOT).read_bytes())["attributes"]
        return attrs if "roughgpu_format" in attrs else None
    return None


def _journal(path: Path) -> list[Any]:
    """Its whole lines: a crash may have cut the last one short."""
    with contextlib.suppress(OSError, ValueError):
        return [json.loads(line) for line in (path / JOURNAL).read_bytes().split(b"\n")[:-1]]
    return []


def is_resumable(path: Path) -> bool:
    return bool(_journal(path)) and _finished_attributes(path) is None


class Writer:
    """Starts a store, or goes on with an unfinished one. The caller holds the lock."""

    def __init__(self, path: Path, provenance: dict[str, Any], overwrite: bool) -> None:
        self.path, self.arrays = path, dict[str, Any]()
        ours = _finished_attributes(path) is not None or (path / JOURNAL).exists()
        if path.exists() and not ours and (path.is_file() or any(path.iterdir())):
            raise InputError(f"{path} exists, and is not a roughgpu store. Choose another output.")
        if _finished_attributes(path) is not None and not overwrite:
            raise InputError(
                f"{path} holds a finished study. "
                "Choose another output, or ask to overwrite it (--overwrite)."
            )
        lines = [] if overwrite else _journal(path)
        if not lines:
            lines = [provenance | {"roughgpu_format": FORMAT_VERSION}]
            self._clear()
        self.provenance, self.done = lines[0], set(lines[1:])
        for key, what in MUST_MATCH.items():
            if self.provenance[key] != provenance[key]:
                raise InputError(
                    f"{path} was begun with another {what}. "
                    "Restore that, choose another output, or overwrite it (--overwrite)."
                )
        for leftover in path.rglob("*.partial"):
            leftover.unlink()
        with (path / JOURNAL).open("ab") as journal:
            text = "".join(json.dumps(line) + "\n" for line in lines).encode()
            journal.truncate(len(text) if journal.tell() >= len(text) else 0)
            if journal.seek(0, 2) == 0:
                journal.write(text)

    def _clear(self) -> None:
        self.path.mkdir(exist_ok=True)
        (self.path / JOURNAL).write_bytes(b"")
        (self.path / ROOT).unlink(missing_ok=True)
        for entry in self.path.iterdir():
            if entry.is_dir() and not entry.is_symlink():
                shutil.rmtree(entry)
            elif entry.name != JOURNAL:
                entry.unlink()

    def cases(self, chunk: int) -> Array:
        size = self.provenance["chunk"]
        return np.arange(chunk * size, min((chunk + 1) * size, self.provenance["samples"]))

    def pending(self) -> list[int]:
        count = -(-self.provenance["samples"] // self.provenance["chunk"])
        return [chunk for chunk in range(count) if chunk not in self.done]

    def _array(self, name: str, variable: xr.Variable) -> Any:
        if name not in self.arrays and (self.path / name / ROOT).exists():
            with zarr.config.set({"array.write_empty_chunks": True}):  # as when it was made
                self.arrays[name] = zarr.open_array(self.path / name, mode="r+")
        if name not in self.arrays:
            shape, chunks = (
                tuple(
                    self.provenance[key] if dim == "case" else size
                    for dim, size in variable.sizes.items()
                )
                for key in ("samples", "chunk")
            )
            text = variable.dtype == object
            self.arrays[name] = zarr.create_array(
                self.path / name,
                shape=shape,
                chunks=chunks,
                dtype=str if text else variable.dtype,
                fill_value={"f": np.nan, "O": ""}.get(variable.dtype.kind, 0),
                # The kernels leave the case as the last axis, and reordering it is slow.
                filters=[TransposeCodec(order=range(variable.ndim)[::-1])] * (variable.ndim > 1)
                or "auto",
                compressors=BloscCodec(
                    cname="lz4", clevel=1, shuffle="noshuffle" if text else "shuffle"
                ),
                dimension_names=[str(dim) for dim in variable.dims],
                attributes=variable.attrs,
                config={"write_empty_chunks": True},
            )
        return self.arrays[name]

    def write(self, chunk: int, result: xr.Dataset) -> None:
        cases = self.cases(chunk)
        for name, variable in result.assign(
            case=("case", cases, attributes("case"))
        ).variables.items():
            array = self._array(str(name), variable)
            if "case" in variable.dims:
                array[cases[0] : cases[-1] + 1] = variable.values
            else:
                array[:] = variable.values
        with (self.path / JOURNAL).open("ab") as journal:
            journal.write(b"%d\n" % chunk)

    def finish(self) -> None:
        zarr.Group.from_store(zarr.storage.LocalStore(self.path), attributes=self.provenance)
        # Zarr warns that the journal is no array, and that consolidation is an extension.
        with warnings.catch_warnings(action="ignore"):
            zarr.consolidate_metadata(self.path)
        (self.path / JOURNAL).unlink()


def open_store(path: Any) -> xr.Dataset:
    """A finished study. Its values stay on disk until they are used."""
    if isinstance(path, xr.Dataset):
        return path
    attrs = _finished_attributes(path := Path(path))
    if attrs is None:
        why = (
            "is unfinished. Run its study again to finish it"
            if (path / JOURNAL).exists()
            else "is not a roughgpu store"
        )
        raise InputError(f"{path} {why}.")
    if attrs["roughgpu_format"] > FORMAT_VERSION:
        raise InputError(
            f"{path} was written by roughgpu {attrs['roughgpu_version']}. Upgrade to read it."
        )
    # An index of the cases would be loaded whole, and they are numbered from 0 anyway.
    return xr.open_zarr(path, chunks=None, create_default_indexes=False).pipe(_indexed)


def _indexed(store: xr.Dataset) -> xr.Dataset:
    return store.assign_coords(
        {
            name: store[name].variable.compute()
            for name in ("x", "profile_x")
            if name in store.coords
        }
    )


def design_of(store: xr.Dataset) -> Design:
    """A Dataset that comes from no study counts as a table."""
    attrs = store.attrs
    inputs = attrs.get("sampled_inputs", [])
    return Design(
        attrs.get("design", "table"),
        store.sizes["case"],
        len(inputs),
        attrs.get("seed", 0),
        attrs.get("replicates", 1),
    )


def blocks(variable: xr.DataArray | xr.Dataset, multiple: int = 1) -> Iterator[slice]:
    """Ranges of cases small enough for memory."""
    count = variable.sizes["case"]
    values = (
        variable.size
        if isinstance(variable, xr.DataArray)
        else sum(one.size for one in variable.values())
    )
    size = max(1, BLOCK_VALUES * count // max(values, 1))
    size = max(1, (1 << size.bit_length() - 1) // multiple) * multiple
    return (slice(first, min(first + size, count)) for first in range(0, count, size))
