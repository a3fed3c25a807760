"""Flags for cases that leave what is possible, or what the models were checked for."""

from __future__ import annotations

from typing import Any

import numpy as np

from roughgpu.cases.closure import Closure
from roughgpu.cases.fluids import IdealGas
from roughgpu.core.arrays import Array
from roughgpu.core.status import OutsideRange
from roughgpu.surfaces.base import Geometry, Model

Raised = dict[OutsideRange, Any]
LARGEST_DRAG_REYNOLDS, LARGEST_NUSSELT_REYNOLDS = 25_000, {"1983": 1_000, "1990": 2_200}
# A constant turbulent Prandtl number fails in liquid metals. Air turns liquid near 80 K.
LEAST_PRANDTL, COLDEST_GAS = 0.5, 120.0


def of_surface(geometry: Geometry, closure: Closure, reynolds: Array) -> Raised:
    """`reynolds` is Re_d, or k+."""
    if geometry.model != Model.ELEMENTS:
        least, largest = geometry.valid
        return {OutsideRange.SAND_GRAIN_LAW: (reynolds < least) | (reynolds > largest)}
    return {
        OutsideRange.DRAG_LAW: (reynolds > LARGEST_DRAG_REYNOLDS) & (not geometry.sheltered),
        OutsideRange.NUSSELT_LAW: reynolds > LARGEST_NUSSELT_REYNOLDS[closure.nusselt_law],
    }


def of_fluid(fluid: Any, total_temperature: Any, turbulent: Any) -> Raised:
    cold = isinstance(fluid, IdealGas) and total_temperature < COLDEST_GAS
    return {OutsideRange.UNVALIDATED_FLUID: (fluid._prandtl() < LEAST_PRANDTL) & turbulent | cold}


def flags(count: int, *groups: Raised) -> Array:
    found = np.zeros(count, np.uint16)
    for flag, where in (item for group in groups for item in group.items()):
        if np.any(where):
            found[np.broadcast_to(where, count)] |= np.uint16(flag)
    return found
