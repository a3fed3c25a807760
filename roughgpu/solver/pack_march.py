"""Boundary layers as jobs for the march."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from roughgpu.backends import layout
from roughgpu.backends.job import Job, Variant
from roughgpu.backends.layout import HUGE_NUMBER, Kernel, Regrid
from roughgpu.cases.boundary_layer import BoundaryLayer
from roughgpu.cases.fluids import IdealGas
from roughgpu.cases.regimes import Laminar, Transition, Tripped
from roughgpu.cases.walls import Adiabatic, WallHeatFlux, WallTemperature
from roughgpu.core.along import Along
from roughgpu.core.arrays import Array
from roughgpu.core.track import Track, all_knots
from roughgpu.solver.breaks import plan_steps
from roughgpu.solver.pack_models import pack_closure, pack_surface
from roughgpu.solver.resolution import FLOAT64_TOLERANCE, Resolution, wall_spacing
from roughgpu.surfaces.base import Model
from roughgpu.surfaces.sections import element_conductance

FIRST_REYNOLDS = 400


@dataclass(frozen=True)
class Request:
    """Where results and profiles are wanted: sorted x, or x / length if `relative`."""

    positions: Array
    profile_positions: Array
    relative: bool = False


class Stream:
    """The edge flow and the wall's condition, in the forms the march takes them."""

    def __init__(self, flow: BoundaryLayer) -> None:
        self.flow = flow
        self.density, self.viscosity, self.specific_heat = flow.fluid._state(flow.temperature)
        self.total_temperature = flow._total_temperature()
        self.velocity = Track.of(flow.velocity)
        self.radius = Track.of(flow.radius if isinstance(flow.radius, Along) else 1.0)
        self.blowing = Track.of(0.0 if flow.blowing is None else flow.blowing)
        self.wall = Track.of(0.0 if isinstance(flow.wall, Adiabatic) else flow.wall.value)
        if isinstance(flow.wall, WallTemperature):
            self.wall = self.wall.affine(1.0, -self.total_temperature)

    def state(self, speed: Array) -> tuple[Array, Array, Array]:
        """The edge's temperature, density and kinematic viscosity at a given speed."""
        fluid = self.flow.fluid
        temperature = self.total_temperature - 0.5 * speed * speed / self.specific_heat
        if not isinstance(fluid, IdealGas):
            return temperature, self.density, self.viscosity / self.density
        ratio = np.log(temperature / self.flow.temperature) / (fluid.heat_capacity_ratio - 1)
        density = self.density * np.exp(ratio)
        return temperature, density, fluid._state(temperature)[1] / density

    def wall_excess(self, x: Array, speed: Array) -> Array:
        """The wall's temperature less the total temperature; for a flux wall, an estimate."""
        if isinstance(self.flow.wall, WallTemperature):
            return self.wall.at(x, side="right")
        return -0.06 * speed * speed / self.specific_heat

    def heating(self, x: Array, speed: Array) -> Array:
        """The wall's temperature over the edge's, as far as it changes the properties."""
        if not isinstance(self.flow.fluid, IdealGas):
            return np.ones(1)
        return (self.total_temperature + self.wall_excess(x, speed)) / self.state(speed)[0]

    @cached_property
    def wall_spacing(self) -> Array:
        """From the finest wall unit along the wall, with a friction velocity of 0.05 Ue."""
        flow, speed = self.flow, self.velocity.largest()
        heating = self.heating(flow.length, speed)
        if self.wall.varies:
            heating = np.minimum(heating, self.heating(flow._first_x(), speed))
        unit = 20 * self.state(speed)[2] / speed * heating * np.sqrt(np.sqrt(heating))
        return wall_spacing(unit, flow.fluid.prandtl, flow.surface._geometry())


def is_general(flow: BoundaryLayer) -> bool:
    extras = (flow.start, flow.blowing, flow.wake)
    return (
        any(isinstance(value, Along) for _, value in flow._leaves)
        or any(extra is not None for extra in extras)
        or not isinstance(flow.transition, Tripped)
        or flow.closure.damping_law == "kays-moffat"
    )


def result_names(flow: BoundaryLayer) -> list[str]:
    """The rows the march writes; the last two only when one of them means something."""
    extras = isinstance(flow.wall, Adiabatic) or flow.wake is not None
    return layout.RESULTS if extras else layout.RESULTS[:-2]


def output_rows(flow: BoundaryLayer, request: Request, nodes: int) -> int:
    results = len(result_names(flow)) * len(request.positions)
    profiles = len(layout.PROFILES) * nodes * len(request.profile_positions)
    return len(layout.SUMMARY) + results + profiles


def pack_march(
    flow: BoundaryLayer, request: Request, resolution: Resolution, precision: str, probing: bool
) -> Job:
    geometry, stream, fluid = flow.surface._geometry(), Stream(flow), flow.fluid
    if not is_general(flow):
        resolution = resolution.for_plain_plates()
    gas, nodes = isinstance(fluid, IdealGas), resolution.nodes(geometry.model)
    job = Job(
        Variant(Kernel.MARCH, precision, geometry.model, general=is_general(flow), gas=gas),
        len(flow),
    )
    kept = len(layout.KEPT) + nodes * len(layout.PROFILES) * (len(request.profile_positions) > 0)
    job.scratch_rows = nodes * len(layout.ARRAYS) + 3 * kept
    job.output_rows = output_rows(flow, request, nodes) + 2 * layout.PROBES * probing
    varies = geometry.model == Model.ELEMENTS and any(track.varies for track in geometry.tracks())
    job.options |= {
        "nodes": nodes,
        "canopy_cells": resolution.canopy_cells,
        "far_cells": resolution.far_cells,
        "position_count": len(request.positions),
        "profile_count": len(request.profile_positions),
        "result_count": len(result_names(flow)),
        "probe_count": layout.PROBES * probing,
        "wall_flux": isinstance(flow.wall, WallHeatFlux | Adiabatic),
        "regrid": Regrid.AT_EVERY_BREAK if varies else Regrid(flow.wake is not None),
    }
    job.put_rows("positions", request.positions[:, None])
    job.put_rows("profile_positions", request.profile_positions[:, None])
    job.put(
        position_scale=flow.length if request.relative else 1.0,
        start=flow._first_x(),
        length=flow.length,
        end=flow._last_x(),
        edge_velocity=stream.velocity,
        radius=stream.radius,
        blowing=stream.blowing,
        wall=stream.wall,
        density=stream.density,
        viscosity=stream.viscosity,
        specific_heat=stream.specific_heat,
        total_temperature=stream.total_temperature,
        wall_spacing=stream.wall_spacing,
        edge_sharpness=resolution.edge_sharpness,
        pace=resolution.pace,
        tolerance=FLOAT64_TOLERANCE if precision == "float64" else resolution.tolerance,
    )
    if isinstance(fluid, IdealGas):
        job.put(
            reference_temperature=flow.temperature,
            sutherland=fluid.sutherland_temperature,
            isentropic_exponent=1 / (fluid.heat_capacity_ratio - 1),
        )
    pack_closure(job, flow.closure, fluid.prandtl)
    pack_surface(job, geometry, fluid.prandtl)
    _pack_transition(job, flow)
    # A change of 3 % in Ue matters about as much as one of 10 % in the others.
    tables: list[tuple[Track, Array | None]] = [
        (stream.velocity, None),
        (stream.radius, None),
        (stream.wall, 3 * stream.wall.largest()),
        (stream.blowing, 0.005 * stream.density * stream.velocity.largest()),
        *((track, 3 * track.largest()) for track in geometry.tracks()),
    ]
    if flow.conduction is not None:
        job.options["conduction"] = True
        job.put(element_conductance=element_conductance(geometry, flow.conduction))
        given = (flow.conduction.conductivity, flow.conduction.contact_resistance)
        tracks = [Track.of(value) for value in given if value is not None]
        tables += [(track, 3 * track.largest()) for track in tracks]
    job.put(**plan_steps(tables, resolution.pace))
    knots = all_knots([track for track, _ in tables])
    job.options["most_attempts"] = int((400 + 20 * len(knots)) / resolution.pace)
    _pack_first_station(job, stream, knots, resolution.pace)
    return job


def _pack_transition(job: Job, flow: BoundaryLayer) -> None:
    transition = flow.transition
    job.put(onset=HUGE_NUMBER if isinstance(transition, Laminar | Transition) else -1.0)
    if not isinstance(transition, Transition):
        return
    job.options["predict_onset"] = transition.onset is None
    job.put(
        zone=0.0 if transition.length is None else transition.length,
        turbulence=transition.turbulence_intensity,
        critical_roughness=transition.roughness_reynolds,
    )
    if transition.onset is not None:
        job.put(onset=transition.onset)


def _pack_first_station(job: Job, stream: Stream, knots: Array, pace: float) -> None:
    """Estimates for the similarity solution, close enough to the nose for its error to die out."""
    flow = stream.flow
    x = 1e-3 * pace**2 * np.atleast_1d(flow.length - flow._first_x())
    if flow.start is not None:
        job.put(first_station=5 * x)
        return
    if (knots > 0).any():
        x = np.clip(0.1 * pace * knots[knots > 0][0], 1e-3 * x, x)
    # The first guess is laminar, so the first station stays at a low Reynolds number.
    speed = stream.velocity.at(x)
    x = x / np.hypot(1, x * speed / (FIRST_REYNOLDS * stream.state(speed)[2]))
    speed = stream.velocity.at(x)
    exponent = np.clip(x * stream.velocity.at(x, 1) / speed, -0.05, 4)
    spreading = np.maximum(x * stream.radius.at(x, 1) / stream.radius.at(x), 0)
    growth = 0.5 * (1 + exponent) + spreading
    length = stream.state(speed)[2] / speed
    thickness = 5 * np.sqrt(length * x / (2 * growth + 2.3 * exponent))
    heating = stream.heating(x, speed)
    job.put(
        first_station=x,
        start_exponent=exponent,
        start_growth=growth,
        start_thickness=thickness * np.sqrt(heating),
        start_friction=np.sqrt((1.65 + 1.3 * exponent) * length / thickness),
        start_excess=stream.wall_excess(x, speed),
    )
