"""Surfaces that are known by their effect on the logarithmic layer: sand, tables and ribs."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from roughgpu.core.arrays import Array, Number, Quantity
from roughgpu.core.checks import as_array, check_range, require
from roughgpu.core.component import number
from roughgpu.core.errors import InputError, choose
from roughgpu.core.track import Track
from roughgpu.surfaces import wall_shift
from roughgpu.surfaces.base import Geometry, Model, Smooth, Surface
from roughgpu.surfaces.wall_shift import K_PLUS

# Han's slopes of R_m against k+ (below his eq. 7).
HAN_SLOPES = {"nikuradse": 0.3036, "hama": 0.586, "moody": 0.295, "colebrook-white": 0.327}
# Han's E_h against the Prandtl number (below his eq. 41).
HAN_INTERCEPTS = {0.72: 6.82, 1.0: 21.5, 3.0: 0.21e5, 5.7: 0.827e7}
# Where each model's authors stopped: Cebeci and Chang's fit, and Han's table for heat.
CEBECI_CHANG_LIMIT, HAN_THERMAL_LIMIT = 2000.0, 90.0
HAN_ROUGH_FROM = 11.0  # his amplification leaves 1 there
LAWS = {"nikuradse": wall_shift.nikuradse, "colebrook": wall_shift.colebrook}
# Webb's ribs: the least e+, and the range of pitch over height.
RIB_PLUS, RIB_PITCHES = 35.0, (10.0, 40.0)
INTERCEPT_STEP = 0.01  # in u+; across it, a table's slope changes by 0.4 %


@dataclass(frozen=True, eq=False, kw_only=True)
class SandGrain(Surface):
    """Roughness known by its equivalent sand height.

    `model` is "nikuradse" (uniform sand), "colebrook" (coatings and commercial pipes),
    "cebeci-chang" or "han". Han's takes a `roughness_type` ("nikuradse", "hama", "moody" or
    "colebrook-white"), and a `thermal_model` of 1 or 2 for his published forms.
    """

    height: Quantity = number("m", "not negative", along=True)
    model: str = "nikuradse"
    roughness_type: str = "nikuradse"
    thermal_model: int | None = None

    def _check(self) -> None:
        choose("SandGrain.model", self.model, (*LAWS, "cebeci-chang", "han"))
        choose("SandGrain.roughness_type", self.roughness_type, HAN_SLOPES)
        choose("SandGrain.thermal_model", self.thermal_model, (None, 1, 2))
        if self.model != "han" and (self.roughness_type != "nikuradse" or self.thermal_model == 2):
            raise InputError('SandGrain.roughness_type and thermal_model need model="han".')

    def _check_fluid(self, prandtl: Array) -> None:
        if self.thermal_model == 2:
            fix = "Han's thermal model 2 has constants only from 0.5 to 6; leave out thermal_model"
            require((prandtl >= 0.5) & (prandtl <= 6), "The Prandtl number", prandtl, fix)

    def _geometry(self) -> Geometry:
        height = Track.of(self.height)
        if self.model in LAWS:
            return Geometry(
                Model.SHIFTED,
                height,
                shift_table=self._shift_table,
                is_sand=self.model == "nikuradse",
            )
        if self.model == "cebeci-chang":
            return Geometry(Model.CEBECI_CHANG, height, valid=(0.0, CEBECI_CHANG_LIMIT))
        # His first form lacks the wall's resistance to heat, which sets in with the roughness.
        limit = {None: np.inf, 1: HAN_ROUGH_FROM, 2: HAN_THERMAL_LIMIT}[self.thermal_model]
        return Geometry(
            Model.HAN,
            height,
            sand_slope=HAN_SLOPES[self.roughness_type],
            thermal_model=self.thermal_model or 0,
            valid=(0.0, limit),
        )

    def _shift_table(self, wall: wall_shift.SmoothWall) -> Array:
        fall = LAWS[self.model](wall)
        if self.model == "nikuradse":
            return wall_shift.rows(
                wall.shift(fall), wall_shift.sand_resistance(K_PLUS, wall.prandtl)
            )
        return wall_shift.rows(wall.shift(fall), wall_shift.like_sand(wall, fall))

    def _smooth(self) -> Surface:
        return replace(self, height=0.0) if self.model == "han" else Smooth()


@dataclass(frozen=True, eq=False)
class RoughnessFunction(Surface):
    """A surface known by its own dU+, and perhaps dT+, at rising `k_plus` on this `height`.

    Below the table the shifts fall in proportion to k+, and above it the wall is fully rough.
    Without `temperature_shift`, heat follows the sand that has the same dU+.
    """

    height: Quantity = number("m", "not negative", along=True, kw_only=False)
    k_plus: Any  # type: ignore[misc]  # `number` gives no default
    velocity_shift: Any  # type: ignore[misc]
    temperature_shift: Any = None

    def _check(self) -> None:
        rules = {
            "k_plus": "positive",
            "velocity_shift": "not negative",
            "temperature_shift": "finite",
        }
        for name, rule in list(rules.items())[: 2 + (self.temperature_shift is not None)]:
            label = f"RoughnessFunction.{name}"
            self._set(name, values := np.atleast_1d(as_array(label, getattr(self, name))))
            check_range(label, values[None], rule)
            if len(values) != len(self.k_plus) or not len(values):
                raise InputError(f"{label} needs one value at each k_plus.")
        if (np.diff(self.k_plus) <= 0).any():
            raise InputError("RoughnessFunction.k_plus must rise. Sort the table.")
        shifts = self.velocity_shift[None]
        require(shifts < 40, "RoughnessFunction.velocity_shift", shifts, "give it in wall units")

    def _geometry(self) -> Geometry:
        valid = self.k_plus[0] * (self.velocity_shift[0] > 0), self.k_plus[-1]
        return Geometry(
            Model.SHIFTED, Track.of(self.height), shift_table=self._shift_table, valid=valid
        )

    def _extended(self, values: Array) -> Array:
        from scipy.interpolate import PchipInterpolator

        known, wanted = np.log(self.k_plus), np.log(np.clip(K_PLUS, *self.k_plus[[0, -1]]))
        inside = PchipInterpolator(known, values)(wanted) if len(known) > 1 else values
        return inside * np.fmin(K_PLUS / self.k_plus[0], 1)

    def _shift_table(self, wall: wall_shift.SmoothWall) -> Array:
        beyond = np.log(np.fmax(K_PLUS / self.k_plus[-1], 1)) / wall.kappa
        fall = np.fmax(self._extended(self.velocity_shift), 0)
        shift = wall.shift(fall + beyond)
        if self.temperature_shift is None:
            return wall_shift.rows(shift, wall_shift.like_sand(wall, fall + beyond))
        # Beyond the table, the resistance stays what it was at its end.
        resistance = wall.temperature(wall.shift(fall)) - self._extended(self.temperature_shift)
        return wall_shift.rows(shift, resistance)


@dataclass(frozen=True, eq=False)
class Ribs(Surface):
    """Square ribs across the flow, `pitch` apart, or the grooves between them."""

    height: Number = number("m", "not negative", kw_only=False)
    pitch: Number = number("m", kw_only=False)

    def _check(self) -> None:
        fix = "give at least 1.5 heights, from one rib's front to the next one's"
        require(self.pitch >= 1.5 * self.height, "Ribs.pitch", self.pitch, fix)

    def _spacing(self) -> Array:
        return np.fmin(self.pitch / np.fmax(self.height, 1e-30), 1e4)

    def _intercept(self) -> Array:
        """u+ at the ribs' height: Webb's, or that of closed grooves, over which the flow skims."""
        return np.fmax(0.95 * self._spacing() ** 0.53, 9.3 * (self._spacing() - 1) ** -0.73)

    def _geometry(self) -> Geometry:
        known = abs(np.log(self._spacing() / np.clip(self._spacing(), *RIB_PITCHES))) < 1e-9
        valid = np.where(self.height > 0, np.where(known, RIB_PLUS, np.inf), 0), np.inf
        return Geometry(
            Model.SHIFTED, Track.of(self.height), shift_table=self._shift_table, valid=valid
        )

    def _shift_table(self, wall: wall_shift.SmoothWall) -> Array:
        """Between the tables for two nearby intercepts, which many cases can share."""
        share, nodes = np.modf(np.atleast_1d(self._intercept()) / INTERCEPT_STEP)
        own: Any = slice(None)
        if all(one.size == 1 for one in wall):
            nodes, own = np.unique(nodes, return_inverse=True)
        low, high = (_rib_table(wall, INTERCEPT_STEP * one) for one in (nodes, nodes + 1))
        return low[:, own] + share * (high - low)[:, own]


def _rib_table(wall: wall_shift.SmoothWall, intercept: Array) -> Array:
    sand = K_PLUS * np.exp(wall.kappa * (wall_shift.NIKURADSE_INTERCEPT - intercept))
    excess = 4.5 * K_PLUS**0.28 * wall.prandtl**0.57 - intercept
    shift = wall.shift(wall_shift.nikuradse(wall, sand))
    return wall_shift.rows(shift, wall_shift.faded_in(sand, excess))


def han_thermal_constant(thermal_model: int, prandtl: Array) -> Array:
    """Na and Habib's N, or E_h for model 2."""
    prandtl = np.atleast_1d(prandtl)
    if thermal_model != 2:  # their polynomial, which gives the values Han tabulates
        return np.polyval([-1.186, 6.3, 33.95, 28.79, 34.96], np.log10(prandtl)) / np.sqrt(prandtl)
    # log E_h is close to linear in Pr^(2/3), the law of the conduction sublayer.
    knots, logs = np.cbrt(list(HAN_INTERCEPTS)) ** 2, np.log(list(HAN_INTERCEPTS.values()))
    place = np.cbrt(prandtl) ** 2
    piece = np.clip(np.searchsorted(knots, place) - 1, 0, len(knots) - 2)
    return np.exp(logs[piece] + (np.diff(logs) / np.diff(knots))[piece] * (place - knots[piece]))
