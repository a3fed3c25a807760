"""Running a job in NumPy. It computes in float64, and rounds to the precision asked for."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from roughgpu.backends.job import TANGENT, Job
from roughgpu.backends.layout import Kernel
from roughgpu.backends.numpy import closures, duct, march
from roughgpu.backends.numpy.newton import solve_banded
from roughgpu.backends.numpy.state import inputs
from roughgpu.core.arrays import Array

# Nodes times cases at a time: enough to hide Python's overhead, and few enough for the cache.
BLOCK_VALUES = 2**14
# This back end has no dual numbers. It takes a central difference over this share of the input.
DIFFERENCE = 1e-3


def _tridiagonal(job: Job) -> Array:
    *bands, right = np.split(job.rows("arguments"), 4)
    return solve_banded(np.stack(bands, axis=1), right[:, None])[:, 0]


def _closures(job: Job) -> Array:
    (reynolds, y_plus, thickness_plus), at = job.rows("arguments"), inputs(job)
    length = closures.inner_length(at, y_plus, 0 * y_plus, 0.0, at.damping)
    laws = (law(at, np.log(reynolds)) for law in (closures.drag_coefficient, closures.nusselt))
    return np.array([*laws, np.fmin(length, at.outer_length * thickness_plus)])


KERNELS = {
    Kernel.MARCH: march.run,
    Kernel.DUCT: duct.run,
    Kernel.TRIDIAGONAL: _tridiagonal,
    Kernel.CLOSURES: _closures,
}


def _differenced(job: Job) -> Array:
    def moved(step: float) -> Array:
        fields = {
            name: replace(track, values=track.values + step * job.rows(name + TANGENT))
            if name + TANGENT in job.fields
            else track
            for name, track in job.fields.items()
        }
        plain = job.variant._replace(dual=False, precision="float64")
        return run(replace(job, variant=plain, fields=fields))

    above, below = moved(DIFFERENCE), moved(-DIFFERENCE)
    with np.errstate(all="ignore"):
        return np.vstack([(above + below) / 2, (above - below) / (2 * DIFFERENCE)])


def run(job: Job) -> Array:
    if job.variant.dual:
        return _differenced(job)
    outputs = np.empty((job.output_rows, job.cases), job.variant.precision)
    size = max(64, BLOCK_VALUES // job.options["nodes"])
    # A failing case holds meaningless numbers until it gets its status.
    with np.errstate(all="ignore"):
        for first in range(0, job.cases, size):
            block = slice(first, first + size)
            outputs[:, block] = KERNELS[job.variant.kernel](job.take(block))
    return outputs
