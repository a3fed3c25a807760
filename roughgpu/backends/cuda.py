"""The CUDA back end: CuPy raw kernels, in chunks that fit the device.

Two streams take turns, so one chunk's transfers overlap the other's march.
"""

from __future__ import annotations

import contextlib
import functools
import importlib.util
import sys
import time
from collections import deque
from dataclasses import dataclass
from typing import Any

import numpy as np

from roughgpu.backends import tuning
from roughgpu.backends.job import Job, Variant
from roughgpu.backends.layout import WARP, Kernel
from roughgpu.backends.source import kernel_source
from roughgpu.core.arrays import Array
from roughgpu.core.errors import BackendError

# Fast math touches only float32: its divisions, roots, exponentials and logarithms.
OPTIONS = ("--std=c++17", "--use_fast_math")
THREADS_PER_BLOCK = 2 * WARP
STREAMS = 2
# Like cases are brought together within this many neighbours.
WINDOW = 32 * WARP
# Enough to fill the largest devices, and few enough that Ctrl-C is soon noticed.
LARGEST_CHUNK = 2**18
# A job of twice this many cases is split, so that one half's transfers overlap the other's march.
WORTH_A_STREAM = 2**14
# A display's GPU ends a launch after about 2 s. So its first chunk is small, and the later ones are
# sized to take this long.
TRIAL_CHUNK, LAUNCH_SECONDS = 2**10, 0.25
# Results up to the first size arrive straight in pinned memory, and stay there. Larger ones pass
# through buffers of the second.
PINNED_RESULT_BYTES, PINNED_BYTES = 2**31, 2**29
# Of a block's shared memory: what the driver keeps for itself, and its rounding.
RESERVED_BYTES = 1280
NO_CUPY = "CuPy is not installed. Install the package's `cuda12` or `cuda13` extra"


@functools.cache
def _installed() -> bool:
    """Cached, because a failing import would cost a tenth of a single case's time."""
    return importlib.util.find_spec("cupy") is not None


def is_installed() -> bool:
    return sys.modules.get("cupy") is not None or ("cupy" not in sys.modules and _installed())


def _cupy() -> Any:
    if "cupy" not in sys.modules and not _installed():
        raise BackendError(NO_CUPY)
    try:
        import cupy
    except (ImportError, OSError, RuntimeError) as error:  # a broken install raises any of these
        absent = getattr(error, "name", None) == "cupy"
        raise BackendError(NO_CUPY if absent else f"CuPy fails to load: {error}") from None
    return cupy


def source(job: Job) -> str:
    """The usual grid of a march is fixed at compile time. The finer ones share one kernel."""
    variant, options = job.variant, job.options
    if variant.kernel == Kernel.MARCH and options["level"] == 1:
        variant = variant._replace(
            grid=(options["nodes"], options["canopy_cells"], options["far_cells"])
        )
    return kernel_source("cuda.cu", variant)


@functools.cache
def _kernel(cupy: Any, code: str) -> Any:
    """CuPy compiles this with NVRTC for each device, on the first launch there."""
    return cupy.RawKernel(code, "solve_cases", options=OPTIONS)


@functools.cache
def _streams(cupy: Any, device: int) -> tuple[Any, ...]:
    """CuPy keeps freed memory for each stream, so new streams would never find it again."""
    return tuple(cupy.cuda.Stream(non_blocking=True) for _ in range(STREAMS))


@functools.cache
def _probe(cupy: Any, device: int | None) -> tuple[bool, str]:
    """A device may be present and still fail to compile, so this solves 2 x = 1 on it."""
    try:
        count = cupy.cuda.runtime.getDeviceCount()
        if (device or 0) >= count:
            return False, f"there is no CUDA device {device or 0} ({count} found)"
        job = Job(Variant(Kernel.TRIDIAGONAL, "float32"), 1, {"nodes": 1})
        job.put_rows("arguments", np.array([[0.0], [2.0], [0.0], [1.0]]))
        if run(job, device)[0, 0] != 0.5:
            return False, "a test kernel gave a wrong answer on the device"
        number, name = cupy.cuda.Device(device).id, device_name(device)
    except Exception as error:  # driver, library and compiler faults have unrelated types
        return False, f"no usable CUDA device ({type(error).__name__}: {error})"
    return True, f"{name} (device {number} of {count}), CuPy {cupy.__version__}"


def describe(device: int | None = None) -> str:
    works, text = _probe(_cupy(), device)
    if not works:
        raise BackendError(text)
    return text


def device_name(device: int | None = None) -> str:
    cupy = _cupy()
    return _name(cupy, cupy.cuda.Device(device).id)


@functools.cache
def _name(cupy: Any, number: int) -> str:
    return cupy.cuda.runtime.getDeviceProperties(number)["name"].decode()


def _idle_shared_bytes(cupy: Any, warps: int) -> int:
    """Each block claims this much shared memory, so that only `warps` warps fit a multiprocessor.
    More would push each other's scratch out of the L2 cache."""
    if not warps:
        return 0
    limits = cupy.cuda.Device().attributes
    share = limits["MaxSharedMemoryPerMultiprocessor"] * THREADS_PER_BLOCK // (warps * WARP)
    return min(share - RESERVED_BYTES, limits["MaxSharedMemoryPerBlockOptin"])


def current(device: int | None) -> Any:
    """Within this context, operations on arrays run on that device."""
    return _cupy().cuda.Device(device)


def upload(array: Array, device: int | None = None) -> Any:
    cupy = _cupy()
    with cupy.cuda.Device(device):
        return cupy.asarray(array)


def launch(
    kernel: Any,
    precision: str,
    settings: Any,
    arrays: tuple[Any, ...],
    cases: int,
    scratch_rows: int,
    shared_bytes: int = 0,
) -> None:
    """The only launch. CuPy checks nothing, so the types and the layout are checked here."""
    for array, dtype in ((settings, "int32"), *((array, precision) for array in arrays)):
        if array.dtype != dtype or not array.flags.c_contiguous:
            raise TypeError(f"A kernel argument is not a contiguous array of {dtype}.")
    blocks = -(-cases // THREADS_PER_BLOCK)
    if shared_bytes:
        kernel.max_dynamic_shared_size_bytes = shared_bytes
    kernel(
        (blocks,),
        (THREADS_PER_BLOCK,),
        (settings, *arrays, np.int64(cases), np.int64(scratch_rows)),
        shared_mem=shared_bytes,
    )


@dataclass
class Chunk:
    """A launch under way. It keeps its buffers alive until its stream is done with them."""

    cases: slice
    stream: Any
    outputs: Any
    buffers: tuple[Any, ...]


def _pinned(cupy: Any, shape: tuple[int, int], dtype: Any) -> Array:
    size = shape[0] * shape[1]
    memory = cupy.cuda.alloc_pinned_memory(max(size, 1) * np.dtype(dtype).itemsize)
    return np.frombuffer(memory, dtype, size).reshape(shape)


def _results(cupy: Any, job: Job, on_device: bool) -> tuple[Any, bool]:
    """The array for all results, and whether it is pinned."""
    shape, precision = (job.output_rows, job.cases), job.variant.precision
    if on_device:
        return cupy.empty(shape, precision), False
    if shape[0] * shape[1] * np.dtype(precision).itemsize <= PINNED_RESULT_BYTES:
        with contextlib.suppress(*_faults(cupy)):
            return _pinned(cupy, shape, precision), True
    return np.empty(shape, precision), False


def _fetch(cupy: Any, outputs: Any, target: Array, stream: Any) -> None:
    """Copies into some columns of a pinned array."""
    runtime, width = cupy.cuda.runtime, outputs.shape[1] * target.itemsize
    runtime.memcpy2DAsync(
        *(target.ctypes.data, target.strides[0], outputs.data.ptr, width),
        *(width, len(target), runtime.memcpyDeviceToHost, stream.ptr),
    )


def _start(
    cupy: Any, job: Job, cases: slice, stream: Any, results: Any, pinned: bool, warps: int
) -> Chunk:
    count, precision = cases.stop - cases.start, job.variant.precision
    packed = job.take(cases).grouped(WINDOW).pack()
    with stream:
        # Everything is allocated first, so that running out of memory leaves nothing in flight.
        staged = _pinned(cupy, (len(packed.inputs), count), precision)
        fetched = results[:, cases] if pinned else None
        if isinstance(results, np.ndarray) and not pinned:
            fetched = _pinned(cupy, (job.output_rows, count), precision)
        inputs, outputs = (
            cupy.empty((rows, count), precision) for rows in (len(packed.inputs), job.output_rows)
        )
        scratch = cupy.empty((-(-count // WARP), job.scratch_rows, WARP), precision)
        settings, shared = cupy.asarray(packed.settings), cupy.asarray(packed.shared)
        staged[:] = packed.inputs
        if staged.size:
            inputs.set(staged, stream=stream)
        launch(
            _kernel(cupy, source(job)),
            precision,
            settings,
            (shared, inputs, outputs, scratch),
            count,
            job.scratch_rows,
            _idle_shared_bytes(cupy, warps),
        )
        if fetched is not None:
            _fetch(cupy, outputs, fetched, stream)
    buffers = (staged, settings, shared, inputs, outputs, scratch)
    return Chunk(cases, stream, outputs if fetched is None else fetched, buffers)


def _chunk_size(cupy: Any, job: Job) -> int:
    itemsize, moved = np.dtype(job.variant.precision).itemsize, job.input_rows + job.output_rows
    free = cupy.cuda.runtime.memGetInfo()[0] + cupy.get_default_memory_pool().free_bytes()
    fitting = int(0.8 * free) // (STREAMS * itemsize * (moved + job.scratch_rows))
    half = max(-(-job.cases // STREAMS), WORTH_A_STREAM)
    return max(1, min(fitting, half, LARGEST_CHUNK, PINNED_BYTES // (itemsize * moved)))


def run(
    job: Job, device: int | None = None, on_device: bool = False, warps: int | None = None
) -> Any:
    """`warps` are resident on each multiprocessor: 0 for as many as fit, None as remembered."""
    cupy = _cupy()
    warps = tuning.resident_warps(device_name(device)) if warps is None else warps
    with cupy.cuda.Device(device):
        try:
            return _run_chunks(cupy, job, on_device, warps)
        except cupy.cuda.memory.OutOfMemoryError as error:
            fix = "Free some, ask for fewer x, or leave out on_device"
            raise BackendError(f"The CUDA device is out of memory ({error}). {fix}.") from None
        except _faults(cupy) as error:
            raise BackendError(f"The CUDA device failed: {error}") from None


def _faults(cupy: Any) -> tuple[type[Exception], ...]:
    return cupy.cuda.runtime.CUDARuntimeError, cupy.cuda.driver.CUDADriverError


def _has_watchdog(cupy: Any) -> bool:
    return bool(cupy.cuda.Device().attributes.get("KernelExecTimeout"))


def _run_chunks(cupy: Any, job: Job, on_device: bool, warps: int) -> Any:
    outputs, pinned = _results(cupy, job, on_device)
    streams = deque(_streams(cupy, cupy.cuda.Device().id))
    largest, done, timed = _chunk_size(cupy, job), 0, _has_watchdog(cupy)
    size = min(largest, TRIAL_CHUNK) if timed else largest
    flying: deque[Chunk] = deque()

    def land() -> None:
        chunk = flying.popleft()
        chunk.stream.synchronize()
        if not pinned:
            outputs[:, chunk.cases] = chunk.outputs
        if on_device:  # that copy runs on the caller's stream, and reads the chunk's buffer
            cupy.cuda.get_current_stream().synchronize()

    try:
        while done < job.cases:
            if len(flying) == STREAMS:
                land()
            cases = slice(done, min(done + size, job.cases))
            try:
                flying.append(_start(cupy, job, cases, streams[0], outputs, pinned, warps))
            except (cupy.cuda.memory.OutOfMemoryError, *_faults(cupy)):
                # Pinned memory and launches run out with the runtime's and the driver's errors.
                streams[0].synchronize()
                if size == 1 and not flying:
                    raise
                size = largest = max(1, (cases.stop - cases.start) // 2)
                while flying:
                    land()
                continue
            if timed:
                began = time.perf_counter()
                land()
                allowed = (
                    (cases.stop - cases.start) * LAUNCH_SECONDS / (time.perf_counter() - began)
                )
                size = int(min(max(allowed, WARP), 4 * size, largest))
            streams.rotate()
            done = cases.stop
        while flying:
            land()
    finally:
        for stream in streams:
            stream.synchronize()
    return outputs
