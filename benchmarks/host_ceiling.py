"""The host's own CPU time per case, with a GPU that takes no time."""

from __future__ import annotations

import contextlib
import ctypes
import io
import statistics
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from pathlib import Path
from types import MappingProxyType, SimpleNamespace
from typing import Any
from unittest import mock

import numpy as np
from measuring import Figure
from random_cases import plates

import roughgpu as rg
from roughgpu.backends import cpu, cuda
from roughgpu.backends.job import Job
from roughgpu.cli import studies

STUDY = Path(__file__).parents[1] / "examples" / "hemispheres.toml"
COUNT, REAL_CASES, ROUNDS = 2**19, 1024, 5


class Context(contextlib.nullcontext):
    """A device, or a stream."""

    id, ptr, attributes = 0, 0, MappingProxyType({})

    def synchronize(self) -> None:
        pass


class OnDevice(np.lib.mixins.NDArrayOperatorsMixin):
    """An array whose arithmetic counts as the device's time."""

    def __init__(self, device: InstantDevice, values: Any) -> None:
        self.device, self.values = device, values
        self.data = SimpleNamespace(ptr=0)

    def __getattr__(self, name: str) -> Any:
        if name in ("dtype", "shape", "flags"):
            return getattr(self.values, name)
        raise AttributeError(name)

    def _apply(self, function: Any, arguments: Any, options: Any) -> OnDevice:
        began, given = time.thread_time(), [getattr(one, "values", one) for one in arguments]
        result = function(*given, **options)
        self.device.seconds += time.thread_time() - began
        return OnDevice(self.device, result)

    def __array_ufunc__(self, function: Any, _: str, *arguments: Any, **options: Any) -> OnDevice:
        return self._apply(function, arguments, options)

    def __array_function__(self, function: Any, _: Any, arguments: Any, options: Any) -> OnDevice:
        return self._apply(function, arguments, options)

    def __getitem__(self, index: Any) -> OnDevice:
        return OnDevice(self.device, self.values[index])

    def __len__(self) -> int:
        return len(self.values)

    @property
    def T(self) -> OnDevice:
        return OnDevice(self.device, self.values.T)

    def get(self) -> Any:
        return np.array(self.values)

    def set(self, *_: Any, **__: Any) -> None:
        pass


class InstantDevice:
    """Takes CuPy's place. Its results repeat the CPU's for a job's first cases, so that refinement,
    compression and statistics get real numbers. The time to make them is kept apart."""

    __version__, ndarray = "14.0", OnDevice

    def __init__(self) -> None:
        self.seconds, self.results, self.pool = 0.0, np.empty(0), dict[int, list[Any]]()
        context = Context()
        self.cuda = SimpleNamespace(
            Device=lambda _=None: context,
            Stream=lambda non_blocking: context,
            alloc_pinned_memory=self._pinned,
            driver=SimpleNamespace(CUDADriverError=OSError),
            memory=SimpleNamespace(OutOfMemoryError=MemoryError),
            runtime=SimpleNamespace(
                CUDARuntimeError=OSError,
                getDeviceCount=lambda: 1,
                getDeviceProperties=lambda _: {"name": b"instant"},
                memGetInfo=lambda: (2**35, 2**35),
                memcpy2DAsync=self._copy,
                memcpyDeviceToHost=2,
            ),
        )

    def _pinned(self, size: int) -> Any:
        """As in CuPy, freed memory is kept, in powers of two."""
        blocks = self.pool.setdefault(1 << (size - 1).bit_length(), [])
        if not (free := [one for one in blocks if sys.getrefcount(one) <= 3]):
            blocks += (free := [np.ones(1 << (size - 1).bit_length(), np.uint8)])
        return free[0]

    def _copy(self, target: int, pitch: int, _: int, width: int, *__: int) -> None:
        began = time.thread_time()
        for row, values in enumerate(self.results):
            repeated = np.resize(values, width // values.itemsize)
            ctypes.memmove(target + row * pitch, repeated.ctypes.data, width)
        self.seconds += time.thread_time() - began

    def run(self, job: Job, *arguments: Any, _run: Any = cuda.run, **options: Any) -> Any:
        began = time.thread_time()
        # Small blocks, which the calling thread solves itself.
        with mock.patch.object(cpu, "BRIEF", np.inf):
            parts = [job.take(slice(first, first + 16)) for first in range(0, REAL_CASES, 16)]
            self.results = np.hstack([cpu.run(part, 1) for part in parts if part.cases])
        self.seconds += time.thread_time() - began
        return _run(job, *arguments, **options)

    def empty(self, shape: tuple[int, ...], dtype: Any) -> OnDevice:
        return OnDevice(self, np.empty(shape, dtype))

    def asarray(self, array: Any) -> OnDevice:
        """CuPy stages an upload in pinned memory, which is the host's work."""
        staged = self._pinned(max(array.nbytes, 1))[: array.nbytes].view(array.dtype)
        np.copyto(staged := staged.reshape(array.shape), array)
        return OnDevice(self, staged)

    def RawKernel(self, *_: Any, **__: Any) -> Any:
        return lambda *_, **__: None

    def get_default_memory_pool(self) -> Any:
        return SimpleNamespace(free_bytes=lambda: 0)


def host_seconds(work: Callable[[], object]) -> float:
    """Of all threads, after a round that fills the pool."""
    device, rounds = InstantDevice(), []
    sys.modules["cupy"] = device
    try:
        with mock.patch.object(cuda, "run", device.run):
            for _ in range(1 + ROUNDS):
                began = time.process_time() - device.seconds
                work()
                rounds.append(time.process_time() - device.seconds - began)
    finally:
        del sys.modules["cupy"]
    return statistics.median(rounds[1:])


def _study(count: int) -> None:
    with tempfile.TemporaryDirectory() as folder, contextlib.redirect_stdout(io.StringIO()):
        study = Path(folder, "study.toml")
        study.write_text('variables = ["cf", "stanton"]\n' + STUDY.read_text())
        with contextlib.redirect_stderr(io.StringIO()):
            studies.run(study, Path(folder, "out.zarr"), count, "cuda")


def figures() -> Iterator[Figure]:
    flat, x = plates("hemispheres", COUNT), np.linspace(0, 2.4, 21)
    edge = rg.Along(x, np.outer(flat.velocity, 1 + 0.2 * np.sin(x)), "smooth")
    curved, few = plates("hemispheres", COUNT, velocity=edge), COUNT // 16

    def populations() -> None:
        surface = rg.random_population(diameter=1e-3, spacing=3e-3, seed=np.arange(few))
        rg.solve(plates("hemispheres", few, surface=surface), backend="cuda")

    def each(work: Callable[[], object], count: int) -> float:
        return 1e6 * host_seconds(work) / count

    yield Figure("plates", each(lambda: rg.solve(flat, backend="cuda"), COUNT), "us", most=0.25)
    with mock.patch.object(cuda, "PINNED_RESULT_BYTES", 0):
        staged = each(lambda: rg.solve(flat, backend="cuda"), COUNT)
    yield Figure("    with results too large to pin", staged, "us")
    gradient = each(lambda: rg.solve(curved, backend="cuda"), COUNT)
    yield Figure("a smooth gradient of 21 points", gradient, "us", most=2)
    study = each(lambda: _study(8 * COUNT), 8 * COUNT)
    yield Figure("roughgpu run, keeping Cf and St, with statistics and plot", study, "us", most=1)
    yield Figure("random populations", each(populations, few), "us", most=25)


if __name__ == "__main__":
    for figure in figures():
        print(figure, flush=True)
