"""How many cases go into a chunk, which is the unit of progress, of checkpoints and of repair."""

from __future__ import annotations

import time
from collections.abc import Callable

import numpy as np
import xarray as xr

from roughgpu.core.arrays import Array
from roughgpu.study.sampling.study import Study

MOST_CASES = {"cuda": 2**18, "cpu": 2**16, "numpy": 2**9}
MOST_BYTES = {"cuda": 2**29, "cpu": 2**26, "numpy": 2**26}
# A checkpoint is promised every 30 s. Two chunks are under way at once, and a trial may be lucky.
SECONDS = 5.0
FIRST_TRIAL, TRIAL_GROWTH, LONGEST_TRIAL = 16, 8, 0.2


def chunk_size(study: Study, solve: Callable[[Array], xr.Dataset], backend: str) -> int:
    """From timed trials. They grow while a larger one may still show that more cases fit."""
    if study.settings.chunk or len(study) <= FIRST_TRIAL:
        return min(study.settings.chunk or FIRST_TRIAL, len(study))

    def trial(count: int) -> Array:
        # A grid or a table may be sorted, with its costly cases last.
        spread = np.linspace(0, len(study) - 1, count).astype(int)
        return np.arange(count) if study.design.is_random else spread

    count = FIRST_TRIAL
    fitting = MOST_BYTES[backend] * count // solve(trial(count)).nbytes  # this compiles the kernels
    most = min(MOST_CASES[backend], _power_of_two(fitting), len(study))
    while True:
        began = time.perf_counter()
        solve(trial(count))
        taken = time.perf_counter() - began
        if taken * most <= SECONDS * count:
            return most
        if taken > LONGEST_TRIAL:
            return _power_of_two(SECONDS * count / taken)
        count = min(count * TRIAL_GROWTH, most)


def _power_of_two(count: float) -> int:
    return 1 << max(int(count), 1).bit_length() - 1
