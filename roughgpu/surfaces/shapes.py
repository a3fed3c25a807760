"""Staggered arrays of equal elements. A diameter or height of zero is a smooth wall."""

from __future__ import annotations

from dataclasses import dataclass, replace

from roughgpu.core.arrays import Quantity
from roughgpu.core.checks import require
from roughgpu.core.component import number
from roughgpu.core.errors import InputError
from roughgpu.core.track import Track, side_by_side
from roughgpu.surfaces.base import Geometry, Model, Shape, Surface
from roughgpu.surfaces.conduction import ElementConduction
from roughgpu.surfaces.sheltered_arrays import sheltered

# The plan area of one of the most densely packed circles, over its diameter squared.
DENSEST = 0.866
# Published dimensions are rounded: Schlichting's plate XIX is 0.4 % under the densest packing.
ROUNDING = 0.995


@dataclass(frozen=True, eq=False)
class RegularArray(Surface):
    diameter: Quantity = number("m", "not negative", along=True)
    spacing: Quantity = number("m", "not negative", along=True)
    spanwise_spacing: Quantity = number("m", "not negative", None, along=True)

    def _span(self) -> Quantity:
        return self.spacing if self.spanwise_spacing is None else self.spanwise_spacing

    def _check(self) -> None:
        diameter, pitch, span = side_by_side(self.diameter, self.spacing, self._span())
        apart = pitch * span >= ROUNDING * DENSEST * diameter**2
        fix = (
            "the elements overlap; widen it or reduce the diameter, so that spacing x "
            "spanwise_spacing is at least 0.866 diameter^2 and neither is under half a diameter"
        )
        kind = type(self).__name__
        require(apart & (2 * pitch >= diameter), f"{kind}.spacing", pitch, fix)
        require(2 * span >= diameter, f"{kind}.spanwise_spacing", span, fix)

    def _sheltered(self) -> Geometry:
        return sheltered(self._geometry())

    def _elements(self, shape: Shape, height: Track) -> Geometry:
        diameter, pitch, span = map(Track.of, (self.diameter, self.spacing, self._span()))
        return Geometry(Model.ELEMENTS, height, shape, diameter, pitch, span)


@dataclass(frozen=True, eq=False)
class Spheres(RegularArray):
    """Whole spheres resting on the wall."""

    def _geometry(self) -> Geometry:
        return self._elements(Shape.BALL, Track.of(self.diameter))

    def _check_conduction(self, conduction: ElementConduction) -> None:
        if conduction.conductivity is not None:
            raise InputError(
                "Spheres touch the wall at a point, where the conductive resistance is infinite. "
                "Leave out ElementConduction.conductivity, and give all of it as "
                "contact_resistance."
            )


@dataclass(frozen=True, eq=False)
class Hemispheres(RegularArray):
    """Hemispheres of the given base diameter."""

    def _geometry(self) -> Geometry:
        return self._elements(Shape.BALL, Track.of(self.diameter).affine(0.5))


@dataclass(frozen=True, eq=False)
class SphericalSegments(RegularArray):
    """Spherical caps of the given base diameter, no taller than hemispheres."""

    height: Quantity = number("m", "not negative", along=True)

    def _check(self) -> None:
        super()._check()
        diameter, height = side_by_side(self.diameter, self.height)
        low = (2 * height * ROUNDING <= diameter) | (diameter == 0)
        require(low, "SphericalSegments.height", height, "give at most half the base diameter")

    def _geometry(self) -> Geometry:
        return self._elements(Shape.SEGMENT, Track.of(self.height))


@dataclass(frozen=True, eq=False)
class Cones(RegularArray):
    """Cones of the given base diameter, cut off at `height` if `apex_height` is greater."""

    height: Quantity = number("m", "not negative", along=True)
    apex_height: Quantity = number("m", "not negative", None, along=True)

    def _check(self) -> None:
        super()._check()
        if self.apex_height is not None:
            height, apex = side_by_side(self.height, self.apex_height)
            require(apex >= height, "Cones.apex_height", apex, "give at least the height")

    def _geometry(self) -> Geometry:
        apex = self.height if self.apex_height is None else self.apex_height
        return replace(self._elements(Shape.CONE, Track.of(self.height)), apex=Track.of(apex))


@dataclass(frozen=True, eq=False)
class Cylinders(RegularArray):
    """Upright cylinders."""

    height: Quantity = number("m", "not negative", along=True)

    def _geometry(self) -> Geometry:
        return self._elements(Shape.CYLINDER, Track.of(self.height))


@dataclass(frozen=True, eq=False)
class PackedSpheres(Surface):
    """Spheres in their densest packing, with the wall a fifth of a diameter below the crests."""

    diameter: Quantity = number("m", "not negative", along=True)

    def _geometry(self) -> Geometry:
        size = Track.of(self.diameter)
        return Geometry(
            Model.ELEMENTS, size.affine(0.2), Shape.BALL, size, size.affine(DENSEST), size
        )

    def _sheltered(self) -> Geometry:
        return sheltered(self._geometry(), depth=0.8)
