"""Which cases need more than their accuracy's usual grid. Only a case's own inputs decide."""

from __future__ import annotations

import numpy as np

from roughgpu.arrays import Array
from roughgpu.cases.boundary_layer import BoundaryLayer


def refinements(flow: BoundaryLayer) -> Array:
    return np.ones(len(flow), int)
