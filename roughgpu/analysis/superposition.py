"""Heat transfer under any thermal wall, from the isothermal Stanton number.

These are eqs. 15 to 23 of Taylor, Hosni, Garner and Coleman (1990), fitted to hemispheres in air
at 12 to 67 m/s without a pressure gradient. `isothermal` is St at each x, shaped (x,) or
(case, x): from `solve`, or measured. `capacity` is density x velocity x specific heat.
"""

from __future__ import annotations

from typing import Any

import numpy as np
from scipy import special

from roughgpu.analysis.arguments import formula, physical
from roughgpu.core.along import Along
from roughgpu.core.arrays import Array, Number, Quantity
from roughgpu.core.checks import as_array, common_count
from roughgpu.core.errors import InputError

__all__ = ["heat_flux", "step_ratio", "wall_excess"]

SPREAD, DECAY = 0.677, 0.13


@formula(zero=("start",))
def step_ratio(*, x: Number, start: Number) -> Array:
    """St behind an unheated length `start`, over the isothermal St (eq. 15). NaN ahead of it."""
    return np.where(x > start, (1 - (start / x) ** SPREAD) ** -DECAY, np.nan)


def _steps_and_ramps(name: str, quantity: Quantity, last: float) -> tuple[Array, Array, Array]:
    """Places, with the jump and the change of slope there, shaped (case, place): eq. 17."""
    if not isinstance(quantity, Along):
        quantity = Along([0.0], as_array(name, quantity).reshape(-1, 1), "steps")
    knots, values = quantity.x, np.atleast_2d(quantity.values)
    if (
        quantity.kind == "smooth"
        or knots[0] != 0
        or (quantity.kind == "linear" and knots[-1] < last * (1 - 1e-9))
    ):
        raise InputError(
            f'{name} must be of kind "steps" or "linear", and run from x = 0 to {last:g}.'
        )
    values = physical(np.isfinite(values), name, values, "give finite values")
    if quantity.kind == "steps":
        return knots, np.diff(values, prepend=0), 0 * values
    return (
        knots[:-1],
        values[:, :1] * (knots[:-1] == 0),
        np.diff(np.diff(values) / np.diff(knots), prepend=0),
    )


def _superpose(
    name: str, quantity: Quantity, x: Any, isothermal: Any, capacity: Any, responses: Any
) -> tuple[Array, Array]:
    """The sum of the responses to each jump and ramp, and the isothermal conductance."""
    given = {
        "x": np.atleast_1d(as_array("x", x)),
        "isothermal": np.atleast_1d(as_array("isothermal", isothermal, 2)),
        "capacity": as_array("capacity", capacity),
    }
    x, stanton, capacity = (
        physical((value > 0) & np.isfinite(value), key, value, "give a finite number above zero")
        for key, value in given.items()
    )
    if stanton.shape[-1] != len(x):
        raise InputError(
            f"isothermal has shape {stanton.shape}. Give a value for each of the {len(x)} x."
        )
    knots, jumps, ramps = _steps_and_ramps(name, quantity, np.fmax.reduce(x))
    cases = common_count(
        {"isothermal": len(np.atleast_2d(stanton)), "capacity": capacity.size, name: len(jumps)}
    )
    with np.errstate(all="ignore"):
        start = np.minimum(knots[:, None] / x, 1)
        step, ramp = responses(start, 1 - start**SPREAD)
    total = jumps @ np.where(start == 1, 0, step) + ramps @ (x * ramp)
    conductance = np.reshape(capacity, (-1, 1)) * stanton
    return (total[0], conductance[0]) if cases == 1 and stanton.ndim == 1 else (total, conductance)


def _beta(first: float, second: float, upper: Array) -> Array:
    return special.beta(first, second) * special.betainc(first, second, upper)


def heat_flux(*, x: Any, isothermal: Any, excess: Quantity, capacity: Number) -> Array:
    """The heat flux from a wall that is `excess` warmer than the stream (eq. 18)."""

    def responses(_: Array, reach: Array) -> tuple[Array, Array]:
        return reach**-DECAY, _beta(1 - DECAY, 1 / SPREAD, reach) / SPREAD

    total, conductance = _superpose("excess", excess, x, isothermal, capacity, responses)
    return total * conductance


def wall_excess(*, x: Any, isothermal: Any, heat_flux: Quantity, capacity: Number) -> Array:
    """How much warmer than the stream a wall with this heat flux is (eqs. 20 to 22)."""

    def responses(start: Array, reach: Array) -> tuple[Array, Array]:
        step, moment = (
            _beta(DECAY, power / SPREAD, reach) / special.beta(DECAY, 1 - DECAY) for power in (1, 2)
        )
        return step, moment - start * step

    total, conductance = _superpose("heat_flux", heat_flux, x, isothermal, capacity, responses)
    return total / conductance
