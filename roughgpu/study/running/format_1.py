"""Checking a store of format 1. It has no checksums, but shows files that are missing or cut."""

from __future__ import annotations

import json
from pathlib import Path
from typing import Any

import numpy as np
import zarr

from roughgpu.core.status import Status
from roughgpu.study.running.record import SHARED, Damage, chunk_count

# Solving cases again removed a chunk of these if it held only zeros or NaN.
MAY_BE_BLANK = (
    "status", "outside_range", "separation", "transition_onset", "stanton", "mean_cf",
    "mean_stanton", "enthalpy_thickness", "total_enthalpy_thickness", "recovery_factor",
)  # fmt: skip
# Where the kind of wall or flow is sampled, a chunk may have no case that gives these.
BY_KIND = ("transition_onset", "recovery_factor", "centreline_velocity", "opposite_")
BLOSC_LENGTH = slice(12, 16)  # in its header


def damage(path: Path, provenance: dict[str, Any]) -> list[Damage]:
    arrays = json.loads((path / "zarr.json").read_bytes())["consolidated_metadata"]["metadata"]
    choices = any(
        name.startswith("input_") and "flag_values" in one["attributes"]
        for name, one in arrays.items()
    )
    found = []
    for name, one in arrays.items():
        dims = one["dimension_names"]
        for chunk in range(chunk_count(provenance)) if "case" in dims else [SHARED]:
            file = f"{name}/c/{max(chunk, 0)}" + "/0" * (len(dims) - 1)
            if (path / file).is_file():
                with (path / file).open("rb") as stream:
                    stated = int.from_bytes(stream.read(16)[BLOSC_LENGTH], "little")
                if not stated or stated != (path / file).stat().st_size:
                    found.append(Damage(chunk, file, "is cut short or overwritten"))
            elif not (choices and name.startswith(BY_KIND)):
                found.append(Damage(chunk, file, "is missing"))
    return [one for one in found if not _never_written(path, one, provenance["chunk"])]


def _never_written(path: Path, absent: Damage, size: int) -> bool:
    name, cases = absent.file.split("/")[0], slice(absent.chunk * size, (absent.chunk + 1) * size)
    if absent.fault != "is missing" or absent.chunk == SHARED:
        return False
    if name in ("case", "rerun") or name.startswith("input_"):
        return False
    try:
        status, rerun = (
            zarr.open_array(path / one, mode="r")[cases] for one in ("status", "rerun")
        )
    except (OSError, RuntimeError, ValueError):
        return False
    invalid = np.asarray(status) == Status.INVALID_INPUT
    if name == "invalid_reason":
        return not invalid.any()
    return bool(invalid.all() or (name in MAY_BE_BLANK and np.any(rerun)))
