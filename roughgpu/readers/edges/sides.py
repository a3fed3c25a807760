"""Splitting the flow along a wall at its stagnation point."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from roughgpu.core.along import Along
from roughgpu.core.arrays import Array
from roughgpu.core.errors import InputError
from roughgpu.readers.edges.wall import Wall

# The slowest point is a stagnation point if it has under this share of the speed on either side of
# it: on an open wall, and where two sides are expected.
SLOW_ON_A_WALL, SLOW_ON_A_BODY = 0.15, 0.6


@dataclass(frozen=True, eq=False)
class EdgeFlow:
    """One side's `velocity` against the distance along its wall, and `x` and `y` there."""

    velocity: Along
    x: Array
    y: Array | None = None

    @property
    def length(self) -> float:
        return float(self.velocity.x[-1])


def _flow(wall: Wall, distance: Array, speed: Array, origin: float, sense: int) -> EdgeFlow:
    places = origin + sense * distance
    y = None if wall.y is None else np.interp(places, wall.arc, wall.y)
    return EdgeFlow(Along(distance, speed, "smooth"), np.interp(places, wall.arc, wall.x), y)


def one_side(wall: Wall, speed: Array, backwards: bool) -> EdgeFlow:
    if backwards:
        return _flow(wall, wall.arc[-1] - wall.arc[::-1], abs(speed[::-1]), wall.arc[-1], -1)
    # A table that begins downstream keeps its places, for a march from a measured start.
    origin = min(wall.arc[0], 0)
    return _flow(wall, wall.arc - origin, abs(speed), origin, 1)


def stagnation_point(wall: Wall, speed: Array, expected: bool) -> float | None:
    """Its arc length. A trailing edge may be one too, so the wall's ends are left out."""
    arc, size = wall.arc, abs(speed)
    moving = np.flatnonzero(size > 0.05 * size.max())
    inner = np.arange(moving[0], moving[-1] + 1)
    inner = inner[speed[inner] != 0]
    margin = 0.2 * np.ptp(arc) * wall.closed
    inner = inner[(arc[inner] >= arc[0] + margin) & (arc[inner] <= arc[-1] - margin)]
    crossings = np.flatnonzero(np.diff(np.sign(speed[inner])))
    if len(crossings) > 1:
        raise InputError(
            f"its velocity changes sign {len(crossings)} times; one stagnation point is needed."
        )
    if len(crossings):
        return _between(arc, size, *inner[crossings[0] : crossings[0] + 2])
    middle = np.flatnonzero((arc > arc[0] + margin) & (arc < arc[-1] - margin))
    if not len(middle):
        return None
    slowest = middle[np.argmin(size[middle])]
    share = SLOW_ON_A_BODY if expected or wall.closed else SLOW_ON_A_WALL
    if size[slowest] >= share * min(size[:slowest].max(), size[slowest + 1 :].max()):
        return None
    if size[slowest] == 0:  # a Cp over 1 leaves such points, which tell only that it is near
        beyond = slowest + np.argmax(size[slowest:] > 0)
        return _between(arc, size, slowest - 1, beyond)
    before, after = (
        (size[slowest + side] - size[slowest]) / abs(arc[slowest + side] - arc[slowest])
        for side in (-1, 1)
    )
    return _between(
        arc, size, *((slowest, slowest + 1) if after < before else (slowest - 1, slowest))
    )


def _between(arc: Array, size: Array, low: int, high: int) -> float:
    if 0 in arc[low + 1 : high]:  # a signed s says where it is
        return 0.0
    return float(arc[low] + (arc[high] - arc[low]) * size[low] / (size[low] + size[high]))


def split(wall: Wall, speed: Array, origin: float, at_rest: bool = True) -> list[EdgeFlow]:
    """The sides ahead of the origin and behind it. A sharp nose is not `at_rest`."""
    after = min(int(np.searchsorted(wall.arc, origin, "right")), len(wall.arc) - 1)
    # A point almost on the stagnation point has too few digits to give the slope there.
    nearest, sides = 0.1 * (wall.arc[after] - wall.arc[after - 1]), []
    for sense in (-1, 1):
        distance, own = (sense * (wall.arc - origin))[::sense], abs(speed[::sense])
        kept = (distance > nearest) & ((own > 0) | (distance == distance[-1]))
        if not kept.any():
            raise InputError("one of its sides has no points. Export the whole wall.")
        first = 0.0 if at_rest else own[kept][0]
        sides.append(
            _flow(wall, np.append(0, distance[kept]), np.append(first, own[kept]), origin, sense)
        )
    return sides
