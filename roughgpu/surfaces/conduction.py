"""Conduction inside the roughness elements."""

from __future__ import annotations

from dataclasses import dataclass

from roughgpu.core.arrays import Quantity
from roughgpu.core.component import Component, number


@dataclass(frozen=True, eq=False)
class ElementConduction(Component):
    """Elements that are not at the wall's temperature (1983 report, Appendix C).

    `contact_resistance` is that of one element. Without a `conductivity` it is the only one.
    """

    conductivity: Quantity = number("W/(m K)", default=None, along=True)
    contact_resistance: Quantity = number("K/W", "not negative", 0.0, along=True)
