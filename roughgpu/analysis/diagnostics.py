"""Diagnostics for measured or computed profiles (Awad 1966; 1983 report, Appendix A).

A profile runs along the last axis. Values that belong to a whole profile have the other axes.
"""

from __future__ import annotations

from typing import Any

import numpy as np
from scipy import special

from roughgpu.analysis.arguments import along, formula, physical
from roughgpu.analysis.log_law import fit_log_law
from roughgpu.core.arrays import Array, Number
from roughgpu.core.errors import InputError

__all__ = [
    "cf_from_momentum", "clauser_beta", "clauser_shape", "fit_log_law", "internal_layer_height",
    "reynolds_analogy", "side_wall_correction", "stanton_from_energy", "temperature_defect",
    "thicknesses", "velocity_defect",
]  # fmt: skip


def _each(value: Any) -> Array:
    return np.asarray(value, float)[..., None]


def _temperature_deficit(temperature: Array, wall_temperature: Any) -> Array:
    wall = temperature[..., 0] if wall_temperature is None else wall_temperature
    difference = wall - temperature[..., -1]
    difference = physical(
        difference != 0, "The wall's excess temperature", difference, "give a heated or cooled wall"
    )
    return (temperature - temperature[..., -1:]) / _each(difference)


def thicknesses(
    *,
    y: Any,
    velocity: Any,
    temperature: Any = None,
    wall_temperature: Number = None,
    density: Any = 1.0,
    open_fraction: Any = 1.0,
) -> dict[str, Array]:
    """Integral thicknesses (1983 report, eqs. B-6, B-7 and B-14). The last point is the edge.

    A profile that starts above y = 0 is joined straight to the wall, and its `temperature` needs
    a `wall_temperature`.
    """
    y, u, rho, opening, warm = along(
        "y", y, velocity, density, open_fraction, 0.0 if temperature is None else temperature
    )
    if (y < 0).any() or (
        temperature is not None and wall_temperature is None and (y[..., 0] > 0).any()
    ):
        raise InputError(
            "y is measured from the wall. If it starts above 0, give wall_temperature too."
        )
    u = u / _each(
        physical(u[..., -1] > 0, "The edge velocity", u[..., -1], "give a value above zero")
    )
    mass = u * physical(rho > 0, "density", rho, "give values above zero") / rho[..., -1:]

    def integral(values: Array, at_wall: float = 0.0) -> Array:
        values = opening * values
        return (
            np.trapezoid(values, y) + y[..., 0] * (values[..., 0] + at_wall * opening[..., 0]) / 2
        )

    edge = np.maximum(np.argmax(u >= 0.99, axis=-1), 1)[..., None]
    (y0, y1), (u0, u1) = (
        [np.take_along_axis(row, edge + shift, -1)[..., 0] for shift in (-1, 0)] for row in (y, u)
    )
    found = {
        "thickness": y0 + (y1 - y0) * (0.99 - u0) / (u1 - u0),
        "displacement_thickness": integral(1 - mass, 1),
        "momentum_thickness": integral(mass * (1 - u)),
        "energy_thickness": integral(mass * (1 - u * u)),
    }
    found["shape_factor"] = found["displacement_thickness"] / found["momentum_thickness"]
    if temperature is not None:
        found["enthalpy_thickness"] = integral(mass * _temperature_deficit(warm, wall_temperature))
    return found


@formula()
def clauser_shape(*, shape_factor: Number, cf: Number) -> Array:
    """Clauser's G: about 6.8 on a flat plate, smooth or rough."""
    return (
        1 - 1 / physical(shape_factor >= 1, "shape_factor", shape_factor, "give at least 1")
    ) * np.sqrt(2 / cf)


@formula(signed=("velocity_gradient",))
def clauser_beta(
    *, displacement_thickness: Number, cf: Number, velocity: Number, velocity_gradient: Number
) -> Array:
    """Clauser's pressure-gradient parameter, from the edge velocity and its slope along x."""
    return -2 * displacement_thickness * velocity_gradient / (cf * velocity)


@formula(signed=("stanton",))
def reynolds_analogy(*, stanton: Number, cf: Number) -> Array:
    """2 St / Cf."""
    return 2 * stanton / cf


@formula()
def _friction(*, cf: Number) -> Array:
    return np.sqrt(cf / 2)


def velocity_defect(*, y: Any, velocity: Any, cf: Number) -> tuple[Array, Array]:
    """y over Clauser's thickness, and (Ue - u) / u_tau (Awad, section III.2.6)."""
    (y, u), friction = along("y", y, velocity), _friction(cf=cf)
    scale = thicknesses(y=y, velocity=u)["displacement_thickness"] / friction
    return y / _each(scale), (1 - u / u[..., -1:]) / _each(friction)


def temperature_defect(
    *,
    y: Any,
    velocity: Any,
    temperature: Any,
    cf: Number,
    stanton: Number,
    wall_temperature: Number = None,
) -> tuple[Array, Array]:
    """y u_tau / (Ue x thermal displacement thickness), and the defect of T+ from the edge (Awad,
    III.3). The area under that curve is Cf / 2 St."""
    (y, u, warm), friction = along("y", y, velocity, temperature), _friction(cf=cf)
    thicknesses(y=y, velocity=u, temperature=warm, wall_temperature=wall_temperature)  # the checks
    deficit = _temperature_deficit(warm, wall_temperature)
    displacement = np.trapezoid(deficit, y) + y[..., 0] * (1 + deficit[..., 0]) / 2
    edge = 2 * friction / (reynolds_analogy(stanton=stanton, cf=cf) * np.asarray(cf))
    return y * _each(friction / displacement), deficit * _each(edge)


def _slope(values: Array, x: Array) -> Array:
    if x.ndim > 1 and (x != x.reshape(-1, x.shape[-1])[0]).any():
        raise InputError("x must be the same for every case.")
    return np.gradient(values, x.reshape(-1, x.shape[-1])[0], axis=-1, edge_order=2)


def cf_from_momentum(
    *,
    x: Any,
    momentum_thickness: Any,
    shape_factor: Any,
    velocity: Any,
    blowing_fraction: Any = 0.0,
) -> Array:
    """Cf from the momentum integral of a plane, incompressible layer. Here the last axis is x."""
    x, theta, shape, u, blowing = along(
        "x", x, momentum_thickness, shape_factor, velocity, blowing_fraction
    )
    u = physical(u > 0, "velocity", u, "give values above zero")
    return 2 * (_slope(theta, x) + (shape + 2) * theta * _slope(u, x) / u - blowing)


def stanton_from_energy(
    *,
    x: Any,
    enthalpy_thickness: Any,
    velocity: Any,
    excess: Any = 1.0,
    blowing_fraction: Any = 0.0,
) -> Array:
    """St from the energy integral, for a wall `excess` warmer than the stream. x is axis -1."""
    x, thickness, u, excess, blowing = along(
        "x", x, enthalpy_thickness, velocity, excess, blowing_fraction
    )
    scale = physical(
        (u > 0) & (excess != 0),
        "velocity x excess",
        u * excess,
        "give a flow and a heated or cooled wall",
    )
    return _slope(thickness * u * excess, x) / scale - blowing


@formula()
def internal_layer_height(
    *, x: Number, sand_height: Number = None, viscous_length: Number = None
) -> Array:
    """The height reached by a change of surface, x behind it (Awad, section III.4).

    Give the new surface's `sand_height`, or if it is smooth, its `viscous_length` nu / u_tau.
    """
    if (sand_height is None) == (viscous_length is None):
        raise InputError("Give either sand_height or viscous_length.")
    slope, intercept, unit = (
        (5.6, 5.1, viscous_length) if sand_height is None else (5.75, 8.5, sand_height)
    )
    # x = 1.2 y (slope log10(y / unit) + intercept), solved with Lambert's function.
    scale = x * np.log(10) / (1.2 * slope)
    return scale / special.wrightomega(np.log(scale / unit) + intercept * np.log(10) / slope)


@formula(signed=("pressure_gradient",))
def side_wall_correction(
    *, pressure_gradient: Number, smooth_stress: Number, gap: Number, width: Number
) -> Array:
    """The rough wall's stress in a channel with three smooth walls (1983 report, eq. A-11).

    `smooth_stress` is measured on the middle of the opposite wall.
    """
    stress = gap * abs(pressure_gradient) - (width + 2 * gap) / (1.10 * width) * smooth_stress
    return physical(
        stress > 0,
        "The rough wall's stress",
        stress,
        "the smooth walls cannot bear the whole gradient",
    )[()]
