"""Running a study into a store, and solving its failed cases again."""

from __future__ import annotations

import contextlib
import json
from collections.abc import Callable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr
import zarr

from roughgpu.backends.choice import choose_backend
from roughgpu.core.errors import InputError
from roughgpu.core.status import OutsideRange, Status
from roughgpu.core.version import __version__
from roughgpu.solver.pack_march import Request
from roughgpu.solver.resolution import RESOLUTIONS
from roughgpu.study.running import workers
from roughgpu.study.running.batches import plan, solve_cases
from roughgpu.study.running.store import Writer, locked, open_store
from roughgpu.study.sampling.study import Study, load_study
from roughgpu.surfaces.base import Model

# Cases in a chunk: about a second's work, and no more bytes than this.
CHUNK_CASES = {"cuda": 2**18, "cpu": 2**16, "numpy": 2**9}
CHUNK_BYTES = 2**26


def _chunk_size(study: Study, request: Request | None, backend: str) -> int:
    values = 1000
    if request is not None:
        nodes = RESOLUTIONS[study.settings.accuracy].nodes(Model.ELEMENTS)
        values = 13 * len(request.positions) + 6 * nodes * len(request.profile_positions) + 10
    fitting = (
        CHUNK_BYTES
        * (8 if backend == "cuda" else 1)
        // (values * np.dtype(study.settings.precision).itemsize)
    )
    return min(
        len(study),
        study.settings.chunk or min(CHUNK_CASES[backend], 1 << max(fitting, 1).bit_length() - 1),
    )


def _provenance(study: Study, request: Request | None, backend: str) -> dict[str, Any]:
    settings = study.settings
    return {
        "title": settings.title,
        "roughgpu_version": __version__,
        "backend": backend,
        "accuracy": settings.accuracy,
        "precision": settings.precision,
        "design": study.design.name,
        "samples": len(study),
        "seed": settings.seed,
        "replicates": settings.replicates,
        "chunk": _chunk_size(study, request, backend),
        "sampled_inputs": [one.variable for one in study.sampled],
        "study": study.text,
        "study_changes": json.dumps(study.changes, default=str),
        "input_files": json.dumps(study.files),
        "notes": "\n".join(study.notes),
        "fingerprint": study.fingerprint,
    }


def run_study(
    study: Any,
    output: Any,
    *,
    samples: int | None = None,
    backend: str = "auto",
    threads: int | None = None,
    device: int | None = None,
    scheduler: Any = None,
    overwrite: bool = False,
    progress: Callable[[int, int], object] | None = None,
) -> xr.Dataset:
    """Run a study file into a Zarr store, or finish a run that was cut short.

    scheduler: a Dask scheduler's address, or a Client.
    progress: called with the cases done and their total.
    """
    study, path = load_study(study, samples=samples), Path(output)
    request = plan(study)
    with locked(path), workers.connected(scheduler) as client:
        if client is None:
            backend = workers.probe(backend, threads, device)[0]
        else:
            backend = workers.cluster_backend(client, backend, threads, device)
        writer = Writer(path, _provenance(study, request, backend), overwrite)
        task, chunks = workers.Task(study, request, backend, threads, device), writer.pending()
        if client is None:
            results = workers.here(task, chunks, writer.cases)
        else:
            results = workers.on_cluster(client, task, chunks, writer.cases)
        with contextlib.closing(results):
            _write_all(writer, results, progress or (lambda done, total: None))
        writer.finish()
    return open_store(path)


def _write_all(
    writer: Writer,
    results: Iterator[tuple[int, xr.Dataset]],
    progress: Callable[[int, int], object],
) -> None:
    """One chunk is written while the next is solved."""
    done, total = (
        sum(len(writer.cases(chunk)) for chunk in writer.done),
        writer.provenance["samples"],
    )
    progress(done, total)
    writing: Future[None] | None = None
    with ThreadPoolExecutor(1) as pool:
        for chunk, result in results:
            if writing:
                writing.result()
            writing = pool.submit(writer.write, chunk, result)
            done += result.sizes["case"]
            progress(done, total)
        if writing:
            writing.result()


def rerun_failed(
    study: Any, output: Any, *, backend: str = "auto", threads: int | None = None
) -> int:
    """Solve a store's failed and unresolved cases again, at twice the resolution and in float64.

    Returns how many there were. They are marked in `rerun`; no other case changes.
    """
    path, total = Path(output), 0
    with locked(path):
        store = open_store(path)
        if not isinstance(study, Study):
            study = load_study(study, **json.loads(store.attrs["study_changes"]))
        if study.fingerprint != store.attrs["fingerprint"]:
            raise InputError(f"{path} comes from another study, or its input files have changed.")
        request, chosen, size = plan(study), choose_backend(backend, threads), store.attrs["chunk"]
        for first in range(0, len(study), size):
            part = store[["status", "outside_range"]].isel(case=slice(first, first + size))
            failed = (part.status == Status.NOT_CONVERGED) | (
                part.outside_range & OutsideRange.UNRESOLVED > 0
            )
            if not len(cases := first + np.flatnonzero(failed)):
                continue
            result = solve_cases(study, cases, request, chosen, rerun=True)
            # The marks of failure go last, so a rerun that is cut short can be repeated.
            for name in sorted(map(str, result), key=lambda name: name in part):
                array = zarr.open_array(path / name, mode="r+")
                array.oindex[cases] = result[name].values
            total += len(cases)
    return total
