"""One data set against one model."""

from __future__ import annotations

from dataclasses import dataclass, field
from importlib import resources
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

import roughgpu as rg
from roughgpu.core.arrays import Array

OWN_DATA = Path(str(resources.files("roughgpu.validation") / "data"))


@dataclass(frozen=True)
class Comparison:
    data: str
    model: str
    quantity: str
    x: Array
    measured: Array
    predicted: Array
    target: tuple[str, float] | None = None  # a bound on the "mean" or the "largest" error
    own_error: str = ""  # the source's
    calibrated: str = "no"
    axis: str = field(default="x (m)", kw_only=True)

    @property
    def errors(self) -> Array:
        return np.asarray(self.predicted, float) / self.measured - 1

    @property
    def scores(self) -> dict[str, float]:
        return {
            "mean": float(np.abs(self.errors).mean()),
            "largest": float(np.abs(self.errors).max()),
        }

    @property
    def met(self) -> bool:
        return self.target is None or self.scores[self.target[0]] <= self.target[1]


class Air(NamedTuple):
    """Air of constant properties, without viscous heating."""

    viscosity: float = 1.5e-5

    def plate(self, **arguments: Any) -> Any:
        fluid = rg.Fluid(
            density=1.2, viscosity=1.2 * self.viscosity, specific_heat=1e9, prandtl=0.71
        )
        usual = {"temperature": 300.0, "fluid": fluid, "wall": rg.WallTemperature(315.0)}
        return rg.BoundaryLayer(**dict[str, Any](usual, **arguments))


def columns(path: Path) -> Any:
    return np.genfromtxt(path, delimiter=",", names=True, dtype=None, encoding="utf-8-sig")


def fine(cases: Any, x: Any = None) -> Any:
    return rg.solve(cases, x, accuracy="fine")
