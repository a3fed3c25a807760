"""From a file's points to one path along the wall, and what tells its sides apart."""

from __future__ import annotations

import warnings
from dataclasses import dataclass

import numpy as np

from roughgpu.core.arrays import Array
from roughgpu.core.errors import InputError, RangeWarning
from roughgpu.readers.edges import outline
from roughgpu.readers.edges.positions import Positions
from roughgpu.readers.edges.samples import LOWER, UPPER, Samples

# Of the chord: places this close are the same station.
SAME_STATION = 1e-4


@dataclass
class Wall:
    """Its arrays are in order along it."""

    rows: Array  # of the file
    arc: Array
    x: Array
    y: Array | None = None
    closed: bool = False
    upper_first: bool | None = None  # None if nothing says


def find_wall(
    samples: Samples, at: Positions, speed: Array, shape: Array | None, side: str | None
) -> Wall:
    """`shape` holds the body's coordinates, where the file has only x."""
    if shape is not None and (at.x is None or at.y is not None or at.arc is not None):
        warnings.warn("`coordinates` is not used: the file has its own geometry.", stacklevel=4)
    wall = None if at.arc is None else _by_arc(at, at.arc, samples.sides, speed)
    if wall is None and at.x is not None:
        wall = _by_x(samples, at.x, speed, shape, side) if at.y is None else _by_outline(at, speed)
    if wall is None:
        raise InputError(
            "its s repeats with other speeds. Add a column that names each row's side."
        )
    if samples.sides is not None and np.ptp(labels := samples.sides[wall.rows]):
        wall.upper_first = bool(labels[len(labels) // 8] == UPPER)
    elif wall.y is not None and np.ptp(wall.y) > 0:
        # From the rear, over the top and round the nose is anticlockwise if the nose points left.
        points = np.column_stack([wall.x, wall.y])
        wall.upper_first = outline.is_anticlockwise(points) == (wall.x[0] > wall.x.mean())
    return wall


def _by_arc(at: Positions, arc: Array, sides: Array | None, speed: Array) -> Wall | None:
    """None if s is no one coordinate along the whole wall."""
    if sides is not None and np.ptp(sides):
        spans = [(arc[sides == one].min(), arc[sides == one].max()) for one in (UPPER, LOWER)]
        if min(high for _, high in spans) > max(low for low, _ in spans):
            arc = -sides * arc  # each side counts from the nose
    rows = np.argsort(arc, kind="stable")
    if (
        sides is None
        and at.x is not None
        and _is_loop(at.x)
        and np.count_nonzero(np.diff(arc) <= 0) <= 1
    ):
        rows = np.arange(len(arc))  # a wake's s may start again
    if at.x is not None and _is_loop(at.x[rows]):
        rows = rows[: _body_points(at.x[rows], arc[rows])]
    repeated = np.diff(arc[rows]) == 0
    if np.count_nonzero(repeated & (np.diff(speed[rows]) != 0)) > 1:
        return None
    # Without labels, an s that starts again for the second side makes the speed zigzag.
    if sides is None and _runs(arc) == 3 and _zigzags(abs(speed[rows])):
        return None
    rows, x = rows[np.append(True, ~repeated)], arc if at.x is None else at.x
    if at.x is not None and np.abs(np.diff(x[rows])).sum() > 3 * np.ptp(x[rows]) > 0:
        return None
    y = None if at.y is None else at.y[rows]
    return Wall(rows, arc[rows], x[rows], y, closed=at.x is not None and _is_loop(x[rows]))


def _is_loop(x: Array) -> bool:
    return bool(min(x[0], x[-1]) - x.min() > 0.25 * np.ptp(x))


def _body_points(x: Array, arc: Array) -> int:
    """How many points of a loop lie on the body. Behind them may come its wake."""
    nose, chord = int(np.argmin(x)), x[0] - x.min()
    wake = x > x[0] + 0.02 * chord
    wake[1:] |= (np.diff(arc) <= 0) & (x[1:] > x[0] - 0.02 * chord)
    wake[: nose + 1] = False
    count = int(np.argmax(wake)) if wake.any() else len(x)
    _check_whole(x[:count])
    return count


def _check_whole(x: Array) -> None:
    if abs(x[-1] - x[0]) > 0.05 * np.ptp(x):
        raise InputError("it is truncated: one of its sides ends ahead of the trailing edge.")


def _by_outline(at: Positions, speed: Array) -> Wall:
    points = np.column_stack([np.asarray(at.x), np.asarray(at.y)])
    rows = outline.in_order(points, abs(speed))
    closed = outline.is_closed(points[rows])
    if not closed and tuple(points[rows[0]]) > tuple(points[rows[-1]]):
        rows = rows[::-1]
    arc = np.append(0, np.cumsum(outline.lengths(points[rows])))
    return Wall(rows, arc, points[rows, 0], points[rows, 1], closed)


def _runs(values: Array) -> int:
    """How many stretches rise or fall throughout."""
    signs = np.sign(np.diff(values))
    return 1 + int(np.count_nonzero(np.diff(signs[signs != 0])))


def _zigzags(speed: Array) -> bool:
    """Whether two curves take turns. Noise is smaller than that, and a real wall has few turns."""
    changes = np.diff(speed)
    large = changes[abs(changes) > 0.02 * speed.max()]
    return bool(np.count_nonzero(np.diff(np.sign(large))) > max(5, 0.15 * len(speed)))


def _branches(x: Array, speed: Array, sides: Array | None) -> list[Array]:
    """The rows of each side, or of the one wall, by rising x."""
    rows = np.argsort(x, kind="stable")
    if sides is not None and np.ptp(sides):
        return [rows[sides[rows] == one] for one in (UPPER, LOWER)]
    travelled, steps = np.abs(np.diff(x)).sum() / np.ptp(x), np.abs(np.diff(x)) / np.ptp(x)
    if _runs(x) == 3 and steps.max() > 0.9 and travelled > 2.7:  # one side after the other
        parts = np.split(np.arange(len(x)), [np.argmax(steps) + 1])
    elif 1 < _runs(x) <= 3 and 1.5 < travelled < 2.1 and steps.max() < 0.5:  # round the body
        parts = _halves(np.arange(len(x)), x)
    elif _zigzags(abs(speed[rows])):
        scaled = np.column_stack([x / np.ptp(x), 0.3 * abs(speed) / abs(speed).max()])
        parts = _halves(outline.out_and_back(scaled, x), x)
        warnings.warn(
            "The rows of two sides are mixed, and are told apart by their speeds. Where those "
            "cross, the sides may be exchanged; export y as well.",
            stacklevel=5,
        )
    else:
        return [rows]
    return [part[np.argsort(x[part], kind="stable")] for part in parts]


def _halves(tour: Array, x: Array) -> list[Array]:
    if not _is_loop(x[tour]) or min(x[tour[0]], x[tour[-1]]) < x.max() - 0.05 * np.ptp(x):
        if _runs(x[tour]) == 2 and _is_loop(x[tour]):
            _check_whole(x[tour])
        tour = np.roll(tour, -np.argmax(x[tour]))
        tour = np.append(tour, tour[0])
    nose = int(np.argmin(x[tour]))
    return [tour[: nose + 1], tour[nose + 1 :]]


def _by_x(samples: Samples, x: Array, speed: Array, shape: Array | None, side: str | None) -> Wall:
    if not np.ptp(x):
        raise InputError("all its points have the same x. Add the column y, or s.")
    parts = [
        part[np.append(True, np.diff(x[part]) > 0)] for part in _branches(x, speed, samples.sides)
    ]
    curves = None if shape is None else _curves(shape, x)
    if len(parts) == 1:
        if len(parts[0]) < len(np.unique(np.column_stack([x, speed]), axis=0)):
            raise InputError("its x repeats with other speeds. Add y, or each row's side.")
        if curves is None:
            return Wall(parts[0], x[parts[0]], x[parts[0]])
        if side not in ("upper", "lower"):
            raise InputError('say which side of `coordinates` it lies on: side="upper" or "lower".')
        return _along(parts[0], x[parts[0]], _heights(curves[side == "lower"], x[parts[0]]))
    labelled = samples.upper_first or samples.sides is not None
    known = labelled or _same_stations(curves, [x[part] for part in parts])
    if not known and (matches := _same_stations(curves, [x[part] for part in parts[::-1]])):
        parts, known = parts[::-1], matches
    elif not known:
        faster = [np.trapezoid(abs(speed[part]), x[part]) / np.ptp(x[part]) for part in parts]
        parts = parts if faster[0] >= faster[1] else parts[::-1]
        warn_of_guess(side)
    if curves is None:
        message = (
            "The file has no y, so x stands for the arc length, which is too short round the "
            "nose. Give `coordinates`."
        )
        warnings.warn(message, RangeWarning, stacklevel=5)
    y = [
        0 * x[part] if curves is None else _heights(curves[n], x[part])
        for n, part in enumerate(parts)
    ]
    rows = np.append(parts[0][::-1], parts[1])
    wall = _along(rows, x[rows], np.append(y[0][::-1], y[1]))
    return Wall(wall.rows, wall.arc, wall.x, None if curves is None else wall.y, True, True)


def warn_of_guess(side: str | None) -> None:
    if side not in ("suction", "pressure"):
        warnings.warn(
            "Nothing in the file says which side is the upper, so the faster one is taken. Add y, "
            'or ask for side="suction" or "pressure".',
            stacklevel=6,
        )


def _along(rows: Array, x: Array, y: Array) -> Wall:
    steps = np.hypot(np.diff(x), np.diff(y))
    kept = np.append(True, steps > 0)
    return Wall(rows[kept], np.append(0, np.cumsum(steps))[kept], x[kept], y[kept])


def _curves(shape: Array, x: Array) -> list[Array]:
    """The upper and the lower side's points, by rising x."""
    points = shape[outline.in_order(shape, np.zeros(len(shape)))]
    if not outline.is_closed(points):
        raise InputError("`coordinates` must go round the whole body.")
    if abs(np.ptp(x) / np.ptp(points[:, 0]) - 1) > 0.25:
        raise InputError("`coordinates` is not in the same scale as the file's x. Give it so.")
    points = points if outline.is_anticlockwise(points) else points[::-1]
    nose = np.argmin(points[:, 0])
    return [points[nose::-1], points[nose:]]


def _heights(curve: Array, x: Array) -> Array:
    """y is smooth in the root of the distance from the nose."""
    known, wanted = (np.sqrt(np.fmax(one - curve[0, 0], 0)) for one in (curve[:, 0], x))
    return np.interp(wanted, known, curve[:, 1])


def _same_stations(curves: list[Array] | None, sides: list[Array]) -> bool:
    """Whether the sides have the stations of the upper and the lower curve, and not vice versa."""

    def fits(order: list[Array]) -> bool:
        return all(
            np.median([abs(curve[:, 0] - x).min() for x in own[:: 1 + len(own) // 200]])
            < SAME_STATION * np.ptp(own)
            for curve, own in zip(curves or [], order, strict=True)
        )

    return curves is not None and fits(sides) and not fits(sides[::-1])
