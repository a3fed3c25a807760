"""What the tables along the wall ask of the march: where to restart, and how short to step."""

from __future__ import annotations

import numpy as np

from roughgpu.backends.layout import HUGE_NUMBER, RESTART_STEP
from roughgpu.core.arrays import Array
from roughgpu.core.track import Track, all_knots

# The step limit grows no faster than this with the distance from the feature that sets it.
LIMIT_SLOPE = 0.3
# A corner gets a restart if the dent it makes in Cf or St may exceed this, times the pace squared.
CORNER = 0.02
CURVATURE_STEP = 0.5


def plan_steps(tables: list[tuple[Track, Array | None]], pace: float) -> dict[str, Track | float]:
    """Each table comes with the change in it that matters, or None for its own local value."""
    tables = [(track, scale) for track, scale in tables if track.varies]
    if not tables:
        return {"step_limit": 1e15, "next_break": HUGE_NUMBER, "restart": 0.0}
    knots = all_knots([track for track, _ in tables])
    x = np.maximum(knots, 1e-9 * np.abs(knots).max() + 1e-30)[:, None]
    jump, corner, curvature = (
        sum(parts) for parts in zip(*(_features(knots, *table) for table in tables), strict=True)
    )
    after = np.append(np.diff(knots), x[-1])[:, None]
    before = np.vstack([after[:1], after[:-1]])

    # A corner's effect grows as the cube root of the distance behind it.
    dent = corner * np.cbrt(x * x * np.minimum(after, x)) / (CORNER * pace**2)
    sudden = jump > 1e-9
    is_break = (sudden | (dent > 1)) & (knots > 0)[:, None]
    shortest = RESTART_STEP * pace * np.minimum(x, 10 * after)
    gentle = 2 * pace * np.minimum(after, pace * x) / np.sqrt(np.maximum(dent, 1))
    restart = np.where(sudden, shortest, np.maximum(gentle, shortest))
    places = np.where(is_break, knots[:, None], HUGE_NUMBER)
    following = np.vstack([places[1:], np.full_like(places[:1], HUGE_NUMBER)])

    curvature = curvature + np.where(is_break, 0, corner) / (0.5 * (before + after))
    limit = CURVATURE_STEP * pace * x * np.exp(-0.6 * np.log(curvature * x * x + 1e-12))
    limit = np.where((knots > 0)[:, None], np.maximum(limit, 1e-3 * pace * x), 1e3 * x[-1])
    ramp = LIMIT_SLOPE * knots[:, None]
    limit = np.minimum(
        np.minimum.accumulate(limit - ramp) + ramp, _least_ahead(limit + ramp) - ramp
    )
    slope = np.vstack([np.diff(limit, axis=0) / after[:-1], np.full_like(limit[:1], LIMIT_SLOPE)])
    return {
        "step_limit": Track(knots, np.stack([slope, limit], axis=1)),
        "next_break": Track(knots, _least_ahead(following)[:, None]),
        "restart": Track(knots, restart[:, None]),
    }


def _least_ahead(values: Array) -> Array:
    return np.minimum.accumulate(values[::-1])[::-1]


def _features(knots: Array, track: Track, scale: Array | None) -> tuple[Array, Array, Array]:
    """The relative jump in value and in slope at each knot, and the curvature beside it."""
    x = knots[:, None]
    left, right = ([track.at(x, order, side) for order in range(3)] for side in ("left", "right"))
    if scale is None:
        scale = np.maximum(np.abs(right[0]), 1e-6 * track.largest())
    scale = scale + 1e-30
    return (
        np.abs(right[0] - left[0]) / scale,
        np.abs(right[1] - left[1]) / scale,
        np.maximum(np.abs(left[2]), np.abs(right[2])) / scale,
    )
