"""What a study will cost, from a timed trial."""

from __future__ import annotations

import time
from typing import NamedTuple

import numpy as np

from roughgpu.backends.choice import Backend
from roughgpu.study.results.statistics import outcomes
from roughgpu.study.running.batches import solve_cases
from roughgpu.study.running.planning import plan
from roughgpu.study.sampling.study import Study

TRIAL_SECONDS = 0.5
LARGEST_TRIAL = 2**16


class Estimate(NamedTuple):
    seconds: float
    bytes: float  # before compression
    tried: int
    outcomes: dict[str, int]


def estimate(study: Study, backend: Backend) -> Estimate:
    request, size = plan(study), 32
    solve_cases(study, np.arange(min(size, len(study))), request, backend)  # compiles the kernels
    while True:
        cases, began = np.arange(min(size, len(study))), time.perf_counter()
        result = solve_cases(study, cases, request, backend)
        seconds, factor = time.perf_counter() - began, len(study) / len(cases)
        if seconds > TRIAL_SECONDS or factor == 1 or size >= LARGEST_TRIAL or result.nbytes > 2**25:
            return Estimate(seconds * factor, result.nbytes * factor, len(cases), outcomes(result))
        size *= 4
