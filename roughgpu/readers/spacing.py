"""The even grid behind a scan's written positions."""

from __future__ import annotations

import numpy as np

from roughgpu.core import limits
from roughgpu.core.arrays import Array
from roughgpu.core.errors import InputError


def _rounding(positions: Array) -> float:
    """The last decimal place that the positions use."""
    for power in range(12, -16, -1):
        scaled = positions / 10.0**power
        if np.abs(scaled).max() >= 1 and np.abs(scaled - np.round(scaled)).max() < 1e-5:
            return 10.0**power
    return 0.0


def even_axis(positions: Array, name: str) -> tuple[Array, float]:
    """The index of each rising position on an even grid, and that grid's step.

    Positions may be rounded more coarsely than the step, or have gaps where points are missing.
    """
    count, span, rises = len(positions), positions[-1] - positions[0], np.diff(positions)
    if count < 2 or span <= 0:
        raise InputError(f"it has only one {name} position.")
    index = np.arange(count)
    step, origin = np.polyfit(index, positions, 1)
    scatter = np.abs(positions - origin - step * index).max()
    if scatter < 0.1 * step:
        return index, span / (count - 1)
    rounded = scatter < 0.6 * _rounding(positions)
    if rises.min() > 0:
        multiples = rises / np.median(rises[rises < 1.5 * rises.min()])
        gaps = int((multiples > 1.5).sum())
        whole = np.abs(multiples - np.round(multiples)).max() < 0.1
        if whole and 2 * gaps < len(rises) and not (rounded and gaps > 2):
            limits.check_size(
                f"points along {name}", multiples.sum(), limits.SCAN_POINTS, "Is a position wrong?"
            )
            index = np.append(0, np.cumsum(np.round(multiples))).astype(int)
            return index, span / index[-1]
    if rounded:
        return index, span / (count - 1)
    worst = int(np.argmax(np.abs(rises - np.median(rises))))
    raise InputError(
        f"its {name} positions are not evenly spaced ({positions[worst]:g} is followed by "
        f"{positions[worst + 1]:g}). Resample the scan on an even grid."
    )


def trace(x: Array, heights: Array) -> tuple[Array, float]:
    monotonic = (np.diff(x) >= 0).all() or (np.diff(x) <= 0).all()
    if len(np.unique(x)) < len(x) * (0.26 if monotonic else 1):
        raise InputError(
            "its positions repeat, so it is not one trace. A map needs x, y and z columns."
        )
    order = np.argsort(x, kind="stable") if x[0] <= x[-1] else np.argsort(-x, kind="stable")[::-1]
    index, step = even_axis(x[order], "x")
    gridded = np.full(index[-1] + 1, np.nan)
    gridded[index] = heights[order]
    return gridded, step


def grid(x: Array, y: Array, heights: Array) -> tuple[Array, tuple[float, float]]:
    """Points in any order as a map with x along axis 0."""
    indices, steps = [], []
    for name, positions in (("x", x), ("y", y)):
        distinct, inverse = np.unique(positions, return_inverse=True)
        index, step = even_axis(distinct, name)
        indices.append(index[inverse])
        steps.append(step)
    shape = tuple(int(index.max()) + 1 for index in indices)
    limits.check_size(
        "points in its grid",
        shape[0] * shape[1],
        min(limits.SCAN_POINTS, 100 * len(x)),
        "Do they lie on one?",
    )
    gridded, present = np.full(shape, np.nan), np.zeros(shape, bool)
    gridded[tuple(indices)], present[tuple(indices)] = heights, True
    if present.sum() < len(x):
        raise InputError("some points appear twice. Is it one scan?")
    for lines, slow in ((present, indices[0]), (present.T, indices[1])):
        short = np.flatnonzero(~lines.all(axis=1))
        if (
            short.tolist() == [slow[-1]]
            and (np.diff(slow) != 0).sum() < len(lines)
            and not lines[slow[-1], [0, -1]].all()
        ):
            raise InputError(
                "it is truncated: its last line of points is incomplete. Export it again."
            )
    return gridded, (steps[0], steps[1])
