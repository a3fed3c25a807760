"""The cells across a layer, and the elements in them. Face j lies between nodes j and j + 1."""

from __future__ import annotations

from typing import Any

import numpy as np

from roughgpu.backends import layout
from roughgpu.backends.job import Job
from roughgpu.backends.numpy import closures
from roughgpu.backends.numpy.state import State
from roughgpu.core.arrays import Array, ordered_sum
from roughgpu.surfaces.base import LEVELS
from roughgpu.surfaces.sections import section

GAUSS_POINTS = 0.5 + np.sqrt(0.15) * np.array([-1, 0, 1])[:, None, None]
GAUSS_WEIGHTS = np.array([5, 8, 5])[:, None, None] / 18


def column(count: int) -> Array:
    return np.arange(count, dtype=float)[:, None]


def joined(*parts: Any) -> Array:
    """Concatenate along the nodes. A number, or one for each case, counts as one node."""
    arrays = [np.atleast_2d(part) for part in parts]
    *lead, _, cases = np.broadcast_shapes(*((*one.shape[:-2], 1, one.shape[-1]) for one in arrays))
    whole, first = np.empty((*lead, sum(one.shape[-2] for one in arrays), cases)), 0
    for one in arrays:
        whole[..., first : (first := first + one.shape[-2]), :] = one
    return whole


def total(values: Array) -> Array:
    """The sum over the nodes, as one node."""
    # Along a contiguous axis, the order of NumPy's sum does not depend on the other axes.
    return np.ascontiguousarray(values.swapaxes(-1, -2)).sum(axis=-1)[..., None, :]


def stretch(span: Array, inner: Array, evenness: float, share: Array) -> tuple[Array, Array]:
    """A map from 0..1 to 0..span, geometric beyond `inner` and even far out; and its slope."""
    scale = span / evenness
    bias = inner / (inner + scale)
    rate = np.log1p(np.expm1(evenness) / bias)
    rise = bias * np.expm1(rate * share)
    return scale * np.log1p(rise), scale * rate * (bias + rise) / (1 + rise)


def canopy(
    job: Job, at: State, x: Array, cells: int, top: Array, bend: Any = 0.0, wall: str = ""
) -> State:
    """The faces and cells up to node `cells`, which lies at `top`; its cell ends there for now.
    The elements' sums are per plan area, from node 1 on. `bend` is 1 / radius in a pipe."""
    if not cells:
        none = np.zeros((0, job.cases))
        names = ["face", "spacing", "opening", "frontal", "log_diameter", "count"]
        return State(**dict.fromkeys(names, none), volume=0 * top[None], node=0 * top[None])
    lengths = [job.sample(wall + name, x) for name in layout.SURFACE_FIELDS[:5]]
    lengths[0], rows = at.crest, job.rows(f"{wall}sections")
    tables = rows.T.reshape(-1, 3, LEVELS) if len(rows) else rows
    edges, slopes = stretch(
        top, at.wall_spacing, layout.CANOPY_EVENNESS, column(2 * cells + 1) / (2 * cells)
    )
    widths = np.diff(edges, axis=0)
    y = edges[:-1] + widths * GAUSS_POINTS
    blocked, number, diameter = section(at.shape, lengths, tables, y)

    def integral(values: Array) -> Array:
        halves = joined(0.0, ordered_sum(values * widths * GAUSS_WEIGHTS), 0.0)
        return halves[::2] + halves[1::2]

    # A cell's elements count as one diameter with their drag, in a number with their heat.
    power = np.where(abs(at.drag_exponent) < 1e-4, -1e-4, at.drag_exponent)
    frontal = integral(number * diameter)[1:]
    mean = np.log(integral(number * diameter ** (1 + power))[1:] / frontal) / power
    log_diameter = np.where(frontal > 0, mean, 0)
    heat = integral(number * diameter**at.nusselt_exponent)[1:]
    faces = edges[1::2]
    return State(
        node=edges[::2],
        face=faces,
        spacing=slopes[1::2] / cells,
        opening=np.fmax(1 - bend * faces - section(at.shape, lengths, tables, faces).blocked, 0.01),
        volume=integral(1 - bend * y - blocked),
        frontal=frontal,
        log_diameter=log_diameter,
        count=heat * np.exp(-at.nusselt_exponent * log_diameter),
    )


def canopy_top(crest: Array, spacing: Array, highest_if_smooth: Array) -> Array:
    smooth = np.fmin(2 * spacing, highest_if_smooth)
    return np.where(crest > 0, np.fmax(crest, layout.THINNEST_CANOPY * spacing), smooth)


def extended(below: State, heights: Array, spacing: Array, bend: Any = 0.0) -> State:
    """The canopy with cells above it. `heights` are a face and a node in turn, from its top."""
    top = below.node[-1:]
    heights = top + heights
    faces, nodes = heights[..., ::2, :], heights[..., 1::2, :]
    edges = joined(top, faces, nodes[..., -1:, :])
    cells = np.diff(edges - 0.5 * bend * edges**2, axis=-2)
    return below.plus(
        node=joined(below.node, nodes),
        face=joined(below.face, faces),
        spacing=joined(below.spacing, spacing),
        opening=joined(below.opening, 1 - bend * faces),
        volume=joined(below.volume[:-1], below.volume[-1:] + cells[..., :1, :], cells[..., 1:, :]),
    )


def among_elements(grid: State, values: Array) -> Array:
    return values[..., 1 : len(grid.frontal) + 1, :]


def on_all_nodes(grid: State, values: Array) -> Array:
    """The inverse of `among_elements`, with zeros elsewhere."""
    return joined(0.0, values, np.zeros((grid.volume.shape[-2] - len(grid.frontal) - 1, 1)))


def element_reynolds(grid: State, speed_over_viscosity: Array) -> Array:
    """ln Re_d among the elements, from values on all nodes."""
    return np.log(np.abs(among_elements(grid, speed_over_viscosity)) + 1e-12) + grid.log_diameter


def form_drag(at: State, grid: State, log_reynolds: Array, momentum_flux: Array) -> Array:
    drag = 0.5 * grid.frontal * closures.drag_coefficient(at, log_reynolds)
    return on_all_nodes(grid, drag * among_elements(grid, momentum_flux))


def exchange(at: State, grid: State, log_reynolds: Array) -> Array:
    """pi n Nu_d over each cell: times the conductivity, its elements' conductance to the fluid."""
    cells = len(log_reynolds)
    spread = np.hypot(np.gradient(log_reynolds, axis=0), 1 / cells) if cells else 1.0
    return on_all_nodes(grid, np.pi * grid.count * closures.nusselt(at, log_reynolds, spread))


def largest_reynolds(grid: State, log_reynolds: Array, otherwise: Array) -> Array:
    if not len(log_reynolds):
        return otherwise
    return np.exp(np.where(grid.frontal > 0, log_reynolds, -np.inf).max(axis=0))
