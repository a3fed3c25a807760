"""A whole aerofoil section: two boundary layers from one stagnation point."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from roughgpu.cases.boundary_layer import BoundaryLayer
from roughgpu.cases.closure import Closure
from roughgpu.cases.fluids import Fluid, IdealGas
from roughgpu.cases.regimes import Laminar, Transition, Tripped
from roughgpu.cases.walls import Adiabatic, Wall
from roughgpu.core.along import Along
from roughgpu.core.arrays import Number
from roughgpu.core.component import Component, number
from roughgpu.surfaces.base import Smooth, Surface


class SectionEdges(NamedTuple):
    """Each side's edge velocity from the stagnation point on, in a stream of this `velocity`."""

    upper: Along
    lower: Along
    velocity: float
    chord: float


@dataclass(frozen=True, eq=False, kw_only=True)
class Section(Component):
    """Both sides of a section, whose `edges` come from `read_section`.

    `upper` and `lower` are each side's surface, against the distance from the stagnation point.
    `velocity` is the free stream's, and scales the edge velocities; `temperature` is its static
    one. The edge velocities, and so the lift, do not respond to the roughness.
    """

    edges: SectionEdges
    fluid: Fluid | IdealGas
    temperature: Number = number("K", default=None)
    velocity: Number = number("m/s", default=None)
    upper: Surface = field(default_factory=Smooth)
    lower: Surface = field(default_factory=Smooth)
    wall: Wall = field(default_factory=Adiabatic)
    closure: Closure = field(default_factory=Closure)
    transition: Tripped | Laminar | Transition = field(default_factory=Transition)

    def __len__(self) -> int:
        return self._count()

    def _check(self) -> None:
        self._expect("edges", SectionEdges, 'read_section("wing.csv", velocity=60, chord=1)')
        self._sides()

    def _speed(self) -> Number:
        return np.array(self.edges.velocity) if self.velocity is None else self.velocity

    def _sides(self) -> dict[str, BoundaryLayer]:
        # Both sides get every case, even where only one side's inputs vary.
        speed = np.broadcast_to(self._speed(), len(self))
        return {
            name: BoundaryLayer(
                length=edge.x[-1],
                velocity=Along(
                    edge.x, np.outer(speed / self.edges.velocity, edge.values), edge.kind
                ),
                reference_velocity=speed,
                surface=getattr(self, name),
                **{
                    key: getattr(self, key)
                    for key in ("temperature", "fluid", "wall", "closure", "transition")
                },
            )
            for name, edge in (("upper", self.edges.upper), ("lower", self.edges.lower))
        }
