"""Intermittency, and the predicted onset of transition: transition.h in arrays."""

from __future__ import annotations

import numpy as np

from roughgpu.backends.layout import TINY
from roughgpu.backends.numpy.laws import clamp, exp, positive
from roughgpu.backends.numpy.station import Station
from roughgpu.core.arrays import Array, ordered_sum


def intermittency(x: Array, onset: Array, zone: Array) -> Array:
    progress = positive(x - onset) / np.where(zone > 0, zone, np.fmax(onset, TINY))
    power = np.log(100) * np.fmin(progress, 10) ** 2
    return np.where(
        onset < 0, 1, np.where(power < 0.001, power * (1 - 0.5 * power), 1 - exp(-power))
    )


def onset_measure(at: Station, momentum: Array) -> Array:
    """Reaches 1 at onset: by Abu-Ghannam and Shaw's Re_theta, or by Re_k at the crests."""
    reynolds, grid = momentum / at.viscosity, at.grid
    gradient = clamp(reynolds * momentum * at.acceleration, -0.1, 0.1)
    shape = 6.91 + gradient * np.where(
        gradient < 0, 12.75 + 63.64 * gradient, 2.48 - 12.27 * gradient
    )
    critical = 163 + exp(shape * (1 - at.job.number("turbulence") * 100 / 6.91))
    height, velocity, excess = grid.crest, at.velocity[grid.crest_node], at.excess[grid.crest_node]
    if not grid.crest_node:
        height, nodes = at.sand_height, grid.heights()
        share = clamp((height - nodes[:-1]) / np.diff(nodes, axis=0), 0, 1)
        velocity, excess = (
            row[0] + ordered_sum(share * np.diff(row, axis=0)) for row in (at.velocity, at.excess)
        )
    local = at.gas.at(velocity, excess)
    roughness = local.density * velocity * height / (at.viscosity * local.viscosity)
    return np.fmax(
        np.fmax(reynolds / critical, roughness / at.job.number("critical_roughness")), 1e-9
    )
