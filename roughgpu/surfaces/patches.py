"""Roughness on parts of a wall, whose places may differ from case to case."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from roughgpu.core import limits
from roughgpu.core.arrays import Array
from roughgpu.core.checks import as_array, check_range, common_count, require
from roughgpu.core.errors import InputError
from roughgpu.surfaces.base import Geometry, Surface
from roughgpu.surfaces.conduction import ElementConduction


@dataclass(frozen=True, eq=False)
class Patches(Surface):
    """The `surface` from each `start` to its `end` along the wall, and a smooth wall elsewhere.

    Each is a number, one for each case, or shaped (case, patch). Patches may overlap.
    """

    _case_arrays = ("start", "end")

    surface: Surface
    start: Any
    end: Any

    def __post_init__(self) -> None:
        self._expect("surface", Surface, "SandGrain(height=1e-4)")
        if isinstance(self.surface, Patches):
            raise InputError("Patches cannot hold patches. Give them all in one.")
        for name in self._case_arrays:
            places = as_array(f"Patches.{name}", getattr(self, name), 2)
            check_range(f"Patches.{name}", places, "not negative")
            self._set(name, places if places.ndim == 2 else places.reshape(-1, 1))
        for axis in (0, 1):
            common_count(
                {f"Patches.{name}": getattr(self, name).shape[axis] for name in self._case_arrays}
            )
        limits.check_size("Patches", self.end.shape[1], limits.PATCHES, "Use a table of steps.")
        require(self.end >= self.start, "Patches.end", self.end, "give at least its start")
        super().__post_init__()

    def _edges(self) -> Array:
        """Rising places, shaped (edge, case), at which the wall turns rough and smooth in turn."""
        start, end = (np.sort(one, axis=1) for one in np.broadcast_arrays(self.start, self.end))
        # Where two overlap, the first ends and the second starts at the same place.
        start[:, 1:] = np.fmax(start[:, 1:], end[:, :-1])
        edges = np.stack([start, end], axis=2).reshape(len(start), -1)
        same = np.diff(edges, axis=1) == 0
        for index in range(same.shape[1]):
            pair = same[:, index] & np.isfinite(edges[:, index])
            edges[pair, index : index + 2] = np.inf
        return np.fmin(np.sort(edges, axis=1), 1e30).T

    def _geometry(self) -> Geometry:
        return replace(self.surface._geometry(), patches=self._edges())

    def _sheltered(self) -> Geometry:
        return replace(self.surface._sheltered(), patches=self._edges())

    def _prefers_sheltered(self) -> bool:
        return self.surface._prefers_sheltered()

    def _smooth(self) -> Surface:
        return self.surface._smooth()

    def _check_fluid(self, prandtl: Array) -> None:
        self.surface._check_fluid(prandtl)

    def _check_conduction(self, conduction: ElementConduction) -> None:
        self.surface._check_conduction(conduction)
