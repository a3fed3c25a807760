"""Sampling designs. Any range of cases can be drawn alone, and is always the same."""

from __future__ import annotations

import threading
import warnings
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from scipy.stats import qmc

from roughgpu.core.arrays import Array
from roughgpu.core.counters import mixed, uniform

# Independent samples are dealt into this many groups, whose scatter gives the intervals.
RANDOM_GROUPS = 32
_drawing = threading.Lock()


def _shuffled(index: Array, count: Array, most: int, key: Array) -> Array:
    """A permutation of range(count) that needs no table: a Feistel network, repeated while its
    result is out of range."""
    bits = np.uint64((most.bit_length() + 1) // 2)
    mask, value = (np.uint64(1) << bits) - np.uint64(1), index.astype(np.uint64)
    pending = np.arange(len(index))
    while len(pending):
        left, right = value[pending] >> bits, value[pending] & mask
        for turn in range(6):
            left, right = right, left ^ (mixed(key[pending] + np.uint64(turn), right) & mask)
        value[pending] = (left << bits) | right
        pending = pending[value[pending] >= count[pending]]
    return value


@dataclass(frozen=True)
class Design:
    """Case i belongs to replicate i % replicates, so every prefix is spread over all of them."""

    name: str
    samples: int
    dimensions: int
    seed: int
    replicates: int
    _engines: dict[int, Any] = field(default_factory=dict, compare=False, repr=False)

    @property
    def block(self) -> int:
        """Saltelli's cases come in blocks: A, B, then A with each input in turn from B."""
        return self.dimensions + 2 if self.name == "saltelli" else 1

    @property
    def is_random(self) -> bool:
        return self.name not in ("grid", "table")

    def groups(self, cases: Array) -> tuple[Array, int]:
        """Independent groups of cases, and how many. A grid or a table has only one."""
        if not self.is_random:
            return np.zeros(len(cases), int), 1
        if self.name == "random" or self.replicates == 1:
            return (mixed(1, cases // self.block) % np.uint64(RANDOM_GROUPS)).astype(
                int
            ), RANDOM_GROUPS
        return cases // self.block % self.replicates, self.replicates

    def probabilities(self, cases: Array) -> Array:
        """Shaped (dimension, case), for rising case numbers."""
        axes = np.arange(self.dimensions)[:, None]
        if not self.dimensions or not len(cases):
            return np.empty((self.dimensions, len(cases)))
        if self.name == "sobol":
            return self._sobol(cases, self.dimensions)
        if self.name == "saltelli":
            first, second = np.split(self._sobol(cases // self.block, 2 * self.dimensions), 2)
            slot = cases % self.block
            return np.where((slot == 1) | (slot == axes + 2), second, first)
        within = uniform(self.seed, axes, cases)
        if self.name != "lhs":
            return within
        index, replicate = np.divmod(cases, self.replicates)
        count = -(-(self.samples - replicate) // self.replicates)
        most = -(-self.samples // self.replicates)
        strata = [
            _shuffled(index, count, most, mixed(self.seed, axis, replicate, 1))
            for axis in range(self.dimensions)
        ]
        return (np.array(strata) + within) / count

    def _sobol(self, points: Array, dimensions: int) -> Array:
        """Draws every point from the first to the last of these."""
        first, last = (int(point) // self.replicates for point in points[[0, -1]])
        drawn = np.empty((dimensions, last + 1 - first, self.replicates))
        # SciPy warns of counts that are no power of two; the docs do that here.
        with _drawing, warnings.catch_warnings(action="ignore", category=UserWarning):
            for number in range(self.replicates):
                if number not in self._engines:
                    self._engines[number] = qmc.Sobol(
                        dimensions, rng=np.random.default_rng([self.seed, number])
                    )
                engine = self._engines[number]
                if engine.num_generated > first:
                    engine.reset()
                if first > engine.num_generated:
                    engine.fast_forward(first - engine.num_generated)
                drawn[..., number] = engine.random(last + 1 - first).T
        return drawn.reshape(dimensions, -1).take(points - first * self.replicates, axis=1)
