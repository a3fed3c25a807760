"""The boundary layer's equations at one station.

Velocities are over Ue, properties over the edge's, and t is the total temperature less the edge's.
`at` holds the station's conditions, its grid, and the two stations behind it.
"""

from __future__ import annotations

import functools
from collections.abc import Callable
from typing import Any

import numpy as np

from roughgpu.backends import layout
from roughgpu.backends.numpy import closures, grid, spalart
from roughgpu.backends.numpy.grid import joined, total
from roughgpu.backends.numpy.newton import correction
from roughgpu.backends.numpy.state import State
from roughgpu.core.arrays import Array, ramp
from roughgpu.surfaces.base import Model

MOST_ITERATIONS, UNDAMPED_ITERATIONS = 30, 8
# On Newton's last correction; and the largest one that it may make.
TOLERANCE, LARGEST_CHANGE = 1e-2, 0.3


def _mean(values: Array) -> Array:
    return 0.5 * (values[..., 1:, :] + values[..., :-1, :])


def properties(at: State, u: Any, t: Array) -> tuple[Any, Any]:
    """Density and viscosity."""
    if not at.gas:
        return 1.0, 1.0
    ratio = np.fmax(1 + (t + at.kinetic * (1 - u * u)) / at.edge_temperature, 0.02)
    return 1 / ratio, closures.sutherland(ratio, at.sutherland / at.edge_temperature)


def transport(at: State, u: Array, t: Array, scalars: Array, heat: bool = False) -> State:
    """What the closures give for a profile. `scalars` are the logarithms of u_tau, the thickness
    and, for Han's model, the displacement thickness."""
    friction, thickness, *displacement = np.split(np.exp(scalars), scalars.shape[-2], -2)
    density, viscosity = properties(at, _mean(u), _mean(t))
    wall_density, wall_viscosity = properties(at, 0.0, at.t[0])
    speed = friction / np.sqrt(wall_density)
    unit = at.nu * wall_viscosity / (wall_density * speed)
    height, flux = at.sand_height / unit, wall_density * speed
    damping = closures.damping_constant(
        at, at.blowing / flux, at.acceleration * unit / (flux * speed)
    )
    if at.gas:  # y+ is on the local properties
        damping = damping * at.nu * viscosity / (np.sqrt(density) * friction * unit)
    length = closures.inner_length(at, at.face / unit, _mean(u) / speed, height, damping)
    rise = np.diff(u, axis=-2)
    shear, factor = np.abs(rise) / at.spacing, at.intermittency * density

    def eddy(ratio: Any) -> Array:
        if at.model == Model.SPALART_ALLMARAS:
            return (
                ratio * factor * spalart.on_faces(at, at.n / at.speed, at.nu * viscosity / density)
            )
        if at.model != Model.HAN:
            inner = np.where(at.wake, np.inf, length * unit)
            outer = closures.smaller(inner, at.outer_length * thickness, 0.4 * at.spacing)
            return ratio * factor * outer**2 * shear
        inner = np.where(at.wake, np.inf, ratio * (length * unit) ** 2 * shear)
        cap = 0.0168 * displacement[0]
        width = cap * np.fmin(at.spacing / np.fmin(at.face, 0.15 * at.span), 1)
        return factor * closures.smaller(inner, cap, width) / (1 + 5.5 * (at.face / thickness) ** 6)

    area, (node_density, node_viscosity) = at.opening / at.spacing, properties(at, u, t)
    found = State(viscous=area * (at.nu * viscosity + eddy(1.0)), density=node_density)
    found.mass = node_density * np.fmax(u, 0) * at.volume  # reversed flow carries nothing
    found.reynolds = grid.element_reynolds(at, node_density * u / (at.nu * node_viscosity))
    found.drag = grid.form_drag(at, at, found.reynolds, node_density * u * np.abs(u))
    if heat:
        ratio = closures.conductivity_ratio(at, at.face / unit, length, rise / speed, height[0])
        found.thermal = area * (at.nu * viscosity / at.prandtl + eddy(ratio))
        if at.stream_turbulence.any():
            accelerated = ramp(at.acceleration * thickness**2 / at.nu, 0, 5)
            stirring = at.stream_turbulence * (
                accelerated + layout.UNACCELERATED * (1 - accelerated)
            )
            found.thermal += (
                0.164 * area * density * stirring * at.face / (1 + (at.face / thickness) ** 4)
            )
        found.exchange = grid.exchange(at, at, found.reynolds) * at.nu * node_viscosity / at.prandtl
        found.resistance = at.intermittency * (closures.wall_resistance(at, height) / flux)[0]
        found.roughness_reynolds = grid.largest_reynolds(at, found.reynolds, height[0])
    return found


def _conductance(conductance: Array, flow: Array) -> Array:
    """At least half the flow, so that a face with a high Peclet number takes the upwind value."""
    return -closures.smaller(-conductance, -0.5 * np.abs(flow), 0.5 * np.abs(flow) + 1e-300)


def balance(at: State, values: Array, past: Array, flow: Array, flux: Array) -> Array:
    """For each cell: convection along the wall and across it, less the net flux into the cell."""
    carried = 0.5 * flow * np.diff(values, axis=-2)
    behind = at.past_flow[0] * (past[0] - values) + at.past_flow[1] * (past[1] - values)
    behind[..., :-1, :] += carried - flux
    behind[..., 1:, :] += carried + flux
    return behind


def momentum(at: State, unknowns: Array, scalars: Array) -> tuple[Array, Array]:
    """The unknowns are a node's velocity and the flow through the face above it, in turn."""
    u, flow = unknowns[..., ::2, :], unknowns[..., 1::2, :]
    # Within an iteration, t follows u as in Crocco's relation.
    local = transport(at, u, at.t - at.t[0] * (u - at.u) if at.gas else at.t, scalars)
    stress = _conductance(local.viscous, flow) * np.diff(u, axis=-2)
    forces = balance(at, u, at.past_u, flow, stress) + at.inertia * (u - at.past_u[0])
    forces += at.acceleration * (local.mass * u - at.volume) + local.drag
    if at.liftable.any():  # a bubble moves this part of the pressure's rise off the wall
        lifted = at.liftable * np.fmax(
            1 - (np.exp(2 * scalars[..., :1, :]) / at.parting_stress) ** 2, 0
        )
        forces += lifted * (local.mass * u * (layout.BUBBLE_FORCE * (u - 1) - 1) + at.volume)
    growth = at.weight * local.mass + at.past_flow[0] + at.past_flow[1]

    residuals = np.empty_like(unknowns)
    residuals[..., ::2, :] = forces
    residuals[..., 1::2, :] = np.diff(joined(at.blowing, flow), axis=-2) + growth[..., :-1, :]
    residuals[..., 0, :] = np.where(at.wake, forces[..., 0, :], u[..., 0, :])
    residuals[..., -1, :] = u[..., -1, :] - 1

    values = np.exp(scalars)
    wall_stress = (total(local.drag) - forces[..., :1, :]) / values[..., :1, :] ** 2
    deficit = np.sqrt(np.fmax((1 - u) / (1 - u[..., :1, :]), 1e-12))
    centre = 0.1 + (1 - at.intermittency**4) * layout.TAIL_BIAS * (2 * at.edge_window) ** 2
    inside = ramp(deficit, centre - at.edge_window, centre + at.edge_window)
    thickness = at.own_edge * (at.top + total(inside * at.above_crests)) + at.given_edge
    border = [
        np.where(at.wake, scalars[..., :1, :] - at.scalars[0], wall_stress - 1),
        thickness / values[..., 1:2, :] - 1,
    ]
    if at.model == Model.HAN:
        border.append(total((1 - u) * at.volume) / values[..., 2:, :] - 1)
    return residuals, joined(*border)


def energy(at: State, local: State, t: Array, scalars: Array) -> tuple[Array, Array]:
    """The scalars are the heat flux from the wall with its elements, the t of the fluid at the
    wall, and that of the elements."""
    flux, base, elements = np.split(scalars, 3, -2)
    thermal = _conductance(np.sqrt(local.thermal**2 + at.blowing**2 / 6), at.flow)
    work = (_conductance(local.viscous, at.flow) - thermal) * np.diff(at.kinetic * at.u**2, axis=0)
    given_off = local.exchange * (elements - t + at.kinetic * at.u**2)
    residuals = balance(at, t, at.past_t, at.flow, thermal * np.diff(t, axis=-2) + work) - given_off
    through, rise = _across_resistance(at, local)
    border = joined(
        residuals[..., :1, :] + total(given_off) - flux * through,
        np.where(at.wake, flux, (flux if at.wall_flux else base + flux * rise) - at.wall),
        base - elements - at.element_resistance * total(given_off),
    )
    residuals[..., :1, :], residuals[..., -1, :] = t[..., :1, :] - base, t[..., -1, :]
    return residuals, border


def _across_resistance(at: State, local: State) -> tuple[Array, Array]:
    """Per unit of the wall's heat flux: the flux beyond the sand's resistance, and the fall in t
    across it. Blown fluid crosses it as in Couette flow."""
    z = np.clip(at.blowing * local.resistance, -20, 20) + 1e-300
    return np.exp(z), local.resistance * np.expm1(z) / z


def _balanced(at: State, flux_at: Callable[[Array], Array]) -> Array:
    """By bisection, the wall's t at which the fluid takes the heat from behind it."""
    intercept = flux_at(0 * at.wall)
    slope, behind = flux_at(0 * at.wall + 1) - intercept, at.wall + at.total_temperature
    low, high = np.sort([at.wall, -intercept / slope], axis=0)
    for _ in range(45):
        wall = (low + high) / 2
        radiated = at.radiance * ((wall + at.total_temperature) ** 4 - behind**4)
        hot = slope * wall + intercept + at.wall_conductance * (wall - at.wall) + radiated > 0
        low, high = np.where(hot, low, wall), np.where(hot, wall, high)
    return wall


def _transported(at: State, n: Array, scalars: Array) -> tuple[Array, Array]:
    """Spalart and Allmaras's equation, where the stress stays as it is. n is over the viscosity."""
    density, viscosity = properties(at, at.u, at.t)
    stress = transport(at, at.u, at.t, at.scalars).viscous * np.diff(at.u, axis=0)
    own, past = at.nu * n, at.past_n / at.speed
    made, upward, downward = spalart.terms(
        at, own, at.nu * viscosity / density, abs(_mean(stress)) / (density + 0 * at.u)[1:-1]
    )
    size, rise, flow = (density * at.volume)[1:-1], np.diff(own, axis=-2), at.flow
    inner = (at.past_flow[0] * (past[0] - own) + at.past_flow[1] * (past[1] - own))[..., 1:-1, :]
    inner -= (_conductance(size * upward, flow[1:]) - flow[1:] / 2) * rise[..., 1:, :] + size * made
    inner += (_conductance(size * downward, flow[:-1]) + flow[:-1] / 2) * rise[..., :-1, :]
    origin = spalart.ORIGIN * at.sand_height
    wall = n[..., :1, :] - n[..., 1:2, :] * origin / (origin + at.node[1])
    return joined(wall, inner / at.nu, n[..., -1:, :] - layout.STREAM_EDDY), scalars


def _heat(at: State) -> dict[str, Array]:
    """Solve the energy equation for the present velocities, and gather the station's values."""
    local = transport(at, at.u, at.t, at.scalars, heat=True)
    unheated = np.zeros_like(at.u), np.zeros((3, at.u.shape[-1]))

    def heated(wall: Array) -> tuple[Array, Array]:
        if at.drag_only:
            return unheated
        return correction(
            functools.partial(energy, at.plus(wall=wall), local), *unheated, 1, step=1.0
        )

    t, (flux, base, _) = heated(
        _balanced(at, lambda wall: heated(wall)[1][0]) if at.wall_balance else at.wall
    )
    return {
        "t": t,
        "heat_flux": np.where(at.wake, 0, at.wall if at.wall_flux else flux),
        "excess": base + flux * _across_resistance(at, local)[1],
        "mass": properties(at, at.u, t)[0] * np.fmax(at.u, 0) * at.volume,
        "form_drag": total(local.drag)[0],
        "roughness_reynolds": local.roughness_reynolds,
        "viscous": local.viscous,
        "thermal": local.thermal,
    }


def solve(at: State) -> tuple[State, Array]:
    """From the guess in `at.u`, `at.t` and `at.scalars`: the station, and where it converged."""
    cases = at.u.shape[-1]
    mass = properties(at, at.u, at.t)[0] * np.fmax(at.u, 0) * at.volume
    growth = at.weight * mass + at.past_flow[0] + at.past_flow[1]
    at = at.plus(flow=at.blowing - np.cumsum(growth[:-1], axis=0), iterations=np.zeros(cases))
    open_, converged = np.arange(cases), np.zeros(cases, bool)
    for iteration in range(MOST_ITERATIONS):
        part = at.take(open_) if len(open_) < cases else at.plus()
        moved: Any = 0.0
        if at.model == Model.SPALART_ALLMARAS and iteration:
            n = part.n / (part.nu * part.speed)
            step = correction(functools.partial(_transported, part), n, 0 * n[:1], 1, 1e-6)[0]
            moved = 5 * (abs(step) * np.sqrt(abs(1 - part.u)) / (n + 5)).max(axis=0)
            part.n = (
                np.fmax(n + step * (0.5 if iteration > UNDAMPED_ITERATIONS else 1), 0.4 * n)
                * part.nu
                * part.speed
            )
            at.put(open_, n=part.n)
        unknowns = np.empty((2 * len(part.u) - 1, len(open_)))
        unknowns[::2], unknowns[1::2] = part.u, part.flow
        change, scalars = correction(functools.partial(momentum, part), unknowns, part.scalars, 2)
        size = np.maximum(np.abs(change[::2]).max(axis=0), np.abs(scalars).max(axis=0))
        size += moved + (at.model == Model.SPALART_ALLMARAS and not iteration) * TOLERANCE
        swinging = iteration >= UNDAMPED_ITERATIONS and iteration % 2
        share = np.fmin(LARGEST_CHANGE / size, 0.5 if swinging else 1)
        part.u, part.flow = part.u + share * change[::2], part.flow + share * change[1::2]
        at.put(open_, u=part.u, flow=part.flow, scalars=part.scalars + share * scalars)
        at.iterations[open_] += 1
        if at.gas:
            part.t, part.scalars = part.t - part.t[0] * share * change[::2], at.scalars[:, open_]
            warming = _heat(part)["t"] - part.t
            at.put(open_, t=part.t + warming * (0.5 if swinging else 1))
            size += (
                10
                * np.abs(warming * properties(part, part.u, part.t)[0]).max(axis=0)
                / part.edge_temperature
            )
        converged[open_] = size < TOLERANCE
        if not len(open_ := open_[size >= TOLERANCE]):
            break
    at = at.plus(**_heat(at))
    return at, converged & np.isfinite(at.heat_flux + at.excess)
