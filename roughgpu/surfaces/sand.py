"""Sand-grain roughness."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from roughgpu.core.arrays import Array, Quantity
from roughgpu.core.checks import require
from roughgpu.core.component import number
from roughgpu.core.errors import InputError, choose
from roughgpu.core.track import Track
from roughgpu.surfaces.base import Geometry, Model, Surface

# Han's slopes of R_m against k+ (below his eq. 7).
HAN_SLOPES = {"nikuradse": 0.3036, "hama": 0.586, "moody": 0.295, "colebrook-white": 0.327}
# Han's E_h against the Prandtl number (below his eq. 41).
HAN_INTERCEPTS = {0.72: 6.82, 1.0: 21.5, 3.0: 0.21e5, 5.7: 0.827e7}


@dataclass(frozen=True, eq=False, kw_only=True)
class SandGrain(Surface):
    """Roughness known by its equivalent sand height.

    `model` is "cebeci-chang" or "han". Han's takes a `roughness_type` ("nikuradse", "hama",
    "moody" or "colebrook-white") and a `thermal_model`, 1 or 2.
    """

    height: Quantity = number("m", "not negative", along=True)
    model: str = "cebeci-chang"
    roughness_type: str = "nikuradse"
    thermal_model: int = 1

    def _check(self) -> None:
        choose("SandGrain.model", self.model, ("cebeci-chang", "han"))
        choose("SandGrain.roughness_type", self.roughness_type, HAN_SLOPES)
        choose("SandGrain.thermal_model", self.thermal_model, (1, 2))
        if self.model != "han" and (self.roughness_type, self.thermal_model) != ("nikuradse", 1):
            raise InputError('SandGrain.roughness_type and thermal_model need model="han".')

    def _check_fluid(self, prandtl: Array) -> None:
        if self.thermal_model == 2:
            fix = "Han's thermal model 2 has constants only from 0.5 to 6; use thermal_model=1"
            require((prandtl >= 0.5) & (prandtl <= 6), "The Prandtl number", prandtl, fix)

    def _geometry(self) -> Geometry:
        return Geometry(
            Model.HAN if self.model == "han" else Model.CEBECI_CHANG,
            Track.of(self.height),
            sand_slope=HAN_SLOPES[self.roughness_type],
            thermal_model=self.thermal_model,
        )


def han_thermal_constant(thermal_model: int, prandtl: Array) -> Array:
    """Na and Habib's N for model 1, or E_h for model 2."""
    prandtl = np.atleast_1d(prandtl)
    if thermal_model == 1:  # their polynomial, which gives the values Han tabulates
        return np.polyval([-1.186, 6.3, 33.95, 28.79, 34.96], np.log10(prandtl)) / np.sqrt(prandtl)
    # log E_h is close to linear in Pr^(2/3), the law of the conduction sublayer.
    knots, logs = np.cbrt(list(HAN_INTERCEPTS)) ** 2, np.log(list(HAN_INTERCEPTS.values()))
    place = np.cbrt(prandtl) ** 2
    piece = np.clip(np.searchsorted(knots, place) - 1, 0, len(knots) - 2)
    return np.exp(logs[piece] + (np.diff(logs) / np.diff(knots))[piece] * (place - knots[piece]))
