"""The tridiagonal solve, and the closures alone: tridiagonal.h and standalone.h in arrays."""

from __future__ import annotations

import numpy as np

from roughgpu.backends.job import Job
from roughgpu.backends.numpy.laws import ElementLaws, Properties
from roughgpu.backends.numpy.wall_law import WallLaw
from roughgpu.core.arrays import Array
from roughgpu.surfaces.base import Model


def thomas(lower: Array, diagonal: Array, upper: Array, right: Array) -> Array:
    """All are shaped (row, case). lower[0] and upper[-1] are ignored."""
    pivot, solution = diagonal.copy(), right.copy()
    for row in range(1, len(right)):
        weight = lower[row] / pivot[row - 1]
        pivot[row] -= weight * upper[row - 1]
        solution[row] -= weight * solution[row - 1]
    solution[-1] /= pivot[-1]
    for row in reversed(range(len(right) - 1)):
        solution[row] = (solution[row] - upper[row] * solution[row + 1]) / pivot[row]
    return solution


def run_tridiagonal(job: Job) -> Array:
    return thomas(*np.split(job.rows("arguments"), 4))


def run_closures(job: Job) -> Array:
    (reynolds, y_plus, thickness_plus), laws = job.rows("arguments"), ElementLaws(job)
    inner = WallLaw(job, Model.SMOOTH, 1.0, 1.0, Properties(), 0.0).length(
        y_plus, 0.0, Properties()
    )
    length = np.fmin(inner.value, job.number("outer_length") * thickness_plus)
    return np.array([laws.drag(np.log(reynolds)), laws.nusselt(np.log(reynolds), 1e-12), length])
