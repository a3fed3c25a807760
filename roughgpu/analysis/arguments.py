"""Checking a formula's arguments: an error for a single value, NaN and a warning in an array."""

from __future__ import annotations

import functools
import warnings
from collections.abc import Callable
from typing import Any, ParamSpec

import numpy as np

from roughgpu.core.arrays import Array
from roughgpu.core.checks import as_array
from roughgpu.core.errors import InputError, RangeWarning

Arguments = ParamSpec("Arguments")


def physical(valid: Any, name: str, values: Any, fix: str) -> Array:
    """The values, with NaN where they are not valid. NaN passes through without a word."""
    valid, values = np.broadcast_arrays(valid, values)
    if valid.ndim == 0 and not valid:
        raise InputError(f"{name} is {values:g}: {fix}.")
    if (bad := ~valid & ~np.isnan(values)).any():
        first = ", ".join(map(str, np.unravel_index(bad.argmax(), bad.shape)))
        message = (
            f"{name} is {values[bad][0]:g} at index {first}, and {bad.sum():,} results are NaN: "
            f"{fix}."
        )
        warnings.warn(message, RangeWarning, stacklevel=3)
    return np.where(valid, values, np.nan)


def within(name: str, values: Any, low: float, high: float) -> None:
    values = np.asarray(values)
    if (outside := (values < low) | (values > high)).any():
        message = (
            f"{name} is {values[outside][0]:g}, outside the formula's range of {low:g} to {high:g}."
        )
        warnings.warn(message, RangeWarning, stacklevel=4)


def formula(
    zero: tuple[str, ...] = (), signed: tuple[str, ...] = ()
) -> Callable[[Callable[Arguments, Any]], Callable[Arguments, Any]]:
    """Numeric keywords must be finite and above zero, unless they may be `zero` or `signed`."""

    def decorate(function: Callable[Arguments, Any]) -> Callable[Arguments, Any]:
        @functools.wraps(function)
        def checked(*positional: Any, **keywords: Any) -> Any:
            shapes = {}
            for name, given in keywords.items():
                if not isinstance(given, bool | None):
                    value = as_array(name, given, 32)
                    valid = np.isfinite(value) & (
                        (value > 0) | (name in signed) | ((value == 0) & (name in zero))
                    )
                    fix = "give a finite number" + (
                        ""
                        if name in signed
                        else ", zero or more"
                        if name in zero
                        else " above zero"
                    )
                    keywords[name], shapes[name] = physical(valid, name, value, fix), value.shape
            try:
                np.broadcast_shapes(*shapes.values())
            except ValueError:
                raise InputError(f"The shapes of the arguments do not match: {shapes}.") from None
            with np.errstate(all="ignore"):
                return function(*positional, **keywords)

        return checked

    return decorate


def along(name: str, places: Any, *others: Any) -> list[Array]:
    """Arrays of one shape, whose first must rise along the last axis."""
    try:
        arrays = np.broadcast_arrays(*(as_array(name, array, 32) for array in (places, *others)))
    except ValueError:
        raise InputError(f"Each array needs one value for each {name}.") from None
    if arrays[0].ndim == 0 or arrays[0].shape[-1] < 3 or (np.diff(arrays[0]) <= 0).any():
        raise InputError(f"{name} needs at least three values, in rising order.")
    return list(arrays)
