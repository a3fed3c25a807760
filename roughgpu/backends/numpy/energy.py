"""The energy equation for total temperature: energy.h in arrays."""

from __future__ import annotations

from typing import Any

import numpy as np

from roughgpu.backends.layout import TINY
from roughgpu.backends.numpy.sand_heat import han_conductivity, wall_resistance
from roughgpu.backends.numpy.station import Faces, Layer, Station, upwinded
from roughgpu.backends.numpy.wall_law import WallLaw, mean_exponential, rounded_minimum
from roughgpu.core.arrays import Array, ordered_sum
from roughgpu.surfaces.base import Model


class WallState:
    def __init__(self, cases: int) -> None:
        self.heat_flux, self.excess, self.form_drag, self.roughness_reynolds = np.zeros((4, cases))


def _assemble(at: Station, law: WallLaw, layer: Layer, open_: Array) -> tuple[Array, Array, Array]:
    """Each face's link to the nodes below and above it, and each cell's source."""
    job, faces = at.job, Faces(at, law, layer)
    eddy = faces.eddy / job.number("turbulent_prandtl")
    if at.model == Model.HAN:
        ratio = han_conductivity(job, law, at.grid.face_height, faces.inner_length, faces.rise)
        inner = faces.inner_eddy * np.where(at.wake, 1, ratio)
        eddy = faces.fade * rounded_minimum(inner, faces.cap, faces.cap_width)[0]
    viscous = faces.area * (faces.molecular + faces.eddy)
    thermal = faces.area * (faces.molecular / job.number("prandtl") + eddy)
    mass = at.cell_mass()
    for kept, value in (
        (at.shear, viscous * faces.rise),
        (at.conductance, thermal),
        (at.mass, mass),
    ):
        np.copyto(kept, value, where=open_)
    flow = at.cross_flow(mass)
    thermal, viscous = upwinded(thermal, flow)[0], upwinded(viscous, flow)[0]
    work = at.gas.kinetic * (viscous - thermal) * faces.rise * (at.velocity[:-1] + at.velocity[1:])
    return (
        thermal - 0.5 * flow,
        thermal + 0.5 * flow,
        np.diff(work, axis=0, prepend=0) - at.past_energy,
    )


def solve_energy(at: Station, layer: Layer, open_: Array, damped: bool, wall: WallState) -> Array:
    """Solves the cases in `open_`, and returns the largest relative change of temperature."""
    job, grid, law = at.job, at.grid, at.wall_law(layer.friction)
    to_lower, to_upper, sources = _assemble(at, law, layer, open_)
    exchange, form_drag, largest = np.zeros_like(sources), np.zeros(job.cases), law.height_plus
    if grid.crest_node:
        local, reynolds, drag = at.element_flow()
        form_drag, largest = (
            ordered_sum(drag * at.velocity[grid.rough]),
            grid.largest_reynolds(reynolds),
        )
        conduction = at.viscosity * local.viscosity / job.number("prandtl")
        exchange[grid.rough] = conduction * grid.exchange(at.laws, at.velocity, reynolds)
    recovered = exchange * at.gas.kinetic * at.velocity[:-1] ** 2

    # Sweep inwards. A node's excess is factor x the one below + offset + by_elements x theirs.
    factor, offset, by_elements = np.zeros((3, grid.last + 1, job.cases))
    kept: Any = 1.0
    given_node, given, given_elements = np.zeros((3, job.cases))
    for j in reversed(range(grid.last)):
        admittance = to_lower[j] * kept - at.past_mass[j] + exchange[j]
        source = to_lower[j] * offset[j + 1] + sources[j] + recovered[j]
        pull = to_lower[j] * by_elements[j + 1] + exchange[j]
        if j == 0:
            break
        inverse = 1 / (to_upper[j - 1] + admittance + TINY)
        factor[j], offset[j], kept = (
            to_upper[j - 1] * inverse,
            source * inverse,
            admittance * inverse,
        )
        if j <= grid.crest_node:
            by_elements[j], given_node = pull * inverse, given_node - exchange[j]
            given += recovered[j] + given_node * offset[j]
            given_elements += exchange[j] + given_node * by_elements[j]
            given_node *= factor[j]

    # 1983 report, eq. C-2: the elements' excess is follow x the wall's + lag.
    inverse = 1 / (1 + at.element_resistance * given_elements)
    follow, lag = (
        (1 - at.element_resistance * given_node) * inverse,
        -at.element_resistance * given * inverse,
    )
    slope = admittance + given_node + (given_elements - pull) * follow
    intercept, resistance = given - source + (given_elements - pull) * lag, np.zeros(1)
    if at.model == Model.CEBECI_CHANG:
        jump = at.intermittency * wall_resistance(law.height_plus, job.number("prandtl"))
        resistance = jump / (law.wall_friction * law.wall.density)
        # Blown fluid crosses that resistance too.
        z = np.clip(at.blowing * resistance, -20, 20)
        resistance = resistance * mean_exponential(z)
        slope, intercept = slope * np.exp(-z), intercept * np.exp(-z)
    flux_given, flux = at.wake | bool(job.options["wall_flux"]), np.where(at.wake, 0, at.wall)
    surface = np.where(
        flux_given,
        (flux - intercept) / slope,
        (at.wall - resistance * intercept) / (1 + resistance * slope),
    )
    np.copyto(wall.heat_flux, np.where(flux_given, flux, slope * surface + intercept), where=open_)
    np.copyto(wall.excess, np.where(flux_given, surface + resistance * flux, at.wall), where=open_)
    np.copyto(wall.form_drag, form_drag, where=open_)
    np.copyto(wall.roughness_reynolds, largest, where=open_)

    excess = offset + by_elements * (follow * surface + lag)
    excess[0] = surface
    for j in range(1, grid.last):
        excess[j] += factor[j] * excess[j - 1]
    change = np.fmax.reduce(abs(excess - at.excess) / at.gas.temperature(at.velocity, at.excess))
    if damped:
        excess, surface = 0.5 * (excess + at.excess), 0.5 * (surface + at.gas.wall_excess)
    at.gas.wall_excess = np.where(open_, surface, at.gas.wall_excess)
    np.copyto(at.excess, excess, where=open_)
    return change / at.gas.edge_temperature
