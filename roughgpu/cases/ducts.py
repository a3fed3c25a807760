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

DRIVES = ("velocity", "max_velocity", "pressure_gradient")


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

    def __len__(self) -> int:
        return self._count()

    def _size(self) -> Array:
        raise NotImplementedError

    def _surfaces(self) -> list[Surface]:
        raise NotImplementedError

    def _drive(self) -> str:
        given = [name for name in DRIVES if getattr(self, name) is not None]
        if len(given) != 1:
            raise InputError(
                f"{type(self).__name__} takes exactly one of velocity, max_velocity and "
                f"pressure_gradient, but got {' and '.join(given) or 'none'}."
            )
        return given[0]

    def _check(self) -> None:
        kind = type(self).__name__
        self._expect("fluid", Fluid | IdealGas, "Fluid(density=998.0, ...)")
        self._expect("surface", Surface, "Smooth()")
        self._expect("closure", Closure, "Closure(kappa=0.41)")
        choose(f"{kind}.regime", self.regime, ("auto", "laminar", "turbulent"))
        value = getattr(self, self._drive())
        require(value != 0, f"{kind}.{self._drive()}", value, "nothing drives the flow; give more")
        if isinstance(self.fluid, IdealGas) and self.temperature is None:
            raise InputError(f"{kind} needs a temperature at which to take the gas's properties.")
        for name, leaf in self._leaves:
            if isinstance(leaf, Along):
                raise InputError(f"{kind}.{name} cannot vary along a fully developed duct.")
        for surface in self._surfaces():
            surface._check_fluid(self.fluid.prandtl)
            height = np.asarray(surface._geometry().height.largest())
            fix = "keep it below 0.4 of the diameter or gap (are both in metres?)"
            require(height < 0.4 * self._size(), "The roughness height", height, fix)


@dataclass(frozen=True, eq=False, kw_only=True)
class Pipe(Duct):
    """A round pipe, driven by one of bulk `velocity`, `max_velocity` or `pressure_gradient`.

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
    """A plane channel, driven like a `Pipe`. `gap` is from floor to floor.

    With a `width`, smooth side walls take their share of the pressure gradient.
    """

    gap: Number = number("m")
    opposite: Surface = field(default_factory=Smooth)
    width: Number = number("m", default=None)

    def _size(self) -> Array:
        return self.gap

    def _surfaces(self) -> list[Surface]:
        return [self.surface, self.opposite]

    def _check(self) -> None:
        self._expect("opposite", Surface, "Smooth()")
        super()._check()
        if self.width is not None:
            require(self.width >= self.gap, "Channel.width", self.width, "give at least the gap")
