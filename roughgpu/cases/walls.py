"""Thermal conditions at the wall."""

from __future__ import annotations

from dataclasses import dataclass

from roughgpu.core.arrays import Quantity
from roughgpu.core.checks import require
from roughgpu.core.component import Component, number
from roughgpu.core.track import Track


@dataclass(frozen=True, eq=False)
class WallTemperature(Component):
    """A wall at a given temperature, in kelvin."""

    value: Quantity = number("K", along=True, kw_only=False)


@dataclass(frozen=True, eq=False)
class WallHeatFlux(Component):
    """A given heat flux from the wall and its elements into the fluid, per plan area."""

    value: Quantity = number("W/m^2", "finite", along=True, kw_only=False)


@dataclass(frozen=True, eq=False)
class Adiabatic(Component):
    """A wall that, together with its elements, passes no heat."""


@dataclass(frozen=True, eq=False)
class CooledWall(Component):
    """A wall that is backed by a `coolant` of this temperature, through a thermal `resistance`."""

    coolant: Quantity = number("K", along=True)
    resistance: Quantity = number("m^2 K/W", along=True)


@dataclass(frozen=True, eq=False)
class RadiatingWall(Component):
    """A wall that radiates all the heat it gets to `surroundings` of this temperature."""

    emissivity: Quantity = number("", "not negative", along=True)
    surroundings: Quantity = number("K", "not negative", along=True)

    def _check(self) -> None:
        largest = Track.of(self.emissivity).largest()
        require(largest <= 1, "RadiatingWall.emissivity", largest, "give a value from 0 to 1")


Wall = WallTemperature | WallHeatFlux | Adiabatic | CooledWall | RadiatingWall
