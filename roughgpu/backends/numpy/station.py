"""One station's conditions and its faces' transport: station.h and face.h in arrays."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from roughgpu.backends.job import Job
from roughgpu.backends.layout import TINY
from roughgpu.backends.numpy.grid import Grid
from roughgpu.backends.numpy.laws import (
    ElementLaws,
    Gas,
    Properties,
    clamp,
    exp,
    positive,
    sutherland_law,
)
from roughgpu.backends.numpy.wall_law import WallLaw, rounded_minimum
from roughgpu.core.arrays import Array
from roughgpu.surfaces.base import Model


class Edge:
    def __init__(self, job: Job, x: Array) -> None:
        self.velocity, specific_heat = job.sample("edge_velocity", x), job.number("specific_heat")
        self.kinetic = 0.5 * self.velocity**2 / specific_heat
        self.temperature = job.number("total_temperature") - self.kinetic
        density, dynamic = job.number("density"), job.number("viscosity")
        if job.variant.gas:
            reference = job.number("reference_temperature")
            ratio = self.temperature / reference
            density = density * exp(job.number("isentropic_exponent") * np.log(ratio))
            dynamic = dynamic * sutherland_law(ratio, job.number("sutherland") / reference)
        self.mass_flux = density * self.velocity
        self.viscosity, self.capacity = dynamic / self.mass_flux, self.mass_flux * specific_heat


@dataclass
class Layer:
    friction: Array
    thickness: Array
    displacement: Array


class Station:
    """Lengths are in metres, velocities over Ue. "Excess" is total temperature less the edge's."""

    gas: Gas
    viscosity: Array
    sand_height: Array
    grid_thickness: Array
    wall: Array  # the wall's excess temperature, or its heat flux
    weights: list[Array]  # d/dx, on this station and the two before it

    def __init__(self, job: Job) -> None:
        self.job, self.model, self.laws = job, job.variant.model, ElementLaws(job)
        nodes, cases = job.options["nodes"], job.cases
        self.grid = Grid(
            nodes - 1, job.options["canopy_cells"] * (self.model == Model.ELEMENTS), cases
        )
        self.velocity, self.excess = np.zeros((2, nodes, cases))
        self.mass, self.shear, self.conductance = np.zeros((3, nodes - 1, cases))
        # The earlier stations' share of d/dx.
        self.past_mass, self.past_momentum, self.past_energy = np.zeros((3, nodes - 1, cases))
        self.acceleration, self.blowing, self.element_resistance = np.zeros((3, cases))
        self.intermittency, self.wake = np.ones(cases), np.zeros(cases, bool)

    def wall_law(self, friction: Array) -> WallLaw:
        law = WallLaw(
            self.job, self.model, friction, self.viscosity, self.gas.at_wall(), self.sand_height
        )
        if self.job.variant.general and (kind := self.job.options["damping_law"]):
            law.adapt_damping(kind, self.blowing, self.acceleration)
        return law

    def at_nodes(self, nodes: slice = slice(-1)) -> Properties:
        return self.gas.at(self.velocity[nodes], self.excess[nodes])

    def cell_mass(self) -> Array:
        return self.at_nodes().density * positive(self.velocity[:-1]) * self.grid.volume[:-1]

    def cross_flow(self, mass: Array) -> Array:
        """Through each face, from continuity."""
        return self.blowing - np.cumsum(self.weights[0] * mass + self.past_mass, axis=0)

    def element_flow(self) -> tuple[Properties, Array, Array]:
        """Among the elements: the properties, log Re_d, and the drag over the velocity."""
        grid, local = self.grid, self.at_nodes(self.grid.rough)
        speed = local.density * abs(self.velocity[grid.rough])
        reynolds = grid.log_reynolds(speed / (self.viscosity * local.viscosity))
        return local, reynolds, 0.5 * grid.frontal * self.laws.drag(reynolds) * speed


class Faces:
    """`by` holds the eddy viscosity's derivatives by the logarithms of the layer's scalars."""

    def __init__(self, at: Station, law: WallLaw, layer: Layer) -> None:
        grid, mean = at.grid, 0.5 * (at.velocity[:-1] + at.velocity[1:])
        local = at.gas.at(mean, 0.5 * (at.excess[:-1] + at.excess[1:]))
        self.rise, self.area = np.diff(at.velocity, axis=0), grid.opening / grid.spacing
        self.molecular, self.fade = at.viscosity * local.viscosity, at.intermittency * local.density
        inner, shear = law.length(grid.face_height, mean, local), abs(self.rise) / grid.spacing
        self.inner_length = inner.value
        if at.model == Model.HAN:  # his eqs. 26, 29 and 30
            height = grid.face_height / layer.thickness
            klebanoff = 1 / (1 + 5.5 * (height * height**2) ** 2)
            self.fade, self.cap = self.fade * klebanoff, 0.0168 * layer.displacement
            self.cap_width = self.cap * np.fmin(grid.spacing / (0.15 * at.grid_thickness), 1)
            self.inner_eddy = np.where(at.wake, 1e6, inner.value**2 * shear)
            limited, share = rounded_minimum(self.inner_eddy, self.cap, self.cap_width)
            slope = 2 * self.fade * share * inner.value * shear
            self.eddy, self.by_rise = self.fade * limited, self.fade * share * self.inner_eddy
            outer = [6 * self.eddy * (1 - klebanoff), self.eddy - self.by_rise]
        else:  # 1983 report, eq. 34
            longest = at.job.number("outer_length") * layer.thickness
            length, share = rounded_minimum(
                np.where(at.wake, 1e6, inner.value), longest, 0.4 * grid.spacing
            )
            by_length = 2 * self.fade * length * shear
            self.eddy = self.by_rise = 0.5 * by_length * length
            slope, outer = by_length * share, [by_length * (1 - share) * longest]
        self.by = np.array([slope * inner.by_friction, *outer])
        self.by_velocity = (
            slope * inner.by_velocity
            + (self.molecular * local.viscosity_slope - self.eddy) * local.warming
        )


def upwinded(conductance: Array, flow: Array) -> tuple[Array, Array]:
    """Central differences easing into upwind ones: the conductance, and the share of the easing."""
    size = abs(flow) + TINY
    share = clamp(1.5 - 2 * conductance / size, 0, 1)
    return np.fmax(conductance, 0.25 * size) + 0.25 * size * share**2, share
