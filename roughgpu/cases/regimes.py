"""How a boundary layer starts, and where it turns turbulent."""

from __future__ import annotations

from dataclasses import dataclass

from roughgpu.core.arrays import Number, Quantity
from roughgpu.core.checks import require
from roughgpu.core.component import Component, Usual, number
from roughgpu.core.errors import choose
from roughgpu.core.track import Track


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
    """Laminar up to `onset`, then intermittent over `length`; behind a given onset that is by
    default as long again. A laminar layer that is about to separate turns turbulent in a bubble.

    Without an `onset`, it is predicted from the free stream's `turbulence_intensity` (a fraction)
    and from the roughness. Giving `roughness_reynolds` makes roughness act only once the Reynolds
    number at its crests reaches that. `criterion="abu-ghannam-shaw"` takes their Re_theta and that
    switch alone, with no bubbles and no heating by the stream's turbulence.
    """

    onset: Number = number("m", "not negative", None)
    length: Number = number("m", default=None)
    turbulence_intensity: Quantity = number("", "not negative", Usual(0.01), along=True)
    roughness_reynolds: Number = number("", default=Usual(600.0))
    criterion: str = "graded"

    def _check(self) -> None:
        choose("Transition.criterion", self.criterion, ("graded", "abu-ghannam-shaw"))
        level = Track.of(self.turbulence_intensity).largest()
        require(
            level <= 0.3, "Transition.turbulence_intensity", level, "give a fraction, 0.01 for 1 %"
        )
