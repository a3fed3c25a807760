"""Thermal conditions at the wall."""

from __future__ import annotations

from dataclasses import dataclass

from roughgpu.arrays import Quantity
from roughgpu.cases.component import Component, number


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
class ElementConduction(Component):
    """Elements that are not at the wall's temperature (1983 report, Appendix C).

    `contact_resistance` is that of one element. Without a `conductivity` it is the only one.
    """

    conductivity: Quantity = number("W/(m K)", default=None, along=True)
    contact_resistance: Quantity = number("K/W", "not negative", 0.0, along=True)
