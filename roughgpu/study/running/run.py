"""Running a study into a store, and solving its failed cases again."""

from __future__ import annotations

import contextlib
import itertools
import json
from collections.abc import Callable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from roughgpu.backends.choice import choose_backend
from roughgpu.core import limits
from roughgpu.core.arrays import Array
from roughgpu.core.errors import InputError
from roughgpu.core.status import OutsideRange, Status
from roughgpu.core.variables import attributes
from roughgpu.core.version import __version__
from roughgpu.solver.parts import merged
from roughgpu.study.running import workers
from roughgpu.study.running.batches import solve_cases
from roughgpu.study.running.planning import fingerprint, plan
from roughgpu.study.running.store import open_store, open_unchecked
from roughgpu.study.running.writer import Writer, earlier_run, locked, replace_cases
from roughgpu.study.sampling.loading import load_study
from roughgpu.study.sampling.study import Study

# Called with the first case's number and the results of each new chunk.
Observer = Callable[[int, xr.Dataset], object]


def _provenance(study: Study, backend: str) -> dict[str, Any]:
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
        "sampled_inputs": [one.variable for one in study.sampled],
        "study": study.text,
        "study_changes": json.dumps(study.changes, default=str),
        "input_files": json.dumps(study.files),
        "notes": "\n".join(study.notes),
        "fingerprint": fingerprint(study),
    }


def run_study(
    study: Any,
    output: Any = None,
    *,
    samples: int | None = None,
    backend: str = "auto",
    threads: int | None = None,
    device: int | None = None,
    scheduler: Any = None,
    overwrite: bool = False,
    progress: Callable[[int, int], object] | None = None,
) -> xr.Dataset:
    """Run a study into a Zarr store, finish a run that was cut short, or recompute the damaged part
    of a store. Without an `output`, the results stay in memory.

    scheduler: a Dask scheduler's address, or a Client.
    progress: called with the cases done and their total.
    """
    study = load_study(study, samples=samples)
    task = workers.Task(study, plan(study), backend, threads, device)
    if output is not None:
        return run_task(task, Path(output), scheduler, overwrite, progress)
    if overwrite:
        raise InputError("There is nothing to overwrite without an output. Leave it out.")
    return _in_memory(task, scheduler, progress or (lambda done, total: None))


def _in_memory(
    task: workers.Task, scheduler: Any, progress: Callable[[int, int], object]
) -> xr.Dataset:
    total, done = len(task.study), 0

    def cases(chunk: int) -> Array:
        return np.arange(chunk * size, min((chunk + 1) * size, total))

    def placed(chunk: int, part: xr.Dataset) -> tuple[slice, xr.Dataset]:
        nonlocal done
        needed = part.nbytes / part.sizes["case"] * total
        limits.check_size("Bytes of results", needed, limits.RESULT_BYTES, "Give an output.")
        progress(done := done + part.sizes["case"], total)
        return slice(chunk * size, (chunk + 1) * size), part

    with workers.connected(scheduler) as client:
        task = workers.with_named_backend(task, client)
        size = workers.chunk_size(task, client)
        results = workers.solved(task, client, list(range(-(-total // size))), cases)
        with contextlib.closing(results):
            whole = merged(itertools.starmap(placed, results), total)
    whole["case"] = "case", np.arange(total), attributes("case")
    return whole.assign_attrs(_provenance(task.study, task.backend))


def run_task(
    task: workers.Task,
    path: Path,
    scheduler: Any,
    overwrite: bool,
    progress: Callable[[int, int], object] | None,
    observe: Observer | None = None,
) -> xr.Dataset:
    with locked(path), workers.connected(scheduler) as client:
        task = workers.with_named_backend(task, client)
        provenance = _provenance(task.study, task.backend)
        if not (earlier := earlier_run(path, provenance, overwrite)):
            provenance["chunk"] = workers.chunk_size(task, client)
        writer = Writer(path, provenance, earlier)
        results = workers.solved(task, client, writer.record.unlisted(), writer.cases)
        with contextlib.closing(results):
            _write_all(writer, results, progress or (lambda done, total: None), observe)
        writer.finish()
    return open_unchecked(path)


def _write_all(
    writer: Writer,
    results: Iterator[tuple[int, xr.Dataset]],
    progress: Callable[[int, int], object],
    observe: Observer | None,
) -> None:
    """One chunk is written while the next is solved."""

    def keep(chunk: int, result: xr.Dataset) -> None:
        writer.write(chunk, result)
        if observe:
            observe(chunk * writer.provenance["chunk"], result)

    total = writer.provenance["samples"]
    done = sum(len(writer.cases(chunk)) for chunk in writer.record.files)
    progress(done, total)
    writing: Future[None] | None = None
    with ThreadPoolExecutor(1) as pool:
        for chunk, result in results:
            if writing:
                writing.result()
            writing = pool.submit(keep, chunk, result)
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
        if fingerprint(study) != store.attrs["fingerprint"]:
            raise InputError(f"{path} comes from another study, or its input files have changed.")
        request, chosen, size = plan(study), choose_backend(backend, threads), store.attrs["chunk"]
        for first in range(0, len(study), size):
            part = store[["status", "outside_range"]].isel(case=slice(first, first + size))
            failed = (part.status == Status.NOT_CONVERGED) | (
                part.outside_range & OutsideRange.UNRESOLVED.value > 0
            )
            if not len(cases := first + np.flatnonzero(failed)):
                continue
            result = solve_cases(study, cases, request, chosen, rerun=True)
            # An older store lacks the newer variables.
            result = result[[name for name in result if name in store]]
            replace_cases(path, first // size, cases, result)
            total += len(cases)
    return total
