"""Choosing a back end. One that is asked for by name never falls back to another."""

from __future__ import annotations

import functools
import warnings
from collections.abc import Callable
from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass
from typing import Any

import numpy as np

from roughgpu.backends import cpu, cuda
from roughgpu.backends.job import Job
from roughgpu.core.arrays import Array
from roughgpu.core.errors import BackendError, InputError, choose

NAMES = ("cuda", "cpu", "numpy")


@dataclass(frozen=True)
class Backend:
    name: str
    run: Callable[[Job], Any]  # returns the outputs, shaped (row, case)
    to_device: Callable[[Array], Any] = np.asarray
    # The context in which to operate on its arrays.
    current: Callable[[], AbstractContextManager[Any]] = nullcontext
    # Results stay in float64 whatever the kernels' precision, so that they can be differenced.
    wide: bool = False

    def kept(self, values: Array, precision: str) -> Any:
        """What the host computed, as a result."""
        return self.to_device(values.astype(float if self.wide else precision))

    @staticmethod
    def to_host(array: Any) -> Array:
        return array.get() if hasattr(array, "get") else array


def describe(name: str, device: int | None = None) -> str:
    """What the back end would run on. Raises BackendError with the reason if it cannot run."""
    if name == "cuda":
        return cuda.describe(device)
    return cpu.describe() if name == "cpu" else f"NumPy {np.__version__}"


@functools.cache
def _warn_of_numpy(reason: str) -> None:
    message = f"Using the NumPy back end, which is over a hundred times slower: {reason}"
    warnings.warn(message, RuntimeWarning, stacklevel=5)


@functools.cache
def _warn_of_cupy(reason: str) -> None:
    warnings.warn(f"CuPy is installed, but no GPU is used: {reason}", UserWarning, stacklevel=5)


def _best() -> str:
    reason = ""
    for name in NAMES[:-1]:
        try:
            describe(name)
        except BackendError as error:
            reason = str(error)
            if name == "cuda" and cuda.is_installed():
                _warn_of_cupy(reason)
        else:
            return name
    _warn_of_numpy(reason)
    return "numpy"


def _check_whole(name: str, value: Any, least: int) -> None:
    whole = isinstance(value, int | np.integer) and not isinstance(value, bool)
    if value is not None and not (whole and least <= value <= 4096):
        raise InputError(f"{name} is {value!r}: give a whole number from {least} to 4096, or None.")


def choose_backend(
    name: str, threads: int | None = None, device: int | None = None, on_device: bool = False
) -> Backend:
    choose("backend", name, ("auto", *NAMES))
    _check_whole("threads", threads, 1)
    _check_whole("device", device, 0)
    if device is not None or on_device:
        if name not in ("auto", "cuda"):
            raise InputError(f'`device` and `on_device` need backend="cuda", not {name!r}.')
        name = "cuda"
    if name == "auto":
        name = _best()
    try:
        describe(name, device)
    except BackendError as error:
        raise BackendError(f"The {name} back end cannot run: {error}") from None
    if name == "cuda":
        run = functools.partial(cuda.run, device=device, on_device=on_device)
        if not on_device:
            return Backend(name, run)
        upload = functools.partial(cuda.upload, device=device)
        return Backend(name, run, upload, functools.partial(cuda.current, device))
    if name == "cpu":
        return Backend(name, functools.partial(cpu.run, threads=threads))
    from roughgpu.backends.numpy import dispatch

    return Backend(name, dispatch.run)
