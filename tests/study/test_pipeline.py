"""Chunks overlap in one process, but their kernels run one at a time, on the calling thread."""

import threading

import pytest

from roughgpu.backends.choice import Backend
from roughgpu.study.running.pipeline import overlapped


def two_jobs(chunk, backend):
    return backend.run(backend.run(chunk))


def test_each_chunk_gets_its_own_outputs_from_the_calling_thread():
    callers = set()

    def run(job):
        callers.add(threading.current_thread())
        return job + 100

    results = dict(overlapped(two_jobs, list(range(9)), Backend("cpu", run)))
    assert results == {chunk: chunk + 200 for chunk in range(9)}
    assert callers == {threading.current_thread()}


def test_the_next_chunk_is_prepared_while_a_kernel_runs():
    begun = [threading.Event() for _ in range(6)]

    def solve(chunk, backend):
        if chunk:
            begun[chunk - 1].wait()
        begun[chunk].set()
        return backend.run(chunk)

    def run(job):
        return begun[min(job + 1, 5)].wait(60)

    assert all(dict(overlapped(solve, list(range(6)), Backend("cpu", run))).values())


@pytest.mark.parametrize("where", ["kernel", "chunk"])
def test_a_fault_stops_every_thread_and_starts_no_more_chunks(where):
    threads, begun = set(), []

    def run(job):
        if where == "kernel":
            raise KeyboardInterrupt
        return job

    def solve(chunk, backend):
        threads.add(threading.current_thread())
        begun.append(chunk)
        return 1 / two_jobs(chunk, backend)

    with pytest.raises(KeyboardInterrupt if where == "kernel" else ZeroDivisionError):
        list(overlapped(solve, list(range(1000)), Backend("cpu", run)))
    assert len(begun) < 1000 and not any(thread.is_alive() for thread in threads)
