"""Boundary layers as jobs for the march."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from roughgpu.backends import layout
from roughgpu.backends.job import Job, Variant
from roughgpu.backends.layout import HUGE_NUMBER, Kernel, Onset, Regrid
from roughgpu.cases.boundary_layer import BoundaryLayer
from roughgpu.cases.fluids import IdealGas
from roughgpu.cases.regimes import Laminar, Transition, Tripped
from roughgpu.cases.walls import Adiabatic, CooledWall, RadiatingWall, WallHeatFlux, WallTemperature
from roughgpu.core.along import Along
from roughgpu.core.arrays import Array
from roughgpu.core.track import NO_KNOTS, Track, all_jumps, all_knots, combine
from roughgpu.core.variables import ALONG_THE_WALL, THERMAL
from roughgpu.solver.likeness import likeness
from roughgpu.solver.pack_models import pack_closure, pack_surface
from roughgpu.solver.resolution import FLOAT64_TOLERANCE, Resolution, wall_spacing
from roughgpu.surfaces.base import Geometry, Model
from roughgpu.surfaces.sections import element_conductance

# A march may try this many steps for each of a plate's, and this many more for each knot.
PLATE_STEPS, KNOT_STEPS = 60, 3
# Unless it is given, the approaching stream has the edge velocity at this share of its table.
NOSE_SHARE = 0.05


@dataclass(frozen=True)
class Request:
    """Where results and profiles are wanted: sorted x, or x / length if `relative`."""

    positions: Array
    profile_positions: Array
    relative: bool = False
    variables: tuple[str, ...] | None = None  # None for all
    model_error: bool = False  # with the usual results, that of friction and of heat transfer


class Stream:
    """The edge flow and the wall's condition, in the forms the march takes them."""

    def __init__(self, flow: BoundaryLayer) -> None:
        self.flow = flow
        self.density, self.viscosity, _ = flow.fluid._state(flow.temperature)
        self.specific_heat = flow._specific_heat()
        self.prandtl = np.ones(()) if flow._is_drag_only() else flow.fluid._prandtl()
        self.total_temperature = flow._total_temperature()
        self.velocity = Track.of(flow.velocity)
        self.radius = Track.of(flow.radius if isinstance(flow.radius, Along) else 1.0)
        # The wall's own value, or the temperature of what lies behind it.
        names = ("value", "coolant", "surroundings")
        self.wall = Track.of(
            next((vars(flow.wall)[one] for one in names if one in vars(flow.wall)), 0.0)
        )
        if not isinstance(flow.wall, WallHeatFlux | Adiabatic):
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
        if isinstance(self.flow.wall, WallTemperature | CooledWall):
            return self.wall.at(x, side="right")
        return -0.06 * speed * speed / self.specific_heat

    def heating(self, x: Array, speed: Array) -> Array:
        """The wall's temperature over the edge's, as far as it changes the properties."""
        if not isinstance(self.flow.fluid, IdealGas):
            return np.ones(1)
        return (self.total_temperature + self.wall_excess(x, speed)) / self.state(speed)[0]

    def approach_velocity(self) -> Array:
        """The free stream's, ahead of a stagnation point; 0 if the wall starts in the stream."""
        if not self.velocity.varies:
            return np.zeros(1)
        given, first, last = self.flow.reference_velocity, *self.velocity.knots[[0, -1]]
        speed = self.velocity.at(first + NOSE_SHARE * (last - first))
        speed = speed if given is None else np.where(given > 0, given, speed)
        return speed * (self.velocity.values[0] == 0)

    def wall_spacing(self, geometry: Geometry) -> Array:
        """From the finest wall unit along the wall, with a friction velocity of 0.05 Ue."""
        flow, speed = self.flow, self.velocity.largest()
        heating = self.heating(flow.length, speed)
        if self.wall.varies:
            heating = np.minimum(heating, self.heating(flow._first_x(), speed))
        unit = 20 * self.state(speed)[2] / speed * heating * np.sqrt(np.sqrt(heating))
        return wall_spacing(unit, self.prandtl, geometry)


def is_general(flow: BoundaryLayer) -> bool:
    extras = (flow.start, flow.blowing, flow.wake)
    return (
        any(isinstance(value, Along) for _, value in flow._leaves)
        or any(extra is not None for extra in extras)
        or not isinstance(flow.transition, Tripped)
        or isinstance(flow.wall, CooledWall | RadiatingWall)
        or flow._wall_geometry.patches is not None
    )


def result_names(flow: BoundaryLayer, request: Request) -> list[str]:
    """The results along x that are asked for, and mean something for this flow."""
    meaningless = {
        "recovery_factor": not isinstance(flow.wall, Adiabatic),
        "centreline_velocity": flow.wake is None,
    }
    asked = ALONG_THE_WALL if request.variables is None else request.variables
    names = [name for name in layout.RESULTS if name in asked and not meaningless.get(name)]
    return [name for name in names if not (flow._is_drag_only() and THERMAL.search(name))]


def set_grid(job: Job, resolution: Resolution, level: int = 1) -> None:
    finer = resolution.across(level)
    job.options |= {
        "nodes": finer.nodes(job.variant.model),
        "canopy_cells": finer.canopy_cells,
        "far_cells": finer.far_cells,
        "profile_thinning": level,
        "level": level,
    }
    # What magnifies the grid's error, such as nearing separation, magnifies that of the steps too.
    tolerance = resolution.step_tolerance / max(level, level**2 / 4)
    job.options["most_attempts"] = int(
        (PLATE_STEPS + KNOT_STEPS * job.options["knots"]) / math.sqrt(tolerance)
    )
    # What Newton's method leaves must stay below the steps' tolerance, or they would chase it.
    newton = (
        FLOAT64_TOLERANCE
        if job.variant.precision == "float64"
        else resolution.tolerance * min(1, 2 / level)
    )
    job.put(edge_sharpness=finer.edge_sharpness, step_tolerance=tolerance, tolerance=newton)


def pack_march(
    flow: BoundaryLayer, request: Request, resolution: Resolution, precision: str
) -> Job:
    geometry, stream, fluid = flow._wall_geometry, Stream(flow), flow.fluid
    variant = Variant(
        Kernel.MARCH,
        precision,
        geometry.model,
        general=is_general(flow),
        gas=isinstance(fluid, IdealGas),
    )
    job = Job(variant, len(flow))
    changes = geometry.patches is not None or any(track.varies for track in geometry.tracks())
    varies = geometry.model == Model.ELEMENTS and changes
    job.options |= {
        "position_count": len(request.positions),
        "profile_count": len(request.profile_positions),
        "wall_flux": isinstance(flow.wall, WallHeatFlux | Adiabatic),
        "wall_balance": isinstance(flow.wall, CooledWall | RadiatingWall),
        "drag_only": flow._is_drag_only(),
        "regrid": Regrid.AT_EVERY_JUMP if varies else Regrid(flow.wake is not None),
    }
    job.ask_for(result_names(flow, request))
    job.put_rows("positions", request.positions[:, None])
    job.put_rows("profile_positions", request.profile_positions[:, None])
    job.put(
        position_scale=flow.length if request.relative else 1.0,
        start=flow._first_x(),
        length=flow.length,
        end=flow._last_x(),
        edge_velocity=stream.velocity,
        radius=stream.radius,
        wall=stream.wall,
        density=stream.density,
        viscosity=stream.viscosity,
        specific_heat=stream.specific_heat,
        total_temperature=stream.total_temperature,
        wall_spacing=stream.wall_spacing(geometry),
    )
    if isinstance(fluid, IdealGas):
        job.put(
            reference_temperature=flow.temperature,
            sutherland=fluid.sutherland_temperature,
            isentropic_exponent=1 / (fluid.heat_capacity_ratio - 1),
        )
    if isinstance(flow.wall, CooledWall):
        job.put(wall_conductance=combine(np.reciprocal, flow.wall.resistance))
    if isinstance(flow.wall, RadiatingWall):
        job.put(emissivity=flow.wall.emissivity)
    if flow.blowing is not None:
        job.put(blowing=flow.blowing)
    if flow.conduction is not None:
        job.options["conduction"] = True
        job.put(element_conductance=element_conductance(geometry, flow.conduction))
    if flow.start is not None:
        job.put(start_momentum=flow.start.momentum_thickness)
        if flow.start.shape_factor is not None:
            job.put(start_shape_factor=flow.start.shape_factor)
    pack_closure(job, flow.closure, stream.prandtl, geometry.sheltered)
    pack_surface(job, geometry)
    _pack_transition(job, flow, stream)
    _pack_knots(job, geometry.patches)
    job.put(likeness=likeness(job))
    set_grid(job, resolution)
    return job


def _pack_knots(job: Job, patches: Array | None) -> None:
    tables = [track for track in job.fields.values() if track.varies]
    knots, jumps = (all_knots(tables), all_jumps(tables)) if tables else (NO_KNOTS, NO_KNOTS)
    first, rows = knots[knots > 0].min(initial=HUGE_NUMBER), jumps[:, None]
    if patches is not None:
        job.put_rows("patches", patches)
        job.options["patch_edges"] = len(patches)
        first = np.fmin(first, np.where(patches > 0, patches, HUGE_NUMBER).min(axis=0))
        rows = np.sort(np.vstack([rows + 0 * patches[:1], patches]), axis=0)
    job.put_rows("jumps", rows)
    job.put(first_knot=first)
    job.options |= {"jump_count": len(rows), "knots": len(knots) + len(rows) - len(jumps)}


def _pack_transition(job: Job, flow: BoundaryLayer, stream: Stream) -> None:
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
    if transition.criterion != "graded":
        return
    switched = transition._is_given("roughness_reynolds")
    job.options["graded_onset"] = Onset.WITH_WAVES if switched else Onset.WITH_ROUGHNESS
    if transition.onset is None or transition._is_given("turbulence_intensity"):
        job.put(stream_turbulence=transition.turbulence_intensity)
        job.put(
            approach_velocity=stream.approach_velocity() * (not job.fields["turbulence"].varies)
        )
