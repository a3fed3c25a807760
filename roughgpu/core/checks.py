"""Turning arguments into arrays, with errors that name the field, the case and the fix."""

from __future__ import annotations

from typing import Any

import numpy as np

from roughgpu.core.arrays import Array
from roughgpu.core.errors import InputError

# Beyond these magnitudes float32 kernels would overflow; no SI quantity of a flow comes near.
LARGEST = 1e12
DLPACK_HOST = 1  # kDLCPU


def as_array(name: str, value: Any, most_dimensions: int = 1) -> Array:
    """A read-only float64 copy."""
    if hasattr(value, "units") and hasattr(value, "to_base_units"):
        value = value.to_base_units().magnitude
    try:
        if hasattr(value, "__cuda_array_interface__") and hasattr(value, "get"):  # CuPy
            value = value.get()
        elif hasattr(value, "__dlpack__") and not isinstance(value, np.ndarray):
            value = _from_dlpack(value)
        if np.ma.isMaskedArray(value):
            value = np.ma.filled(value.astype(float), np.nan)
        given = np.asarray(value)
        if given.dtype.kind not in "iufO" or value is None:
            raise TypeError
        array = np.array(given, dtype=np.float64)
    except (TypeError, ValueError):
        raise InputError(
            f"{name} must be a number in SI units or an array of numbers, not {value!r:.60}."
        ) from None
    if array.ndim > most_dimensions:
        raise InputError(
            f"{name} has shape {array.shape}. Give one value for each case: "
            "flatten it with ravel()."
        )
    array.flags.writeable = False
    return array


def _from_dlpack(value: Any) -> Any:
    """On the host. Some arrays that offer DLPack convert only by NumPy's own protocol."""
    try:
        on_host = value.__dlpack_device__()[0] == DLPACK_HOST
        return np.from_dlpack(value) if on_host else np.from_dlpack(value, device="cpu")
    except (BufferError, RuntimeError, TypeError):
        return value


def require(valid: Any, name: str, values: Any, fix: str) -> None:
    """Refuse where `valid` is false. Its first axis, if it has any, is the case."""
    valid, values = np.broadcast_arrays(valid, values)
    if valid.all():
        return
    first = np.unravel_index(np.argmin(valid), valid.shape)
    if valid.ndim == 0:
        raise InputError(f"{name} is {values[first]:g}: {fix}.")
    bad = ~valid.reshape(len(valid), -1).all(axis=1)
    others = f" (and in {bad.sum() - 1:,} more)" if bad.sum() > 1 else ""
    where = f" in case {first[0]}{others}" if len(bad) > 1 else ""
    raise InputError(f"{name} is {values[first]:g}{where}: {fix}.", bad)


def check_range(name: str, values: Array, rule: str) -> None:
    """`rule` is "positive", "not negative" or "finite"."""
    require(np.isfinite(values), name, values, "give a finite number")
    require(np.abs(values) < LARGEST, name, values, f"give SI units, below {LARGEST:g}")
    if rule == "positive":
        require(values > 0, name, values, "give a value above zero")
    if rule == "not negative":
        require(values >= 0, name, values, "give zero or more")


def common_count(sizes: dict[str, int]) -> int:
    """The number of cases. A single value serves every case."""
    several = {name: size for name, size in sizes.items() if size != 1}
    if len(set(several.values())) > 1:
        listed = ", ".join(f"{name} has {size:,}" for name, size in several.items())
        raise InputError(
            f"Arrays have different lengths: {listed}. Give each one value, or one for each case."
        )
    return next(iter(several.values()), 1)


def one_number(name: str, value: Any, rule: str = "positive") -> float:
    """A value that cannot differ from case to case. `rule` may also be "whole"."""
    array = as_array(name, value)
    if array.size != 1:
        raise InputError(f"{name} takes one number, not {array.size}.")
    check_range(name, array, "positive" if rule == "whole" else rule)
    if rule == "whole":
        require(array % 1 == 0, name, array, "give a whole number")
    return array.item()


def as_seeds(seed: Any) -> Array:
    seeds = as_array("seed", seed)
    check_range("seed", seeds, "not negative")
    require(seeds % 1 == 0, "seed", seeds, "give a whole number")
    return seeds.astype(np.int64)
