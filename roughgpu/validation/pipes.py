"""Smooth and sand-roughened pipes."""

from __future__ import annotations

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
from scipy import special

import roughgpu as rg
from roughgpu.core.arrays import Array
from roughgpu.validation.comparison import Comparison, fine


def _friction(reynolds: Array, surface: Any) -> Array:
    fluid = rg.Fluid(density=1000.0, viscosity=1e-3, specific_heat=4180.0, prandtl=5.0)
    return fine(
        rg.Pipe(diameter=1.0, velocity=reynolds * 1e-6, fluid=fluid, surface=surface)
    ).friction_factor.values


def _prandtl(reynolds: Array) -> Array:
    """The root of 1 / sqrt(f) = 2 log10(Re sqrt(f)) - 0.8."""
    slope = 2 / np.log(10)
    return (slope * special.lambertw(reynolds * 10**-0.4 / slope).real) ** -2


def pipes(folder: Path) -> Iterator[Comparison]:
    reynolds, factor = np.loadtxt(folder / "superpipe.csv", delimiter=",", encoding="utf-8-sig").T
    yield Comparison(
        "Superpipe",
        "mixing length",
        "f",
        reynolds,
        factor,
        _friction(reynolds, rg.Smooth()),
        ("largest", 0.04),
        "",
        "outer length",
        axis="Re",
    )
    reynolds = np.geomspace(5e3, 3e4, 6)
    yield Comparison(
        "Prandtl's smooth law, below the Superpipe's Re",
        "mixing length",
        "f",
        reynolds,
        _prandtl(reynolds),
        _friction(reynolds, rg.Smooth()),
        axis="Re",
    )
    factor, ratio, reynolds = np.loadtxt(
        folder / "nikuradse.csv", delimiter=",", encoding="utf-8-sig"
    ).T
    plus = reynolds * np.sqrt(factor / 8) / (2 * ratio)
    ranges = {
        "fully rough": plus > 70,
        "transitional": (plus > 5) & (plus <= 70) & (reynolds > 4000),
    }
    for name, chosen in ranges.items():
        for model, label in (("cebeci-chang", "Cebeci-Chang"), ("han", "Han")):
            found = _friction(
                reynolds[chosen], rg.SandGrain(height=0.5 / ratio[chosen], model=model)
            )
            target = ("largest", 0.05) if name == "fully rough" else None
            yield Comparison(
                f"Nikuradse, {name}",
                label,
                "f",
                plus[chosen],
                factor[chosen],
                found,
                target,
                "",
                "yes",
                axis="k+",
            )
