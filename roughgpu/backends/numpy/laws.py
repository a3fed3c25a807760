"""Element laws and gas properties: element_laws.h and gas.h in arrays."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from roughgpu.backends.job import Job
from roughgpu.backends.layout import LEAST_EXPONENT, LOG_DRAG_LIMIT
from roughgpu.core.arrays import Array

# 1983 report, eq. 37: from this Re_d on, a factor and the exponents of Re_d and Pr.
FOUR_PIECES = [
    (0, 2.475, 0.4, 0.36),
    (100, 1.043, 0.5, 0.37),
    (1e3, 0.963, 0.6, 0.36),
    (2e5, 0.060, 0.84, 0.36),
]


def exp(value: Any) -> Array:
    """As in the kernels, the argument is held to +-80, and NaN counts as -80."""
    return np.exp(clamp(value, -80, 80))


def clamp(value: Any, low: Any, high: Any) -> Array:
    return np.fmin(np.fmax(value, low), high)


def positive(value: Any) -> Array:
    return np.fmax(value, 0)


class ElementLaws:
    def __init__(self, job: Job) -> None:
        self.drag_coefficient, self.drag_exponent = (
            job.number("drag_coefficient"),
            job.number("drag_exponent"),
        )
        self.mean_exponent = np.where(
            abs(self.drag_exponent) < LEAST_EXPONENT, -LEAST_EXPONENT, self.drag_exponent
        )
        self.nusselt_factor, self.nusselt_exponent = (
            job.number("nusselt_factor"),
            job.number("nusselt_exponent"),
        )
        self.log_prandtl, self.four_piece = (
            np.log(job.number("prandtl")),
            job.options["nusselt_1983"],
        )

    def drag(self, log_reynolds: Array) -> Array:
        return self.drag_coefficient * exp(
            self.drag_exponent * np.fmin(log_reynolds, LOG_DRAG_LIMIT)
        )

    def drag_slope(self, log_reynolds: Array) -> Array:
        return np.where(log_reynolds < LOG_DRAG_LIMIT, self.drag_exponent, 0)

    def nusselt(self, log_reynolds: Array, spread: Any) -> Array:
        if not self.four_piece:
            return self.nusselt_factor * exp(self.nusselt_exponent * log_reynolds)
        value: Any = 0.0
        for joint, factor, exponent, prandtl_exponent in FOUR_PIECES:
            piece = factor * exp(exponent * log_reynolds + prandtl_exponent * self.log_prandtl)
            share = clamp((log_reynolds - np.log(joint)) / spread + 0.5, 0, 1) if joint else 1
            value = value + (piece - value) * share
        return self.nusselt_factor * value


class Properties(NamedTuple):
    """Over their edge values."""

    density: Any = 1.0
    viscosity: Any = 1.0
    warming: Any = 0.0  # d log T / d velocity
    viscosity_slope: Any = 0.0  # d log viscosity / d log T


def sutherland_law(temperature: Array, constant: Array) -> Array:
    return temperature * np.sqrt(temperature) * (1 + constant) / (temperature + constant)


@dataclass
class Gas:
    variable: bool
    kinetic: Array
    edge_temperature: Array
    sutherland: Array
    wall_excess: Array

    def temperature(self, velocity: Any, excess: Array) -> Array:
        return np.fmax(
            1 + (excess + self.kinetic * (1 - velocity**2)) / self.edge_temperature, 0.02
        )

    def at(self, velocity: Any, excess: Array) -> Properties:
        if not self.variable:
            return Properties()
        ratio = self.temperature(velocity, excess)
        warming = -(self.wall_excess + 2 * self.kinetic * velocity) / (
            self.edge_temperature * ratio
        )
        slope = 1.5 - ratio / (ratio + self.sutherland)
        return Properties(1 / ratio, sutherland_law(ratio, self.sutherland), warming, slope)

    def at_wall(self) -> Properties:
        return self.at(0.0, self.wall_excess)
