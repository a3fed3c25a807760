"""The inner mixing length of each wall model: wall_law.h in arrays."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from roughgpu.backends.job import Job
from roughgpu.backends.layout import Damping
from roughgpu.backends.numpy.laws import Properties, clamp, exp
from roughgpu.core.arrays import Array
from roughgpu.surfaces.base import Model


class Length(NamedTuple):
    value: Array
    by_friction: Array  # per log of the friction velocity
    by_velocity: Array


def mean_exponential(z: Array) -> Array:
    """(e^z - 1) / z."""
    return np.where(abs(z) < 0.01, 1 + z * (0.5 + z / 6), (exp(z) - 1) / z)


def _cebeci(z: Array, p: Array) -> tuple[Array, Array]:
    """The divisor of A+, and the slope of its logarithm."""
    z = clamp(z, -20, 20)
    growth, mean = exp(z), mean_exponential(z)
    squared = growth - p * mean
    slope = 0.5 * (p * (growth + 2 * mean) - z * growth) / squared
    return np.sqrt(np.fmax(squared, 0.01)), np.where(squared > 0.01, slope, 0)


def _kays_moffat(v: Array, p: Array) -> tuple[Array, Array]:
    a, gradient = np.where(v < 0, 9, 7.1), p * np.where(p < 0, 2.9, 4.25 / np.fmax(1 + 10 * v, 0.1))
    factor = 1 + a * (v - gradient)
    return 26 / 25 * np.fmax(factor, 0.1), np.where(
        factor > 0.1, a * (3 * gradient - v) / factor, 0
    )


class WallLaw:
    def __init__(
        self,
        job: Job,
        model: Model,
        friction: Any,
        viscosity: Any,
        wall: Properties,
        sand_height: Any,
        prefix: str = "",
    ) -> None:
        self.model, self.wall, self.kappa = model, wall, job.number("kappa")
        self.rate, self.rate_slope = friction / (job.number("damping") * viscosity), np.ones(1)
        self.wall_friction = friction / np.sqrt(wall.density)
        self.wall_unit = viscosity * wall.viscosity / (wall.density * self.wall_friction)
        sand = model in (Model.CEBECI_CHANG, Model.HAN)
        self.height_plus = plus = sand * sand_height / self.wall_unit
        self.shift = self.shift_slope = np.zeros(1)
        if model == Model.CEBECI_CHANG:
            root, decay = np.sqrt(plus), plus * exp(-plus / 6)
            unit = np.where((root > decay) & (plus > 2), 0.9 * self.wall_unit, 0)
            self.shift = unit * (root - decay)
            self.shift_slope = unit * (0.5 * root - decay * (1 - plus / 6)) - self.shift
        if model == Model.HAN:  # his eq. 13
            share = 1 / (1 + 1e5 / np.square(np.fmax(plus, 0.01) ** 2))
            self.amplification = factor = job.number(f"{prefix}sand_slope") * plus * np.sqrt(share)
            self.amplitude = (
                np.fmax(factor, 1) * self.kappa * exp(-5.5 * self.kappa) * self.wall_unit
            )
            self.amplitude_slope = np.where(factor > 1, 3 - 2 * share, 0) - 1
            self.rate = self.kappa / self.wall_friction

    def adapt_damping(self, law: int, blowing: Array, acceleration: Array) -> None:
        if self.model == Model.HAN:
            return
        mass_flux = self.wall.density * self.wall_friction
        v, p = blowing / mass_flux, acceleration * self.wall_unit / (mass_flux * self.wall_friction)
        factor, slope = _cebeci(11.8 * v, 11.8 * p) if law == Damping.CEBECI else _kays_moffat(v, p)
        self.rate, self.rate_slope = self.rate * factor, 1 + slope

    def length(self, y: Array, velocity: Any, local: Properties) -> Length:
        if self.model == Model.HAN:  # his eq. 5
            power = np.fmin(self.rate * abs(velocity), 25)
            value = self.amplitude * 2 * np.where(power < 0.01, power, np.sinh(power))
            growth = np.where(power < 25, self.amplitude * 2 * np.cosh(power), 0)
            signed = np.where(velocity < 0, -self.rate, self.rate)
            return Length(value, self.amplitude_slope * value - power * growth, signed * growth)
        distance = y + self.shift
        power = distance * self.rate * np.sqrt(local.density) / local.viscosity
        decay = np.where(power < 20, exp(-power), 0)
        damped, response = self.kappa * (1 - decay), self.kappa * power * decay
        return Length(
            distance * damped,
            distance * response * self.rate_slope + self.shift_slope * (damped + response),
            -distance * response * (0.5 + local.viscosity_slope) * local.warming,
        )


def rounded_minimum(a: Array, b: Array, width: Array) -> tuple[Array, Array]:
    """min(a, b) averaged over a cell across which a - b changes by `width`, and its slope by a."""
    share = clamp((b - a) / width + 0.5, 0, 1)
    return np.fmin(a, b) - 0.5 * width * np.fmin(share, 1 - share) ** 2, share
