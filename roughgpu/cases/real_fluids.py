"""Fluids whose constant properties come from CoolProp, which is loaded on first use."""

from __future__ import annotations

import dataclasses
from dataclasses import dataclass
from typing import Any

import numpy as np

from roughgpu.cases.fluids import Fluid
from roughgpu.core.arrays import Array, Number, ramp
from roughgpu.core.checks import require
from roughgpu.core.component import number
from roughgpu.core.errors import InputError, suggest

PROPERTIES = {"density": "D", "viscosity": "V", "specific_heat": "C", "prandtl": "PRANDTL"}
ATMOSPHERE, FREEZING, BOILING, SALTIEST = 101325.0, 273.15, 373.1, 0.12
# Below this salinity the fits for sea water are led over into those for pure water.
BRACKISH = 0.005


def _derived(unit: str) -> Any:
    metadata = {"unit": unit, "rule": "positive", "along": False}
    return dataclasses.field(init=False, default=None, metadata=metadata)


@dataclass(frozen=True, eq=False)
class Tabulated(Fluid):
    density: Number = _derived("kg/m^3")
    viscosity: Number = _derived("Pa s")
    specific_heat: Number = _derived("J/(kg K)")
    prandtl: Number = _derived("")

    def _lookup(self) -> Array:
        """The properties, shaped (property, case)."""
        raise NotImplementedError

    def _check(self) -> None:
        self._derive("")

    def _derive(self, changed: str) -> None:
        if changed not in PROPERTIES:
            for name, values in zip(PROPERTIES, self._lookup(), strict=True):
                self._set(name, values)


def _each_state(evaluate: Any, *given: Array) -> Array:
    """Evaluates each distinct state once."""
    columns = np.broadcast_arrays(*given)
    states, places = np.unique(np.reshape(columns, (len(given), -1)), axis=1, return_inverse=True)
    found = np.reshape([evaluate(*state) for state in states.T], (-1, len(PROPERTIES)))
    return found[places.ravel()].T.reshape(len(PROPERTIES), *columns[0].shape)


@dataclass(frozen=True, eq=False)
class Water(Tabulated):
    """Liquid water at one atmosphere, or with a `salinity` in kg/kg, sea water."""

    temperature: Number = number("K", kw_only=False)
    salinity: Number = number("", "not negative", 0.0, kw_only=False)

    def _check(self) -> None:
        liquid = (self.temperature >= FREEZING) & (self.temperature <= BOILING)
        fix = f"give kelvin, from {FREEZING} to {BOILING}; beyond that, use RealFluid"
        require(liquid, "Water.temperature", self.temperature, fix)
        fix = f"give kg/kg up to {SALTIEST}, such as 0.035 for the ocean"
        require(self.salinity <= SALTIEST, "Water.salinity", self.salinity, fix)
        super()._check()

    def _lookup(self) -> Array:
        from CoolProp import CoolProp

        pure, sea = (
            CoolProp.AbstractState("IF97", "Water"),
            CoolProp.AbstractState("INCOMP", "MITSW"),
        )

        def of(state: Any, temperature: float, salinity: float | None = None) -> Array:
            if salinity is not None:
                state.set_mass_fractions([min(salinity, SALTIEST)])
            # The fits for sea water do not depend on the pressure, but refuse one near boiling.
            state.update(CoolProp.PT_INPUTS, ATMOSPHERE * (1 + (state is sea)), temperature)
            return np.array([state.rhomass(), state.viscosity(), state.cpmass(), state.Prandtl()])

        def evaluate(temperature: float, salinity: float) -> Array:
            if salinity == 0:
                return of(pure, temperature)
            salty = of(sea, temperature, salinity)
            if salinity >= BRACKISH:
                return salty
            fresh = 1 - ramp(np.array(salinity), 0, BRACKISH)
            return salty * (of(pure, temperature) / of(sea, temperature, 0.0)) ** fresh

        return _each_state(evaluate, self.temperature, self.salinity)


@dataclass(frozen=True, eq=False)
class RealFluid(Tabulated):
    """A fluid by its CoolProp `name`, such as "CO2" or "INCOMP::MEG-30%". It keeps the properties
    that it has at this temperature and pressure."""

    name: str  # type: ignore[misc]  # the fields before it are not arguments
    temperature: Number = number("K", kw_only=False)
    pressure: Number = number("Pa", kw_only=False)

    def _lookup(self) -> Array:
        from CoolProp import CoolProp

        self._expect("name", str, '"CO2"')
        try:
            CoolProp.PropsSI("Tmin", self.name)
        except ValueError:
            known = CoolProp.get_global_param_string("FluidsList").split(",")
            raise InputError(
                f"RealFluid.name cannot be {self.name!r:.60}. {suggest(self.name, known)}"
            ) from None
        reasons = []

        def evaluate(temperature: float, pressure: float) -> list[float]:
            state = "T", temperature, "P", pressure, self.name
            try:
                return [CoolProp.PropsSI(key, *state) for key in PROPERTIES.values()]
            except ValueError as error:
                reasons.append(str(error).partition(" : PropsSI")[0])
                return [np.nan] * len(PROPERTIES)

        found = _each_state(evaluate, self.temperature, self.pressure)
        fix = f"CoolProp has no such state ({''.join(reasons[:1])}); give kelvin and pascals"
        require((found > 0).all(axis=0), "RealFluid.temperature", self.temperature, fix)
        return found
