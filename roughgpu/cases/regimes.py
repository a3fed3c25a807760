"""How a boundary layer starts, and where it turns turbulent."""

from __future__ import annotations

from dataclasses import dataclass

from roughgpu.core.arrays import Number
from roughgpu.core.checks import require
from roughgpu.core.component import Component, number


@dataclass(frozen=True, eq=False)
class Start(Component):
    """A measured layer at `x`. Without a shape factor it has that of a flat plate."""

    x: Number = number("m", "not negative", kw_only=False)
    momentum_thickness: Number = number("m", kw_only=False)
    shape_factor: Number = number("", default=None, kw_only=False)

    def _check(self) -> None:
        if self.shape_factor is not None:
            value = self.shape_factor
            require(
                value > 1, "Start.shape_factor", value, "give displacement over momentum thickness"
            )


@dataclass(frozen=True, eq=False)
class Tripped(Component):
    """Turbulent from the start."""


@dataclass(frozen=True, eq=False)
class Laminar(Component):
    """Laminar throughout."""


@dataclass(frozen=True, eq=False)
class Transition(Component):
    """Laminar up to `onset`, then intermittent over `length` (by default as long again).

    Without an `onset`, it is predicted: where Re_theta reaches Abu-Ghannam and Shaw's value for
    the free stream's `turbulence_intensity` (a fraction), or where the Reynolds number at the
    crests of the roughness reaches `roughness_reynolds`, whichever comes first.
    """

    onset: Number = number("m", "not negative", None)
    length: Number = number("m", default=None)
    turbulence_intensity: Number = number("", "not negative", 0.01)
    roughness_reynolds: Number = number("", default=600.0)

    def _check(self) -> None:
        level = self.turbulence_intensity
        require(
            level <= 0.3, "Transition.turbulence_intensity", level, "give a fraction, 0.01 for 1 %"
        )
