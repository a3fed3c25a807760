"""Fully developed flow, from each wall to the velocity maximum.

Velocities are over a first guess of the friction velocity. The scalars are the logarithms of the
pressure gradient that the main walls bear, and in a channel of the ratio of its two sides' depths.
"""

from __future__ import annotations

import functools
from typing import Any

import numpy as np

from roughgpu.backends import layout
from roughgpu.backends.job import Job
from roughgpu.backends.numpy import closures, grid
from roughgpu.backends.numpy.grid import column, joined, total
from roughgpu.backends.numpy.newton import correction, solve_banded
from roughgpu.backends.numpy.state import State, inputs
from roughgpu.core.arrays import Array
from roughgpu.core.status import Status
from roughgpu.surfaces.base import Model

MOST_ITERATIONS, TOLERANCE, ISOTHERMAL_PASSES = 100, 1e-6, 10
# The largest change in one iteration: of a turbulent velocity, in wall units, and of a scalar.
LARGEST_VELOCITY_CHANGE, LARGEST_SCALAR_CHANGE = 1.5, 0.3


def _wall(job: Job, name: str) -> State:
    at = inputs(job, name)
    at = at.plus(
        crest=at.height,
        bend=2 * at.pipe / at.gap,
        nu=at.viscosity / (at.density * at.start_friction),
    )
    cells = at.canopy_cells * (at.model == Model.ELEMENTS)
    top = grid.canopy_top(at.crest, at.wall_spacing, 0.1 * at.gap) * (cells > 0)
    return at.plus(canopy=grid.canopy(job, at, 0 * top, cells, top, at.bend, name), top=top)


def _side(at: State, depth: Array, gradient: Array, u: Array) -> State:
    """One wall's cells, and their stresses. The nodes close up again towards the maximum."""
    cells = at.nodes - 1 - len(at.canopy.face)
    s = (column(2 * cells) + 1) / (2 * cells)
    heights, slope = grid.stretch(
        depth - at.top, at.top + at.wall_spacing, layout.DUCT_EVENNESS, s + s**3 * (1 - s)
    )
    spacing = (slope * (1 + s**2 * (3 - 4 * s)) / cells)[..., ::2, :]
    side = grid.extended(at.canopy, heights, spacing, at.bend)
    side.friction = np.sqrt(gradient * total(side.volume))
    side.unit, side.u, side.rise = at.nu / side.friction, u, np.diff(u, axis=-2)
    speed = (u[..., 1:, :] - side.rise / 2) / side.friction
    damping = at.damping * (
        1 + at.low_reynolds / np.fmax(depth / side.unit, layout.LEAST_DEPTH_PLUS)
    )
    side.inner = closures.inner_length(
        at, side.face / side.unit, speed, at.height / side.unit, damping
    )
    if at.pipe:
        length = side.inner * side.unit * (1 - 0.48 * side.face * at.bend)
    else:
        length = closures.smaller(
            side.inner * side.unit, at.outer_length * depth, 0.4 * side.spacing
        )
    side.eddy = at.turbulent * length**2 * np.abs(side.rise) / side.spacing
    side.stress = side.opening * (at.nu + side.eddy) * side.rise / side.spacing
    side.reynolds = grid.element_reynolds(side, u / at.nu)
    side.drag = grid.form_drag(at, side, side.reynolds, u * np.abs(u))
    return side


def _duct(walls: list[State], u: Array, scalars: Array) -> State:
    at, gradient = walls[0], np.exp(scalars[..., :1, :]) / walls[0].gap
    depths = [at.gap / 2]
    if not at.pipe:
        depths = [at.top + (at.gap - at.top - walls[1].top) / (1 + np.exp(scalars[..., 1:, :]))]
        depths.append(at.gap - depths[0])
    parts = zip(walls, depths, np.split(u, len(walls), -2), strict=True)
    sides = [_side(wall, depth, gradient, own) for wall, depth, own in parts]
    flow, peak = sum(total(side.u * side.volume) for side in sides), sides[0].u[..., -1:, :]
    # The side walls are laminar, or follow a smooth wall's logarithmic law to the same maximum.
    depth, ratio = functools.reduce(np.fmin, depths), 20.0
    for _ in range(4):
        ratio = np.fmax(2.5 * np.log(np.abs(peak) * depth / (at.nu * ratio)) + 6, 5)
    side_stress = np.fmax(2 * at.nu * peak / depth, at.turbulent * (peak / ratio) ** 2)
    bulk = flow / sum(total(side.volume) for side in sides)
    return State(
        sides=sides,
        flow=flow,
        own_gradient=gradient,
        bulk=bulk - at.corner_share * (peak - bulk),
        peak=peak,
        gradient=gradient + 2 * at.inverse_width * side_stress,
    )


def _equations(walls: list[State], u: Array, scalars: Array) -> tuple[Array, Array]:
    at, duct, rows = walls[0], _duct(walls, u, scalars), []
    for side in duct.sides:
        forces = (
            np.diff(joined(0.0, side.stress, 0.0), axis=-2)
            + duct.own_gradient * side.volume
            - side.drag
        )
        rows += [side.u[..., :1, :], forces[..., 1:, :]]
    driven = [duct.bulk, duct.peak, duct.gradient * at.start_friction][at.drive]
    border = [driven * at.start_friction / at.drive_value - 1]
    if not at.pipe:
        border.append(duct.sides[1].u[..., -1:, :] / duct.peak - 1)
    return joined(*rows), joined(*border)


def _temperature(at: State, side: State, sinks: Array, flux: Any) -> Array:
    """The wall's less the fluid's, times rho cp. Of the wall's heat `flux`, the cells take up
    `sinks` as they warm along the duct; the rest crosses the maximum."""
    height, diffusivity = (at.height / side.unit)[0], at.nu / at.prandtl
    ratio = closures.conductivity_ratio(
        at, side.face / side.unit, side.inner, side.rise / side.friction, height
    )
    links = side.opening * (diffusivity + side.eddy * ratio) / side.spacing
    below, above = links, joined(links[1:], 0.0)
    diagonal = below + above + diffusivity * grid.exchange(at, side, side.reynolds)[1:]
    sinks = sinks[1:].copy()
    sinks[-1:] += flux - total(sinks)
    fall = solve_banded(np.stack([-below, diagonal, -above], axis=1), sinks[:, None])[:, 0]
    return joined(
        0.0, fall + flux * at.turbulent * closures.wall_resistance(at, height) / side.friction
    )


def _heat(walls: list[State], sides: list[State]) -> tuple[list[Array], list[Any]]:
    """Each wall's temperatures and heat flux. Between isothermal walls the fluid warms in
    proportion to its temperature, and the fluxes are those that make the two profiles meet."""
    falls: list[Any] = [1.0] * len(walls)
    for _ in range(ISOTHERMAL_PASSES if walls[0].isothermal else 1):
        flows = [fall * side.u * side.volume for fall, side in zip(falls, sides, strict=True)]
        sinks = [len(walls) * flow / sum(map(total, flows)) for flow in flows]

        def solved(extra: Any, sinks: list[Array] = sinks) -> list[Array]:
            return list(map(_temperature, walls, sides, sinks, (1 + extra, 1 - extra)))

        extra: Any = 0.0
        if walls[0].isothermal and len(walls) == 2:
            even, uneven = (near[-1] - far[-1] for near, far in map(solved, (0.0, 1.0)))
            extra = even / (even - uneven)
        falls = solved(extra)
    return falls, [1 + extra, 1 - extra][: len(walls)]


def run(job: Job) -> Array:
    walls = [_wall(job, name) for name in ("", "opposite_")[: 2 - job.variant.pipe]]
    at = walls[0]
    scalars = np.log([[4.0] if at.pipe else [2.0], [1.0]])[: len(walls)] + np.zeros(job.cases)
    guesses = []
    for wall, side in zip(
        walls, _duct(walls, np.ones((len(walls) * at.nodes, job.cases)), scalars).sides, strict=True
    ):
        laminar = side.node / at.nu * (1 - 0.5 * side.node / side.node[-1])
        logarithmic = np.fmin(
            side.node / at.nu, 2.5 * np.log1p(side.node / (0.11 * at.nu + 0.03 * wall.height))
        )
        guesses.append(np.where(at.turbulent > 0, logarithmic, laminar))
    u, open_ = np.vstack(guesses), np.ones(job.cases, bool)
    for _ in range(MOST_ITERATIONS):
        change, scalar_change = correction(functools.partial(_equations, walls), u, scalars, 1)
        largest = np.abs(change).max(axis=0), np.abs(scalar_change).max(axis=0)
        share = np.fmin(
            LARGEST_VELOCITY_CHANGE / (largest[0] * at.turbulent),
            LARGEST_SCALAR_CHANGE / largest[1],
        )
        u, scalars = (
            np.where(open_, old + np.fmin(share, 1) * step, old)
            for old, step in ((u, change), (scalars, scalar_change))
        )
        if not (open_ := open_ & ~(largest[0] / u.max(axis=0) + largest[1] < TOLERANCE)).any():
            break
    return _outputs(walls, _duct(walls, u, scalars), open_)


def _outputs(walls: list[State], duct: State, failed: Array) -> Array:
    at, speed = walls[0], walls[0].start_friction
    falls, fluxes = _heat(walls, duct.sides)
    # The bulk temperature, over that at the maximum.
    warmth = (
        sum(
            total((fall[-1] - fall) * side.u * side.volume)
            for fall, side in zip(falls, duct.sides, strict=True)
        )
        / duct.flow
    )
    status = np.where(failed | ~np.isfinite(warmth), Status.NOT_CONVERGED, Status.SOLVED)
    rows, profiles = [status, duct.gradient * speed**2, duct.bulk * speed, duct.peak * speed], []
    for wall, side, fall, flux in zip(walls, duct.sides, falls, fluxes, strict=True):
        stress, drag = side.friction**2 * speed**2, total(side.drag) * speed**2
        reynolds = grid.largest_reynolds(side, side.reynolds, wall.height / side.unit)
        rows += [
            stress,
            drag,
            (fall[-1] - warmth) / (flux * speed),
            flux,
            total(side.volume),
            reynolds,
        ]
        shear = side.stress / (1 - at.bend * side.face) * speed**2
        shear = joined(stress - drag, (shear[1:] + shear[:-1]) / 2, 0.0) * at.density
        profiles += list(np.stack([side.node, side.u * speed, fall / speed, shear], axis=1))
    return joined(*rows, *profiles[: at.profile_count * len(profiles)])
