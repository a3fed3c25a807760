"""The terms of Spalart and Allmaras's model, as kernels/closures/wall/spalart_allmaras.h states
them."""

from __future__ import annotations

from typing import Any

import numpy as np

from roughgpu.backends.numpy.state import State
from roughgpu.core.arrays import Array

PRODUCTION, GRADIENT, SIGMA, KARMAN, ORIGIN = 0.1355, 0.622, 2 / 3, 0.41, 0.03
DESTRUCTION = PRODUCTION / KARMAN**2 + (1 + GRADIENT) / SIGMA


def eddy_viscosity(n: Array, viscosity: Any, y: Array, height: Any) -> Array:
    cube = (n / viscosity + 0.5 * height / (y + ORIGIN * height)) ** 3
    return n * cube / (cube + 7.1**3)


def on_faces(at: State, n: Array, viscosity: Array) -> Array:
    share = (at.face - at.node[:-1]) / np.diff(at.node, axis=0)
    return eddy_viscosity(n[:-1] + share * np.diff(n, axis=0), viscosity, at.face, at.sand_height)


def terms(at: State, every: Array, viscosity: Array, stress: Array) -> tuple[Array, Array, Array]:
    """At the inner nodes: the source, and the diffusive links to the nodes above and below."""
    n, y, gaps = every[..., 1:-1, :], at.node[1:-1], np.diff(at.node, axis=0)
    viscosity, distance = (viscosity + 0 * at.node)[1:-1], y + ORIGIN * at.sand_height
    eddy = eddy_viscosity(n, viscosity, y, at.sand_height)
    shear, scale = stress / (viscosity + at.intermittency * eddy), n / (KARMAN * distance) ** 2
    strain = np.fmax(shear + scale * (1 - n / (viscosity + eddy)), 0.3 * shear)
    r = np.fmin(scale / (strain + 1e-12), 10)
    g = r + 0.3 * (r**6 - r)
    lost = DESTRUCTION * g * (65 / (g**6 + 64)) ** (1 / 6) * (n / distance) ** 2
    upward, downward = (
        (viscosity + n + (1 + GRADIENT) * (beside - n) / 2)
        * 2
        / (SIGMA * gap * (gaps[1:] + gaps[:-1]))
        for beside, gap in ((every[..., 2:, :], gaps[1:]), (every[..., :-2, :], gaps[:-1]))
    )
    return PRODUCTION * strain * n - lost, upward, downward
