"""Numbers and tables along the wall, in the one form in which they reach the back ends."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from roughgpu.core.along import Along
from roughgpu.core.arrays import Array, Quantity

NO_KNOTS = np.empty(0)


@dataclass(frozen=True)
class Track:
    """Beyond its ends a table holds its value. A number has no knots, and a knot that stands twice
    in a linear table is a jump."""

    knots: Array
    values: Array  # (point, case); one column serves every case
    kind: str = "linear"

    @staticmethod
    def of(quantity: Quantity) -> Track:
        if isinstance(quantity, Track):
            return quantity
        if isinstance(quantity, Along):
            return Track(quantity.x, np.atleast_2d(quantity.values).T, quantity.kind)
        return Track(NO_KNOTS, np.asarray(quantity, float).reshape(1, -1))

    @property
    def varies(self) -> bool:
        return len(self.knots) > 0

    @property
    def jumps(self) -> Array:
        return self.knots[1:] if self.kind == "steps" else self.knots[1:][np.diff(self.knots) == 0]

    def at(self, x: Array | float, side: str = "left") -> Array:
        """Values at x, whose last axis is the case. On a knot, "left" takes the piece below."""
        x, knots = np.atleast_1d(x), self.knots
        if not self.varies:
            return self.values[0] + np.zeros_like(x)
        found = np.searchsorted(knots, x, side="left" if side == "left" else "right")
        low, cases = np.maximum(found - 1, 0), np.arange(self.values.shape[1])
        first = self.values[low, cases]
        if self.kind == "steps" or not first.size:
            return first
        high = np.minimum(low + 1, len(knots) - 1)
        width = knots[high] - knots[low]
        distance = np.clip(x - knots[low], 0, width)
        if self.kind == "linear" or not distance.any():
            return first + (self.values[high, cases] - first) * distance / np.where(width, width, 1)
        from scipy.interpolate import PchipInterpolator

        # A piece depends only on its neighbours, so the rest of the table is left out.
        near = slice(max(low.min() - 1, 0), low.max() + 3)
        terms = PchipInterpolator(knots[near], self.values[near]).c
        cubic, square, slope, _ = terms[:, np.minimum(low - near.start, terms.shape[1] - 1), cases]
        return first + distance * (slope + distance * (square + distance * cubic))

    def affine(self, factor: Array | float, shift: Array | float = 0.0) -> Track:
        return replace(self, values=self.values * factor + shift)

    def take(self, cases: Array | slice) -> Track:
        if self.values.shape[1] == 1:
            return self
        taken = self.values[:, cases] if isinstance(cases, slice) else self.values.take(cases, 1)
        return replace(self, values=taken)

    def largest(self) -> Array:
        """The largest magnitude in each case. No piece overshoots its ends."""
        return np.abs(self.values).max(axis=0) if self.varies else np.abs(self.values[0])


def all_knots(tracks: Sequence[Track]) -> Array:
    return np.unique(np.concatenate([track.knots for track in tracks]))


def all_jumps(tracks: Sequence[Track]) -> Array:
    return np.unique(np.concatenate([track.jumps for track in tracks]))


def side_by_side(*quantities: Quantity) -> list[Array]:
    """The quantities at common places on both sides of every knot, shaped (case, place)."""
    tracks = [Track.of(quantity) for quantity in quantities]
    knots = all_knots(tracks)[:, None]
    if not len(knots):
        return [one.values[0] if isinstance(one, Track) else np.asarray(one) for one in quantities]
    places = [(knots, "left"), (knots, "right"), ((knots[1:] + knots[:-1]) / 2, "left")]
    return [np.concatenate([track.at(x, side=side) for x, side in places]).T for track in tracks]


def combine(function: Callable[..., Array], *quantities: Quantity) -> Track:
    """A function of several quantities, as straight pieces an eighth of each interval long."""
    tracks = [Track.of(quantity) for quantity in quantities]
    knots = all_knots(tracks)
    if not len(knots):
        return Track.of(function(*(track.at(0.0) for track in tracks)))
    fine = np.interp(np.arange(8 * len(knots) - 7) / 8, np.arange(len(knots)), knots)
    sides = {"left": all_jumps(tracks), "right": fine}
    values = [
        function(*(track.at(x[:, None], side) for track in tracks)) for side, x in sides.items()
    ]
    places = np.concatenate(list(sides.values()))
    order = np.argsort(places, kind="stable")
    return Track(places[order], np.concatenate(values)[order])


def steady_ratios(size: Quantity, *others: Quantity) -> list[Array] | None:
    """Each of the others over `size`, in each case. None if one changes along the wall, apart from
    where the size is zero. Where that is zero throughout, they are 1."""
    columns = [one if one.ndim == 2 else one.reshape(-1, 1) for one in side_by_side(size, *others)]
    present, found = np.where(columns[0] > 0, columns[0], np.nan), []
    for values in columns[1:]:
        found.append(np.nan_to_num(np.fmax.reduce(values / present, axis=1), nan=1))
        if (values / present < 0.999 * found[-1][:, None]).any():
            return None
    return found
