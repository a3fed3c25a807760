"""Transition on smooth and rough plates."""

from __future__ import annotations

from collections.abc import Iterator
from pathlib import Path

import numpy as np

import roughgpu as rg
from roughgpu.validation.comparison import TRANSITION, Air, Comparison, columns, fine, trusted

T3_CASES = {"T3A": "T3A", "T3AM": "T3A-", "T3C4": "T3C4"}
# Feindt's bands of Re_ks, his speed, and how far his plate is followed.
SAND_BANDS, FEINDT_SPEED, FEINDT_LENGTH = (0, 150, 250, 350, 1e4), 20.0, 0.9


def t3(folder: Path) -> Iterator[Comparison]:
    every = columns(folder / "ercoftac_t3.csv")
    for case, name in T3_CASES.items():
        data = every[every["case"] == case]
        x, level = np.append(0, data["x_m"]), data["Tu_pct"] / 100
        speed = np.polyval(np.polyfit(x[1:], data["Ue_m_s"], 4), x)
        inlet = level[0] + (level[0] - level[1]) * x[1] / (x[2] - x[1])
        cases = Air().plate(
            length=x[-1],
            velocity=rg.Along(x, speed, "smooth"),
            transition=rg.Transition(turbulence_intensity=rg.Along(x, [inlet, *level])),
        )
        yield Comparison(
            name,
            "graded",
            "Cf",
            x[1:],
            data["cf"],
            fine(cases, x[1:]).cf.values[0],
            None,
            "",
            "weight of the inlet's Tu" if case != "T3C4" else "no",
            **trusted(TRANSITION, cases, "cf", case == "T3C4"),
        )
        if case != "T3C4":
            dense = fine(cases, np.linspace(x[1], x[-1], 400)).cf[0]
            measured, found = x[1:][[data["cf"].argmin()]], dense.idxmin().values[None]
            yield Comparison(
                name,
                "graded",
                "x of least Cf",
                measured,
                measured,
                found,
                ("largest", 0.2),
                "",
                "weight of the inlet's Tu",
            )


def quiet_plate(folder: Path) -> Iterator[Comparison]:
    data = columns(folder / "schubauer_klebanoff.csv")
    x = data["Re_x"] * Air().viscosity / 50.1
    cases = Air().plate(
        length=x[-1], velocity=50.1, transition=rg.Transition(turbulence_intensity=3e-4)
    )
    yield Comparison(
        "Schubauer and Klebanoff",
        "graded",
        "Cf",
        data["Re_x"],
        data["cf"],
        fine(cases, x).cf.values[0],
        ("mean", 0.15),
        "model-read from a plot",
        "the zone's length",
        axis="Re_x",
        **trusted(TRANSITION, cases, "cf", False),
    )


def feindt(folder: Path) -> Iterator[Comparison]:
    every, x = columns(folder / "feindt.csv"), np.linspace(0, FEINDT_LENGTH, 31)
    unit = Air().viscosity / FEINDT_SPEED
    speed = FEINDT_SPEED * np.sqrt(1 - np.outer(every["pressure_parameter_per_m"], x))
    cases = Air().plate(
        length=x[-1],
        velocity=rg.Along(x, speed, "smooth"),
        surface=rg.SandGrain(height=every["Re_ks"] * unit),
        transition=rg.Transition(turbulence_intensity=every["Tu_pct"] / 100),
    )
    found = fine(cases, [x[-1]]).transition_onset.values / unit
    rows = np.array([every["Re_ks"], every["Re_x_transition"], found])
    for name, flows in (("both flows", ("ZPG1", "APG3")), ("flat", "ZPG1"), ("retarded", "APG3")):
        own = rows[:, np.isin(every["case"], flows)]
        bands = np.digitize(own[0], SAND_BANDS)
        size, measured, predicted = np.transpose(
            [np.median(own[:, bands == band], axis=1) for band in np.unique(bands)]
        )
        yield Comparison(
            f"Feindt, {name}, medians",
            "graded",
            "Re_x of onset",
            size,
            measured,
            predicted,
            ("factor", 1.4),
            "model-digitised",
            "yes",
            axis="Re_ks",
        )
