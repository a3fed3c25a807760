"""Diagnostics for measured or computed profiles (Awad 1966; 1983 report, Appendix A).

A profile runs along the last axis. Values that belong to a whole profile have the other axes.
"""

from __future__ import annotations

from typing import Any

import numpy as np
from scipy import optimize, special

from roughgpu.analysis.arguments import formula, physical
from roughgpu.arrays import Array, Number
from roughgpu.cases.checks import as_array, one_number
from roughgpu.errors import InputError

__all__ = [
    "cf_from_momentum", "clauser_beta", "clauser_shape", "fit_log_law", "internal_layer_height",
    "reynolds_analogy", "side_wall_correction", "stanton_from_energy", "temperature_defect",
    "thicknesses", "velocity_defect",
]  # fmt: skip

KAPPA, SMOOTH_INTERCEPT, ROUGH_INTERCEPT = 0.4, 5.5, 8.48


def _along(name: str, places: Any, *others: Any) -> list[Array]:
    """Arrays of one shape, whose first must rise along the last axis."""
    try:
        arrays = np.broadcast_arrays(*(as_array(name, array, 32) for array in (places, *others)))
    except ValueError:
        raise InputError(f"Each array needs one value for each {name}.") from None
    if arrays[0].ndim == 0 or arrays[0].shape[-1] < 3 or (np.diff(arrays[0]) <= 0).any():
        raise InputError(f"{name} needs at least three values, in rising order.")
    return list(arrays)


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
    y, u, rho, opening, warm = _along(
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
    (y, u), friction = _along("y", y, velocity), _friction(cf=cf)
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
    """y u_tau / (Ue x enthalpy thickness), and the defect of T+ from the edge (Awad, III.3)."""
    (y, u, warm), friction = _along("y", y, velocity, temperature), _friction(cf=cf)
    found = thicknesses(y=y, velocity=u, temperature=warm, wall_temperature=wall_temperature)
    edge = 2 * friction / (reynolds_analogy(stanton=stanton, cf=cf) * np.asarray(cf))
    return y * _each(friction / found["enthalpy_thickness"]), _temperature_deficit(
        warm, wall_temperature
    ) * _each(edge)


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
    x, theta, shape, u, blowing = _along(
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
    x, thickness, u, excess, blowing = _along(
        "x", x, enthalpy_thickness, velocity, excess, blowing_fraction
    )
    scale = physical(
        (u > 0) & (excess != 0),
        "velocity x excess",
        u * excess,
        "give a flow and a heated or cooled wall",
    )
    return _slope(thickness * u * excess, x) / scale - blowing


def fit_log_law(
    *,
    y: Any,
    velocity: Any,
    kinematic_viscosity: float,
    friction_velocity: float | None = None,
    origin: float | None = None,
) -> dict[str, float]:
    """Fit one profile's logarithmic part (1983 report, eqs. A-12 to A-19).

    Gives `friction_velocity`, the wall's `origin` in y, `velocity_shift`, the fully rough
    `sand_height` and the `rms_error`. Give either of the first two if it is known: they trade
    off against each other, so a fit of both is very sensitive to noise.
    """
    (y, u), viscosity = (
        _along("y", y, velocity),
        one_number("kinematic_viscosity", kinematic_viscosity),
    )
    if y.ndim > 1 or not np.isfinite(y + u).all() or u[-1] <= u[0]:
        raise InputError("Give one profile of finite values, in which the velocity rises with y.")

    def line(shift: float) -> tuple[float, float, float]:
        logs = np.log(y - shift) / KAPPA
        slope = (
            np.polyfit(logs, u, 1)[0]
            if friction_velocity is None
            else one_number("friction_velocity", friction_velocity)
        )
        return slope, float(np.mean(u - slope * logs)), float(np.std(u - slope * logs))

    if origin is None:
        span = np.log(np.ptp(y))
        best = optimize.minimize_scalar(
            lambda log: line(y[0] - np.exp(log))[2],
            bounds=(span - 12, span + 1),
            options={"xatol": 1e-9},
        )
        origin = y[0] - np.exp(best.x)
    elif one_number("origin", origin, "finite") >= y[0]:
        raise InputError(f"origin is {origin:g}: give a place below the first y.")
    friction, intercept, scatter = line(origin)
    return {
        "friction_velocity": float(friction),
        "origin": float(origin),
        "velocity_shift": float(
            SMOOTH_INTERCEPT + np.log(friction / viscosity) / KAPPA - intercept / friction
        ),
        "sand_height": float(np.exp(KAPPA * (ROUGH_INTERCEPT - intercept / friction))),
        "rms_error": scatter,
    }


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
