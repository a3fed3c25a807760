"""Exporting a store as training data."""

from __future__ import annotations

import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from roughgpu.core import limits
from roughgpu.core.checks import as_array, check_range
from roughgpu.core.errors import InputError, suggest
from roughgpu.study.results.export_formats import WRITERS
from roughgpu.study.results.export_source import Source
from roughgpu.study.results.outputs import replacing
from roughgpu.study.running.store import open_store


def export(
    store: Any,
    path: Any,
    *,
    variables: Sequence[str] | None = None,
    profiles: bool = False,
    profile_grid: Any = None,
    split: Sequence[float] = (0.8, 0.1, 0.1),
    overwrite: bool = False,
) -> None:
    """Write inputs, outputs and status in the format of the suffix: .parquet, .npz, .nc or .csv.

    `split` gives the shares for training, validation and test. A CSV file has no room for its
    provenance, which goes into a JSON file beside it. A `profile_grid` puts every profile at those
    shares of its own `profile_thickness`.
    """
    store, path, shares = open_store(store), Path(path), as_array("split", split)
    if path.suffix.lower() not in WRITERS:
        raise InputError(
            f"{path} has no known format. End its name in one of: {', '.join(WRITERS)}."
        )
    if shares.shape != (3,) or not shares.min() >= 0 or abs(shares.sum() - 1) > 1e-6:
        raise InputError("split takes three shares that add up to 1, such as 0.8, 0.1, 0.1.")
    grid = None if profile_grid is None else np.atleast_1d(as_array("profile_grid", profile_grid))
    if grid is not None:
        check_range("profile_grid", grid[None], "not negative")
        limits.check_size(
            "Heights in profile_grid", len(grid), limits.PROFILE_HEIGHTS, "Give fewer."
        )
    profiles = profiles or grid is not None
    names = [str(name) for name, one in store.items() if profiles or "node" not in one.dims]
    if profiles and "node" not in store.dims:
        raise InputError("The store has no profiles. Ask for them in the study, and run it again.")
    for name in variables or []:
        if name not in names:
            raise InputError(f"The store has no variable {name!r}. {suggest(name, names)}")
    optional = [
        name
        for name in names
        if store[name].dtype.kind == "f" and not re.match("input_|along_|profile_(?!drag)", name)
    ]
    names = [name for name in names if not variables or name in variables or name not in optional]
    source = Source(
        store[
            sorted(names, key=lambda name: (store[name].ndim, not name.startswith("input_"), name))
        ],
        shares,
        grid,
    )
    with replacing(path, overwrite) as partial:
        WRITERS[path.suffix.lower()](source, partial)
        if path.suffix.lower() == ".csv":
            with replacing(path.with_name(f"{path.name}.json"), overwrite) as beside:
                beside.write_text(source.description(), encoding="utf-8")
