"""Derivatives of a whole solve. Python's packing and unpacking are smooth, and are differenced in
float64. Each kernel run between them is answered by its dual twin."""

from __future__ import annotations

import dataclasses
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
import xarray as xr

from roughgpu.backends import layout
from roughgpu.backends.choice import Backend
from roughgpu.backends.job import Job
from roughgpu.backends.layout import Kernel
from roughgpu.core import limits
from roughgpu.core.arrays import Array
from roughgpu.core.variables import attributes

# Of an input's value. One that is zero moves by the second, in SI units.
STEP, STEP_FROM_ZERO = 1e-7, 1e-10
Solve = Callable[[Backend], xr.Dataset]


class Nudge(NamedTuple):
    """The solve again, with one input raised by `step` in each case."""

    solve: Solve
    step: Array


def step_for(values: Any) -> Array:
    return np.where(values != 0, STEP * np.abs(values), STEP_FROM_ZERO)


def with_derivatives(
    solve: Solve, nudges: dict[str, Nudge], precision: str, backend: Backend
) -> xr.Dataset:
    """The results, and for each of them NAME_derivative along a last dimension `input`."""
    if not nudges:
        return solve(backend)
    runs: list[Array] = []

    def recorded(job: Job) -> Any:
        outputs = backend.run(job)
        runs.append(np.array(backend.to_host(outputs)))
        return outputs

    result = solve(dataclasses.replace(backend, run=recorded))
    fix = "Ask for fewer variables, x or derivatives."
    limits.check_size("Bytes of derivatives", result.nbytes * len(nudges), limits.RESULT_BYTES, fix)
    jobs: list[Job] = []
    centre = solve(_replay(runs, backend, jobs, False))
    slopes = {
        str(name): np.empty((len(nudges), *values.shape), precision)
        for name, values in centre.items()
        if values.dtype.kind == "f" and not str(name).endswith("_model_error")
    }
    for index, nudge in enumerate(nudges.values()):
        moved = nudge.solve(_replay(runs, backend, jobs, True))
        for name, rows in slopes.items():
            with np.errstate(all="ignore"):
                rows[index] = ((moved[name].values - centre[name].values).T / nudge.step).T
    added = {
        f"{name}_derivative": (
            (*result[name].dims, "input"),
            backend.to_device(np.moveaxis(rows, 0, -1)),
            attributes("_derivative", own=result[name].attrs),
        )
        for name, rows in slopes.items()
    }
    names = np.array(list(nudges), object)
    return result.assign(added).assign_coords(input=("input", names, attributes("input")))


def _replay(runs: list[Array], backend: Backend, jobs: list[Job], nudged: bool) -> Backend:
    """Gives the recorded outputs in turn. The first replay keeps its `jobs`; to a later one, the
    outputs move with the change from those."""
    turns = iter(range(len(runs)))

    def run(job: Job) -> Array:
        outputs = runs[turn := next(turns)].astype(float)
        if not nudged:
            jobs.append(job.take(slice(None)))
            return outputs
        dual = jobs[turn].towards(job, STEP)
        tangents = backend.to_host(backend.run(dual))[len(outputs) :].astype(float)
        tangents[0] = 0  # the status
        if job.variant.kernel == Kernel.MARCH:
            tangents[layout.DIAGNOSES] = 0
        return outputs + STEP * tangents

    return Backend(backend.name, run, wide=True)
