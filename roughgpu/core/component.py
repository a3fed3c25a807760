"""The base of everything a case is made of: conversion, counting and slicing by case."""

from __future__ import annotations

import copy
import dataclasses
from collections.abc import Callable, Iterator
from functools import cached_property
from typing import Any, ClassVar, Self

import numpy as np

from roughgpu.core.along import Along
from roughgpu.core.arrays import Array
from roughgpu.core.checks import as_array, check_range, common_count
from roughgpu.core.errors import InputError, suggest


class Usual(float):
    """A default that can be told from the same number when it is given."""


def number(
    unit: str,
    rule: str = "positive",
    default: Any = dataclasses.MISSING,
    *,
    along: bool = False,
    kw_only: bool = True,
) -> Any:
    """Declare a field that may differ from case to case, and with `along`, along the wall."""
    metadata = {"unit": unit, "rule": rule, "along": along}
    return dataclasses.field(default=default, metadata=metadata, kw_only=kw_only)


@dataclasses.dataclass(frozen=True, eq=False)
class Component:
    # Arrays other than `number` fields whose first axis is the case.
    _case_arrays: ClassVar[tuple[str, ...]] = ()

    def __post_init__(self) -> None:
        for field in dataclasses.fields(self):
            value = getattr(self, field.name)
            if isinstance(field.default, Usual) and not isinstance(value, Usual):
                # A copy gets the numbers back as arrays.
                copied = isinstance(value, np.ndarray) and not value.ndim and value == field.default
                vars(self).setdefault("_given", set()).update([] if copied else [field.name])
            if "rule" in field.metadata and (value is not None or field.default is not None):
                self._set(field.name, self._convert(field, value))
        common_count(dict(self._sizes()))
        self._check()

    def _check(self) -> None:
        """Check what involves more than one field."""

    def _is_given(self, *names: str) -> bool:
        return not vars(self).get("_given", set()).isdisjoint(names)

    def _set(self, name: str, value: Any) -> None:
        object.__setattr__(self, name, value)
        for cached in ("_leaves", "_wall_geometry"):
            vars(self).pop(cached, None)

    def _convert(self, field: dataclasses.Field[Any], value: Any) -> Any:
        name = f"{type(self).__name__}.{field.name}"
        if not isinstance(value, Along):
            value = as_array(name, value)
            check_range(name, value, field.metadata["rule"])
        elif field.metadata["along"]:
            check_range(name, np.atleast_2d(value.values), field.metadata["rule"])
        else:
            raise InputError(f"{name} cannot vary along the wall. Give one number for each case.")
        return value

    def _expect(self, name: str, kinds: Any, example: str) -> None:
        value = getattr(self, name)
        if not isinstance(value, kinds):
            raise InputError(
                f"{type(self).__name__}.{name} cannot be {value!r:.60}. "
                f"Give, for example, {example}."
            )

    @cached_property
    def _leaves(self) -> list[tuple[str, Any]]:
        """Every per-case array and every Along inside, by its dotted name."""
        found = [(name.lstrip("_"), getattr(self, name)) for name in self._case_arrays]
        for field in dataclasses.fields(self):
            value = getattr(self, field.name)
            if isinstance(value, Component):
                found += [(f"{field.name}.{name}", leaf) for name, leaf in value._leaves]
            elif "rule" in field.metadata and value is not None:
                found.append((field.name, value))
        return found

    def _sizes(self) -> Iterator[tuple[str, int]]:
        for name, value in self._leaves:
            array = np.atleast_2d(value.values) if isinstance(value, Along) else value
            yield name, len(array) if array.ndim else 1

    def _count(self) -> int:
        return common_count(dict(self._sizes()))

    def _take(self, cases: Any) -> Self:
        """The same component for a slice or an index array of the cases."""
        taken = copy.copy(self)
        for field in dataclasses.fields(self):
            value = getattr(self, field.name)
            if isinstance(value, Component):
                taken._set(field.name, value._take(cases))
            elif "rule" in field.metadata and value is not None:
                taken._set(field.name, _take_value(value, cases))
        for name in self._case_arrays:
            taken._set(name, _take_value(getattr(self, name), cases))
        return taken

    def _repeated(self, count: int) -> Self:
        """So many copies of a single case."""
        name, leaf = next(one for one in self._leaves if not isinstance(one[1], Along))
        return self._with(name, np.broadcast_to(leaf, (count, *leaf.shape[1:])))

    def _nudged(self, name: str, step_for: Callable[[Array], Array]) -> tuple[Self, Array]:
        """A copy with the number of this dotted name raised a little, and that step. A table is
        scaled instead, unless the name goes on to one of its points, as "velocity.3" does."""
        numbers = {key: leaf for key, leaf in self._leaves if _is_number(leaf)}
        table, _, point = name.rpartition(".")
        leaf = numbers.get(table)
        if not (isinstance(leaf, Along) and point.isdecimal() and int(point) < len(leaf.x)):
            if name not in numbers:
                raise InputError(f"derivatives cannot be by {name!r}. {suggest(name, numbers)}")
            table, point, leaf = name, "", numbers[name]
        assert leaf is not None
        if not isinstance(leaf, Along):
            step = step_for(np.abs(leaf).max(axis=1) if leaf.ndim == 2 else leaf)
            return self._with(table, (leaf.T + step).T), step
        if point:
            step = step_for(leaf.values[..., int(point)])
            values = leaf.values + step[..., None] * (np.arange(len(leaf.x)) == int(point))
        else:
            values = leaf.values * (1 + (step := step_for(np.ones(()))))
        return self._with(table, Along(leaf.x, values, leaf.kind)), step

    def _with(self, name: str, value: Any) -> Self:
        """A copy with one number changed, and not checked."""
        changed, (first, _, rest) = copy.copy(self), name.partition(".")
        changed._set(first, getattr(self, first)._with(rest, value) if rest else value)
        changed._derive(first)
        return changed

    def _derive(self, changed: str) -> None:
        """Bring up to date what follows from that field."""


def _is_number(leaf: Any) -> bool:
    return isinstance(leaf, Along) or (leaf.ndim < 3 and leaf.dtype.kind == "f")


def _take_value(value: Any, cases: Any) -> Any:
    if not isinstance(value, Along):
        return value[cases] if value.ndim and len(value) != 1 else value
    if value.values.ndim == 1 or len(value.values) == 1:
        return value
    taken = copy.copy(value)
    object.__setattr__(taken, "values", value.values[cases])
    return taken
