"""Random numbers that depend only on whole-number keys, so that any case can be drawn alone."""

from __future__ import annotations

import itertools
from collections.abc import Callable
from typing import Any

import numpy as np

from roughgpu.core.arrays import Array


def mixed(*keys: Any) -> Array:
    """64 well-mixed bits from whole numbers, by the SplitMix64 finaliser."""
    state = np.zeros(1, np.uint64)
    for key in keys:
        state = state + np.asarray(key).astype(np.uint64) + np.uint64(0x9E3779B97F4A7C15)
        for shift, factor in ((30, 0xBF58476D1CE4E5B9), (27, 0x94D049BB133111EB)):
            state = (state ^ (state >> np.uint64(shift))) * np.uint64(factor)
        state ^= state >> np.uint64(31)
    return state


def uniform(*keys: Any) -> Array:
    return (mixed(*keys) >> np.uint64(11)) * 2.0**-53


class _Seeded(np.random.bit_generator.ISeedSequence):
    def __init__(self, state: Array) -> None:
        self.state = state

    def generate_state(self, n_words: int, dtype: Any = np.uint64) -> Array:
        return self.state


def _hasher(constant: int, factor: int) -> Callable[[Array], Array]:
    def hashed(word: Array) -> Array:
        nonlocal constant
        word, constant = word ^ np.uint32(constant), constant * factor % 2**32
        word = word * np.uint32(constant)
        return word ^ word >> 16

    return hashed


def _states(seeds: Array) -> Array:
    """What NumPy's SeedSequence makes of each seed. One at a time, that is slow."""
    into, out_of = _hasher(0x43B0D7E5, 0x931E8875), _hasher(0x8B51F9DD, 0x58F38DED)
    pool = [into(word.astype(np.uint32)) for word in (seeds, seeds >> 32, 0 * seeds, 0 * seeds)]
    for source, target in itertools.permutations(range(4), 2):
        word = np.uint32(0xCA01F9DD) * pool[target] - np.uint32(0x4973F715) * into(pool[source])
        pool[target] = word ^ np.right_shift(word, 16)
    words = np.stack([out_of(word) for word in pool * 2], axis=1)
    return words.astype("<u4").view("<u8").astype(np.uint64)


def standard_normals(seeds: Array, count: int) -> Array:
    """For each seed, the first numbers of NumPy's default generator."""
    drawn = np.empty((len(seeds), count))
    for state, row in zip(_states(seeds), drawn, strict=True):
        seeded: Any = _Seeded(state)
        np.random.Generator(np.random.PCG64(seeded)).standard_normal(out=row)
    return drawn
