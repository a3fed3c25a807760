"""Fluids."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from roughgpu.core.arrays import Array, Number
from roughgpu.core.checks import require
from roughgpu.core.component import Component, number
from roughgpu.core.errors import InputError

# A specific heat at which friction warms nothing.
UNHEATED = np.array(1e15)


@dataclass(frozen=True, eq=False)
class Fluid(Component):
    """A fluid of constant properties. `viscosity` is the dynamic viscosity. Without `specific_heat`
    and `prandtl`, only the drag is solved."""

    density: Number = number("kg/m^3")
    viscosity: Number = number("Pa s")
    specific_heat: Number = number("J/(kg K)", default=None)
    prandtl: Number = number("", default=None)

    def _check(self) -> None:
        if (self.specific_heat is None) != (self.prandtl is None):
            raise InputError(
                "Fluid needs both specific_heat and prandtl, or for drag alone neither."
            )

    def _state(self, temperature: Number) -> tuple[Array, Array, Array]:
        """Density, viscosity and specific heat."""
        heat = UNHEATED if self.specific_heat is None else self.specific_heat
        return self.density, self.viscosity, heat

    def _prandtl(self) -> Array:
        return np.ones(()) if self.prandtl is None else self.prandtl


@dataclass(frozen=True, eq=False)
class IdealGas(Component):
    """A calorically perfect gas, with Sutherland's viscosity law and a constant Prandtl number.

    `pressure` is static, at the edge, where the flow's `temperature` holds. `viscosity` is the
    dynamic viscosity at `reference_temperature`.
    """

    pressure: Number = number("Pa", default=101325.0)
    gas_constant: Number = number("J/(kg K)")
    heat_capacity_ratio: Number = number("")
    viscosity: Number = number("Pa s")
    reference_temperature: Number = number("K")
    sutherland_temperature: Number = number("K", "not negative")
    prandtl: Number = number("")

    def _check(self) -> None:
        ratio = self.heat_capacity_ratio
        require(ratio > 1, "IdealGas.heat_capacity_ratio", ratio, "give a value above 1")

    def _state(self, temperature: Number) -> tuple[Array, Array, Array]:
        ratio, constant = temperature / self.reference_temperature, self.sutherland_temperature
        sutherland = (self.reference_temperature + constant) / (temperature + constant)
        return (
            self.pressure / (self.gas_constant * temperature),
            self.viscosity * ratio * ratio**0.5 * sutherland,
            self.gas_constant * self.heat_capacity_ratio / (self.heat_capacity_ratio - 1),
        )

    def _prandtl(self) -> Array:
        return self.prandtl


@dataclass(frozen=True, eq=False)
class Air(IdealGas):
    """Dry air as an ideal gas."""

    gas_constant: Number = number("J/(kg K)", default=287.05)
    heat_capacity_ratio: Number = number("", default=1.4)
    viscosity: Number = number("Pa s", default=1.716e-5)
    reference_temperature: Number = number("K", default=273.15)
    sutherland_temperature: Number = number("K", "not negative", default=110.4)
    prandtl: Number = number("", default=0.71)
