"""Boundary layers."""

from __future__ import annotations

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from roughgpu.cases.closure import Closure
from roughgpu.cases.fluids import UNHEATED, Fluid, IdealGas
from roughgpu.cases.real_fluids import Tabulated
from roughgpu.cases.regimes import Laminar, Start, Transition, Tripped
from roughgpu.cases.walls import Adiabatic, Wall
from roughgpu.core.along import Along
from roughgpu.core.arrays import Array, Number, Quantity
from roughgpu.core.checks import require
from roughgpu.core.component import Component, number
from roughgpu.core.errors import InputError
from roughgpu.core.noise import warn_if_noisy
from roughgpu.core.track import Track
from roughgpu.surfaces.base import Geometry, Smooth, Surface
from roughgpu.surfaces.conduction import ElementConduction

# It changes no result of a drag-only case.
ROOM_TEMPERATURE = np.array(293.15)


@dataclass(frozen=True, eq=False, kw_only=True)
class BoundaryLayer(Component):
    """Boundary layers from x = 0, or from `start`, to x = `length`.

    `temperature` (and a gas's pressure) is the edge's static value where the edge velocity equals
    `reference_velocity`: by default, where the march starts. `radius` makes the body axisymmetric.
    `blowing` is the mass flux out of the wall per plan area; suction is negative. `wake` is how
    far to follow the symmetric wake behind the trailing edge. Without a `temperature` and a
    `wall`, only the drag is solved.
    """

    length: Number = number("m")
    velocity: Quantity = number("m/s", "not negative", along=True)
    temperature: Number = number("K", default=None)
    fluid: Fluid | IdealGas
    surface: Surface = field(default_factory=Smooth)
    wall: Wall = field(default_factory=Adiabatic)
    closure: Closure = field(default_factory=Closure)
    transition: Tripped | Laminar | Transition = field(default_factory=Tripped)
    start: Start | None = None
    conduction: ElementConduction | None = None
    radius: Quantity = number("m", "not negative", None, along=True)
    blowing: Quantity = number("kg/(m^2 s)", "finite", None, along=True)
    wake: Number = number("m", "not negative", None)
    reference_velocity: Number = number("m/s", "not negative", None)

    def __len__(self) -> int:
        return self._count()

    def _check(self) -> None:
        self._expect("fluid", Fluid | IdealGas, "Air()")
        self._expect("surface", Surface, "Smooth()")
        self._expect("wall", Wall, "WallTemperature(315.0)")
        self._expect("closure", Closure, "Closure(kappa=0.41)")
        self._expect("transition", Tripped | Laminar | Transition, "Transition(onset=0.2)")
        self._expect("start", Start | None, "Start(x=0.1, momentum_thickness=1e-3)")
        self._expect("conduction", ElementConduction | None, "ElementConduction(conductivity=1.0)")
        if self.closure.turbulence != "mixing-length":
            self.closure._geometries(self.surface)
            if self.start is not None or self.wake is not None:
                raise InputError(
                    "Spalart-Allmaras has no measured start and no wake. Leave them out."
                )
        self._check_thermal()
        start = self._first_x()
        require(start < self.length, "Start.x", start, "start ahead of the flow's length")
        for name, value in self._leaves:
            if isinstance(value, Along):
                self._check_coverage(name, value)
        self._check_not_zero("velocity")
        self._check_not_zero("radius")
        if isinstance(self.velocity, Along):
            warn_if_noisy(self.velocity, "BoundaryLayer.velocity", "Smooth it, as read_edge can")
        self.surface._check_fluid(self.fluid._prandtl())
        if self.conduction is not None:
            self.surface._check_conduction(self.conduction)
            if self.closure.elements == "sheltered":
                raise InputError('Conduction in the elements needs Closure(elements="1983").')
        if isinstance(self.fluid, IdealGas):
            fastest, coldest = self._fastest()
            fix = "that expands the gas to below 1 K; lower it or raise the temperature"
            require(coldest > 1, "BoundaryLayer.velocity", fastest, fix)

    def _check_thermal(self) -> None:
        heated = not isinstance(self.wall, Adiabatic) or self.conduction is not None
        if heated and self.fluid.prandtl is None:
            raise InputError("A wall that passes heat needs the Fluid's specific_heat and prandtl.")
        if self.temperature is None and (
            isinstance(self.fluid, IdealGas) or (heated and not isinstance(self.fluid, Tabulated))
        ):
            raise InputError(
                "BoundaryLayer.temperature is missing. A gas needs it, and so does a wall that "
                "passes heat."
            )

    def _is_drag_only(self) -> bool:
        unheated = isinstance(self.wall, Adiabatic) and self.conduction is None
        return self.fluid.prandtl is None or (self.temperature is None and unheated)

    def _temperature(self) -> Array:
        if self.temperature is not None:
            return self.temperature
        return getattr(self.fluid, "temperature", ROOM_TEMPERATURE)

    def _check_coverage(self, name: str, table: Along) -> None:
        slack, last = 1e-9 * self.length, np.inf if table.kind == "steps" else table.x[-1]
        span = f"the table for {name} covers only x = {table.x[0]:g} to {last:g}; extend it"
        require(
            table.x[0] <= self._first_x() + slack, "The start of the wall", self._first_x(), span
        )
        require(last >= self.length - slack, "BoundaryLayer.length", self.length, span)

    def _check_not_zero(self, name: str) -> None:
        value, label = getattr(self, name), f"BoundaryLayer.{name}"
        if not isinstance(value, Along):
            if value is not None:
                require(value > 0, label, value, "give a value above zero")
            return
        if value.kind == "steps":
            raise InputError(f'{label} cannot jump. Use kind="linear" or "smooth".')
        # Beyond the first point, a zero can only be a rear stagnation point or a closed tail.
        free = (value.x <= 0) & (self.start is None)
        free = free | (value.x >= np.reshape(self.length + (self.wake is not None) * 1e30, (-1, 1)))
        free = free | (value.x < np.reshape(self._first_x(), (-1, 1)))
        values = np.atleast_2d(value.values)
        require((values > 0) | free, label, values, "only a stagnation point or a tip may be zero")
        middle = Track.of(value).at((self._first_x() + self.length) / 2)
        require(middle > 0, label, middle, "give values above zero")

    @cached_property
    def _wall_geometry(self) -> Geometry:
        if self.conduction is not None and self.closure.elements is None:
            return self.surface._geometry()  # conduction needs the elements' solid sections
        return self.closure._geometries(self.surface)[0]

    def _fastest(self) -> tuple[Array, Array]:
        """The largest edge velocity, and the temperature there."""
        fastest = Track.of(self.velocity).largest()
        return fastest, self._total_temperature() - 0.5 * fastest**2 / self._specific_heat()

    def _largest_mach(self) -> Array:
        if not isinstance(gas := self.fluid, IdealGas):
            return np.zeros(1)
        fastest, coldest = self._fastest()
        return fastest / np.sqrt(gas.heat_capacity_ratio * gas.gas_constant * coldest)

    def _first_x(self) -> Array:
        return np.zeros(()) if self.start is None else self.start.x

    def _last_x(self) -> Array:
        return self.length if self.wake is None else self.length + self.wake

    def _specific_heat(self) -> Array:
        return UNHEATED if self._is_drag_only() else self.fluid._state(self.temperature)[2]

    def _total_temperature(self) -> Array:
        speed = self.reference_velocity
        if speed is None:
            speed = Track.of(self.velocity).at(self._first_x())
        return self._temperature() + 0.5 * speed * speed / self._specific_heat()
