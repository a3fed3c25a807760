"""Which cases need a check of their error. Only a case's own inputs decide.

Plain plates inside the limits below meet their accuracy on the usual grid (benchmarks/sweep.py
and accuracy.py test that). The doubt rises to 1 over a fifth beyond any limit.
"""

from __future__ import annotations

import dataclasses
import functools

import numpy as np

from roughgpu.arrays import Array, ordered_sum, ramp
from roughgpu.cases.boundary_layer import BoundaryLayer
from roughgpu.cases.closure import Closure
from roughgpu.cases.fluids import IdealGas
from roughgpu.cases.walls import WallHeatFlux, WallTemperature
from roughgpu.solver.pack_march import Stream, is_general
from roughgpu.surfaces.base import Geometry, Model
from roughgpu.surfaces.sections import sliced

LOWEST_REYNOLDS, HIGHEST_REYNOLDS = 6e5, 3e8
HIGHEST_PRANDTL = 3.5
# Height over length, and the Reynolds number on height and edge velocity.
TALLEST_ELEMENTS, TALLEST_SAND = (6.3e-4, 1e4), (1.5e-3, 1.7e4)
DENSEST = 0.28  # frontal area over plan area
HOTTEST = 2.2  # wall or total temperature over the edge's, in a gas
CLOSURE_CHANGE = 0.3


def doubts(flow: BoundaryLayer) -> Array:
    """0 for a case known to be easy, up to 1."""
    if is_general(flow) or flow.conduction is not None or flow.closure.nusselt_law != "1990":
        return np.ones(len(flow))
    stream, geometry = Stream(flow), flow.surface._geometry()
    per_length = flow.velocity * stream.density / stream.viscosity
    height = geometry.height.largest()
    tallest = TALLEST_ELEMENTS if geometry.model == Model.ELEMENTS else TALLEST_SAND
    shares = [
        LOWEST_REYNOLDS / (per_length * flow.length),
        per_length * flow.length / HIGHEST_REYNOLDS,
        flow.fluid.prandtl / HIGHEST_PRANDTL,
        0.5 / flow.fluid.prandtl,
        height / (flow.length * tallest[0]),
        height * per_length / tallest[1],
        _frontal_density(geometry) / DENSEST,
        *_thermal_shares(flow, stream),
    ]
    for field in dataclasses.fields(Closure):
        if isinstance(field.default, float):
            shares.append(
                abs(getattr(flow.closure, field.name) / field.default - 1) / CLOSURE_CHANGE
            )
    return np.broadcast_to(ramp(functools.reduce(np.maximum, shares), 1, 1.2), len(flow))


def crowding(flow: BoundaryLayer) -> Array:
    """From 0 to 1, as the canopy gets so dense that it converges irregularly behind the nose."""
    return ramp(_frontal_density(flow.surface._geometry()), DENSEST, 1.2 * DENSEST)


def caution(flow: BoundaryLayer) -> Array:
    """A factor on the estimated error. A measured start hides some of it."""
    return np.maximum(1 + 2 * crowding(flow), 1 if flow.start is None else 1.6)


def _frontal_density(geometry: Geometry) -> Array:
    if geometry.model != Model.ELEMENTS:
        return np.zeros(1)
    lengths = np.broadcast_arrays(*(track.largest() for track in geometry.tracks()))
    slices = sliced(geometry, list(lengths), lengths[0], 3)
    return ordered_sum(slices.number * slices.diameter) * lengths[0] / 3


def _thermal_shares(flow: BoundaryLayer, stream: Stream) -> list[Array]:
    kinetic, excess = stream.total_temperature - flow.temperature, stream.wall.at(0.0)
    shares = []
    if isinstance(flow.wall, WallHeatFlux):  # with a Stanton number of 0.001
        excess = excess / (1e-3 * stream.density * flow.velocity * stream.specific_heat)
    if isinstance(flow.wall, WallTemperature | WallHeatFlux):
        # Close to the recovery temperature, the heat flux is a small difference of large terms.
        recovered = kinetic * (np.cbrt(flow.fluid.prandtl) - 1)
        shares.append(0.25 * kinetic / (abs(excess - recovered) + 1e-30))
    if isinstance(flow.fluid, IdealGas):
        shares.append(
            (stream.total_temperature + np.maximum(excess, 0)) / (HOTTEST * flow.temperature)
        )
    return shares
