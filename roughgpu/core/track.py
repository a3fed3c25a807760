"""Piecewise polynomials of x: the one form in which tables reach the back ends."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from roughgpu.core.along import Along
from roughgpu.core.arrays import Array, Quantity


@dataclass(frozen=True)
class Track:
    """Piece i starts at knots[i], and the last has no end. A constant has no knots."""

    knots: Array
    coefficients: Array  # (piece, term, case), highest power first; one column serves every case

    @staticmethod
    def of(quantity: Quantity) -> Track:
        if isinstance(quantity, Track):
            return quantity
        if not isinstance(quantity, Along):
            return Track(np.empty(0), np.asarray(quantity, float).reshape(1, 1, -1))
        values = np.atleast_2d(quantity.values).T
        if quantity.kind == "steps":
            return Track(quantity.x, values[:, None])
        terms = 4 if quantity.kind == "smooth" else 2
        coefficients = np.zeros((len(values), terms, values.shape[1]))
        coefficients[:, -1] = values
        if quantity.kind == "smooth" and values.size:
            from scipy.interpolate import PchipInterpolator

            coefficients[:-1] = PchipInterpolator(quantity.x, values).c.swapaxes(0, 1)
        else:
            coefficients[:-1, -2] = np.diff(values, axis=0) / np.diff(quantity.x)[:, None]
        return Track(quantity.x, coefficients)

    @property
    def varies(self) -> bool:
        return len(self.knots) > 0

    def at(self, x: Array | float, derivative: int = 0, side: str = "left") -> Array:
        """Values at x, whose last axis is the case. On a knot, "left" takes the piece below."""
        x = np.atleast_1d(x)
        if not self.varies:
            return self.coefficients[0, 0] * (derivative == 0) + np.zeros_like(x)
        found = np.searchsorted(self.knots, x, side="left" if side == "left" else "right")
        piece = np.maximum(found - 1, 0)
        _, terms, cases = self.coefficients.shape
        distance, total = x - self.knots[piece], np.zeros(cases) + np.zeros_like(x)
        for term in range(terms - derivative):
            factor = math.perm(terms - 1 - term, derivative)
            total = total * distance + factor * self.coefficients[piece, term, np.arange(cases)]
        return total

    def affine(self, factor: Array | float, shift: Array | float = 0.0) -> Track:
        coefficients = self.coefficients * factor + np.zeros_like(shift)
        coefficients[:, -1] += shift
        return Track(self.knots, coefficients)

    def largest(self) -> Array:
        """The largest magnitude in each case. No piece overshoots its ends."""
        return np.abs(self.coefficients[:, -1]).max(axis=0)


def all_knots(tracks: Sequence[Track]) -> Array:
    return np.unique(np.concatenate([track.knots for track in tracks]))


def side_by_side(*quantities: Quantity) -> list[Array]:
    """The quantities at common places on both sides of every knot, shaped (case, place)."""
    tracks = [Track.of(quantity) for quantity in quantities]
    knots = all_knots(tracks)[:, None]
    if not len(knots):
        return [np.asarray(quantity) for quantity in quantities]
    places = [(knots, "left"), (knots, "right"), ((knots[1:] + knots[:-1]) / 2, "left")]
    return [np.concatenate([track.at(x, side=side) for x, side in places]).T for track in tracks]


def combine(function: Callable[..., Array], *quantities: Quantity) -> Track:
    """A function of several quantities, as straight pieces an eighth of each interval long."""
    tracks = [Track.of(quantity) for quantity in quantities]
    knots = all_knots(tracks)
    if not len(knots):
        return Track.of(function(*(track.at(0.0) for track in tracks)))
    fine = np.interp(np.arange(8 * len(knots) - 7) / 8, np.arange(len(knots)), knots)
    ends = np.append(fine[1:], fine[-1] + 1)
    first = function(*(track.at(fine[:, None], side="right") for track in tracks))
    last = function(*(track.at(ends[:, None]) for track in tracks))
    return Track(fine, np.stack([(last - first) / (ends - fine)[:, None], first], axis=1))
