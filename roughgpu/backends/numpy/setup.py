"""Setting up a station's conditions and grid: setup.h in arrays."""

from __future__ import annotations

import numpy as np

from roughgpu.backends import layout
from roughgpu.backends.numpy.grid import column, stretch
from roughgpu.backends.numpy.laws import Gas, exp, positive
from roughgpu.backends.numpy.past import Past
from roughgpu.backends.numpy.station import Edge, Layer, Station
from roughgpu.backends.numpy.stepper import Stepper
from roughgpu.backends.numpy.transition import intermittency
from roughgpu.core.arrays import Array


def set_conditions(at: Station, stepper: Stepper, past: Past, edge: Edge, x: Array) -> None:
    job = at.job
    at.viscosity, at.sand_height = edge.viscosity, job.sample("height", x)
    at.gas = Gas(
        job.variant.gas,
        edge.kinetic,
        edge.temperature,
        job.number("sutherland") / edge.temperature,
        past.wall_excess,
    )
    at.wall = job.sample("wall", x) / (edge.capacity if job.options["wall_flux"] else 1)
    if job.options.get("conduction"):
        at.element_resistance = edge.capacity / np.fmax(job.sample("element_conductance", x), 1e-9)
    own, near, far = stepper.weights()
    if job.variant.general:
        at.wake = stepper.origin >= stepper.length
        at.blowing = np.where(at.wake, 0, job.sample("blowing", x) / edge.mass_flux)
        at.intermittency = intermittency(x, stepper.onset, job.number("zone"))
        slope = near * (past.speed[0] - edge.velocity) + far * (past.speed[1] - edge.velocity)
        at.acceleration = np.where(
            past.starting, job.number("start_exponent") / x, slope / edge.velocity
        )
    # The first station is a similarity solution: mass grows as a power of x, with no past.
    at.weights = [
        np.where(past.starting, job.number("start_growth") / x, own),
        np.where(past.starting, 0, near),
        far,
    ]


def set_grid(
    at: Station, stepper: Stepper, past: Past, x: Array, stride: Array, first: bool
) -> Layer:
    """Extrapolates the layer's scalars by `stride` in log distance, and lays the grid over it."""
    job, grid, trusted = at.job, at.grid, stride * (1 - stepper.leap)
    growth = exp(past.thickness_trend * trusted)
    friction = past.layer.friction * exp(past.friction_trend * trusted)
    thickness = past.layer.thickness * growth
    inner = np.where(at.wake, 0.05 * thickness, job.number("wall_spacing"))
    if grid.crest_node:
        if first or job.options["regrid"]:
            lengths = [job.sample(name, x) for name in layout.SURFACE_FIELDS[:5]]
            height = lengths[0] = np.where(at.wake, 0, lengths[0])
            top = np.where(
                height > 0, np.fmax(height, 0.002 * inner), np.fmin(2 * inner, 0.2 * thickness)
            )
            grid.lay_canopy(job, at.laws, lengths, top, inner)
        thickness = np.fmax(
            np.where(past.fresh, thickness + grid.blocked - past.blocked, thickness), grid.crest
        )
    lag = 0.05 * stepper.pace * (x - stepper.start)
    lag = np.where(past.starting | past.fresh, 0, lag / (lag + stepper.step))
    at.grid_thickness = np.fmax(thickness, 1.6 * past.heat_reach * growth) * (
        1 + lag * (past.grid_ratio - 1)
    )

    span = np.hypot(at.grid_thickness - grid.top, 0.25 * grid.top)
    cells, far, outer = (
        grid.last - grid.crest_node,
        job.options["far_cells"],
        slice(grid.crest_node, grid.last),
    )
    heights, spacing = stretch(
        span, grid.top + inner, layout.OUTER_EVENNESS, cells - far - 0.5, column(cells) + 0.5
    )
    outside, reach = positive(column(cells) + 1 - (cells - far)) / far, layout.FAR_REACH * span
    heights += reach * outside * outside**2
    grid.face_height[outer], grid.spacing[outer] = (
        grid.top + heights,
        spacing + 3 * reach * outside**2 / far,
    )
    grid.volume[outer] = np.diff(heights, axis=0, prepend=-grid.crest_volume[None])
    return Layer(friction, thickness, past.layer.displacement * growth)
