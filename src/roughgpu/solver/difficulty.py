"""Which cases need a check of their error. Only a case's own inputs decide.

Plain plates inside the limits below meet their accuracy on the usual grid (benchmarks/sweep.py
and accuracy.py test that). The doubt rises to 1 over a fifth beyond any limit.
"""

from __future__ import annotations

import dataclasses
import functools

import numpy as np

from roughgpu.arrays import Array, ordered_sum, ramp
from roughgpu.cases.along import Along
from roughgpu.cases.boundary_layer import BoundaryLayer
from roughgpu.cases.closure import Closure
from roughgpu.cases.fluids import IdealGas
from roughgpu.cases.regimes import Laminar, Tripped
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
# Frontal over plan area; and the Reynolds number on height, in a layer that is held laminar.
STALLING_DENSITY, STALLING_REYNOLDS = 0.6, 2e3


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


def irregularity(flow: BoundaryLayer) -> Array:
    """From 0 to 1, for the kinds of case in which two coarse grids may agree by chance."""
    geometry = flow.surface._geometry()
    shares = [_frontal_density(geometry) / DENSEST]
    if flow.blowing is not None:  # suction thins the conduction sublayer
        shares.append(flow.fluid.prandtl / 15)
    if isinstance(flow.fluid, IdealGas) and isinstance(flow.velocity, Along):
        temperatures = Stream(flow).state(np.atleast_2d(flow.velocity.values).T)[0]
        shares.append((temperatures.max(axis=0) / temperatures.min(axis=0) - 1) / 0.04)
    tallness, reynolds = geometry.height.largest() / flow.length, _height_reynolds(flow)
    if geometry.model == Model.ELEMENTS:  # a viscous canopy forgets the nose, or a step, slowly
        least = 1e-4 if geometry.height.varies else 3e-3
        shares.append(np.minimum(250 / (reynolds + 1), tallness / least))
    if geometry.model == Model.ELEMENTS and isinstance(flow.fluid, IdealGas):  # as does a hot one
        heating = flow._total_temperature() / flow.temperature
        shares.append(np.minimum(heating / 2.5, tallness / 1e-3))
    if not isinstance(flow.transition, Tripped):
        shares += [tallness / 1e-3, reynolds / 5e3]
    return ramp(functools.reduce(np.maximum, shares), 1, 1.2)


def caution(flow: BoundaryLayer) -> Array:
    """A factor on the estimated error. A measured start hides some of it."""
    return np.maximum(1 + 3 * irregularity(flow), 1 if flow.start is None else 1.6)


def stalls(flow: BoundaryLayer) -> Array:
    """Where the flow among the elements stops or reverses. Marching past that is ill-posed: finer
    grids jump between solutions, so no comparison of two can vouch for the result."""
    geometry, regime = flow.surface._geometry(), flow.transition
    stalled = _frontal_density(geometry) > STALLING_DENSITY
    if geometry.model == Model.ELEMENTS and not isinstance(regime, Tripped):
        # A predicted onset would have tripped the layer long before.
        held = isinstance(regime, Laminar) or (
            regime.onset is not None and regime.onset > flow._first_x()
        )
        stalled = stalled | (held & (_height_reynolds(flow) > STALLING_REYNOLDS))
    return np.broadcast_to(stalled, len(flow))


def _height_reynolds(flow: BoundaryLayer) -> Array:
    stream = Stream(flow)
    speed = stream.velocity.largest()
    return flow.surface._geometry().height.largest() * speed / stream.state(speed)[2]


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
