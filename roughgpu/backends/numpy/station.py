"""Setting up a station of the march, and carrying its profiles on to the next."""

from __future__ import annotations

import numpy as np

from roughgpu.backends import layout
from roughgpu.backends.job import Job
from roughgpu.backends.numpy import closures, grid, layer, transition
from roughgpu.backends.numpy.grid import column, joined, total
from roughgpu.backends.numpy.state import State, inputs
from roughgpu.core.arrays import Array
from roughgpu.surfaces.base import Model


def edge(job: Job, x: Array) -> State:
    """The inputs, with the edge's state at x. A gas follows Ue isentropically."""
    at, speed = inputs(job), job.sample("edge_velocity", x)
    kinetic = 0.5 * speed**2 / at.specific_heat
    temperature, density, viscosity = at.total_temperature - kinetic, at.density, at.viscosity
    if at.gas:
        ratio = temperature / at.reference_temperature
        density = density * ratio**at.isentropic_exponent
        viscosity = viscosity * closures.sutherland(ratio, at.sutherland / at.reference_temperature)
    return at.plus(
        x=x,
        speed=speed,
        kinetic=kinetic,
        edge_temperature=temperature,
        mass_flux=density * speed,
        capacity=density * speed * at.specific_heat,
        nu=viscosity / (density * speed),
        radius=job.sample("radius", x),
    )


def conditions(job: Job, x: Array, now: State, wake: Array) -> State:
    at, height = edge(job, x), job.sample("height", x) * ~wake
    if "patches" in job.fields:
        height = height * (np.sum(job.rows("patches") < x, axis=0) % 2)
    conductance = np.fmax(job.sample("element_conductance", x), 1e-9)
    approach = np.where(at.approach_velocity > 0, at.approach_velocity / at.speed, 1)
    laminar = np.exp(-transition.spots(now, x))
    return at.plus(
        wake=wake,
        crest=height,
        sand_height=height * (at.model != Model.ELEMENTS),
        blowing=job.sample("blowing", x) / at.mass_flux * ~wake,
        wall=job.sample("wall", x) / (at.capacity if at.wall_flux else 1),
        element_resistance=at.capacity / conductance * job.options.get("conduction", 0),
        intermittency=1 - laminar,
        approach=approach,
        stream_turbulence=job.sample("stream_turbulence", x) * approach * laminar,
        wall_conductance=job.sample("wall_conductance", x) / at.capacity,
        radiance=layout.STEFAN_BOLTZMANN * job.sample("emissivity", x) / at.capacity,
    )


def with_grid(job: Job, at: State, span: Array, thinning: int) -> State:
    """The grid for a layer that is `span` thick, with every `thinning`-th node."""
    rough = at.canopy_cells * (at.model == Model.ELEMENTS)
    cells, far = at.nodes - 1 - rough, at.far_cells
    at = at.plus(wall_spacing=np.where(at.wake, 0.05 * span, at.wall_spacing), span=span)
    top = grid.canopy_top(at.crest, at.wall_spacing, 0.2 * span) if rough else 0 * span
    below = grid.canopy(job, at, at.x, rough // thinning, top)
    reach, near = np.hypot(span - top, 0.25 * top), cells - far - 0.5
    index = (column(2 * -(-cells // thinning)) + 1) * thinning / 2
    heights, slope = grid.stretch(reach, top + at.wall_spacing, layout.OUTER_EVENNESS, index / near)
    outside, spread = np.fmax(index - near, 0) / far, layout.FAR_REACH * reach
    spacing = thinning * (slope / near + 3 * spread * outside**2 / far)
    whole = grid.extended(below, heights + spread * outside**3, spacing[::2])
    sharpness = at.edge_sharpness * (2.0 - at.intermittency**4) / np.sqrt(thinning)
    return at.plus(
        **vars(whole),
        top=top,
        above_crests=whole.volume - joined(below.volume, 0 * spacing[::2]),
        # A streamline keeps its open volume beneath it across a change of the wall.
        open_height=whole.node - _blocked_below(below, len(whole.node)),
        edge_window=0.5 / np.fmax(sharpness, layout.LEAST_EDGE_SHARPNESS),
    )


def _blocked_below(below: State, nodes: int) -> Array:
    """The elements' volume under each node."""
    under_faces = joined(0.0, below.face, below.node[-1]) - joined(
        0.0, np.cumsum(below.volume, axis=0)
    )
    inner = 0.5 * (under_faces[1:-2] + under_faces[2:-1])
    whole = np.repeat(under_faces[-1:], nodes - 1 - len(inner), axis=0)
    return joined(0.0, inner, whole)


def new_profiles(nodes: int, cases: int, scalars: int) -> State:
    """The last two stations on one grid; index 0 is the later."""
    profiles = {name: np.zeros((2, nodes, cases)) for name in ("u", "t", "n", "mass_flow")}
    return State(
        **profiles, open_height=np.zeros((nodes, cases)), scalars=np.zeros((2, scalars, cases))
    )


def solve(
    at: State, past: State, weights: Array, lead: Array, remapped: Array
) -> tuple[State, Array]:
    """`weights` are those of d/dx. The guess runs ahead of the last station by `lead` of its step.
    In the cases that are `remapped`, that station lies on another grid."""
    for case in np.flatnonzero(remapped):
        for values in (past.u, past.t):
            values[0, :, case] = np.interp(
                at.open_height[:, case], past.open_height[:, case], values[0, :, case]
            )
    u, flux = past.u[0], at.mass_flux * at.radius
    volume = layer.properties(at, u, past.t[0])[0] * at.volume
    past.mass_flow[0] = np.where(remapped, volume * np.fmax(u, 0) * at.past_flux, past.mass_flow[0])
    near, far = weights[1:, None] * past.mass_flow / flux
    # Where the flow stops within a few steps, BDF2 would overshoot and reverse it.
    far = np.fmin(far, -0.8 * near)
    earlier = np.fmin(past.u[1], -0.9 * near * np.fmax(u, 0) / (far + layout.TINY))
    # Next to still fluid, central differences leave a cell with negative inertia. This restores it.
    slow = column(len(u)) <= len(at.frontal) + 3
    lacking = np.fmax(joined(0.0, np.diff(u[1:], axis=0), 0.0) - np.fmax(u, 0), 0) * slow
    guess = {
        name: values[0] + lead * (values[0] - values[1])
        for name, values in (("u", past.u), ("t", past.t), ("n", past.n), ("scalars", past.scalars))
    }
    guess["u"] = np.fmax(guess["u"], u - 0.5 * np.abs(u))
    guess["n"] = np.where(
        past.n[0] > 0, np.fmax(guess["n"], past.n[0] / 2), layout.STREAM_EDDY * at.nu * at.speed * u
    )
    solved, converged = layer.solve(
        at.plus(
            **guess,
            weight=weights[0],
            past_flow=np.array([near, far]),
            past_u=np.array([u, earlier]),
            past_t=past.t,
            past_n=past.n,
            inertia=-weights[1] * volume * lacking,
        )
    )
    deficit = solved.mass * (1 - solved.u)
    sums = {
        "momentum": deficit,
        "displacement": solved.volume - solved.mass,
        "dissipation": deficit * (1 + solved.u),
        "energy": solved.mass * solved.t,
    }
    heat = solved.mass * np.abs(solved.t)
    return solved.plus(
        **{name: total(values[:-1])[0] for name, values in sums.items()},
        stress=np.exp(2 * solved.scalars[0]),
        thickness=np.exp(solved.scalars[1]),
        heat_reach=total(heat * solved.node)[0] / (total(heat)[0] + layout.TINY),
        thermal_value=solved.excess if at.wall_flux else solved.heat_flux * at.capacity,
    ), converged


def advance(profiles: State, cases: Array, past: State, solved: State, moved: Array) -> None:
    new = {"u": solved.u, "t": solved.t, "n": solved.n, "scalars": solved.scalars}
    new["mass_flow"] = solved.mass * solved.mass_flux * solved.radius
    pairs = {
        name: np.array([values, getattr(past, name)[0]])[..., moved] for name, values in new.items()
    }
    profiles.put(cases[moved], open_height=solved.open_height[:, moved], **pairs)
