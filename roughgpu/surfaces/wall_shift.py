"""Tables that make a shifted mixing length follow any roughness function.

With l = kappa (y + shift) damped as on a smooth wall, the profile is a piece of the smooth one,
U_s. Far from the wall it is lower by U_s(shift+), so shift+ is the inverse of U_s at the given dU+.
"""

from __future__ import annotations

import functools
from typing import NamedTuple

import numpy as np

from roughgpu.core.arrays import Array, ramp
from roughgpu.surfaces.base import HIGHEST_LOG_PLUS, LOWEST_LOG_PLUS, SHIFT_POINTS

K_PLUS = np.exp(np.linspace(LOWEST_LOG_PLUS, HIGHEST_LOG_PLUS, SHIFT_POINTS))[:, None]
# u+ at the height of fully rough sand.
NIKURADSE_INTERCEPT = 8.5
# In terms of kappa y+ and kappa u+, the smooth profile depends only on kappa A+.
LOG_DAMPINGS, SPEEDS = np.linspace(0, np.log(100), 185), np.linspace(0, 16, 801)


class SmoothWall(NamedTuple):
    """Each is one number, or one for each case."""

    kappa: Array
    damping: Array
    prandtl: Array
    turbulent_prandtl: Array

    def shift(self, velocity_shift: Array) -> Array:
        """The y+ at which u+ is this."""
        table, speed = _inverse_profiles(), self.kappa * velocity_shift
        place = np.interp(np.log(self.kappa * self.damping), LOG_DAMPINGS, np.arange(len(table)))
        row, along = np.minimum(place.astype(int), len(table) - 2), speed / SPEEDS[1]
        column = np.minimum(along.astype(int), len(SPEEDS) - 2)
        low, high = (
            table[at, column] + (table[at, column + 1] - table[at, column]) * (along - column)
            for at in (row, row + 1)
        )
        return np.expm1(low + (high - low) * (place - row)) / self.kappa

    def intercept(self) -> Array:
        """B in u+ = ln(y+) / kappa + B."""
        speed = SPEEDS[-1] / self.kappa
        return speed - np.log(self.shift(speed)) / self.kappa

    def temperature(self, y: Array) -> Array:
        """T+ at these y+, which are shaped (place, case), at constant flux."""
        total, shares = np.zeros(1), np.geomspace(1e-8, 1, 97)
        for low, high in zip([0, *shares], shares, strict=False):
            for node in 0.5 + np.array([-1, 1]) / np.sqrt(12):
                at = y * (low + node * (high - low))
                length = -self.kappa * at * np.expm1(-at / self.damping)
                eddy = (np.sqrt(1 + 4 * length**2) - 1) / 2
                total = total + y * (high - low) / 2 / (
                    1 / self.prandtl + eddy / self.turbulent_prandtl
                )
        return total


@functools.cache
def _inverse_profiles() -> Array:
    """ln(1 + kappa y+) at each of SPEEDS, for each of LOG_DAMPINGS."""
    place = np.linspace(0, 24, 12_001)
    y, rows = np.expm1(place), []
    for damping in np.exp(LOG_DAMPINGS):
        slope = 2 * (1 + y) / (1 + np.hypot(1, 2 * y * np.expm1(-y / damping)))
        speed = np.append(0, np.cumsum((slope[1:] + slope[:-1]) / 2 * place[1]))
        rows.append(np.interp(SPEEDS, speed, place))
    return np.array(rows)


def nikuradse(wall: SmoothWall, k_plus: Array = K_PLUS) -> Array:
    """Cebeci and Bradshaw's fit, with the constant that gives Nikuradse's fully rough profile."""
    constant = np.exp(wall.kappa * (wall.intercept() - NIKURADSE_INTERCEPT))
    held = np.clip(k_plus, 2.25, 90)
    rising = np.sin(np.pi / 2 * np.log(held / 2.25) / np.log(90 / 2.25))
    return np.fmax(rising * np.log((held - 2.25) / 87.75 + constant * k_plus), 0) / wall.kappa


def colebrook(wall: SmoothWall) -> Array:
    return 2.457 * np.log1p(0.3046 * K_PLUS)


def faded_in(k_plus: Array, resistance: Array) -> Array:
    """Over the transitional range of sand."""
    return ramp(np.log(k_plus), np.log(5), np.log(70)) * np.fmax(resistance, 0)


def sand_resistance(k_plus: Array, prandtl: Array) -> Array:
    """Dipprey and Sabersky's excess of T+ over u+."""
    return faded_in(k_plus, 5.19 * k_plus**0.2 * prandtl**0.44 - 8.48)


def like_sand(wall: SmoothWall, velocity_shift: Array) -> Array:
    """The resistance of the sand that has the same velocity shift, found by bisection."""
    low, high = 0 * velocity_shift, 0 * velocity_shift + 2 * HIGHEST_LOG_PLUS
    for _ in range(36):
        middle = (low + high) / 2
        below = nikuradse(wall, np.exp(middle)) < velocity_shift
        low, high = np.where(below, middle, low), np.where(below, high, middle)
    return sand_resistance(np.exp(low), wall.prandtl)


def rows(shift: Array, resistance: Array) -> Array:
    """For the kernels: the shift over the height at each k+, then the wall's resistance to heat."""
    return np.vstack(np.broadcast_arrays(shift / K_PLUS, resistance))
