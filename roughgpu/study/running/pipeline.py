"""Solving chunks in this process, so that the kernels never wait for Python."""

from __future__ import annotations

import dataclasses
import itertools
import queue
import threading
from collections.abc import Callable, Generator
from concurrent.futures import CancelledError, Future, ThreadPoolExecutor, wait
from typing import Any

import xarray as xr

from roughgpu.backends.choice import Backend
from roughgpu.backends.job import Job

UNDER_WAY = 2
Results = Generator[tuple[int, xr.Dataset], None, None]


def overlapped(
    solve: Callable[[int, Backend], xr.Dataset], chunks: list[int], backend: Backend
) -> Results:
    """Other threads sample, pack and label the chunks. They hand their jobs to the calling thread,
    which runs one at a time, and is the one that notices Ctrl-C."""
    # A job and the future for its outputs; or None and the future of a finished chunk.
    inbox: queue.SimpleQueue[tuple[Job | None, Future[Any]]] = queue.SimpleQueue()
    stopped, waiting = threading.Event(), iter(chunks)
    flying: dict[Future[Any], int] = {}

    def hand_over(job: Job) -> Any:
        outputs: Future[Any] = Future()
        inbox.put((job, outputs))
        while wait([outputs], timeout=0.1).not_done:
            if stopped.is_set():
                raise CancelledError
        return outputs.result()

    relay = dataclasses.replace(backend, run=hand_over)
    with ThreadPoolExecutor(UNDER_WAY) as pool:
        try:
            while True:
                # One more waits in the pool, to start while this thread is busy with a job.
                for chunk in itertools.islice(waiting, UNDER_WAY + 1 - len(flying)):
                    flying[future := pool.submit(solve, chunk, relay)] = chunk
                    future.add_done_callback(lambda done: inbox.put((None, done)))
                if not flying:
                    return
                job, future = inbox.get()
                if job is None:
                    yield flying.pop(future), future.result()
                else:
                    future.set_result(backend.run(job))
        finally:
            stopped.set()
            pool.shutdown(cancel_futures=True)
