"""Newton's method with a numerical Jacobian, for a profile and a few scalars that border it."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
from scipy.linalg.lapack import dgbsv

from roughgpu.core.arrays import Array

# From a profile (..., row, case) and scalars (..., scalar, case) to the residuals of each.
Equations = Callable[[Array, Array], tuple[Array, Array]]
# About the root of float64's rounding.
RELATIVE_STEP = 1e-8


def solve_banded(bands: Array, right: Array) -> Array:
    """bands[row, width + k] multiplies unknown row + k, and `right` is shaped (row, system, case).
    A singular system gives NaN."""
    rows, width = len(bands), bands.shape[1] // 2
    # LAPACK wants each case's columns in Fortran order, with room for the pivoting.
    stored = np.zeros((bands.shape[2], rows + 2 * width, 3 * width + 1))
    for k in range(-width, width + 1):
        stored[:, width + k : width + k + rows, 2 * width - k] = bands[:, width + k].T
    solutions = np.array(right.T, float, order="C")
    for matrix, solution in zip(stored[:, width : width + rows], solutions, strict=True):
        *_, solved, singular = dgbsv(width, width, matrix.T, solution.T, True, True)
        solution[:] = np.nan if singular else solved.T
    return np.ascontiguousarray(solutions.T)


def correction(
    equations: Equations, profile: Array, scalars: Array, width: int, step: float = RELATIVE_STEP
) -> tuple[Array, Array]:
    """Newton's corrections. A row's residual involves only the `width` rows to either side, so one
    evaluation gives every (2 width + 1)-th column. Linear equations are best with a `step` of 1."""
    (rows, cases), count, colours = profile.shape, len(scalars), 2 * width + 1
    row, nudges = np.arange(rows), step * np.eye(count + 1)[:, 1:, None]
    moved = np.repeat(profile[None], count + 1 + colours, axis=0)
    moved[count + 1 + row % colours, row] += step
    local, border = equations(moved, scalars + np.vstack([nudges, 0 * nudges[[0] * colours]]))
    slopes = (local - local[0]) / step
    colour = (row[:, None] + np.arange(-width, width + 1)) % colours
    slopes[0] = local[0]
    # The profile's answer to the residual, then to a unit change in each scalar.
    answers = -solve_banded(
        slopes[count + 1 + colour, row[:, None]], slopes[: count + 1].swapaxes(0, 1)
    ).swapaxes(0, 1)

    size = step / np.maximum(np.abs(answers).max(axis=1, keepdims=True), 1)
    along = equations(profile + size * answers, scalars + size * nudges / step)[1]
    along = (along - border[0]) / size
    matrix, right = along[1:].T, -(border[0] + along[0]).T
    broken = ~(np.abs(np.linalg.det(matrix)) > 0)
    matrix[broken], right[broken] = np.eye(count), np.nan
    change = np.linalg.solve(matrix, right[..., None]).T.reshape(count, cases)
    return answers[0] + sum(change[k] * answers[k + 1] for k in range(count)), change
