"""The closures as formulas. The headers in kernels/closures state each equation and its source."""

from __future__ import annotations

from typing import Any

import numpy as np

from roughgpu.backends.layout import LOG_DRAG_LIMIT
from roughgpu.backends.numpy.state import State
from roughgpu.core.arrays import Array
from roughgpu.surfaces.base import SHIFT_POINTS, Model
from roughgpu.surfaces.wall_shift import K_PLUS, faded_in, sand_resistance

# From this Re_d on: a factor, and the exponents of Re_d and Pr.
FOUR_PIECES = [(100, 1.043, 0.5, 0.37), (1e3, 0.963, 0.6, 0.36), (2e5, 0.060, 0.84, 0.36)]
# Han's R_h against k+.
THERMAL_AMPLIFICATION = {
    0: 1, 1: 1.001, 4: 1.025, 8: 1.183, 10: 1.361, 15: 1.951, 20: 2.643, 25: 3.411, 30: 4.237,
    40: 6.007, 50: 7.863, 60: 9.743, 80: 13.4, 90: 15.124, 1e12: 0.168e12,
}  # fmt: skip


def drag_coefficient(at: State, log_reynolds: Array) -> Array:
    return at.drag_coefficient * np.exp(at.drag_exponent * np.fmin(log_reynolds, LOG_DRAG_LIMIT))


def nusselt(at: State, log_reynolds: Array, spread: Any = 1e-12) -> Array:
    """`spread` is the change of ln Re_d across a cell, which shares it between two pieces."""
    if at.nusselt_law == "1990":
        return at.nusselt_factor * np.exp(at.nusselt_exponent * log_reynolds)
    value = 2.475 * np.exp(0.4 * log_reynolds) * at.prandtl**0.36
    for joint, factor, power, prandtl_power in FOUR_PIECES:
        piece = factor * np.exp(power * log_reynolds) * at.prandtl**prandtl_power
        value += (piece - value) * np.clip((log_reynolds - np.log(joint)) / spread + 0.5, 0, 1)
    return at.nusselt_factor * value


def damping_constant(at: State, blowing: Any, gradient: Any) -> Array:
    """A+, for v+ and a p+ that is positive when favourable."""
    if at.damping_law == "cebeci":
        z = np.clip(11.8 * blowing, -20, 20) + 1e-300
        return at.damping / np.sqrt(np.fmax(np.exp(z) - 11.8 * gradient * np.expm1(z) / z, 0.01))
    if at.damping_law == "kays-moffat":
        b = np.where(gradient < 0, 2.9, 4.25 / np.fmax(1 + 10 * blowing, 0.1))
        divisor = 1 + np.where(blowing < 0, 9, 7.1) * (blowing - b * gradient)
        return at.damping * (25 / 26) / np.fmax(divisor, 0.1)
    return at.damping


def inner_length(at: State, y: Array, speed: Array, height: Any, damping: Any) -> Array:
    """The mixing length near the wall, from y, u and the sand's height; all in wall units."""
    if at.model == Model.HAN:
        amplification = at.sand_slope * height**3 / np.sqrt(height**4 + 1e5)
        factor = np.fmax(amplification, 1) * 2 * at.kappa * np.exp(-5.5 * at.kappa)
        return factor * np.sinh(np.fmin(at.kappa * np.abs(speed), 25))
    if at.model == Model.CEBECI_CHANG:
        y = y + (height > 2) * np.fmax(0.9 * (np.sqrt(height) - height * np.exp(-height / 6)), 0)
    if at.model == Model.SHIFTED:
        y = y + height * _tabulated(at.shift_table[:SHIFT_POINTS], height)
    return -at.kappa * y * np.expm1(-y / damping)


def _tabulated(table: Array, height: Array) -> Array:
    place = np.interp(np.log(height + 1e-30), np.log(K_PLUS[:, 0]), np.arange(SHIFT_POINTS))
    below, case = (
        np.fmin(np.nan_to_num(place), SHIFT_POINTS - 2).astype(int),
        np.arange(table.shape[1]),
    )
    return table[below, case] + (table[below + 1, case] - table[below, case]) * (place - below)


def smaller(a: Array, b: Array, width: Array) -> Array:
    """min(a, b), averaged over a cell across which a - b changes by `width`."""
    overlap = np.abs(a - b)
    np.maximum(np.subtract(0.5 * width, overlap, out=overlap), 0, out=overlap)
    overlap *= overlap
    overlap /= 2 * width
    return np.subtract(np.fmin(a, b), overlap, out=overlap)


def conductivity_ratio(at: State, y: Array, length: Array, rise: Array, height: Array) -> Array:
    """Eddy conductivity over eddy viscosity on the faces. All are in wall units."""
    if at.model != Model.HAN:
        return 1 / at.turbulent_prandtl
    if at.han_thermal != 2:
        y = np.fmax(y, 0.1)
        own = 1.1 * np.expm1(-y / at.sand_thermal) / np.expm1(-y / 26)
        like_sand = faded_in(np.fmax(height, 1), np.ones(1)) * (not at.han_thermal)
        return own + like_sand * (1 / at.turbulent_prandtl - own)
    factor = np.interp(height, [*THERMAL_AMPLIFICATION], [*THERMAL_AMPLIFICATION.values()])
    factor, length = factor * 2 * 0.44 / at.sand_thermal, np.fmax(length, 1e-6)
    shear = 2 / (1 + np.sqrt(1 + 4 * length**2))  # du+ / dy+ at constant stress
    temperature, lengths = np.zeros(y.shape[-1]), []
    for eddy, distance in zip(length * shear, np.fmax(rise, 1e-9) / shear, strict=True):
        # T+ rises across the face by dy+ / (1 / Pr + l+ l_h+ du+ / dy+): Newton in the logarithm.
        step = np.fmin(distance * at.prandtl, 5)
        for _ in range(7):
            power = np.fmin(0.44 * (temperature + step / 2), 45)
            conductivity = 1 / at.prandtl + eddy * factor * np.sinh(power)
            slope = 1 + 0.22 * step * eddy * factor * np.cosh(power) / conductivity
            step = step * (distance / (step * conductivity)) ** (1 / slope)
        lengths.append(factor * np.sinh(np.fmin(0.44 * (temperature + step / 2), 45)))
        temperature = temperature + step
    return np.array(lengths) / length


def wall_resistance(at: State, height: Array) -> Array:
    """In wall units, for the sand's height in them."""
    if at.model == Model.SHIFTED:
        return _tabulated(at.shift_table[SHIFT_POINTS:], height)
    sand = at.model in (Model.CEBECI_CHANG, Model.SPALART_ALLMARAS) or (
        at.model == Model.HAN and not at.han_thermal
    )
    return sand * sand_resistance(np.fmax(height, 1), at.prandtl)


def sutherland(ratio: Array, constant: Array) -> Array:
    """Viscosity over its reference value; the temperature and the constant are over theirs."""
    return ratio * np.sqrt(ratio) * (1 + constant) / (ratio + constant)
