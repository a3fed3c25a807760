"""The profiles of the two stations behind the current one: history.h in arrays."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from roughgpu.backends.job import Job
from roughgpu.backends.layout import TINY
from roughgpu.backends.numpy.laws import clamp, exp, positive
from roughgpu.backends.numpy.station import Station
from roughgpu.core.arrays import Array, ordered_sum


class Integrals(NamedTuple):
    momentum: Array
    displacement: Array
    energy: Array
    dissipation: Array
    heat_reach: Array


def integrate(at: Station) -> Integrals:
    """1983 report, eqs. B-6, B-7, B-15 and B-19."""
    velocity, heat = at.velocity[:-1], at.mass * at.excess[:-1]
    deficit = at.mass * (1 - velocity)
    reach = ordered_sum(abs(heat) * at.grid.face_height) / (ordered_sum(abs(heat)) + TINY)
    parts = (deficit, at.grid.volume[:-1] - at.mass, heat, deficit * (1 + velocity))
    momentum, displacement, energy, dissipation = map(ordered_sum, parts)
    return Integrals(
        momentum,
        displacement,
        energy,
        dissipation,
        reach if at.job.variant.general else np.zeros(1),
    )


def open_heights(at: Station) -> Array:
    return at.grid.heights() - at.grid.blocked_below


class History:
    """Index 0 is the last station, and 1 the one before."""

    def __init__(self, job: Job) -> None:
        nodes = job.options["nodes"]
        self.velocity, self.excess = np.zeros((2, 2, nodes, job.cases))
        self.mass, self.heights = np.zeros((2, nodes - 1, job.cases)), np.zeros((nodes, job.cases))
        if job.options.get("measured_start"):
            rows = job.rows("start_profile").reshape(nodes, 3, -1).swapaxes(0, 1)
            self.heights[:], self.velocity[0], self.excess[0] = rows

    def guess(self, at: Station, thickness: Array, where: Array) -> None:
        z = at.grid.heights() / thickness
        deficit = exp(-z * (1.6 + 3 * z))
        deficit[-1] = 0
        np.copyto(self.velocity[0], 1 - deficit, where=where)
        np.copyto(self.excess[0], at.gas.wall_excess * deficit, where=where)

    def remap(self, at: Station, where: Array) -> None:
        """Moves the last station onto the current grid, along streamlines."""
        heights, case = open_heights(at), np.arange(len(where))
        below = np.maximum.accumulate(
            [(self.heights[1:-1] < height).sum(axis=0) for height in heights]
        )
        low, high = self.heights[below, case], self.heights[below + 1, case]
        share = clamp((heights - low) / (high - low), 0, 1)
        for now, last, edge in ((at.velocity, self.velocity[0], 1), (at.excess, self.excess[0], 0)):
            now[:] = last[below, case] + share * (last[below + 1, case] - last[below, case])
            now[-1] = edge
            np.copyto(last, now, where=where)
        np.copyto(self.heights, heights, where=where)
        np.copyto(self.mass[0], at.cell_mass(), where=where)

    def predict(self, at: Station, lead: Array) -> None:
        (velocity, earlier), (excess, older) = self.velocity[:, :-1], self.excess[:, :-1]
        at.velocity[:-1] = np.fmax(
            velocity + lead * (velocity - earlier), velocity - 0.5 * abs(velocity)
        )
        at.excess[:-1] = excess + lead * (excess - older)
        at.velocity[-1], at.excess[-1] = 1, 0
        # Where drag or pressure stops the flow within a few steps, BDF2 would reverse it.
        near = at.weights[1] * self.mass[0]
        far = np.fmin(at.weights[2] * self.mass[1], -0.8 * near)
        earlier = np.fmin(earlier, -0.9 * near * positive(velocity) / (far + TINY))
        at.past_mass, at.past_momentum = near + far, near * velocity + far * earlier
        at.past_energy = near * excess + far * older

    def advance(self, at: Station, where: Array) -> None:
        for kept, now in (
            (self.velocity, at.velocity),
            (self.excess, at.excess),
            (self.mass, at.mass),
        ):
            np.copyto(kept[1], kept[0], where=where)
            np.copyto(kept[0], now, where=where)
        if at.job.options["regrid"]:
            np.copyto(self.heights, open_heights(at), where=where)
