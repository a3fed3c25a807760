"""Putting a wall's points in order, from where they lie."""

from __future__ import annotations

import numpy as np

from roughgpu.core import limits
from roughgpu.core.arrays import Array
from roughgpu.core.errors import InputError

# A body has at most a sharp nose and the two corners of a blunt trailing edge.
MOST_CORNERS = 3
# Of the extent: a gap this wide between a path's ends makes it an open wall.
OPEN_GAP = 0.25
# Where a thin trailing edge's sides almost touch, their speeds tell them apart. The whole range of
# speed counts as this share of the extent.
SPEED_WEIGHT = 0.03


def lengths(points: Array) -> Array:
    return np.linalg.norm(np.diff(points, axis=0), axis=1)


def extent(points: Array) -> float:
    return float(np.linalg.norm(np.ptp(points, axis=0)))


def _turns(points: Array) -> Array:
    """The cosine of the turn at each inner point."""
    steps = np.diff(points, axis=0)
    steps = steps[steps.any(axis=1)]
    steps /= np.linalg.norm(steps, axis=1, keepdims=True)
    return (steps[1:] * steps[:-1]).sum(axis=1)


def _is_smooth(points: Array) -> bool:
    """A row out of its place makes a long step, or a sharp turn too many."""
    steps = lengths(points)
    beside = np.fmax(np.append(steps[1:], 0), np.append(0, steps[:-1]))
    jumps = (steps > 4 * beside) & (steps > 0.1 * extent(points))
    return not jumps.any() and int(np.sum(_turns(points) < -0.2)) <= is_closed(points) * 2


def is_closed(points: Array) -> bool:
    return bool(np.linalg.norm(points[0] - points[-1]) < OPEN_GAP * extent(points))


def chord_direction(points: Array) -> Array:
    """Between the two points farthest apart, towards greater x."""
    first = points[np.argmax(np.linalg.norm(points - points[0], axis=1))]
    for _ in range(3):
        first, last = points[np.argmax(np.linalg.norm(points - first, axis=1))], first
    return (last - first) / np.linalg.norm(last - first) * (1 if tuple(last) > tuple(first) else -1)


def out_and_back(points: Array, along: Array) -> Array:
    """The shortest tour that rises through `along` and falls again (a bitonic tour)."""
    limits.check_size("its unordered points", len(points), limits.UNORDERED_POINTS, "Sort them.")
    order = np.argsort(along, kind="stable")
    points, count = points[order], len(points)
    # cost[j]: of two paths from point 0 that end at j and at the latest point.
    cost, joined = np.zeros(count), np.zeros(count, int)
    for latest in range(1, count):
        distance = np.linalg.norm(points[:latest] - points[latest], axis=1)
        through = (cost[:latest] + distance)[: max(latest - 1, 1)]
        joined[latest] = np.argmin(through)
        cost[: latest - 1] += distance[-1]
        cost[latest - 1] = through.min()
    other = np.argmin(cost[:-1] + np.linalg.norm(points[:-1] - points[-1], axis=1))
    on_return, side = np.zeros(count, bool), False
    for latest in range(count - 1, 0, -1):
        on_return[latest] = side
        if other == latest - 1:
            other, side = joined[latest], not side
    return np.concatenate([order[~on_return], order[on_return][::-1]])


def _untangled(points: Array, tour: Array) -> Array:
    """Moves single points and reverses stretches while that shortens the tour. It mends the nose of
    a strongly cambered blade, which bends back over its chord."""
    for _ in range(len(tour)):
        path = points[tour]
        following = np.roll(path, -1, axis=0)
        steps, best = np.linalg.norm(following - path, axis=1), (1e-9 * extent(points), tour)
        for at in np.flatnonzero(_turns(np.vstack([path[-1], path, path[0]])) < 0.8):
            here = np.linalg.norm(path - path[at], axis=1)
            saved = steps[at - 1] + steps[at] - np.linalg.norm(path[at - 1] - following[at])
            gain = saved + steps - here - np.roll(here, -1)
            gain[[at - 1, at]] = 0
            if gain.max() > best[0]:
                moved = np.insert(tour, np.argmax(gain) + 1, tour[at])
                best = gain.max(), np.delete(moved, at + (np.argmax(gain) < at))
            for edge in ((at - 1) % len(tour), at):
                gain = steps[edge] + steps - np.linalg.norm(path - path[edge], axis=1)
                gain -= np.linalg.norm(following - following[edge], axis=1)
                gain[edge] = 0
                if gain.max() > best[0]:
                    low, high = sorted([int(edge) + 1, int(np.argmax(gain)) + 1])
                    best = gain.max(), np.r_[tour[:low], tour[low:high][::-1], tour[high:]]
        if best[1] is tour:
            break
        tour = best[1]
    return tour


def in_order(points: Array, speed: Array) -> Array:
    """The rows along an open wall; or round a body, from its trailing edge to there again."""
    rows = np.flatnonzero(np.append(True, lengths(points) > 0))
    if len(rows) < 2:
        raise InputError("all its points lie in one place.")
    while len(rows) > 8 and (points[rows[:2]] == points[rows[:-3:-1]]).all():
        rows = rows[1:-1]  # the two faces of a C-grid's cut through the wake
    distinct = np.sort(rows[np.unique(points[rows], True, axis=0)[1]])
    if len(distinct) < 0.75 * len(rows):  # the wall is there several times
        rows = distinct
    if not _is_smooth(points[rows]):
        rows = _rebuilt(points, speed, distinct)
    return _from_trailing_edge(points, rows) if is_closed(points[rows]) else rows


def _rebuilt(points: Array, speed: Array, rows: Array) -> Array:
    along = points[rows] @ chord_direction(points[rows])
    if not (_turns(points[straight := rows[np.argsort(along)]]) < 0).any():
        return straight
    weighted = speed[rows] * SPEED_WEIGHT * extent(points) / (np.ptp(speed) or 1)
    lifted = np.column_stack([points[rows], weighted])
    rows = rows[_untangled(lifted, out_and_back(lifted, along))]
    steps = lengths(points[np.append(rows, rows[0])])
    rows = (
        np.roll(rows, -1 - np.argmax(steps))
        if steps.max() > 2 * OPEN_GAP * extent(points)
        else rows
    )
    if np.count_nonzero(_turns(points[rows]) < -0.2) > MOST_CORNERS:
        raise InputError("its points do not form one wall. Export one slice of one body.")
    return rows


def _from_trailing_edge(points: Array, rows: Array) -> Array:
    """That is the thinner end of the body, or else the one at greater x."""
    direction = chord_direction(points[rows])
    along, across = points[rows] @ direction, points[rows] @ [-direction[1], direction[0]]
    share = (along - along.min()) / np.ptp(along)
    if _width(share, across, 0.93) > 1.5 * _width(share, across, 0.07):
        share = 1 - share
    if min(share[0], share[-1]) > 0.98 or (share[0] > 0.999 and share[-1] > 0.95):
        return rows
    before, gap, after = lengths(points[np.r_[rows[-2:], rows[:2]]])
    if gap > max(4 * min(before, after), 0.05 * np.ptp(along)) and gap > 2 * max(before, after):
        raise InputError("it is truncated: a part of its wall is missing. Export it again.")
    kept = len(rows) - (points[rows[0]] == points[rows[-1]]).all()
    rows = np.roll(rows[:kept], -np.argmax(share[:kept]))
    corners = _turns(points[np.r_[rows[-2:], rows[:3]]]) < 0.7
    if corners[1] and corners[0] != corners[2]:  # a blunt base is no part of either side
        return np.roll(rows, -1) if corners[2] else rows
    return np.append(rows, rows[0])


def _width(share: Array, across: Array, at: float) -> float:
    share, across = np.append(share, share[0]) - at, np.append(across, across[0])
    crossed = np.flatnonzero((share[1:] > 0) != (share[:-1] > 0))
    part = share[crossed] / (share[crossed] - share[crossed + 1])
    return float(np.ptp(across[crossed] + part * np.diff(across)[crossed]))


def is_anticlockwise(points: Array) -> bool:
    x, y = (points - points.mean(axis=0)).T
    return bool((x * np.roll(y, -1) - y * np.roll(x, -1)).sum() > 0)
