"""Surfaces known by their slices: the form that every irregular surface reduces to."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from roughgpu.core.along import Along
from roughgpu.core.arrays import Array, Quantity
from roughgpu.core.component import number
from roughgpu.core.errors import InputError
from roughgpu.core.track import Track
from roughgpu.surfaces.base import DRAG_POWER, HEAT_POWER, LEVELS, Geometry, Model, Shape, Surface

# The top level lies just under the crest, so that flat-topped elements count there too.
LEVEL_SHARES = np.linspace(0, 1 - 1e-6, LEVELS)


@dataclass(frozen=True, eq=False)
class Slices(Surface):
    """One table of slices for all cases, or one for each."""

    _case_arrays = ("crest", "tables")

    crest: Array  # (case,)
    tables: Array  # (case, 3, LEVELS), as in Geometry.sections
    height_scale: Quantity = number("", "not negative", 1.0, along=True)
    plan_scale: Quantity = number("", "not negative", 1.0, along=True)

    def _geometry(self) -> Geometry:
        height = Track.of(self.height_scale).affine(self.crest)
        plan = Track.of(self.plan_scale)
        return Geometry(Model.ELEMENTS, height, Shape.TABLE, plan, sections=self.tables)


@dataclass(frozen=True, eq=False)
class Irregular(Surface):
    """One surface that is sliced when it is first needed."""

    def _slice(self) -> Slices:
        raise NotImplementedError

    @cached_property
    def _slices(self) -> Slices:
        return self._slice()

    def _geometry(self) -> Geometry:
        return self._slices._geometry()

    def scaled(self, factor: Quantity, plan: Quantity = None) -> Surface:
        """The surface with its heights times `factor`, and its plan times `plan` (by default
        the same). Either may differ from case to case, and along the wall."""
        slices, plan = self._slices, factor if plan is None else plan
        return Slices(slices.crest, slices.tables, height_scale=factor, plan_scale=plan)


def stack_surfaces(surfaces: Iterable[Surface]) -> Surface:
    """A batch in which each case has its own measured, tabulated or synthetic surface."""
    crests, tables, plans = [], [], []
    for index, surface in enumerate(surfaces):
        slices = surface._slices if isinstance(surface, Irregular) else surface
        if not isinstance(slices, Slices):
            raise InputError(
                f"Surface {index} is a {type(surface).__name__}, which cannot be stacked. "
                "Regular arrays take an array for any of their lengths instead."
            )
        if isinstance(slices.height_scale, Along) or isinstance(slices.plan_scale, Along):
            raise InputError(f"Surface {index} varies along the wall, so it cannot be stacked.")
        count = slices._count()
        crests.append(np.broadcast_to(slices.crest * slices.height_scale, count))
        plans.append(np.broadcast_to(slices.plan_scale, count))
        tables.append(np.broadcast_to(slices.tables, (count, 3, LEVELS)))
    if not crests:
        raise InputError("stack_surfaces got no surfaces. Give at least one.")
    return Slices(np.concatenate(crests), np.concatenate(tables), plan_scale=np.concatenate(plans))


def sums(count: Array, diameter: Array) -> list[Array]:
    """The three rows of a table, for `count` round sections per plan area."""
    log = np.log(np.maximum(diameter, 1e-30))
    count = np.where(diameter > 0, count, 0)
    return [
        count * np.pi / 4 * diameter**2,
        count * np.exp(DRAG_POWER * log),
        count * np.exp(HEAT_POWER * log),
    ]
