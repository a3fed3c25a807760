"""Choosing each case's grid across the layer. The march estimates that grid's error, and a case
whose estimate is too large is marched again with twice the nodes. Only its own numbers decide."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np

from roughgpu.backends import layout
from roughgpu.backends.choice import Backend
from roughgpu.backends.job import Job
from roughgpu.core.arrays import Array, ramp
from roughgpu.core.status import Status
from roughgpu.solver.resolution import Resolution
from roughgpu.surfaces.base import Model

ESTIMATES = [
    layout.SUMMARY.index(name) for name in ("status", "grid_error", "step_error", "stalled_share")
]
# Rows that say how a march went, and cannot be blended.
VERDICTS = [layout.SUMMARY.index(name) for name in ("status", "below_crests")]
# As the estimate rises through these shares of the error allowed, the finer grid's results take
# over. A sudden change of grid would make them jump as an input changes.
FINER_FROM, FINER_TO = 0.85, 1.15
# A canopy that needed a finer grid may not yet converge at second order. At order 1.4, two grids
# differ by 1.6 times the finer one's error, not by 3 times.
ONCE_REFINED = 3 / 1.6
# Up to half of the share of the drag that is gathered in first-order steps across a stalled canopy
# may come out as error.
STALLED_ERRORS = 2

# Runs a job on a grid that is refined so many times.
March = Callable[[Job, int], Any]


def refined(
    march: March, job: Job, resolution: Resolution, backend: Backend, level: int = 1
) -> Any:
    """The job's outputs, shaped (row, case)."""
    outputs = march(job, level)
    if level >= resolution.finest_level:
        return outputs
    grid, steps = _errors(outputs, backend)
    doubted = level > 1 and job.variant.model == Model.ELEMENTS
    share = ramp(grid * (ONCE_REFINED if doubted else 1) / resolution.error, FINER_FROM, FINER_TO)
    # A finer grid also mends most marches that fail, or that cannot meet their steps' tolerance.
    share[steps > resolution.error] = 1
    if len(cases := np.flatnonzero(share)):
        finer = refined(march, job.take(cases), resolution, backend, 2 * level)
        # Where the finer march went worse, the coarser one stands, with its own estimates.
        before = np.maximum(np.maximum(grid[cases], steps[cases]), resolution.error)
        better = np.flatnonzero(np.maximum(*_errors(finer, backend)) <= before)
        cases, finer = cases[better], finer[:, better]
        partly = np.flatnonzero(share[cases] < 1)
        finer[:, partly] = _blend(
            outputs[:, cases[partly]], finer[:, partly], share[cases[partly]], backend
        )
        outputs[:, cases] = finer
    return outputs


def _errors(outputs: Any, backend: Backend) -> tuple[Array, Array]:
    """The estimated errors of the grid and of the steps. The second is infinite for a failure. A
    canopy's stall counts as the grid's, since a finer one often passes it in ordinary steps."""
    status, grid, steps, stalled = (backend.to_host(outputs[row]) for row in ESTIMATES)
    failed = status == Status.NOT_CONVERGED
    return np.maximum(grid, stalled / STALLED_ERRORS), np.where(failed, np.inf, steps)


def _blend(coarse: Any, fine: Any, share: Array, backend: Backend) -> Any:
    mixed = fine + backend.to_device((1 - share).astype(fine.dtype)) * (coarse - fine)
    mixed[mixed != mixed] = fine[mixed != mixed]
    mixed[VERDICTS] = fine[VERDICTS]
    return mixed
