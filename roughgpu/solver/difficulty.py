"""Which cases need a check of their error. Only a case's own inputs decide.

Plain plates inside the limits below meet their accuracy on the usual grid (benchmarks/sweep.py
and accuracy.py test that). The doubt rises to 1 over a fifth beyond any limit.
"""

from __future__ import annotations

import dataclasses
import functools

import numpy as np

from roughgpu.cases.boundary_layer import BoundaryLayer
from roughgpu.cases.closure import Closure
from roughgpu.cases.fluids import IdealGas
from roughgpu.cases.regimes import Tripped
from roughgpu.cases.walls import WallHeatFlux, WallTemperature
from roughgpu.core.along import Along
from roughgpu.core.arrays import Array, ordered_sum, ramp
from roughgpu.solver.pack_march import Stream, is_general
from roughgpu.surfaces.base import Geometry, Model
from roughgpu.surfaces.sections import sliced

LOWEST_REYNOLDS, HIGHEST_REYNOLDS = 6e5, 3e8
HIGHEST_PRANDTL = 3.5
# Height over length, and the Reynolds number on height and edge velocity.
TALLEST_ELEMENTS, TALLEST_SAND = (6.3e-4, 1e4), (1.5e-3, 1.7e4)
DENSEST = 0.28  # frontal area over plan area
HOTTEST = 2.25  # wall or total temperature over the edge's, in a gas: air at Mach 2.5
CLOSURE_CHANGE = 0.3


def doubts(flow: BoundaryLayer) -> Array:
    """0 for a case known to be easy, up to 1."""
    if is_general(flow) or flow.conduction is not None or flow.closure.nusselt_law != "1990":
        return np.ones(len(flow))
    return extremity(flow)


def extremity(flow: BoundaryLayer) -> Array:
    """0 inside the limits, up to 1."""
    stream, geometry = Stream(flow), flow.surface._geometry()
    per_length = stream.velocity.largest() * stream.density / stream.viscosity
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
    return _beyond(shares, len(flow))


def irregularity(flow: BoundaryLayer) -> Array:
    """From 0 to 1, for the kinds of case in which two coarse grids may agree by chance."""
    if not isinstance(flow.transition, Tripped):
        return np.ones(len(flow))
    stream, geometry = Stream(flow), flow.surface._geometry()
    shares = [_frontal_density(geometry) / DENSEST]
    if flow.blowing is not None:  # suction thins the conduction sublayer
        shares.append(flow.fluid.prandtl / 8)
    if isinstance(flow.fluid, IdealGas) and isinstance(flow.velocity, Along):
        temperatures = stream.state(np.atleast_2d(flow.velocity.values).T)[0]
        shares.append((temperatures.max(axis=0) / temperatures.min(axis=0) - 1) / 0.04)
    if geometry.model == Model.ELEMENTS:
        height, speed = geometry.height.largest(), stream.velocity.largest()
        reynolds, tallness = height * speed / stream.state(speed)[2], height / flow.length
        # A viscous canopy is slow to forget the nose or a step, and any canopy a measured start.
        least = 1e-4 if geometry.height.varies else 3e-3
        shares.append(np.minimum(250 / (reynolds + 1), tallness / least))
        if flow.start is not None:
            shares.append(tallness / 1e-4)
    return _beyond(shares, len(flow))


def slowness(flow: BoundaryLayer) -> Array:
    """From 0 to 1, for the hot gases in which even fine grids converge slowly."""
    stream, geometry, shares = Stream(flow), flow.surface._geometry(), [np.zeros(1)]
    if isinstance(flow.fluid, IdealGas) and isinstance(flow.velocity, Along):
        # Accelerated, it overshoots the edge's velocity, and the peak has no eddy conductivity.
        hottest = _wall_excess(flow, stream, stream.wall.coefficients[:, -1].max(axis=0))
        shares.append(hottest / (0.2 * stream.total_temperature))
    if isinstance(flow.fluid, IdealGas) and geometry.model == Model.ELEMENTS:
        # The sharp edge of the layer may lie among the few nodes of a tall canopy.
        heating = stream.total_temperature / flow.temperature
        shares.append(np.minimum(heating / 2.5, geometry.height.largest() / (2e-3 * flow.length)))
    return _beyond(shares, len(flow))


def _beyond(shares: list[Array], cases: int) -> Array:
    return np.broadcast_to(ramp(functools.reduce(np.maximum, shares), 1, 1.2), cases)


def _frontal_density(geometry: Geometry) -> Array:
    if geometry.model != Model.ELEMENTS:
        return np.zeros(1)
    lengths = np.broadcast_arrays(*(track.largest() for track in geometry.tracks()))
    slices = sliced(geometry, list(lengths), lengths[0], 3)
    return ordered_sum(slices.number * slices.diameter) * lengths[0] / 3


def _wall_excess(flow: BoundaryLayer, stream: Stream, wall: Array) -> Array:
    """Over the total temperature. A heat flux is converted with a Stanton number of 0.001."""
    if not isinstance(flow.wall, WallHeatFlux):
        return wall
    return wall / (1e-3 * stream.density * stream.velocity.largest() * stream.specific_heat)


def _thermal_shares(flow: BoundaryLayer, stream: Stream) -> list[Array]:
    kinetic = stream.total_temperature - flow.temperature
    excess, shares = _wall_excess(flow, stream, stream.wall.at(0.0)), []

    if isinstance(flow.wall, WallTemperature | WallHeatFlux):
        # Close to the recovery temperature, the heat flux is a small difference of large terms.
        recovered = kinetic * (np.cbrt(flow.fluid.prandtl) - 1)
        shares.append(0.25 * kinetic / (abs(excess - recovered) + 1e-30))
    if isinstance(flow.fluid, IdealGas):
        shares.append(
            (stream.total_temperature + np.maximum(excess, 0)) / (HOTTEST * flow.temperature)
        )
    return shares
