"""Noise in a table along the wall. A boundary layer feels its slope, and may separate on it."""

from __future__ import annotations

import warnings

import numpy as np

from roughgpu.core.along import Along
from roughgpu.core.arrays import Array

FEWEST_POINTS = 20
# Noise matters above the first of these, as a share of the value, if the slopes that it makes would
# also change the value by the second over the wall's length.
LEAST_NOISE, LEAST_SLOPE = 1e-4, 0.1
MEDIAN_TO_SIGMA = 1.4826


def relative_noise(x: Array, values: Array) -> float:
    """From fourth divided differences, which a smooth curve hardly has."""
    if len(x) < FEWEST_POINTS:
        return 0.0
    places, near = (np.lib.stride_tricks.sliding_window_view(one, 5) for one in (x, values))
    scaled = (places - places[:, :1]) / np.ptp(places, axis=1, keepdims=True)
    weights = 1 / (scaled[:, :, None] - scaled[:, None, :] + np.eye(5)).prod(axis=2)
    misses = (weights * near).sum(axis=1) / np.linalg.norm(weights, axis=1)
    return MEDIAN_TO_SIGMA * float(np.median(abs(misses) / (abs(near).max(axis=1) + 1e-30)))


def warn_if_noisy(table: Along, name: str, fix: str) -> None:
    """Looks at the first case."""
    for values in np.atleast_2d(table.values)[:1]:
        noise = relative_noise(table.x, values)
        if noise > LEAST_NOISE and noise * len(values) > LEAST_SLOPE:
            warnings.warn(
                f"{name} has noise of {noise:.2%} on {len(values):,} points, which may separate "
                f"the layer or make Cf ragged. {fix}.",
                stacklevel=4,
            )


def smoothed(table: Along) -> Along:
    """The simplest spline that stays within the noise. A stagnation point stays one."""
    from scipy.interpolate import splev, splrep

    x, values = table.x, table.values
    if not (noise := relative_noise(x, values)):
        return table
    errors = noise * np.fmax(values, 0.2 * values.max()) * np.where(values == 0, 0.01, 1)
    # The noise itself is known only to a few times 1 / sqrt(points).
    allowed = len(x) + 8 * np.sqrt(len(x))
    fitted = splev(x, splrep(x, values, 1 / errors, s=allowed, full_output=True)[0])
    return Along(x, np.where(values == 0, 0, np.fmax(fitted, 0.5 * values)), table.kind)
