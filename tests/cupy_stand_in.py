"""A stand-in for CuPy that runs the real `__global__` entry point, built for the host, or
with `emulate` as the PTX that NVRTC makes of it.

It is stricter than a device. A launch checks its arguments against the kernel's signature, every
buffer lies between guard bands, new memory holds NaN, and work on a stream is put off until that
stream is synchronised, so a missing wait gives wrong numbers. As in CuPy, an operation on an array
of another device than the current one is an error, and pinned memory and launches fail with the
runtime's and the driver's own errors.
"""

import contextlib
import ctypes
import re
import weakref
from types import SimpleNamespace

import emulation
import numpy as np

from roughgpu.backends import compiler

GUARD = 4096
# NumPy's functions that CuPy also has, as far as they are used.
SHARED_FUNCTIONS = (np.sort, np.searchsorted, np.sum, np.where, np.einsum, np.take)
HOST = """
#include <math.h>
#define __device__
#define __global__
#define __forceinline__ inline
static struct { unsigned x; } blockIdx, blockDim, threadIdx;
static float __int_as_float(int bits) { float f; __builtin_memcpy(&f, &bits, 4); return f; }
"""
LAUNCHER = """
extern "C" __attribute__((visibility("default")))
void launch(unsigned blocks, unsigned threads, {0}) {{
  blockDim.x = threads;
  for (blockIdx.x = blocks; blockIdx.x-- > 0;)
    for (threadIdx.x = 0; threadIdx.x < threads; ++threadIdx.x) {1}({2});
}}
"""


class OutOfMemoryError(MemoryError):
    pass


class CUDARuntimeError(RuntimeError):
    pass


class CUDADriverError(RuntimeError):
    pass


def _host(value):
    if isinstance(value, tuple | list):
        return type(value)(map(_host, value))
    if not isinstance(value, DeviceArray):
        return value
    if value.device.id != value.cupy.device:
        raise ValueError("The device where the array resides is different from the current device.")
    return value.values


class DeviceArray(np.lib.mixins.NDArrayOperatorsMixin):
    """Like CuPy's, it never turns into a NumPy array or mixes with one unasked."""

    __cuda_array_interface__ = None

    def __init__(self, data, owner):
        self.values, self.owner = data, owner
        if isinstance(owner, DeviceArray):
            self.cupy, self.device = owner.cupy, owner.device

    def __getattr__(self, name):
        if name in ("dtype", "shape", "ndim", "size", "flags", "nbytes"):
            return getattr(self.values, name)
        raise AttributeError(name)

    @property
    def data(self):
        return SimpleNamespace(ptr=self.values.ctypes.data)

    def __len__(self):
        return len(self.values)

    def __array__(self, *_, **__):
        raise TypeError("Implicit conversion to a NumPy array is not allowed.")

    def __array_function__(self, function, _, arguments, options):
        if function not in SHARED_FUNCTIONS:
            return NotImplemented
        if any(isinstance(value, np.ndarray) for value in arguments):
            raise TypeError("Unsupported type <class 'numpy.ndarray'>")
        return DeviceArray(np.asarray(function(*_host(arguments), **options)), self)

    def __array_ufunc__(self, function, _, *inputs, out=None):
        if any(isinstance(value, np.ndarray) and value.ndim for value in inputs):
            raise TypeError("Unsupported type <class 'numpy.ndarray'>")
        return DeviceArray(function(*_host(inputs), out=_host(out)), self)

    def __getitem__(self, index):
        return DeviceArray(self.values[_host(index)], self)

    def __setitem__(self, index, value):
        if isinstance(value, np.ndarray):
            raise ValueError("non-scalar numpy.ndarray cannot be used for fill")
        _host(self)[_host(index)] = _host(value)

    @property
    def T(self):
        return DeviceArray(self.values.T, self)

    def reshape(self, *shape):
        return DeviceArray(self.values.reshape(*shape), self)

    def _check_transfer(self, array):
        assert (array.dtype, array.shape) == (self.dtype, self.shape)
        assert array.flags.c_contiguous and self.flags.c_contiguous

    def set(self, array, stream):
        self._check_transfer(array)
        stream.enqueue(lambda: np.copyto(self.values, array))

    def get(self):
        self.cupy.fetched += self.nbytes
        return self.values.copy()


class Stream:
    def __init__(self, cupy):
        self.cupy, self.queue, self.ptr = cupy, [], len(cupy.streams)
        cupy.streams.append(self)

    def __enter__(self):
        self.cupy.stream = self

    def __exit__(self, *_):
        self.cupy.stream = self.cupy.streams[0]

    def enqueue(self, work):
        self.queue.append(work)
        busy = sum(bool(stream.queue) for stream in self.cupy.streams)
        self.cupy.most_busy_streams = max(self.cupy.most_busy_streams, busy)

    def synchronize(self):
        while self.queue:
            self.queue.pop(0)()


class RawKernel:
    max_dynamic_shared_size_bytes = 48 * 1024

    def __init__(self, cupy, code, name, options):
        declared = re.search(rf'extern "C" __global__ void {name}\((.*?)\)', code, re.DOTALL)[1]
        parameters = [re.fullmatch(r"\s*(.*?)\s*(\w+)", part) for part in declared.split(",")]
        scalar = re.search(r"typedef (\w+) Scalar;", code)[1]
        self.cupy = cupy
        self.types = [
            found[1].removeprefix("const ").replace("Scalar", scalar) for found in parameters
        ]
        launcher = LAUNCHER.format(declared, name, ", ".join(found[2] for found in parameters))
        if cupy.emulate:
            self.library = emulation.emulated(code, options)[0]
        else:
            self.library = ctypes.CDLL(str(compiler.build(HOST + code + launcher)))

    def __call__(self, grid, block, arguments, shared_mem=0):
        if shared_mem > self.max_dynamic_shared_size_bytes:
            raise CUDADriverError("CUDA_ERROR_INVALID_VALUE")
        assert grid[0] > 0 and 0 < block[0] <= 1024
        if arguments[-2] > self.cupy.largest_launch:
            raise CUDADriverError("CUDA_ERROR_LAUNCH_OUT_OF_RESOURCES")
        passed = []
        for kind, value in zip(self.types, arguments, strict=True):
            dtype = {"int": "i4", "long long": "i8", "float": "f4", "double": "f8"}[kind.strip("*")]
            assert value.dtype == dtype, f"{value.dtype} was passed for {kind}"
            if kind.endswith("*"):
                assert isinstance(value, DeviceArray) and value.flags.c_contiguous
                assert value.device.id == self.cupy.device, "the array is on another device"
                passed.append(ctypes.c_void_p(value.owner.ctypes.data + GUARD))
            else:
                passed.append(ctypes.c_longlong(value))
        record = SimpleNamespace(device=self.cupy.device, cases=arguments[-2], done=False)
        record.shared_bytes = shared_mem
        self.cupy.launches.append(record)
        # Only weak references: memory that the caller frees too early is a fault.
        buffers = [weakref.ref(value) for value in arguments if isinstance(value, DeviceArray)]

        def run():
            assert all(buffer() is not None for buffer in buffers), "freed while in use"
            self.library.launch(grid[0], block[0], *passed)
            record.done = True
            for memory in (buffer().owner for buffer in buffers):
                intact = (memory[:GUARD] == 255).all() and (memory[-GUARD:] == 255).all()
                assert intact, "the kernel wrote out of bounds"

        self.cupy.stream.enqueue(run)


class StandIn:
    """Two devices. `capacity` is what they can really allocate, and `reported` what they say."""

    __version__, ndarray = "14.0", DeviceArray

    def __init__(
        self,
        capacity=2**33,
        reported=2**33,
        pinned=2**33,
        largest_launch=2**31,
        watchdog=False,
        emulate=False,
    ):
        self.pinned, self.largest_launch = pinned, largest_launch
        self.watchdog, self.emulate = watchdog, emulate
        self.capacity, self.used, self.device = capacity, 0, 0
        self.fetched, self.pins, self.devices = 0, [], []
        self.streams, self.launches, self.most_busy_streams = [], [], 0
        self.stream = Stream(self)
        self.cuda = SimpleNamespace(
            Device=lambda number=None: Device(self, number),
            Stream=lambda non_blocking: Stream(self),
            get_current_stream=lambda: self.stream,
            alloc_pinned_memory=self._pin,
            driver=SimpleNamespace(CUDADriverError=CUDADriverError),
            memory=SimpleNamespace(OutOfMemoryError=OutOfMemoryError),
            runtime=SimpleNamespace(
                CUDARuntimeError=CUDARuntimeError,
                memcpy2DAsync=self._copy_rows,
                memcpyDeviceToHost=2,
                getDeviceCount=lambda: 2,
                getDeviceProperties=lambda _: {"name": b"The host"},
                memGetInfo=lambda: (reported - self.used, reported),
            ),
        )

    def _pin(self, size):
        if size > self.pinned:
            raise CUDARuntimeError("cudaErrorMemoryAllocation: out of memory")
        self.pins.append(weakref.ref(memory := np.full(size, 255, np.uint8)))
        return memory

    def _copy_rows(self, target, target_pitch, source, source_pitch, width, height, kind, stream):
        assert kind == 2 and width <= min(target_pitch, source_pitch)
        end = target + (height - 1) * target_pitch + width

        def copy():
            alive = (memory for pin in self.pins if (memory := pin()) is not None)
            assert any(
                one.ctypes.data <= target and end <= one.ctypes.data + one.size for one in alive
            ), "the target is not pinned memory"
            for row in range(height):
                ctypes.memmove(target + row * target_pitch, source + row * source_pitch, width)

        self.streams[stream].enqueue(copy)

    def get_default_memory_pool(self):
        return SimpleNamespace(free_bytes=lambda: 0)

    def RawKernel(self, code, name, options):
        return RawKernel(self, code, name, options)

    def empty(self, shape, dtype):
        size = int(np.prod(shape)) * np.dtype(dtype).itemsize
        if self.used + size > self.capacity:
            raise OutOfMemoryError(f"Out of memory allocating {size:,} bytes")
        memory = np.full(size + 2 * GUARD, 255, np.uint8)
        array = DeviceArray(memory[GUARD:-GUARD].view(dtype).reshape(shape), memory)
        array.cupy, array.device, self.used = self, Device(self, None), self.used + size
        weakref.finalize(array, self._free, size)
        return array

    def _free(self, size):
        self.used -= size

    def asarray(self, values):
        array = self.empty(values.shape, values.dtype)
        array.values[...] = values
        return array


class Device(contextlib.AbstractContextManager):
    def __init__(self, cupy, number):
        self.cupy, self.id = cupy, cupy.device if number is None else number
        self.attributes = {  # an A100's
            "KernelExecTimeout": int(cupy.watchdog),
            "MaxSharedMemoryPerMultiprocessor": 164 * 1024,
            "MaxSharedMemoryPerBlockOptin": 163 * 1024,
        }

    def __enter__(self):
        self.cupy.devices.append(self.cupy.device)
        self.cupy.device = self.id
        return self

    def __exit__(self, *_):
        self.cupy.device = self.cupy.devices.pop()
