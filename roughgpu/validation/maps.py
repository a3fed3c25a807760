"""Height maps against DNS: an egg carton, and stand-ins for irregular surfaces."""

from __future__ import annotations

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

import roughgpu as rg
from roughgpu.validation.comparison import MAPS, Comparison, columns, fine, trusted

CLOSURES = {"sheltered": "sheltered", "1983": "1983 elements"}
EGG_SAND, POINTS = 4.1, 96
# Of Shi's isotropic surfaces, every so many gets a stand-in. Their channel has this Re_tau.
THINNING, FRICTION_REYNOLDS = 12, 500.0
STEPS_PER_LENGTH = 6


def _channel(surface: Any, depth: Any, elements: str | None, prandtl: float = 0.7) -> Any:
    """In wall units, if the surface and the `depth` to its mean plane are."""
    fluid = rg.Fluid(density=1.0, viscosity=1.0, specific_heat=1.0, prandtl=prandtl)
    closure = rg.Closure(elements=elements)
    return rg.Channel(
        gap=2 * depth, walls=surface, pressure_gradient=1 / depth, fluid=fluid, closure=closure
    )


def egg_carton(folder: Path) -> Iterator[Comparison]:
    run = columns(folder / "macdonald_eggcarton.csv")[0]
    depth, wave = run["Re_tau"], np.cos(2 * np.pi * np.arange(4 * POINTS) / POINTS)
    height = run["k_over_h"] * depth
    surface = rg.HeightMap(
        height * np.outer(wave, wave), run["wavelength_over_k"] * height / POINTS
    )
    for elements, model in CLOSURES.items():
        cases = _channel(surface, depth, elements, run["Pr"])
        names = "friction_factor", "heat_transfer_coefficient", "bulk_velocity"
        factor, coefficient, bulk = (fine(cases, None, *names)[name].values for name in names)
        sand = rg.equivalent_sand_height(surface, closure=rg.Closure(elements=elements))
        found = {
            "f": (8 / run["Ub_plus"] ** 2, factor, "friction_factor"),
            "St": (1 / (run["Ub_plus"] * run["Tm_plus"]), coefficient / bulk, "nusselt"),
            "ks": (EGG_SAND * height, sand, ""),
        }
        for quantity, (measured, predicted, name) in found.items():
            yield Comparison(
                "Egg carton, DNS",
                model,
                quantity,
                np.array([depth]),
                np.array([measured]),
                predicted,
                **(trusted(MAPS, cases, name) if name and elements == "sheltered" else {}),
            )


def irregular(folder: Path) -> Iterator[Comparison]:
    """The maps are not public. Each stand-in has the same Rq, skewness and effective slope."""
    data = columns(folder / "shi_1018.csv")
    data = data[np.isin(data["type"], ("gaus", "pos", "neg"))][::THINNING]
    fields = []
    for seed, row in enumerate(data):
        drawn = rg.random_field(
            rq=row["krms"],
            correlation_length=STEPS_PER_LENGTH,
            step=1.0,
            skewness=row["sk"],
            seed=seed,
        ).heights
        step = np.abs(np.diff(drawn, axis=0)).mean() / row["ESx"]
        fields.append(rg.HeightMap(drawn, step))
    surfaces = rg.stack_surfaces(fields)
    smooth = np.sqrt(
        8 / fine(_channel(rg.Smooth(), FRICTION_REYNOLDS, None)).friction_factor.values
    )
    for elements, model in CLOSURES.items():
        cases = _channel(surfaces, FRICTION_REYNOLDS, elements)
        held_out = np.arange(len(data)) % 2 == 1
        yield Comparison(
            "Shi and others, DNS, on stand-in maps",
            model,
            "f",
            data["krms"],
            8 / (smooth - data["dU"]) ** 2,
            fine(cases).friction_factor.values,
            None,
            "f is from ΔU⁺",
            axis="Rq⁺",
            series=np.nan,
            **(
                trusted(MAPS, cases, "friction_factor", held_out) if elements == "sheltered" else {}
            ),
        )
