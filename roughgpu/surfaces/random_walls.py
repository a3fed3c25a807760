"""Random functions and patches along the wall. Each case depends only on its own seed."""

from __future__ import annotations

from typing import Any

import numpy as np

from roughgpu.core import limits
from roughgpu.core.along import Along
from roughgpu.core.arrays import Array, Number, Quantity, ordered_sum
from roughgpu.core.checks import as_array, as_seeds, check_range, common_count, one_number, require
from roughgpu.core.counters import uniform
from roughgpu.core.track import Track
from roughgpu.surfaces.base import Surface
from roughgpu.surfaces.patches import Patches

# The noise lies half a correlation length apart. Beyond so many points its weight is under 1e-5.
REACH = 5
# Keeps a draw off the ends of its range.
SMALLEST = 2.0**-54


def _columns(rules: dict[str, str], seed: Any, count: int = 1, **given: Any) -> list[Array]:
    """The seeds and the checked numbers, each shaped (case, 1)."""
    arrays = {"seed": as_seeds(seed)} | {name: as_array(name, one) for name, one in given.items()}
    for name, rule in rules.items():
        check_range(name, arrays[name], rule)
    count = common_count({name: one.size for name, one in arrays.items()} | {"mean": count})
    return [np.broadcast_to(one, count)[:, None] for one in arrays.values()]


def random_along(
    x: Any, *, mean: Quantity, spread: Number, correlation_length: Number, seed: Any
) -> Along:
    """A smooth random function for each seed, as a table at `x`.

    It is lognormal about `mean`, which may be an Along, with a standard deviation of `spread` times
    that. Its logarithm has the correlation exp(-(distance / correlation_length)^2). Keep the places
    closer than half that length.
    """
    from scipy.special import ndtri

    knots = Along(x, np.zeros(np.shape(x)[:1])).x
    centre = Track.of(mean if isinstance(mean, Along) else as_array("mean", mean))
    rules = {"spread": "not negative", "correlation_length": "positive"}
    seeds, spread, length = _columns(
        rules, seed, centre.values.shape[1], spread=spread, correlation_length=correlation_length
    )
    limits.check_size("Random values", seeds.size * len(knots), limits.RANDOM_VALUES, "Draw fewer.")
    place, total, squares = 2 * knots / length, np.zeros(1), np.zeros(1)
    for offset in range(1 - REACH, REACH + 1):
        point = np.floor(place).astype(np.int64) + offset
        weight = np.exp(-0.5 * (place - point) ** 2)
        total = total + weight * ndtri(uniform(seeds, 1, point) + SMALLEST)
        squares = squares + weight**2
    variance = np.log1p(spread**2)
    factor = np.exp(np.sqrt(variance / squares) * total - variance / 2)
    return Along(knots, centre.at(knots[:, None], side="right").T * factor, "smooth")


def random_patches(
    surface: Surface, *, length: Number, count: int, coverage: Number, seed: Any
) -> Patches:
    """For each seed, `count` patches of random sizes and places that cover this share of a wall."""
    count = int(one_number("count", count, "whole"))
    limits.check_size("count", count, limits.PATCHES, "Ask for fewer patches.")
    rules = {"length": "positive", "coverage": "not negative"}
    seeds, length, coverage = _columns(rules, seed, length=length, coverage=coverage)
    limits.check_size("Random values", seeds.size * count, limits.RANDOM_VALUES, "Draw fewer.")
    require(coverage <= 1, "coverage", coverage, "give a share from 0 to 1")
    # Gaps and patches take turns. Exponential draws divide each kind's total evenly at random.
    pieces = -np.log(uniform(seeds, 2, np.arange(2 * count + 1)) + SMALLEST)
    for first, share in enumerate((1 - coverage, coverage)):
        pieces[:, first::2] *= share * length / ordered_sum(pieces[:, first::2], 1)[:, None]
    edges = np.cumsum(pieces, axis=1)
    return Patches(surface, edges[:, :-1:2], edges[:, 1::2])
