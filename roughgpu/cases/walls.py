"""Thermal conditions at the wall."""

from __future__ import annotations

from dataclasses import dataclass

from roughgpu.core.arrays import Quantity
from roughgpu.core.component import Component, number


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
