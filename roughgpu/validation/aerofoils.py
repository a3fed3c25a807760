"""Aerofoils against XFOIL, and the C3X vane against its measurements."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import numpy as np

import roughgpu as rg
from roughgpu.cases.sections import SectionEdges
from roughgpu.validation.comparison import OWN_DATA, TRANSITION, Comparison, columns, fine, trusted

FOLDER = OWN_DATA / "aerofoils"
# XFOIL's N = 9, by Mack's formula.
QUIET = 7e-4
VANE_TEMPERATURE, VANE_PRESSURE, VANE_TURBULENCE, VANE_RATIO = 792.0, 403.8e3, 0.065, 1.35
# The approaching stream, at Mach 0.16.
VANE_SPEED, GAS_CONSTANT = 89.0, 287.05


def edge(name: str, ending: str = "") -> Any:
    """For a unit chord and speed, with the chordwise place of each point."""
    rows = np.genfromtxt(FOLDER / f"{name}{ending}.csv", delimiter=",", skip_header=1)
    return rg.Along(rows[:, 0], rows[:, 1], "smooth"), rows[:, 2]


def side(case: Any, ending: str = "", sand: float = 0.0) -> Any:
    velocity, tripped = edge(case["name"], ending)[0], case["transition"] == "trip"
    trip = rg.Transition(onset=case["transition_s"], length=0.01)
    return rg.BoundaryLayer(
        length=velocity.x[-1],
        velocity=velocity,
        fluid=rg.Fluid(density=1.0, viscosity=1 / case["reynolds"]),
        surface=rg.SandGrain(height=sand),
        transition=trip if tripped else rg.Transition(turbulence_intensity=QUIET),
    )


def _drag(case: Any) -> float:
    """Each side is one side of a section that has it twice, since XFOIL trips them differently."""
    layer = side(case)
    edges = SectionEdges(layer.velocity, layer.velocity, 1.0, 1.0)
    section = rg.Section(edges=edges, fluid=layer.fluid, transition=layer.transition)
    return fine(section, None, "profile_drag").profile_drag.item() / 2


def xfoil() -> Iterator[Comparison]:
    cases = columns(FOLDER / "cases.csv")
    for kind, name, bound in (("trip", "tripped", 0.05), ("free", "free transition", 0.10)):
        own = cases[cases["transition"] == kind]
        found = np.reshape([_drag(case) for case in own], (-1, 2)).sum(axis=1)
        yield Comparison(
            f"XFOIL, {name}",
            "whole section",
            "C_D",
            own["alpha_deg"][::2],
            own["cd"][::2],
            found,
            ("largest", bound),
            "computed",
            axis="angle",
        )
    onsets = [
        np.interp(
            np.nan_to_num(fine(side(case)).transition_onset.item(), nan=9), table.x, chordwise
        )
        for case in own
        for table, chordwise in [edge(case["name"])]
    ]
    ones = np.ones(len(own))
    yield Comparison(
        "XFOIL, free transition",
        "graded",
        "onset, error in chords",
        own["transition_x"],
        ones,
        1 + np.array(onsets) - own["transition_x"],
        ("mean", 0.06),
        "computed",
        series=None,
    )


def c3x() -> Iterator[Comparison]:
    pressures, heat = (
        columns(OWN_DATA / f"c3x_run145_{name}.csv") for name in ("pressure", "heat")
    )
    power, gas = (VANE_RATIO - 1) / VANE_RATIO, {"heat_capacity_ratio": VANE_RATIO, "prandtl": 0.7}
    static = VANE_TEMPERATURE - power * VANE_SPEED**2 / (2 * GAS_CONSTANT)
    for name in ("pressure", "suction"):
        taps, data = (
            np.sort(one[(one["surface"] == name) & (one["s_m"] > 1e-4)], order="s_m")
            for one in (pressures, heat)
        )
        data = data[data["s_m"] <= taps["s_m"][-1]]
        speed = np.sqrt(
            2 * GAS_CONSTANT / power * VANE_TEMPERATURE * (1 - taps["PS_over_PT"] ** power)
        )
        x = data["s_m"]
        cases = rg.BoundaryLayer(
            length=x[-1],
            velocity=rg.Along([0, *taps["s_m"]], [0, *speed], "smooth"),
            reference_velocity=VANE_SPEED,
            temperature=static,
            fluid=rg.Air(
                pressure=VANE_PRESSURE * (static / VANE_TEMPERATURE) ** (1 / power), **gas
            ),
            wall=rg.WallTemperature(
                rg.Along([0, *x], [data["T_wall_K"][0], *data["T_wall_K"]], "smooth")
            ),
            transition=rg.Transition(turbulence_intensity=VANE_TURBULENCE),
        )
        found = fine(cases, x).heat_flux.values[0] / (data["T_wall_K"] - VANE_TEMPERATURE)
        yield Comparison(
            f"C3X, {name} side",
            "graded",
            "h",
            x,
            data["h_W_m2K"],
            found,
            ("mean", 0.15),
            "6 to 24 %",
            **trusted(TRANSITION, cases, "stanton", name == "suction"),
        )
