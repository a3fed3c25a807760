"""What each accuracy means in nodes, steps and tolerances."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

import numpy as np

from roughgpu.core.arrays import Array
from roughgpu.surfaces.base import Geometry, Model


@dataclass(frozen=True)
class Resolution:
    canopy_cells: int
    outer_cells: int  # from the crests to the edge of the layer
    far_cells: int  # beyond the edge
    pace: float  # the step at the trailing edge, over the length
    tolerance: float  # on Newton's last correction; what is left is about its square
    error: float  # the relative error allowed in Cf and St
    finest_level: int  # the most that a hard case is refined

    def refined(self, level: float) -> Resolution:
        """Whole multiples keep the coarser grid's nodes."""
        return replace(
            self,
            canopy_cells=math.ceil(self.canopy_cells * level),
            outer_cells=math.ceil(self.outer_cells * level),
            far_cells=math.ceil(self.far_cells * level),
            pace=self.pace / level,
            tolerance=max(self.tolerance / max(level, 1), 5e-4),
        )

    def for_plain_plates(self) -> Resolution:
        """Where nothing varies along the wall, the nodes limit the error, not the stations."""
        return replace(self, pace=1.25 * self.pace)

    @property
    def coarse(self) -> bool:
        """Whether half this resolution is too little to converge at second order."""
        return self.outer_cells < 40

    @property
    def edge_sharpness(self) -> float:
        """One over the span, in the root of the deficit, across which the layer's edge is found."""
        return max(5.0, self.outer_cells / 5.5)

    def nodes(self, model: Model) -> int:
        # Without elements, the outer grid also has the sublayer to cover.
        cells = self.canopy_cells if model == Model.ELEMENTS else self.canopy_cells // 2
        return cells + self.outer_cells + self.far_cells + 1


RESOLUTIONS = {
    "fast": Resolution(8, 16, 3, 0.26, 1.5e-2, 0.02, 8),
    "standard": Resolution(14, 26, 4, 0.14, 8e-3, 0.005, 8),
    "fine": Resolution(36, 72, 10, 0.05, 1e-3, 0.001, 4),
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
    return spacing / np.hypot(1, 0.02 * geometry.sand_slope * height_plus * np.sqrt(prandtl))
