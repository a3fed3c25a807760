"""Laminar flow in a rectangle, over that between two of its walls alone. `aspect` is the gap over
the width, from 0 to 1."""

from __future__ import annotations

import numpy as np

from roughgpu.core.arrays import Array, ordered_sum

ODD = np.arange(1, 40, 2.0)[:, None]
# Shah and London's fits of Nu, for heat at constant flux along the duct and for isothermal walls.
NUSSELT = {
    False: (1, -2.0421, 3.0853, -2.4765, 1.0578, -0.1861),
    True: (1, -2.610, 4.970, -5.119, 2.702, -0.548),
}


def _across(aspect: Array) -> Array:
    return np.fmin(ODD * np.pi / 2 / np.fmax(aspect, 1e-30), 300)


def bulk_velocity(aspect: Array) -> Array:
    """At the same pressure gradient."""
    return 1 - 192 / np.pi**5 * aspect * ordered_sum(np.tanh(_across(aspect)) / ODD**5)


def max_velocity(aspect: Array) -> Array:
    """At the same pressure gradient."""
    return 1 - 32 / np.pi**3 * ordered_sum((-1) ** (ODD // 2) / (ODD**3 * np.cosh(_across(aspect))))


def heat_transfer(aspect: Array, isothermal: bool) -> Array:
    """The coefficient, as a mean round the four walls."""
    return np.polynomial.polynomial.polyval(aspect, NUSSELT[isothermal]) * (1 + aspect)
