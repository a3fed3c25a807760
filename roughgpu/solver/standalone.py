"""The kernels' building blocks, callable alone on any back end."""

from __future__ import annotations

from typing import Any

import numpy as np

from roughgpu.backends import layout
from roughgpu.backends.choice import choose_backend
from roughgpu.backends.job import Job, Variant
from roughgpu.backends.layout import Kernel
from roughgpu.cases.closure import Closure
from roughgpu.core.arrays import Array
from roughgpu.core.checks import as_array, check_range, common_count
from roughgpu.core.errors import InputError, choose
from roughgpu.solver.pack_models import pack_closure


def _job(kernel: Kernel, precision: str, cases: int, rows: int) -> Job:
    choose("precision", precision, ("float32", "float64"))
    return Job(Variant(kernel, precision), cases, {"nodes": rows})


def solve_tridiagonal(
    lower: Any,
    diagonal: Any,
    upper: Any,
    right: Any,
    *,
    backend: str = "auto",
    precision: str = "float32",
) -> Array:
    """Solve one system for each case. All arrays are shaped (case, row).

    lower[:, 0] and upper[:, -1] are ignored. There is no pivoting, so the systems should be
    diagonally dominant.
    """
    given = {"lower": lower, "diagonal": diagonal, "upper": upper, "right": right}
    bands = [np.atleast_2d(as_array(name, value, 2)) for name, value in given.items()]
    if len({band.shape for band in bands}) > 1 or not bands[0].shape[1]:
        shapes = ", ".join(str(band.shape) for band in bands)
        raise InputError(f"The four arrays must share one shape (case, row), but have {shapes}.")
    job = _job(Kernel.TRIDIAGONAL, precision, *bands[0].shape)
    job.put_rows("arguments", np.hstack(bands).T)
    return choose_backend(backend).run(job).T


def evaluate_closures(
    *,
    reynolds: Any,
    prandtl: Any,
    y_plus: Any,
    thickness_plus: Any,
    closure: Closure | None = None,
    backend: str = "auto",
    precision: str = "float32",
) -> dict[str, Array]:
    """An element's `drag_coefficient` and `nusselt` at Re_d, and the `mixing_length_plus` at y+."""
    closure = closure or Closure()
    given = {
        "reynolds": reynolds,
        "y_plus": y_plus,
        "thickness_plus": thickness_plus,
        "prandtl": prandtl,
    }
    values = {name: as_array(name, value) for name, value in given.items()}
    for name, value in values.items():
        check_range(name, value, "not negative" if name == "y_plus" else "positive")
    cases = common_count(
        {name: value.size for name, value in values.items()} | dict(closure._sizes())
    )
    job = _job(Kernel.CLOSURES, precision, cases, 1)
    pack_closure(job, closure, values.pop("prandtl"))
    job.put_rows(
        "arguments", np.stack([np.broadcast_to(value, cases) for value in values.values()])
    )
    return dict(zip(layout.CLOSURES, choose_backend(backend).run(job), strict=True))
