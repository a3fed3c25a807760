"""A flow with named gaps, from which a batch of cases is built."""

from __future__ import annotations

import re
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, Protocol

import numpy as np

from roughgpu.core.along import Along
from roughgpu.core.arrays import Array
from roughgpu.study.definition.distributions import Choices, Distribution

# Each varying input's values by name, and the cases' numbers under "case".
Values = dict[str, Array]


class Node(Protocol):
    def build(self, values: Values) -> Any: ...


@dataclass
class Fixed:
    value: Any

    def build(self, values: Values) -> Any:
        return self.value


@dataclass
class Input:
    """One number of the flow. If the file leaves it out, only a table can give it."""

    name: str
    unit: str
    value: float | None = None
    distribution: Distribution | Choices | None = None
    bounds: tuple[float, float] | None = None  # for a number to fit
    column: Array | None = None
    needed: bool = False
    options: list[Node] = field(default_factory=list)  # if not empty, the number picks one
    labels: list[str] = field(default_factory=list)

    @property
    def variable(self) -> str:
        return "input_" + re.sub(r"\W", "_", self.name)

    def build(self, values: Values) -> Any:
        value: Any = values.get(self.name, self.value)
        if self.options:  # the cases of one batch share their choices
            return self.options[int(np.ravel(value)[0])].build(values)
        return value


@dataclass
class Varying:
    """A table along the wall, times a scale."""

    x: Array
    points: list[Node]
    kind: str
    scale: Node

    def build(self, values: Values) -> Along:
        *points, scale = np.broadcast_arrays(
            *(node.build(values) for node in (*self.points, self.scale))
        )
        return Along(self.x, np.stack(points, axis=-1) * scale[..., None], self.kind)


@dataclass
class Made:
    """A call with keywords. Those that build to None keep their defaults."""

    factory: Callable[..., Any]
    arguments: dict[str, Node]

    def build(self, values: Values) -> Any:
        built = {name: node.build(values) for name, node in self.arguments.items()}
        return self.factory(**{name: value for name, value in built.items() if value is not None})


class CaseNumbers:
    def build(self, values: Values) -> Array:
        return values["case"]
