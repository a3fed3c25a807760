"""Solving chunks here, or on a Dask cluster. Either way they come back to one writer."""

from __future__ import annotations

import contextlib
import functools
import itertools
import queue
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import xarray as xr

from roughgpu.backends.choice import Backend, choose_backend
from roughgpu.core.arrays import Array
from roughgpu.core.errors import BackendError, missing_extra
from roughgpu.core.version import __version__
from roughgpu.solver.pack_march import Request
from roughgpu.study.running import chunks
from roughgpu.study.running.batches import solve_cases
from roughgpu.study.running.pipeline import Results, overlapped
from roughgpu.study.sampling.study import Study

WORKER_WAIT_SECONDS = 3600


@dataclass(frozen=True)
class Task:
    study: Study
    request: Request
    backend: str
    threads: int | None
    device: int | None

    def chosen_backend(self) -> Backend:
        return choose_backend(self.backend, self.threads, self.device)

    def solve(self, cases: Array, backend: Backend) -> xr.Dataset:
        return solve_cases(self.study, cases, self.request, backend)


def probe(backend: str, threads: int | None, device: int | None) -> tuple[str, str]:
    """The back end that this process would use, and its version of the package."""
    return choose_backend(backend, threads, device).name, __version__


def _solve(task: Task, first: int, last: int) -> xr.Dataset:
    return task.solve(np.arange(first, last + 1), task.chosen_backend())


def with_named_backend(task: Task, client: Any) -> Task:
    """With what "auto" means here, or on the cluster."""
    options = task.backend, task.threads, task.device
    name = probe(*options)[0] if client is None else _cluster_backend(client, *options)
    return replace(task, backend=name)


def chunk_size(task: Task, client: Any = None) -> int:
    if client is not None:
        return client.submit(chunk_size, task, pure=False).result()
    solve = functools.partial(task.solve, backend=task.chosen_backend())
    return chunks.chunk_size(task.study, solve, task.backend)


def solved(task: Task, client: Any, wanted: list[int], cases: Callable[[int], Array]) -> Results:
    """Each chunk's number and results, as they are ready."""
    if client is not None:
        return _on_cluster(client, task, wanted, cases)
    return overlapped(
        lambda chunk, backend: task.solve(cases(chunk), backend), wanted, task.chosen_backend()
    )


@contextlib.contextmanager
def connected(scheduler: Any) -> Iterator[Any]:
    """A Dask client for an address, or the caller's own client, or None."""
    if not isinstance(scheduler, str):
        yield scheduler
        return
    try:
        from distributed import Client
    except ImportError:
        raise BackendError(missing_extra("A scheduler", "dask")) from None
    try:
        client = Client(scheduler, set_as_default=False)
    except (OSError, ValueError) as error:
        raise BackendError(f"No Dask scheduler answers at {scheduler}: {error}") from None
    with client:
        yield client


def _cluster_backend(client: Any, backend: str, threads: int | None, device: int | None) -> str:
    client.wait_for_workers(1, WORKER_WAIT_SECONDS)
    found = set(client.run(probe, backend, threads, device).values())
    if len(found) > 1 or any(version != __version__ for _, version in found):
        raise BackendError(
            f"The workers differ in back end or version: {sorted(found)}. "
            f"Install {__version__} on all, and name one back end."
        )
    return found.pop()[0]


def _on_cluster(
    client: Any, task: Task, wanted: list[int], cases: Callable[[int], Array]
) -> Results:
    """Only a few chunks are under way at a time. Dask solves a lost one again."""
    from distributed import KilledWorker

    # As a task, unlike scattered data, the study survives the death of the worker that holds it.
    shared, waiting = client.submit(_same, task, pure=False), iter(wanted)
    flying: dict[Any, int] = {}
    # Dask's own `wait` runs on the default client's loop, which may be another client's.
    finished: queue.SimpleQueue[Any] = queue.SimpleQueue()
    try:
        while True:
            room = 2 * max(1, len(client.nthreads())) - len(flying)
            for chunk in itertools.islice(waiting, max(room, 0)):
                future = client.submit(_solve, shared, *cases(chunk)[[0, -1]], pure=False)
                flying[future] = chunk
                future.add_done_callback(finished.put)
            if not flying:
                return
            future = finished.get()
            yield flying.pop(future), future.result()
    except KilledWorker as error:
        raise BackendError(
            f"A chunk has killed several workers ({error}). Give them more memory, and run again."
        ) from None
    finally:
        client.cancel(list(flying))


def _same(task: Task) -> Task:
    return task
