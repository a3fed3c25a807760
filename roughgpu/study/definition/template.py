"""A flow with named gaps, from which a batch of cases is built."""

from __future__ import annotations

import re
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, Protocol

import numpy as np

from roughgpu.core.along import Along
from roughgpu.core.arrays import Array
from roughgpu.core.counters import mixed
from roughgpu.solver.parts import Values
from roughgpu.study.definition.distributions import Choices, Distribution, Draws


class Node(Protocol):
    """`values` holds the varying inputs, and the cases' numbers under "case"."""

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
    distribution: Distribution | Choices | Draws | None = None
    bounds: tuple[float, float] | None = None  # for a number to fit
    column: Array | None = None
    needed: bool = False
    options: list[Node] = field(default_factory=list)  # if not empty, the number picks one
    labels: list[str] = field(default_factory=list)

    @property
    def variable(self) -> str:
        return "input_" + re.sub(r"\W", "_", self.name)

    def limits(self) -> tuple[float, float]:
        if self.distribution is None:
            return self.bounds or (-np.inf, np.inf)
        low, high = self.distribution.at(np.array([0.0, 1.0]))
        return low, high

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


@dataclass
class Called:
    """A user's function of the inputs."""

    function: Callable[..., Any]
    arguments: dict[str, Node]

    def build(self, values: Values) -> Any:
        return self.function(**{name: node.build(values) for name, node in self.arguments.items()})


@dataclass
class Seeds:
    """One for each case. Each `stream` of a study has its own."""

    study_seed: int
    stream: int

    def build(self, values: Values) -> Array:
        return (mixed(self.study_seed, self.stream, values["case"]) >> np.uint64(25)).astype(int)
