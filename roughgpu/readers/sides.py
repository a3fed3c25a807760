"""Splitting the flow round a body at its stagnation point."""

from __future__ import annotations

import numpy as np

from roughgpu.core.arrays import Array
from roughgpu.core.errors import InputError


def is_loop(x: Array) -> bool:
    """Whether the points run from the trailing edge to the nose and back."""
    return bool(np.argmin(x) < len(x) - 1 and x[0] - x.min() > 0.25 * np.ptp(x))


def body_points(x: Array, arc: Array | None) -> int:
    """How many points of a loop lie on the body. In XFOIL's wake the arc length starts again."""
    nose, chord = int(np.argmin(x)), x[0] - x.min()
    wake = x > x[0] + 0.02 * chord
    if arc is not None:
        wake[1:] |= np.diff(arc) <= 0
    else:
        wake[1:] |= x[:-1] >= x[0]
    wake[: nose + 1] = False
    count = int(np.argmax(wake)) if wake.any() else len(x)
    if x[count - 1] < x[0] - 0.02 * chord:
        raise InputError("it is truncated: its second side ends ahead of the trailing edge.")
    return count


def with_signs(arc: Array, speed: Array) -> Array:
    """Speeds made negative beyond the stagnation point, which lies beside the slowest point."""
    middle = slice(len(arc) // 8 + 1, len(arc) - len(arc) // 8 - 1)
    slowest = middle.start + int(np.argmin(speed[middle]))
    before, after = (
        abs((speed[slowest + side] - speed[slowest]) / (arc[slowest + side] - arc[slowest]))
        for side in (-1, 1)
    )
    return np.where(np.arange(len(arc)) < slowest + (after < before), speed, -speed)


def split(arc: Array, signed: Array, x: Array) -> list[tuple[Array, Array, Array, Array]]:
    """For each side from the stagnation point on: arc length, speed, x, and the points' numbers."""
    # The trailing edge may be a stagnation point too, so its own sign says nothing.
    signed = signed * np.sign(signed[np.argmax(abs(signed) > 0.05 * abs(signed).max())])
    crossings = np.flatnonzero((signed[:-1] > 0) & (signed[1:] <= 0))
    if len(crossings) != 1:
        raise InputError(
            f"its velocity changes sign {len(crossings)} times; one stagnation point is needed."
        )
    last = crossings[0]
    origin = arc[last] + (arc[last + 1] - arc[last]) * signed[last] / (
        signed[last] - signed[last + 1]
    )
    sides = []
    for points in (np.arange(last, -1, -1), np.arange(last + 1, len(arc))):
        # A point almost on the stagnation point has too few digits to give the slope there.
        points = points[abs(arc[points] - origin) > 0.1 * (arc[last + 1] - arc[last])]
        columns = abs(arc[points] - origin), abs(signed[points]), x[points]
        starts = 0.0, 0.0, np.interp(origin, arc, x)
        distance, speed, chordwise = (
            np.append(*pair) for pair in zip(starts, columns, strict=True)
        )
        sides.append((distance, speed, chordwise, points))
    return sides
