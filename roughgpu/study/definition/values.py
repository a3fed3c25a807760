"""Single values in a study file."""

from __future__ import annotations

import math
from collections.abc import Iterable
from typing import Any

import numpy as np

from roughgpu.core import units
from roughgpu.core.errors import InputError, suggest
from roughgpu.study.definition.settings import Places, validated


def read_number(given: Any, unit: str, name: str, difference: bool = False) -> float:
    """A number in SI, or text with a unit."""
    if isinstance(given, str):
        given = units.quantity(given, unit, name, difference)
    if isinstance(given, bool) or not isinstance(given, int | float) or not math.isfinite(given):
        raise InputError(
            f"{name} cannot be {given!r:.60}. "
            'Give a finite number, or one with a unit such as "2 mm".'
        )
    return float(given)


def read_list(given: Any, name: str) -> list[Any]:
    if not isinstance(given, list) or not given:
        raise InputError(f"{name} cannot be {given!r:.60}. Give a list in square brackets.")
    return given


def read_places(given: Any, name: str, unit: str) -> Any:
    """One place, a list, or a table of start, stop and count."""
    if isinstance(given, dict):
        spread = validated(Places, given, f"{name}.")
        ends = (read_number(end, unit, name) for end in (spread.start, spread.stop))
        return np.linspace(next(ends), next(ends), spread.count)
    return [read_number(one, unit, name) for one in (given if isinstance(given, list) else [given])]


def check_keys(
    given: dict[str, Any], name: str, known: Iterable[str], needed: Iterable[str] = ()
) -> None:
    known = list(known)
    for key in given:
        if key not in known:
            raise InputError(f"{name}.{key} is not a known key. {suggest(key, known)}")
    for key in needed:
        if key not in given:
            raise InputError(f"{name}.{key} is missing. Add it.")
