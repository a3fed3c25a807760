"""The models' own relative standard errors, by regime. docs/validation.md says which data set each,
and how they hold on other data. NaN means that no data cover the case."""

from __future__ import annotations

from typing import Any

import numpy as np

from roughgpu.core.arrays import Array
from roughgpu.core.status import OutsideRange
from roughgpu.solver.pack_march import Request
from roughgpu.surfaces.base import Geometry, Model

# Of friction, and of heat transfer.
SMOOTH, ARRAYS, MAPS = (0.025, 0.04), (0.19, 0.15), (0.09, 0.10)
SAND_IN_DUCTS, SAND = (0.025, 0.08), (0.08, 0.08)
LAMINAR = 0.01
# These add in quadrature. The first is per unit of Clauser's beta, up to the second.
GRADIENT, STRONGEST_GRADIENT, SUPERSONIC, RECTANGLE = 0.08, 0.25, 0.03, 0.05
# That of transition counts in full once a predicted onset lies beyond this share of the wall.
TRANSITION, LATE_ONSET = 0.27, 0.15
NO_DATA = (
    OutsideRange.SAND_GRAIN_LAW | OutsideRange.LAYER_BELOW_CRESTS | OutsideRange.STALLED_CANOPY
    | OutsideRange.TRANSITIONAL_DUCT | OutsideRange.IMPOSSIBLE_TEMPERATURE | OutsideRange.DRAG_LAW
    | OutsideRange.COMPRESSIBLE_DUCT | OutsideRange.TRANSITION_CRITERION
)  # fmt: skip
FRICTION = (
    "cf",
    "friction_factor",
    "mean_cf",
    "friction_drag",
    "wall_shear_stress",
    "pressure_drop",
)
HEAT = ("stanton", "nusselt", "mean_stanton", "heat_load", "heat_transfer_coefficient")
SUFFIX = "_model_error"


def _of_surface(geometry: Geometry, sand: tuple[float, float]) -> Array:
    """Shaped (2, case)."""
    rough = sand if geometry.model != Model.ELEMENTS else MAPS if geometry.sheltered else ARRAYS
    return np.where(
        geometry.height.largest() > 0, np.array(rough)[:, None], np.array(SMOOTH)[:, None]
    )


def _named(errors: Array, flags: Array, names: tuple[str, ...]) -> dict[str, Array]:
    friction, heat = np.where(flags & NO_DATA.value, np.nan, errors + np.zeros(len(flags)))
    heat = np.where(flags & OutsideRange.UNVALIDATED_FLUID.value, np.nan, heat)
    found = dict.fromkeys(FRICTION, friction) | dict.fromkeys(HEAT, heat)
    return {name + SUFFIX: values for name, values in found.items() if name + SUFFIX in names}


def asked(request: Request, usual: tuple[str, str]) -> tuple[str, ...]:
    if request.variables is None:
        return tuple(name + SUFFIX for name in usual if request.model_error)
    return tuple(name for name in request.variables if name.endswith(SUFFIX))


def of_duct(
    walls: list[Geometry], turbulent: Array, aspect: Array, flags: Array, names: tuple[str, ...]
) -> dict[str, Array]:
    errors = np.max(
        np.broadcast_arrays(*(_of_surface(one, SAND_IN_DUCTS) for one in walls)), axis=0
    )
    smooth = (errors == np.c_[list(SMOOTH)]).all(axis=0)
    laminar = np.where(smooth, LAMINAR, np.nan)
    return _named(np.where(turbulent, np.hypot(errors, RECTANGLE * aspect), laminar), flags, names)


def of_layer(
    wall: Geometry, regime: dict[str, Any], flags: Array, names: tuple[str, ...]
) -> dict[str, Array]:
    """`regime` has Clauser's `beta`, the `mach` number, a predicted `onset` over the length, and
    whether the layer is `laminar` throughout."""
    errors, smooth = _of_surface(wall, SAND), wall.height.largest() == 0
    extra = np.fmin(GRADIENT * regime["beta"], STRONGEST_GRADIENT) ** 2
    extra = extra + (TRANSITION * np.fmin(regime["onset"] / LATE_ONSET, 1)) ** 2
    extra = extra + np.where(regime["mach"] > 1, np.where(smooth, SUPERSONIC**2, np.nan), 0)
    laminar = np.where(smooth, LAMINAR, np.nan)
    return _named(np.where(regime["laminar"], laminar, np.sqrt(errors**2 + extra)), flags, names)
