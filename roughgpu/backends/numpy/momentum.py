"""One Newton step on the momentum equation: momentum.h in arrays.

A "side" is a right-hand side: the residual, then a unit change in each of the layer's scalars.
"""

from __future__ import annotations

import numpy as np

from roughgpu.backends.numpy.laws import clamp, positive
from roughgpu.backends.numpy.station import Faces, Layer, Station, upwinded
from roughgpu.core.arrays import Array, ordered_sum
from roughgpu.surfaces.base import Model


def _solve_sides(at: Station, layer: Layer) -> tuple[Array, Array]:
    """Each side's velocity correction, shaped (node, side, case), and its wall stress."""
    grid, faces, local = at.grid, Faces(at, at.wall_law(layer.friction), layer), at.at_nodes()
    velocity, volume, rise, mass = at.velocity[:-1], grid.volume[:-1], faces.rise, at.cell_mass()
    mass_slope = np.where(mass > 0, local.density * volume * (1 - velocity * local.warming), 0)
    residual = (
        at.past_momentum - at.past_mass * velocity + at.acceleration * (mass * velocity - volume)
    )
    diagonal = at.acceleration * (mass + mass_slope * velocity) - at.past_mass
    drag, drag_slope = np.zeros((2, *velocity.shape))
    if grid.crest_node:
        among, reynolds, resistance = at.element_flow()
        drag[grid.rough] = resistance * velocity[grid.rough]
        drag_slope[grid.rough] = (
            resistance * (2 + at.laws.drag_slope(reynolds)) - drag[grid.rough] * among.warming
        )

    flow = at.cross_flow(mass)
    conductance, eased = upwinded(faces.area * (faces.molecular + faces.eddy), flow)
    by_flow = np.where(flow < 0, -rise, rise) * eased * (0.75 - 0.25 * eased)
    response, carried = (1 - eased) * faces.area, 0.5 * flow
    by_rise, by_mean = (
        conductance + response * faces.by_rise,
        0.5 * response * rise * faces.by_velocity,
    )
    lower_by_flow, upper_by_flow = 0.5 * rise - by_flow, 0.5 * rise + by_flow
    upper, own = carried - by_rise - by_mean, by_mean - carried - by_rise
    passed, gain = carried + by_rise + by_mean, at.weights[0] * mass_slope
    diagonal += drag_slope + by_rise - carried - by_mean
    flux = np.stack([rise * conductance, *(response * rise * faces.by)], axis=1)
    source = -flux
    source[:, 0] += residual + drag + carried * rise
    flux[:, 0] += carried * rise

    # Continuity is eliminated within the sweep: the cross flow's change is carried outwards.
    factors, offsets = np.empty_like(velocity), np.empty_like(flux)
    below = flow_change = np.zeros_like(flux[0])
    below_next = flow_next = np.zeros_like(velocity[0])
    for j in range(grid.last):
        flow_slope = flow_next - gain[j]
        inverse = -1 / (diagonal[j] + lower_by_flow[j] * flow_slope + below_next)
        if j == 0:
            inverse = np.where(at.wake, inverse, 0)
        factor = factors[j] = upper[j] * inverse
        offset = offsets[j] = (below + lower_by_flow[j] * flow_change + source[j]) * inverse
        flow_change = flow_change + flow_slope * offset
        below = own[j] * offset + upper_by_flow[j] * flow_change + flux[j]
        flow_next, below_next = (
            flow_slope * factor,
            passed[j] + (own[j] + upper_by_flow[j] * flow_slope) * factor,
        )
    for j in reversed(range(grid.last - 1)):
        offsets[j] += factors[j] * offsets[j + 1]
    stress = ordered_sum(drag_slope[:, None] * offsets) - source[0] - upper[0] * offsets[1]
    stress[0] += ordered_sum(drag)
    return offsets, stress


def _thickness(at: Station, offsets: Array) -> Array:
    """The 99 % thickness for each side: the integral of a smoothed step in the deficit's root."""
    grid, sharpness = at.grid, at.job.number("edge_sharpness")
    outer, deficit = slice(grid.crest_node, grid.last), 1 - at.velocity[0]
    local, width = (1 - at.velocity[outer]) / deficit, grid.volume[outer].copy()
    width[0] -= grid.crest_volume
    root = np.sqrt(np.fmax(local, 1e-12))
    share = clamp(0.5 + (root - 0.1) * sharpness, 0, 1)
    slope = width * 3 * sharpness * share * (1 - share) / (root * deficit)
    sides = ordered_sum(slope * local) * offsets[0] - ordered_sum(slope[:, None] * offsets[outer])
    sides[0] += grid.top + ordered_sum(width * share**2 * (3 - 2 * share))
    return sides


def _solve_borders(rows: list[Array]) -> Array:
    """Solves change = rows[:, 0] + rows[:, 1:] change, for the changes of the layer's scalars."""
    for i, row in enumerate(rows):
        row /= np.fmax(1 - row[i + 1], 0.1)
        row[i + 1] = 0
        for other in rows[:i] + rows[i + 1 :]:
            weight = other[i + 1].copy()
            other[i + 1] = 0
            other += weight * row
    return np.array([row[0] for row in rows])


def correct_momentum(at: Station, layer: Layer, open_: Array) -> Array:
    """Corrects the cases in `open_`, and returns the size of the correction."""
    offsets, stress = _solve_sides(at, layer)
    now, han = np.eye(len(stress), 1), at.model == Model.HAN
    rows = [
        np.where(at.wake, 0, 0.5 * (stress / layer.friction**2 - now)),
        _thickness(at, offsets) / layer.thickness - now,
    ]
    if han:
        volume = at.grid.volume[:-1]
        displacement = now * ordered_sum(volume * (1 - at.velocity[:-1])) - ordered_sum(
            volume[:, None] * offsets
        )
        rows.append(displacement / layer.displacement - now)
    change = _solve_borders(rows)
    size, limited = ordered_sum(abs(change)), np.where(open_, clamp(change, -0.3, 0.3), 0)
    layer.friction = layer.friction * np.sqrt(
        1 + 2 * np.where(open_, clamp(change[0], -0.3, 0.3 if han else 1.5), 0)
    )
    layer.thickness = layer.thickness * (1 + limited[1])
    if han:
        layer.displacement = layer.displacement * (1 + limited[2])

    step = np.where(
        open_, clamp(offsets[:, 0] + ordered_sum(limited * offsets[:, 1:], 1), -0.25, 0.25), 0
    )
    size += abs(step).max(axis=0) / abs(1 - at.velocity[0])
    if at.gas.variable:
        heating = (abs(at.gas.wall_excess) + 2 * at.gas.kinetic) / at.gas.edge_temperature
        step = np.fmin(step, 0.6 * positive(1 - at.velocity[:-1]) + 0.25 / (1 + heating))
        speed = abs(at.velocity[:-1])
        step = np.where(at.wake, clamp(step, -0.4 * speed - 1e-3, 0.6 * speed + 0.05), step)
        at.excess[:-1] -= at.gas.wall_excess * step
    at.velocity[:-1] += step
    return size
