"""One data set against one model."""

from __future__ import annotations

from dataclasses import dataclass, field
from importlib import resources
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

import roughgpu as rg
from roughgpu.core.arrays import Array

# The uses, in the order of the leading table.
USES = SMOOTH, SAND_DUCTS, SAND, ARRAYS, MAPS, GRADIENTS, TRANSITION = (
    "Smooth plates and ducts", "Sand in ducts", "Sand under a boundary layer",
    "Regular elements", "Scans and height maps", "Pressure gradients and blowing",
    "Transitional walls and vanes",
)  # fmt: skip
HEAT = ("St", "Nu", "h", "heat flux", "Δ₂")
OWN_DATA = Path(str(resources.files("roughgpu.validation") / "data"))


@dataclass(frozen=True)
class Comparison:
    data: str
    model: str
    quantity: str
    x: Array
    measured: Array
    predicted: Array
    target: tuple[str, float] | None = None  # a bound on one of the `scores`
    own_error: str = ""  # the source's
    calibrated: str = "no"
    axis: str = field(default="x (m)", kw_only=True)
    # Points with the same value here lie on one of the model's curves. NaN for no curve, None for
    # no plot.
    series: Any = field(default=0, kw_only=True)
    # The row of the leading table that it counts in; the model error that results carry there;
    # and where the data took no part in setting that.
    use: str = field(default="", kw_only=True)
    claimed: Any = field(default=np.nan, kw_only=True)
    held_out: Any = field(default=True, kw_only=True)

    @property
    def errors(self) -> Array:
        return np.asarray(self.predicted, float) / self.measured - 1

    @property
    def scores(self) -> dict[str, float]:
        return {
            "mean": float(np.abs(self.errors).mean()),
            "largest": float(np.abs(self.errors).max()),
            "factor": float(np.exp(np.abs(np.log1p(self.errors)).max())),
        }

    @property
    def met(self) -> bool:
        return self.target is None or self.scores[self.target[0]] <= self.target[1]


class Air(NamedTuple):
    """Air of constant properties, without viscous heating."""

    viscosity: float = 1.5e-5
    prandtl: Any = 0.71

    def plate(self, **arguments: Any) -> Any:
        fluid = rg.Fluid(
            density=1.2, viscosity=1.2 * self.viscosity, specific_heat=1e9, prandtl=self.prandtl
        )
        usual = {"temperature": 300.0, "fluid": fluid, "wall": rg.WallTemperature(315.0)}
        return rg.BoundaryLayer(**dict[str, Any](usual, **arguments))


def columns(path: Path) -> Any:
    return np.genfromtxt(path, delimiter=",", names=True, dtype=None, encoding="utf-8-sig")


def fine(cases: Any, x: Any = None, *names: str) -> Any:
    return rg.solve(cases, x, accuracy="fine", variables=names or None)


def trusted(use: str, cases: Any, name: str, held_out: Any = True) -> dict[str, Any]:
    """The keywords of a Comparison for a default model."""
    error = rg.solve(cases, variables=[key := f"{name}_model_error"])[key].values
    return {"use": use, "claimed": error, "held_out": held_out}
