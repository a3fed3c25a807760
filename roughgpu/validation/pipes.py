"""Smooth and sand-roughened pipes, and smooth channels."""

from __future__ import annotations

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
from scipy import special

import roughgpu as rg
from roughgpu.core.arrays import Array
from roughgpu.validation.comparison import (
    ARRAYS,
    MAPS,
    SAND_DUCTS,
    SMOOTH,
    Comparison,
    columns,
    fine,
    trusted,
)

# A bed of packed spheres acts as sand of this share of their diameter.
PACKED_SAND = 0.62
FULLY_ROUGH = 70


def _pipe(reynolds: Array, surface: Any, prandtl: Any = 5.0, **more: Any) -> Any:
    fluid = rg.Fluid(density=1000.0, viscosity=1e-3, specific_heat=4180.0, prandtl=prandtl)
    return rg.Pipe(diameter=1.0, reynolds=reynolds, fluid=fluid, surface=surface, **more)


def _prandtl(reynolds: Array) -> Array:
    """The root of 1 / sqrt(f) = 2 log10(Re sqrt(f)) - 0.8."""
    slope = 2 / np.log(10)
    return (slope * special.lambertw(reynolds * 10**-0.4 / slope).real) ** -2


def smooth(folder: Path) -> Iterator[Comparison]:
    measured = np.loadtxt(folder / "superpipe.csv", delimiter=",", encoding="utf-8-sig").T
    low = np.geomspace(5e3, 3e4, 6)
    for name, (reynolds, factor), bound, fitted in (
        ("Superpipe", measured, 0.04, "outer length"),
        ("Prandtl's smooth law", (low, _prandtl(low)), 0.05, "damping"),
    ):
        cases = _pipe(reynolds, rg.Smooth())
        yield Comparison(
            name,
            "mixing length",
            "f",
            reynolds,
            factor,
            fine(cases).friction_factor.values,
            ("largest", bound),
            "",
            fitted,
            axis="Re",
            **trusted(SMOOTH, cases, "friction_factor", False),
        )
    data = columns(folder / "pirozzoli_pipe.csv")
    for label, own in (("", data[data["Pr"] >= 0.5]), (", Pr under 0.5", data[data["Pr"] < 0.5])):
        cases = _pipe(own["Re"], rg.Smooth(), own["Pr"])
        yield Comparison(
            f"Pirozzoli, DNS{label}",
            "mixing length" + ", flagged" * bool(label),
            "Nu",
            own["Re"],
            own["Nu"],
            fine(cases).nusselt.values,
            None if label else ("largest", 0.10),
            axis="Re",
            series=own["Pr"],
            **({} if label else trusted(SMOOTH, cases, "nusselt")),
        )
    data = columns(folder / "channel_dns.csv")
    unit = rg.Fluid(density=1.0, viscosity=1 / data["re_tau"])
    centre = fine(rg.Channel(gap=2.0, pressure_gradient=1.0, fluid=unit)).max_velocity.values
    yield Comparison(
        "Hoyas and Jiménez, DNS",
        "mixing length",
        "centre u⁺",
        data["re_tau"],
        data["centre_velocity_plus"],
        centre,
        ("largest", 0.015),
        "",
        "outer length",
        axis="Re_τ",
    )


def nikuradse(folder: Path) -> Iterator[Comparison]:
    factor, ratio, reynolds = np.loadtxt(
        folder / "nikuradse.csv", delimiter=",", encoding="utf-8-sig"
    ).T
    plus = reynolds * np.sqrt(factor / 8) / (2 * ratio)
    ranges = {
        "fully rough": plus > FULLY_ROUGH,
        "transitional": (plus > 5) & (plus <= FULLY_ROUGH) & (reynolds > 4000),
    }
    for name, own in ranges.items():
        for model, label in (
            ("nikuradse", "sand"),
            ("cebeci-chang", "Cebeci-Chang"),
            ("han", "Han"),
        ):
            cases = _pipe(reynolds[own], rg.SandGrain(height=0.5 / ratio[own], model=model))
            default = model == "nikuradse"
            yield Comparison(
                f"Nikuradse, {name}",
                label,
                "f",
                plus[own],
                factor[own],
                fine(cases).friction_factor.values,
                ("largest", 0.05) if default and name == "fully rough" else None,
                "",
                "yes",
                axis="k⁺",
                series=ratio[own],
                **(trusted(SAND_DUCTS, cases, "friction_factor", False) if default else {}),
            )


def dipprey(folder: Path) -> Iterator[Comparison]:
    every = columns(folder / "dipprey.csv")
    plain, rough = every[every["ks_over_D"] == 0], every[every["ks_over_D"] > 0]
    height, packed = rough["ks_over_D"], rg.PackedSpheres(diameter=rough["ks_over_D"] / PACKED_SAND)
    models: dict[str, tuple[Any, str | None, str]] = {
        "mixing length": (rg.Smooth(), None, SMOOTH),
        "sand": (rg.SandGrain(height=height), None, SAND_DUCTS),
        "Han": (rg.SandGrain(height=height, model="han"), None, ""),
        "Han, thermal model 1": (
            rg.SandGrain(height=height, model="han", thermal_model=1),
            None,
            "",
        ),
        "Han, thermal model 2": (
            rg.SandGrain(height=height, model="han", thermal_model=2),
            None,
            "",
        ),
        "packed spheres": (packed, None, ARRAYS),
        "packed spheres, sheltered": (packed, "sheltered", MAPS),
    }
    for model, (surface, elements, use) in models.items():
        data = plain if use == SMOOTH else rough
        cases = _pipe(data["Re"], surface, data["Pr"], closure=rg.Closure(elements=elements))
        default = model in ("sand", "Han")
        yield Comparison(
            f"Dipprey, {'smooth tube' if use == SMOOTH else 'rough tubes'}",
            model,
            "St",
            data["Re"],
            data["stanton"],
            fine(cases).nusselt.values / (data["Re"] * data["Pr"]),
            ("mean", 0.10) if default else None,
            "",
            "wall resistance" if default else "no",
            axis="Re",
            series=data["Pr"] + data["ks_over_D"],
            **(
                trusted(use, cases, "nusselt", (use == SAND_DUCTS) & (data["tube"] == "D-3"))
                if use
                else {}
            ),
        )
