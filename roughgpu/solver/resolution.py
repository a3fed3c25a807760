"""What each accuracy means in nodes, steps and tolerances."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

import numpy as np

from roughgpu.backends.layout import LEAST_EDGE_SHARPNESS
from roughgpu.core.arrays import Array
from roughgpu.surfaces.base import Geometry, Model


@dataclass(frozen=True)
class Resolution:
    canopy_cells: int
    outer_cells: int  # from the crests to the edge of the layer
    far_cells: int  # beyond the edge
    step_tolerance: float  # on the error that the steps along the wall leave
    tolerance: float  # on Newton's last correction; what is left is about its square
    error: float  # the relative error allowed in Cf and St
    finest_level: int  # the most that a hard case's cells are multiplied

    def across(self, level: int) -> Resolution:
        """So many times the cells across the layer."""
        return replace(
            self,
            canopy_cells=self.canopy_cells * level,
            outer_cells=self.outer_cells * level,
            far_cells=self.far_cells * level,
        )

    def refined(self, level: int) -> Resolution:
        """So many times the cells and the stations."""
        return replace(
            self.across(level),
            step_tolerance=self.step_tolerance / level**2,
            tolerance=self.tolerance / level,
        )

    @property
    def edge_sharpness(self) -> float:
        """One over the span, in the root of the deficit, across which the layer's edge is found.
        On finer grids it narrows, to lose its bias, and spans more cells, to lose their trace."""
        return max(LEAST_EDGE_SHARPNESS, math.sqrt(self.outer_cells))

    def nodes(self, model: Model) -> int:
        # Without elements, the outer grid also has the sublayer to cover.
        cells = self.canopy_cells if model == Model.ELEMENTS else self.canopy_cells // 2
        if model == Model.SPALART_ALLMARAS:  # its buffer layer and its front are steeper
            cells += self.canopy_cells
        return cells + self.outer_cells + self.far_cells + 1


RESOLUTIONS = {
    "fast": Resolution(8, 16, 3, 2.5e-3, 1.2e-2, 0.02, 8),
    "standard": Resolution(14, 26, 4, 1e-3, 8e-3, 0.005, 8),
    "fine": Resolution(36, 72, 10, 1.5e-4, 1e-3, 0.001, 4),
}
# In float64, results are fit for finite differences.
FLOAT64_TOLERANCE = 1e-6


def wall_spacing(viscous_length: Array, prandtl: Array, geometry: Geometry) -> Array:
    """The height below which nodes are evenly spaced: a few wall units, fewer at high Pr."""
    spacing = 6 * viscous_length / np.cbrt(np.maximum(prandtl, 1))
    if geometry.model != Model.HAN:
        return spacing
    # Han's mixing length grows with k+ right at the wall, which thins the conduction sublayer.
    height_plus = geometry.height.largest() / viscous_length
    thinning = np.hypot(1, 0.02 * geometry.sand_slope * height_plus * np.sqrt(prandtl))
    # That sublayer adds about 160 sqrt(Pr) / k+ to T+. Where this is nothing, the first node need
    # only lie below u+ = 0.1, which is at 5e-5 k.
    lowest = geometry.height.values.min(axis=0)
    negligible = 5e-5 * lowest**3 / (lowest**2 + prandtl * (1e4 * viscous_length) ** 2)
    return spacing / thinning + negligible
