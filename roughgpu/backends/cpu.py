"""The CPU back end: SIMD across cases, and threads across blocks of them."""

from __future__ import annotations

import ctypes
import functools
import os
import threading
from concurrent.futures import ThreadPoolExecutor, wait

import numpy as np

from roughgpu.backends import compiler
from roughgpu.backends.job import Job, Variant
from roughgpu.backends.layout import Kernel
from roughgpu.backends.source import kernel_source
from roughgpu.core.arrays import Array
from roughgpu.core.errors import BackendError

# Cases that a thread takes at a time. A multiple of every vector width.
BLOCK = 128
ALIGNMENT = 64
# One block with fewer rows times steps than this ends within about the time that the calling thread
# takes to notice Ctrl-C, so it needs no thread of its own.
BRIEF = 20_000_000
_loading = threading.Lock()


@functools.cache
def _load(variant: Variant, environment: tuple[str | None, ...]) -> ctypes.CDLL:
    try:
        library = ctypes.CDLL(str(compiler.build(kernel_source("cpu.cpp", variant))))
    except OSError as error:
        raise BackendError(f"the compiled kernel cannot be stored or loaded: {error}") from None
    library.solve_blocks.restype = None
    library.solve_blocks.argtypes = [
        *[ctypes.c_void_p] * 5,
        *[ctypes.c_longlong] * 3,
        *[ctypes.c_void_p] * 2,
    ]
    return library


def _environment() -> tuple[str | None, ...]:
    return tuple(map(os.environ.get, ("CXX", "ROUGHGPU_CXXFLAGS", "PATH")))


def load(variant: Variant) -> ctypes.CDLL:
    with _loading:
        return _load(variant, _environment())


def lane_count(precision: str = "float32") -> int:
    """The cases in one vector."""
    return load(Variant(Kernel.TRIDIAGONAL, precision)).lane_count()


def available_threads() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def describe() -> str:
    return _describe(_environment())


@functools.cache
def _describe(environment: tuple[str | None, ...]) -> str:
    """Build a small kernel to prove that the back end works."""
    lanes = lane_count()
    name = "ziglang" if "ziglang" in compiler.find_compiler() else compiler.find_compiler()[0]
    return f"{32 * lanes}-bit vectors, {available_threads()} threads, built with {name}"


def run(job: Job, threads: int | None = None) -> Array:
    library, workers = load(job.variant), threads or available_threads()
    block = min(BLOCK, 16 * max(1, job.cases // (64 * workers)))
    packed = job.grouped(block).pack()
    # Rows a power of two apart would all fall into the same few sets of the cache.
    pitch = job.cases if job.cases <= BLOCK else 16 * (-(-job.cases // 16) | 1)
    outputs = np.empty((job.output_rows, pitch), job.variant.precision)[:, : job.cases]
    pointers = [array.ctypes.data for array in (*packed, outputs)]
    following, stop = ctypes.c_longlong(0), ctypes.c_int(0)

    def work() -> None:
        memory = np.empty((job.scratch_rows + 1) * ALIGNMENT, np.uint8)
        scratch = memory.ctypes.data + -memory.ctypes.data % ALIGNMENT
        shared = map(ctypes.addressof, (following, stop))
        library.solve_blocks(*pointers, scratch, job.cases, pitch, block, *shared)

    if job.cases <= block and job.scratch_rows * job.options.get("most_attempts", 1) < BRIEF:
        work()
        return outputs
    # The calling thread only waits, so that it is free to notice Ctrl-C.
    workers = max(1, min(workers, -(-job.cases // block)))
    with ThreadPoolExecutor(workers) as pool:
        try:
            tasks = [pool.submit(work) for _ in range(workers)]
            while wait(tasks, timeout=0.2).not_done:
                continue
            for task in tasks:
                task.result()
        finally:
            stop.value = 1
    return outputs
