"""A short check of every back end: do they agree, and how fast are they?"""

from __future__ import annotations

import dataclasses
import functools
import time
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import numpy as np

from roughgpu.backends import choice, cuda, tuning
from roughgpu.cases.boundary_layer import BoundaryLayer
from roughgpu.cases.ducts import Pipe
from roughgpu.cases.fluids import Air, Fluid
from roughgpu.cases.regimes import Transition
from roughgpu.cases.walls import WallTemperature
from roughgpu.core.along import Along
from roughgpu.core.errors import BackendError
from roughgpu.solver.pack_march import Request, pack_march
from roughgpu.solver.resolution import RESOLUTIONS
from roughgpu.solver.solve import solve
from roughgpu.surfaces.sand import SandGrain
from roughgpu.surfaces.shapes import Hemispheres

PLACES = np.linspace(0.1, 1, 19)
COMPARED_CASES, MOST_CASES = 16, 2**18
# A batch grows until it takes this long.
LEAST_SECONDS = 0.4
# The two builds of the kernels differ by rounding; NumPy solves the equations in its own way.
KERNELS_AGREE, NUMPY_AGREES = 1e-3, RESOLUTIONS["standard"].error


class Row(NamedTuple):
    job: str
    backend: str
    rate: float  # cases per second
    reference: str  # the back end that it is compared with
    difference: float
    bound: float

    @property
    def agrees(self) -> bool:
        return self.difference < self.bound


def jobs(count: int) -> dict[str, Any]:
    speed, size = (np.random.default_rng(0).uniform(1, 3, (count, 2)) * [25, 5e-4]).T
    fluid = Fluid(density=1.2, viscosity=1.8e-5, specific_heat=1005.0, prandtl=0.71)
    elements = Hemispheres(diameter=size, spacing=4e-3)
    plate = BoundaryLayer(
        length=1.0, velocity=speed, temperature=300.0, fluid=fluid, surface=elements,
        wall=WallTemperature(315.0),
    )  # fmt: skip
    blade = dataclasses.replace(
        plate,
        velocity=Along([0, 0.1, 0.5, 1], np.outer(speed, [0, 3, 4, 3.8]), "smooth"),
        fluid=Air(),
        surface=SandGrain(height=size / 20),
        transition=Transition(onset=0.05),
    )
    pipe = Pipe(diameter=0.1, velocity=speed, fluid=fluid, surface=elements)
    return {"plate": plate, "blade": blade, "pipe": pipe}


def working_backends(device: int | None = None) -> dict[str, str]:
    """What each would run on, the slowest first."""
    found = {}
    for name in reversed(choice.NAMES):
        try:
            found[name] = choice.describe(name, device)
        except BackendError:
            continue
    return found


def _seconds(work: Callable[[], object]) -> float:
    began = time.perf_counter()
    work()
    return time.perf_counter() - began


def _solve(cases: Any, backend: str, device: int | None) -> Any:
    places = None if isinstance(cases, Pipe) else PLACES
    return solve(cases, places, backend=backend, device=device if backend == "cuda" else None)


def rows(backends: list[str], device: int | None = None) -> Iterator[Row]:
    """Each back end is compared with the one before it."""
    for job, cases in jobs(COMPARED_CASES).items():
        reference, expected = "", None
        for backend in backends:
            result = _solve(cases, backend, device)
            found = np.array([result["cf"], result["nusselt" if job == "pipe" else "stanton"]])
            difference = np.abs(found / (found if expected is None else expected) - 1).max()
            count, taken = COMPARED_CASES, 0.0
            while taken < LEAST_SECONDS and count < MOST_CASES:
                count *= 4
                taken = _seconds(functools.partial(_solve, jobs(count)[job], backend, device))
            bound = KERNELS_AGREE if reference == "cpu" else NUMPY_AGREES
            yield Row(job, backend, count / taken, reference, float(difference), bound)
            reference, expected = backend, found


def tune(device: int | None = None) -> dict[int, float]:
    """Plates per second for each number of resident warps. The best is remembered."""
    request = Request(PLACES, np.empty(0))
    job = pack_march(jobs(MOST_CASES)["plate"], request, RESOLUTIONS["standard"], "float32")
    rates = {}
    for warps in tuning.RESIDENT_WARPS:
        run = functools.partial(cuda.run, job, device, True, warps)
        rates[warps] = job.cases / min(_seconds(run) for _ in range(3))
    tuning.remember(cuda.device_name(device), max(rates, key=rates.__getitem__))
    return rates
