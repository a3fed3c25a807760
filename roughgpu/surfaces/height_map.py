"""Measured surfaces: height maps and traces."""

from __future__ import annotations

import dataclasses
import warnings
from dataclasses import KW_ONLY, dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from roughgpu.core import limits
from roughgpu.core.arrays import Array
from roughgpu.core.checks import as_array, one_number
from roughgpu.core.errors import InputError, RangeWarning, choose
from roughgpu.surfaces import preparation, sheltering, statistics
from roughgpu.surfaces.base import Surface
from roughgpu.surfaces.sliced import Irregular, Slices, stack_surfaces
from roughgpu.surfaces.slicing import slice_heights

FEWEST_POINTS = 4


class _Unset(str):
    """A default that can be told from the same word when it is given."""


USUAL_WALL = _Unset("mean")


@dataclass(frozen=True, eq=False)
class HeightMap(Irregular):
    """Heights on an even grid, in metres: a map, or one trace along the flow. NaN is missing.

    `step` is one number, or one for each axis. The flow follows axis 0, turned towards axis 1 by
    `direction` degrees. `wall` is "mean", "floor" (the lowest point) or an elevation; giving it
    chooses the 1983 closure, since the sheltered one finds its own.
    """

    heights: Array = field(repr=False)
    step: Any
    _: KW_ONLY
    wall: str | float = USUAL_WALL
    direction: float = 0.0
    preparation: tuple[str, ...] = ()  # what `prepared` has done

    def _check(self) -> None:
        size = getattr(self.heights, "size", 0)
        limits.check_size("Points in HeightMap.heights", size, limits.SCAN_POINTS, "Crop the scan.")
        heights = as_array("HeightMap.heights", self.heights, 32)
        if heights.ndim not in (1, 2) or min(heights.shape) < FEWEST_POINTS:
            raise InputError(
                f"HeightMap.heights has shape {heights.shape}. Give a 1-D trace or a 2-D map, "
                f"with at least {FEWEST_POINTS} points each way."
            )
        if np.isinf(heights).any() or np.isfinite(heights).sum() < FEWEST_POINTS:
            raise InputError("HeightMap.heights needs finite heights, with NaN for missing points.")
        steps = np.atleast_1d(as_array("HeightMap.step", self.step))
        if len(steps) not in (1, heights.ndim):
            raise InputError(
                "HeightMap.step takes one number, or one for each axis of the heights."
            )
        checked = tuple(one_number("HeightMap.step", step) for step in steps)
        self._set("heights", heights)
        self._set("step", checked[0] if len(set(checked)) == 1 else checked)
        self._set("direction", one_number("HeightMap.direction", self.direction, "finite"))
        if heights.ndim == 1 and self.direction % 180:
            raise InputError("A trace has only one direction. Leave out HeightMap.direction.")
        if isinstance(self.wall, str):
            choose("HeightMap.wall", self.wall, ("mean", "floor"))
        elif one_number("HeightMap.wall", self.wall, "finite") < np.nanmin(heights):
            raise InputError(f'HeightMap.wall is {self.wall:g}, below every point. Give "floor".')

    @property
    def rq(self) -> float:
        """The RMS height about the mean."""
        return self._moments["rq"]

    def statistics(self) -> dict[str, float]:
        """Ra, Rq, Rz, skewness, kurtosis, slopes and correlation lengths, in SI units."""
        return dict(self._statistics)

    def doubts(self) -> list[str]:
        """Why the scan, or the model, may not be fit for this surface."""
        return statistics.doubts(*self._aligned, self._statistics)

    def prepared(
        self,
        *,
        form: str | None = None,
        spikes: float | None = None,
        fill: bool = False,
        cutoff: float | None = None,
    ) -> HeightMap:
        """A new map, whose `preparation` says what was done. The steps run in this order.

        form: remove the "tilt", or the "curvature" with it.
        spikes: replace points that stand out by this many RMS steps between neighbours; try 5.
        fill: interpolate missing points.
        cutoff: remove waviness longer than this, with a Gaussian filter.
        """
        choose("form", form, (None, *preparation.FORM_DEGREES))
        choose("fill", fill, (False, True))
        plan: list[tuple[Any, ...]] = [(preparation.remove_form, form)] if form else []
        if spikes is not None:
            plan.append((preparation.remove_spikes, one_number("spikes", spikes)))
        if fill:
            plan.append((preparation.fill_missing,))
        if cutoff is not None:
            plan.append((preparation.remove_waviness, self._steps, one_number("cutoff", cutoff)))
        heights, reports, rq = self.heights.reshape(len(self.heights), -1), [], self.rq
        for action, *arguments in plan:
            heights, report = action(heights, *arguments)
            before, rq = rq, statistics.moments(heights)["rq"]
            reports.append(f"{report}: Rq {before:.4g} m to {rq:.4g} m")
        return dataclasses.replace(
            self,
            heights=heights.reshape(self.heights.shape),
            preparation=(*self.preparation, *reports),
        )

    def patches(self, rows: int, columns: int = 1) -> Surface:
        """A batch with one case for each patch. Their scatter is the sampling uncertainty."""
        heights = self.heights.reshape(len(self.heights), -1)
        for name, count, size in zip(
            ("rows", "columns"), (rows, columns), heights.shape, strict=True
        ):
            most = max(1, size // FEWEST_POINTS)
            if not isinstance(count, int | np.integer) or not 1 <= count <= most:
                raise InputError(
                    f"{name} of patches is {count!r}: give a whole number from 1 to {most}."
                )
        parts = (
            part
            for band in np.array_split(heights, rows)
            for part in np.array_split(band, columns, 1)
        )
        shape = (lambda part: part) if self.heights.ndim == 2 else np.ravel
        return stack_surfaces(
            dataclasses.replace(self, heights=shape(part))._cut() for part in parts
        )

    @property
    def _steps(self) -> tuple[float, float]:
        return self.step if isinstance(self.step, tuple) else (self.step, self.step)

    @cached_property
    def _moments(self) -> dict[str, float]:
        return statistics.moments(self.heights)

    @cached_property
    def _statistics(self) -> dict[str, float]:
        return statistics.describe(*self._aligned) | self._moments

    @cached_property
    def _aligned(self) -> tuple[Array, tuple[float, float]]:
        """The heights as a 2-D array with axis 0 along the flow, and its steps."""
        turn = self.direction % 180
        if turn == 0:
            return self.heights.reshape(len(self.heights), -1), self._steps
        if turn == 90:
            return self.heights.T, (self._steps[1], self._steps[0])
        return preparation.turned(self.heights, self._steps, turn)

    def _elevation(self) -> float:
        if self.wall == "floor":
            return float(np.nanmin(self.heights))
        return self._moments["mean"] if self.wall == "mean" else float(self.wall)

    def _cut(self) -> Slices:
        heights, steps = self._aligned
        along = heights if self.heights.ndim == 2 else self.heights
        return dataclasses.replace(
            slice_heights(along, None, steps, self._elevation()), maps=(self,)
        )

    def _prefers_sheltered(self) -> bool:
        return isinstance(self.wall, _Unset)

    @cached_property
    def _views(self) -> dict[float, Array]:
        return {}

    def _view(self, stretch: float) -> Array:
        if stretch not in self._views:
            heights, steps = self._aligned
            view = sheltering.view((heights - self._elevation()) * stretch, steps)
            view[:2] /= stretch
            self._views[stretch] = view
        return self._views[stretch]

    def _slice(self) -> Slices:
        for doubt in self.doubts():
            warnings.warn(doubt, RangeWarning, stacklevel=2)
        return self._cut()


@dataclass(frozen=True, eq=False, kw_only=True)
class TracePair(Irregular):
    """A trace `along` the flow, which counts the elements, and one `across`, which sizes them."""

    along: HeightMap
    across: HeightMap

    def _check(self) -> None:
        for name in ("along", "across"):
            self._expect(name, HeightMap, "read_surface(path)")
            if getattr(self, name).heights.ndim != 1:
                raise InputError(f"TracePair.{name} is a map. Use it alone, or give a trace.")

    def _slice(self) -> Slices:
        for doubt in dict.fromkeys(self.along.doubts() + self.across.doubts()):
            warnings.warn(doubt, RangeWarning, stacklevel=2)
        return self._cut()

    def _cut(self) -> Slices:
        along, across = (trace.heights - trace._elevation() for trace in (self.along, self.across))
        slices = slice_heights(along, across, (self.along.step, self.across.step), 0.0)
        return dataclasses.replace(slices, maps=(self,))

    def _prefers_sheltered(self) -> bool:
        return False  # that closure would leave the second trace unused

    def _view(self, stretch: float) -> Array:
        return self.along._view(stretch)
