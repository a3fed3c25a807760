"""The logarithmic law of the wall, fitted to a profile."""

from __future__ import annotations

from typing import Any

import numpy as np
from scipy import optimize

from roughgpu.analysis.arguments import along
from roughgpu.core.checks import one_number
from roughgpu.core.errors import InputError

KAPPA, SMOOTH_INTERCEPT, ROUGH_INTERCEPT = 0.4, 5.5, 8.48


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
        along("y", y, velocity),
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
