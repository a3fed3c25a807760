"""Compiling a kernel with NVRTC, which needs no device, and running its PTX on the CPU."""

from __future__ import annotations

import ctypes
import functools
import hashlib
import platform
import subprocess
import tempfile
from collections.abc import Callable
from pathlib import Path

import ptx

from roughgpu.backends import compiler

# CuPy adds these to a kernel's own options.
CUPY_OPTIONS = ("-ftz=true", "--device-as-default-execution-space")
C_FLAGS = ["-O0", "-ffp-contract=off", "-fwrapv", "-fno-strict-aliasing", "-shared", "-fPIC", "-w"]


def nvrtc_compile(source: str, *options: str) -> tuple[str, str]:
    """The PTX, and the compiler's log."""
    from cuda.bindings import nvrtc

    given = [option.encode() for option in (*options, *CUPY_OPTIONS)]
    _, program = nvrtc.nvrtcCreateProgram(source.encode(), b"cuda.cu", 0, [], [])
    (failed,) = nvrtc.nvrtcCompileProgram(program, len(given), given)
    log, code = (
        bytes(size(program)[1]) for size in (nvrtc.nvrtcGetProgramLogSize, nvrtc.nvrtcGetPTXSize)
    )
    nvrtc.nvrtcGetProgramLog(program, log)
    nvrtc.nvrtcGetPTX(program, code)
    nvrtc.nvrtcDestroyProgram(program)
    if failed:
        raise RuntimeError(log.decode())
    return code.decode().rstrip("\0"), log.decode()


@functools.cache
def emulated(source: str, options: tuple[str, ...]) -> tuple[ctypes.CDLL, ptx.Program]:
    """A library whose `launch` takes the blocks, their threads, and the kernel's arguments."""
    program = ptx.translate(
        _cached(".ptx", source + str(options), lambda: _ptx(source, options)).read_text()
    )
    return ctypes.CDLL(
        str(_cached(".so", program.source, lambda: _library(program.source)))
    ), program


def _ptx(source: str, options: tuple[str, ...]) -> bytes:
    return nvrtc_compile(source, *options, "-arch=compute_80")[0].encode()


def _library(source: str) -> bytes:
    fused = ["-mfma"] * (platform.machine() == "x86_64")
    with tempfile.TemporaryDirectory() as folder:
        text, built = Path(folder, "kernel.c"), Path(folder, "kernel.so")
        text.write_text(source)
        subprocess.run(["gcc", *C_FLAGS, *fused, text, "-o", built, "-lm"], check=True)
        return built.read_bytes()


def _cached(suffix: str, key: str, make: Callable[[], bytes]) -> Path:
    import filelock
    from cuda.bindings import nvrtc

    name = hashlib.sha256(f"{nvrtc.nvrtcVersion()}{key}".encode()).hexdigest()[:32]
    path = compiler.cache_folder() / f"emulated-{name}{suffix}"
    with filelock.FileLock(f"{path}.lock"):
        if not path.exists():
            path.with_suffix(".partial").write_bytes(make())
            path.with_suffix(".partial").replace(path)
    return path
