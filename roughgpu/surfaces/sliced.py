"""Surfaces known by their slices: the form that every irregular surface reduces to."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Protocol

import numpy as np

from roughgpu.core.along import Along
from roughgpu.core.arrays import Array, Quantity
from roughgpu.core.component import number
from roughgpu.core.errors import InputError
from roughgpu.core.track import Track, steady_ratios
from roughgpu.surfaces import sheltering
from roughgpu.surfaces.base import LEVELS, Geometry, Model, Shape, Surface


class Map(Protocol):
    """A surface whose slices came from heights."""

    def _view(self, stretch: float) -> Array:
        """The sheltered closure's, with the heights times `stretch`."""

    def _prefers_sheltered(self) -> bool: ...


@dataclass(frozen=True, eq=False)
class Slices(Surface):
    """One table of slices for all cases, or one for each."""

    _case_arrays = ("crest", "tables", "source", "stretch")

    crest: Array  # (case,)
    tables: Array  # (case, 3, LEVELS), as in Geometry.sections
    # The maps behind the tables, each case's place among them, and the factor on that map's
    # heights.
    maps: tuple[Map, ...] = ()
    source: Array = field(default_factory=lambda: np.zeros(1, int))
    stretch: Array = field(default_factory=lambda: np.ones(1))
    height_scale: Quantity = number("", "not negative", 1.0, along=True)
    plan_scale: Quantity = number("", "not negative", 1.0, along=True)

    def _geometry(self) -> Geometry:
        height = Track.of(self.height_scale).affine(self.crest)
        plan = Track.of(self.plan_scale)
        return Geometry(Model.ELEMENTS, height, Shape.TABLE, plan, sections=self.tables)

    def _slopes(self) -> Array | None:
        """The factor on each case's slopes. None if it changes along the wall."""
        found = steady_ratios(self.height_scale, self.plan_scale)
        return None if found is None else self.stretch / np.fmax(found[0], 1e-30)

    def _prefers_sheltered(self) -> bool:
        wanted = bool(self.maps) and all(one._prefers_sheltered() for one in self.maps)
        return wanted and self._slopes() is not None

    def _sheltered(self) -> Geometry:
        if not self.maps:
            return super()._sheltered()
        if (slopes := self._slopes()) is None:
            raise InputError(
                "The sheltered closure needs slopes that stay the same along the wall. Scale the "
                'plan with the heights, or use Closure(elements="1983").'
            )
        source, slopes = np.broadcast_arrays(self.source, np.clip(slopes, 1e-6, 1e6))
        views = np.empty((len(source), sheltering.VIEW))
        for index in np.unique(source):
            own = source == index
            views[own] = sheltering.interpolated(self.maps[index]._view, slopes[own])
        scale = Track.of(self.height_scale).affine(self.stretch)
        return Geometry(
            Model.ELEMENTS,
            scale.affine(views[:, 1]),
            Shape.TABLE,
            Track.of(self.plan_scale),
            sections=sheltering.tables(views),
            sheltered=True,
            floor=scale.largest() * views[:, 0],
        )


@dataclass(frozen=True, eq=False)
class Irregular(Surface):
    """One surface that is sliced when it is first needed."""

    def _slice(self) -> Slices:
        raise NotImplementedError

    @cached_property
    def _slices(self) -> Slices:
        return self._slice()

    def _derive(self, changed: str) -> None:
        vars(self).pop("_slices", None)

    def _geometry(self) -> Geometry:
        return self._slices._geometry()

    def _sheltered(self) -> Geometry:
        return self._slices._sheltered() if self._slices.maps else super()._sheltered()

    def scaled(self, factor: Quantity, plan: Quantity = None) -> Surface:
        """The surface with its heights times `factor`, and its plan times `plan` (by default
        the same). Either may differ from case to case, and along the wall."""
        return replace(
            self._slices, height_scale=factor, plan_scale=factor if plan is None else plan
        )


def stack_surfaces(surfaces: Iterable[Surface]) -> Surface:
    """A batch in which each case has its own measured, tabulated or synthetic surface."""
    crests, tables, plans, sources, stretches = [], [], [], [], []
    maps: list[Map] | None = []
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
        sources.append(np.broadcast_to(slices.source + len(maps or ()), count))
        stretches.append(np.broadcast_to(slices.stretch * slices.height_scale, count))
        maps = [*maps, *slices.maps] if maps is not None and slices.maps else None
    if not crests:
        raise InputError("stack_surfaces got no surfaces. Give at least one.")
    crest, table, source, stretch, plan = map(
        np.concatenate, (crests, tables, sources, stretches, plans)
    )
    return Slices(crest, table, tuple(maps or ()), source, stretch, plan_scale=plan)
