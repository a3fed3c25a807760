"""Opening a study's Zarr store. Every file is checked first."""

from __future__ import annotations

import contextlib
import json
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import xarray as xr

from roughgpu.core.errors import InputError
from roughgpu.study.running import format_1
from roughgpu.study.running.record import FINISHED, SHARED, UNFINISHED, Damage, Record
from roughgpu.study.sampling.designs import Design

FORMAT_VERSION = 2
ROOT = "zarr.json"
BLOCK_VALUES = 2**22


def finished_attributes(path: Path) -> dict[str, Any] | None:
    with contextlib.suppress(OSError, ValueError, KeyError, TypeError):
        attrs = json.loads((path / ROOT).read_bytes())["attributes"]
        return attrs if "roughgpu_format" in attrs else None
    return None


def is_store(path: Path) -> bool:
    """Whole or not."""
    records = (path / name for name in (UNFINISHED, FINISHED, f"{UNFINISHED}.partial"))
    return finished_attributes(path) is not None or any(map(Path.exists, records))


def is_resumable(path: Path) -> bool:
    return Record.read(path, UNFINISHED) is not None


def _damage(path: Path, attrs: dict[str, Any] | None) -> list[Damage]:
    record = Record.read(path, FINISHED)
    if record is None and attrs and attrs["roughgpu_format"] == 1:
        return format_1.damage(path, attrs)
    if record is None or SHARED not in record.files:
        return [Damage(SHARED, FINISHED, "is missing or unreadable")]
    return record.damage() + [
        Damage(chunk, FINISHED, "lacks a line") for chunk in record.unlisted()
    ]


def _check(path: Path) -> None:
    attrs = finished_attributes(path)
    if not is_store(path):
        raise InputError(f"{path} is not a roughgpu store.")
    version = attrs["roughgpu_format"] if attrs else FORMAT_VERSION
    if attrs and isinstance(version, int) and version > FORMAT_VERSION:
        raise InputError(
            f"{path} was written by roughgpu {attrs['roughgpu_version']}. Upgrade to read it."
        )
    if (path / UNFINISHED).exists() and version != 1:
        raise InputError(f"{path} is unfinished. Run its study again to finish it.")
    if not (damage := _damage(path, attrs)):
        return
    (chunk, file, fault), others = damage[0], len(damage) - 1
    if attrs and chunk != SHARED:
        last = min((chunk + 1) * attrs["chunk"], attrs["samples"]) - 1
        fault += f" (cases {chunk * attrs['chunk']:,} to {last:,})"
    fix = "with --overwrite" if version == 1 else "to recompute just that part"
    raise InputError(
        f"{path} is damaged: {file} {fault}{f', and {others:,} more' * bool(others)}. "
        f"Run its study again {fix}."
    )


def open_store(path: Any) -> xr.Dataset:
    """A finished study, once its checksums are found right. Its values stay on disk until they are
    used."""
    if isinstance(path, xr.Dataset):
        return path
    _check(Path(path))
    return open_unchecked(Path(path))


def open_unchecked(path: Path) -> xr.Dataset:
    # An index of the cases would be loaded whole, and they are numbered from 0 anyway.
    return xr.open_zarr(path, chunks=None, create_default_indexes=False).pipe(_indexed)


def _indexed(store: xr.Dataset) -> xr.Dataset:
    return store.assign_coords(
        {
            name: store[name].variable.compute()
            for name in ("x", "profile_x", "input")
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
