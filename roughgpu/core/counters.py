"""Random numbers that depend only on whole-number keys, so that any case can be drawn alone."""

from __future__ import annotations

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
