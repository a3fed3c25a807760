"""A quantity that varies along the wall."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from roughgpu.core import limits
from roughgpu.core.arrays import Number
from roughgpu.core.checks import as_array
from roughgpu.core.errors import InputError, choose


@dataclass(frozen=True, eq=False)
class Along:
    """A table against x, the distance along the wall.

    `values` is shaped (points,) or (cases, points). `kind` is "linear", "steps" (a value holds
    from its x on) or "smooth" (a cubic that never overshoots the points).
    """

    x: Number
    values: Number
    kind: str = "linear"

    def __post_init__(self) -> None:
        choose("Along.kind", self.kind, ("linear", "steps", "smooth"))
        x = as_array("Along.x", self.x, 2)
        limits.check_size("Points in Along.x", x.size, limits.TABLE_POINTS, "Thin the table.")
        values = as_array("Along.values", self.values, 2)
        fewest = 1 if self.kind == "steps" else 2
        if x.ndim != 1 or len(x) < fewest:
            raise InputError(f"Along.x must be one list of at least {fewest}, shared by all cases.")
        if values.shape[-1:] != x.shape:
            raise InputError(
                f"Along.values has shape {values.shape} but x has {len(x)} points. "
                "Give (points,) or (cases, points)."
            )
        if not np.isfinite(x).all():
            raise InputError(f"Along.x is not finite at point {np.argmin(np.isfinite(x))}.")
        if (np.diff(x) <= 0).any():
            point = int(np.argmax(np.diff(x) <= 0)) + 1
            if x[point] == x[point - 1]:
                raise InputError(
                    f"Along.x repeats {x[point]:g} at point {point}. Remove one of the two; "
                    'for a jump, use kind="steps".'
                )
            raise InputError(
                f"Along.x is not sorted: point {point} is {x[point]:g}, after {x[point - 1]:g}. "
                "Sort the table by increasing x."
            )
        object.__setattr__(self, "x", x)
        object.__setattr__(self, "values", values)
