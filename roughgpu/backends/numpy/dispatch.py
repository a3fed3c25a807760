"""Running a job in NumPy. It computes in float64, and rounds to the precision asked for."""

from __future__ import annotations

import numpy as np

from roughgpu.backends.job import Job
from roughgpu.backends.layout import Kernel
from roughgpu.backends.numpy import duct, march, standalone
from roughgpu.core.arrays import Array

KERNELS = {
    Kernel.MARCH: march.run,
    Kernel.DUCT: duct.run,
    Kernel.TRIDIAGONAL: standalone.run_tridiagonal,
    Kernel.CLOSURES: standalone.run_closures,
}
# Nodes times cases at a time: enough to hide Python's overhead, and few enough for the cache.
BLOCK_VALUES = 2**16


def run(job: Job) -> Array:
    outputs = np.empty((job.output_rows, job.cases), job.variant.precision)
    size = max(128, BLOCK_VALUES // job.options["nodes"])
    # Masked-out cases hold meaningless numbers, and failures become a status.
    with np.errstate(all="ignore"):
        for first in range(0, job.cases, size):
            block = slice(first, first + size)
            outputs[:, block] = KERNELS[job.variant.kernel](job.take(block))
    return outputs
