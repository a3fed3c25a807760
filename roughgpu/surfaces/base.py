"""What the solver needs to know of any surface."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field
from enum import IntEnum
from typing import Any

import numpy as np

from roughgpu.core.arrays import Array, Number
from roughgpu.core.component import Component
from roughgpu.core.errors import InputError
from roughgpu.core.track import Track
from roughgpu.surfaces.conduction import ElementConduction

# The levels, from the wall to the crest, at which a tabulated surface is known.
LEVELS = 65
# Tables hold sums of the elements' diameters to these powers: those of drag and of heat.
DRAG_POWER, HEAT_POWER = 0.875, 0.49
# A roughness function is tabulated at even steps in ln k+, from 0.01 to 10 million.
SHIFT_POINTS, LOWEST_LOG_PLUS, HIGHEST_LOG_PLUS = 193, -4.6, 16.1


class Model(IntEnum):
    SMOOTH = 0
    ELEMENTS = 1
    CEBECI_CHANG = 2
    HAN = 3
    SHIFTED = 4  # follows a roughness function
    SPALART_ALLMARAS = 5


class Shape(IntEnum):
    BALL = 0  # the top `height` of a sphere of this diameter
    SEGMENT = 1  # a cap whose base has this diameter
    CONE = 2
    CYLINDER = 3
    TABLE = 4  # `diameter` scales the table's plan


def _one() -> Track:
    return Track.of(1.0)


@dataclass(frozen=True)
class Geometry:
    model: Model
    height: Track
    shape: Shape = Shape.CYLINDER
    diameter: Track = field(default_factory=_one)
    pitch: Track = field(default_factory=_one)
    span: Track = field(default_factory=_one)
    apex: Track = field(default_factory=_one)
    # (case, 3, LEVELS): the blocked share, then the two sums per plan area.
    sections: Array = field(default_factory=lambda: np.zeros((1, 3, 0)))
    sand_slope: Number = 0.0
    thermal_model: int = 0
    # From a SmoothWall to the rows of wall_shift.py.
    shift_table: Callable[[Any], Array] | None = None
    # The least and the largest k+ that the model holds for.
    valid: tuple[Number, Number] = (0.0, np.inf)
    patches: Array | None = None  # as Patches._edges
    is_sand: bool = False  # its height is that of Nikuradse's sand
    sheltered: bool = False
    floor: Number = 0.0  # how far the sheltered closure raises the wall

    def tracks(self) -> list[Track]:
        return [self.height, self.diameter, self.pitch, self.span, self.apex]


@dataclass(frozen=True, eq=False)
class Surface(Component):
    def _geometry(self) -> Geometry:
        raise NotImplementedError

    def _sheltered(self) -> Geometry:
        """The same for the sheltered closure."""
        if (geometry := self._geometry()).model != Model.ELEMENTS:
            return geometry
        raise InputError(
            f"The sheltered closure needs the places of the elements, which {type(self).__name__} "
            'does not give. Use Closure(elements="1983").'
        )

    def _prefers_sheltered(self) -> bool:
        return False

    def _smooth(self) -> Surface:
        """The wall that this model becomes without roughness."""
        return Smooth()

    def _check_fluid(self, prandtl: Array) -> None:
        """Refuse a fluid for which the surface's model has no constants."""

    def _check_conduction(self, conduction: ElementConduction) -> None:
        if self._geometry().model != Model.ELEMENTS:
            raise InputError(f"{type(self).__name__} has no elements. Leave out `conduction`.")


@dataclass(frozen=True, eq=False)
class Smooth(Surface):
    """A smooth wall."""

    def _geometry(self) -> Geometry:
        return Geometry(Model.SMOOTH, Track.of(0.0))
