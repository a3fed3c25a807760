"""Fully developed pipes and channels."""

from __future__ import annotations

from dataclasses import dataclass, field

import numpy as np

from roughgpu.cases.closure import Closure
from roughgpu.cases.fluids import Fluid, IdealGas
from roughgpu.core.along import Along
from roughgpu.core.arrays import Array, Number
from roughgpu.core.checks import require
from roughgpu.core.component import Component, number
from roughgpu.core.errors import InputError, choose
from roughgpu.surfaces.base import Smooth, Surface
from roughgpu.surfaces.patches import Patches

DRIVES = ("velocity", "max_velocity", "pressure_gradient", "mass_flow", "reynolds")


@dataclass(frozen=True, eq=False, kw_only=True)
class Duct(Component):
    fluid: Fluid | IdealGas
    surface: Surface = field(default_factory=Smooth)
    velocity: Number = number("m/s", default=None)
    max_velocity: Number = number("m/s", default=None)
    pressure_gradient: Number = number("Pa/m", "finite", None)
    temperature: Number = number("K", default=None)
    closure: Closure = field(default_factory=Closure)
    regime: str = "auto"
    mass_flow: Number = number("kg/s", default=None)
    reynolds: Number = number("", default=None)
    length: Number = number("m", default=None)
    heating: str = "flux"

    def __len__(self) -> int:
        return self._count()

    def _size(self) -> Array:
        raise NotImplementedError

    def _surfaces(self) -> list[Surface]:
        raise NotImplementedError

    def _rough_sides(self) -> Surface | None:
        return None

    def _drive(self) -> str:
        given = [name for name in DRIVES if getattr(self, name) is not None]
        if len(given) != 1:
            raise InputError(
                f"{type(self).__name__} takes exactly one of {', '.join(DRIVES)}, "
                f"but got {' and '.join(given) or 'none'}."
            )
        return given[0]

    def _check(self) -> None:
        kind = type(self).__name__
        self._expect("fluid", Fluid | IdealGas, "Fluid(density=998.0, ...)")
        self._expect("surface", Surface, "Smooth()")
        self._expect("closure", Closure, "Closure(kappa=0.41)")
        choose(f"{kind}.regime", self.regime, ("auto", "laminar", "turbulent"))
        if self.closure.turbulence != "mixing-length":
            raise InputError("Ducts have only the mixing length. Leave out Closure.turbulence.")
        choose(f"{kind}.heating", self.heating, ("flux", "temperature"))
        value = getattr(self, self._drive())
        require(value != 0, f"{kind}.{self._drive()}", value, "nothing drives the flow; give more")
        if isinstance(self.fluid, IdealGas) and self.temperature is None:
            raise InputError(f"{kind} needs a temperature at which to take the gas's properties.")
        for name, leaf in self._leaves:
            if isinstance(leaf, Along):
                raise InputError(f"{kind}.{name} cannot vary along a fully developed duct.")
        for surface in filter(None, [*self._surfaces(), self._rough_sides()]):
            if isinstance(surface, Patches):
                raise InputError(f"A {kind} is the same all along, so it cannot have patches.")
            surface._check_fluid(self.fluid._prandtl())
            height = np.asarray(surface._geometry().height.largest())
            fix = "keep it below 0.4 of the diameter or gap (are both in metres?)"
            require(height < 0.4 * self._size(), "The roughness height", height, fix)


@dataclass(frozen=True, eq=False, kw_only=True)
class Pipe(Duct):
    """A round pipe, driven by one of bulk `velocity`, `max_velocity`, `pressure_gradient`,
    `mass_flow` or `reynolds`. A `length` adds the pressure drop. `heating` is at constant "flux" or
    "temperature".

    With `regime="auto"` the flow is laminar below a Reynolds number of 2,300. A gas keeps the
    properties it has at `temperature`.
    """

    diameter: Number = number("m")

    def _size(self) -> Array:
        return self.diameter

    def _surfaces(self) -> list[Surface]:
        return [self.surface]


@dataclass(frozen=True, eq=False, kw_only=True)
class Channel(Duct):
    """A plane channel, or with a `width` a rectangle, driven like a `Pipe`.

    `surface` is on one wall only, `opposite` on the one that faces it across the `gap`, and `sides`
    on the other two. Each is smooth unless it is given. `walls` puts one surface on them all.
    """

    gap: Number = number("m")
    opposite: Surface = field(default_factory=Smooth)
    width: Number = number("m", default=None)
    sides: Surface | None = None
    walls: Surface | None = None

    def _size(self) -> Array:
        return self.gap

    def _surfaces(self) -> list[Surface]:
        return [self.walls or self.surface, self.walls or self.opposite]

    def _rough_sides(self) -> Surface | None:
        sides = self.walls or self.sides
        return None if self.width is None or isinstance(sides, Smooth) else sides

    def _check(self) -> None:
        self._expect("opposite", Surface, "Smooth()")
        self._expect("sides", Surface | None, "Smooth()")
        self._expect("walls", Surface | None, "Smooth()")
        others = (self.surface, self.opposite, self.sides or Smooth())
        if self.walls and not all(isinstance(one, Smooth) for one in others):
            raise InputError(
                "Channel.walls covers every wall. Leave out surface, opposite and sides."
            )
        if self.width is None and (self.sides or self.mass_flow is not None):
            raise InputError("Channel.sides and mass_flow need a width. Give it.")
        super()._check()
        if self.width is not None:
            require(self.width >= self.gap, "Channel.width", self.width, "give at least the gap")
