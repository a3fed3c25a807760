"""Smooth boundary layers: flat plates, pressure gradients, transpiration, and high Mach numbers."""

from __future__ import annotations

import itertools
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
from scipy import integrate

import roughgpu as rg
from roughgpu.core.arrays import Array
from roughgpu.core.track import Track
from roughgpu.validation.comparison import (
    GRADIENTS,
    OWN_DATA,
    SMOOTH,
    Air,
    Comparison,
    columns,
    fine,
    trusted,
)

DAMPING = {
    "cebeci": "mixing length",
    "constant": "constant A⁺",
    "kays-moffat": "Kays and Moffat's A⁺",
}
# These flows set the model error in a gradient.
SETTING = ("Stanford 1100", "Stanford 2200", "Andersen, suction")
# Metres for each unit of x, of thickness, and of the root of viscosity times time.
STANFORD_UNITS = {
    "1100": (1, 0.01, 0.01),
    "1200": (1, 0.01, 0.01),
    "1300": (1, 0.01, 0.01),
    "2200": (0.3048, 0.0254, 0.3048),
}


def flat_plates(folder: Path) -> Iterator[Comparison]:
    plate = Air().plate(length=8.0, velocity=33.0)
    result = fine(plate, np.geomspace(0.05, 8, 200)).isel(case=0)
    wieghardt, dns = columns(folder / "wieghardt.csv"), columns(folder / "schlatter_orlu.csv")
    for name, data, cf in (
        ("Wieghardt", wieghardt, "Cf"),
        ("Schlatter and Örlü, DNS", dns, "cf_derived"),
    ):
        data = data[data["Re_theta"] > 2500]
        predicted = np.interp(
            data["Re_theta"], result.momentum_thickness * 33 / Air().viscosity, result.cf
        )
        yield Comparison(
            name,
            DAMPING["cebeci"],
            "Cf",
            data["Re_theta"],
            data[cf],
            predicted,
            ("largest", 0.05),
            axis="Re_θ",
            **trusted(SMOOTH, plate, "cf", name != "Wieghardt"),
        )


def scalars() -> Iterator[Comparison]:
    data = columns(OWN_DATA / "kth_scalars.csv")
    plate = Air(prandtl=data["Pr"]).plate(length=1.0, velocity=10.0)
    result = fine(plate, np.geomspace(0.05, 1, 100))
    reynolds = result.momentum_thickness.values * 10 / Air().viscosity
    for quantity, name, own in (("Cf", "cf", data["Pr"] == 1), ("St", "stanton", data["Pr"] > 0)):
        rows = zip(data["Re_theta"], reynolds, result[name].values, strict=True)
        found = np.array([np.interp(*row) for row in rows])
        yield Comparison(
            "Balasubramanian and others, DNS", DAMPING["cebeci"], quantity, data["Re_theta"][own],
            data[name][own], found[own], axis="Re_θ", series=data["Pr"][own],
            **trusted(SMOOTH, plate._take(np.flatnonzero(own)), name),
        )  # fmt: skip


def nasa_plate() -> Iterator[Comparison]:
    data = columns(OWN_DATA / "tmr_flat_plate.csv")
    data, speed = data[data["x_m"] >= 0.2], 0.2 * np.sqrt(1.4 * 287.05 * 300)
    density = 5e6 * rg.Air()._state(300.0)[1] / speed
    cases = rg.BoundaryLayer(
        length=2.0,
        velocity=speed,
        temperature=300.0,
        fluid=rg.Air(pressure=density * 287.05 * 300),
        closure=rg.Closure(turbulence="spalart-allmaras"),
    )
    yield Comparison(
        "NASA's plate", "Spalart-Allmaras", "Cf", data["x_m"], data["cf_SA"],
        fine(cases, data["x_m"]).cf.values[0], ("largest", 0.015), "computed",
    )  # fmt: skip


def _imbalance(edge: Any, stations: list[Array]) -> tuple[float, Any]:
    """The mean error of a theta that obeys the plane momentum integral with the measured Cf and H,
    and the width of a stream tube in which the measured theta would obey it."""
    (x, theta, shape, cf), places = stations, np.linspace(stations[0][0], stations[0][-1], 400)
    speed = np.log(Track.of(edge).at(places[:, None])[:, 0])
    thickness, exponent, friction = (
        np.interp(places, x, values) for values in (theta, shape + 2, cf / 2)
    )
    factor = np.exp(integrate.cumulative_trapezoid(exponent, speed, initial=0))
    balanced = (
        theta[0] + integrate.cumulative_trapezoid(factor * friction, places, initial=0)
    ) / factor
    width = np.exp(integrate.cumulative_trapezoid(friction / thickness, places, initial=0)) / (
        factor * thickness
    )
    return float(np.abs(np.interp(x, places, balanced) / theta - 1)[1:].mean()), rg.Along(
        x, np.interp(x, places, width), "smooth"
    )


def _from_first_station(
    name: str, air: Air, edge: Any, stations: list[Array], blowing: Any = None
) -> Iterator[Comparison]:
    (x, theta, shape, cf), (imbalance, width) = stations, _imbalance(edge, stations)
    given = {
        "length": x[-1],
        "velocity": edge,
        "start": rg.Start(x[0], theta[0], shape[0]),
        "blowing": blowing,
    }
    own = f"{100 * imbalance:.0f} % off the momentum integral" if blowing is None else ""
    for law, model in DAMPING.items():
        cases = air.plate(**given, closure=rg.Closure(damping_law=law))
        result, default = fine(cases, x[1:]).isel(case=0), law == "cebeci"
        # Where the layer has separated, the model's Cf counts as zero.
        yield Comparison(
            name, model, "Cf", x[1:], cf[1:], result.cf.fillna(0).values,
            ("mean", 0.10) if default else None, "",
            "yes" if law == "kays-moffat" and blowing is not None else "no",
            **(trusted(GRADIENTS, cases, "cf", name not in SETTING) if default else {}),
        )  # fmt: skip
        if default:
            found = result.momentum_thickness.values
            yield Comparison(
                name, model, "θ", x[1:], theta[1:], found, ("mean", 0.10), own, series=None
            )
    if blowing is None:
        found = fine(air.plate(**given, radius=width), x[1:]).cf.values[0]
        yield Comparison(
            name,
            "mixing length, with sideways spreading",
            "Cf",
            x[1:],
            cf[1:],
            found,
            None,
            "",
            "spreading",
            series=None,
        )


def pressure_gradients(folder: Path) -> Iterator[Comparison]:
    for name, (length, thickness, viscous) in STANFORD_UNITS.items():
        text = (folder / f"stanford_{name}.txt").read_text()
        summary, edge = (
            np.loadtxt(text.split(title)[1].split("\n\n")[0].splitlines()[1:])
            for title in ("# Summary", "# Edge")
        )
        viscosity = float(re.findall(r"(?m)^V = (\S+)", text)[0]) * viscous**2
        # The faired edge velocity, carried on at its last slope to the last station.
        x, speed = (
            np.append(edge[:, 0], edge[-1, 0] + 0.25),
            np.append(edge[:, 1], edge[-1, 1] + 0.25 * edge[-1, 2]),
        )
        stations = [summary[:, 0] * length, summary[:, 3] * thickness, summary[:, 4], summary[:, 7]]
        yield from _from_first_station(
            f"Stanford {name}",
            Air(viscosity),
            rg.Along(x * length, speed * length, "smooth"),
            stations,
        )


def transpiration(folder: Path) -> Iterator[Comparison]:
    for name in ("blowing", "suction"):
        data = columns(folder / f"andersen_{name}.csv")
        # A quartic in log x takes the scatter out of the measured edge velocity.
        fitted = np.exp(
            np.polyval(
                np.polyfit(np.log(data["x"] + 0.1), np.log(data["Ue"]), 4), np.log(data["x"] + 0.1)
            )
        )
        edge, flux = (
            rg.Along(data["x"], fitted * factor, "smooth")
            for factor in (1, 1.2 * np.nanmean(data["F"]))
        )
        known = data[np.isfinite(data["Cf"])]
        stations = [known["x"], known["theta"], known["delta_star"] / known["theta"], known["Cf"]]
        yield from _from_first_station(f"Andersen, {name}", Air(1.54e-5), edge, stations, flux)


def _dns(path: Path) -> tuple[dict[str, float], float]:
    """The header's conditions, and d(T/Tw)/dy+ at the wall: its heat flux has only one digit."""
    lines, header = path.read_text().splitlines(), dict[str, float]()
    for names, values in itertools.pairwise(lines):
        if names.startswith(("# Minf  Uinf", "# x_a/delta_i  Retheta")):
            header |= {
                name.split("(")[0]: float(value)
                for name, value in zip(names[1:].split(), values[1:].split(), strict=True)
            }
    titles = [line for line in lines if line.startswith(('"', "variables"))]
    rows = np.loadtxt([line for line in lines if re.match(r"\s*-?\d", line)][:4])
    temperature = rows[
        :, next(index for index, title in enumerate(titles) if title.startswith('"<T>'))
    ]
    return header, float(np.polyfit(rows[:, 2], temperature / temperature[0], 2)[1])


def compressible(folder: Path) -> Iterator[Comparison]:
    for file in ("M2p5_Stat.dat", "M6Tw076_Stat.dat"):
        given, slope = _dns(folder / file)
        speed, edge, wall, friction = (given[key] for key in ("Uinf", "Tinf", "Tw", "utau"))
        air = rg.Air(pressure=given["rhoinf"] * 287.05 * edge)
        density, viscosity, specific_heat = air._state(edge)
        heated = given["Tw/Tr"] < 1
        cases = rg.BoundaryLayer(
            length=4.0,
            velocity=speed,
            temperature=edge,
            fluid=air,
            wall=rg.WallTemperature(wall) if heated else rg.Adiabatic(),
        )
        result = fine(cases, np.geomspace(0.05, 4, 100)).isel(case=0)
        values = {"Cf": ("cf", 2 * edge / wall * (friction / speed) ** 2)}
        if heated:
            values["heat flux"] = (
                "heat_flux",
                float(-slope / 0.71 * density * edge * specific_heat * friction),
            )
        else:
            values["adiabatic wall temperature"] = ("wall_temperature", wall)
        place = np.array([given["Retheta"]])
        for quantity, (name, measured) in values.items():
            predicted = np.interp(
                place, result.momentum_thickness * density * speed / viscosity, result[name]
            )
            yield Comparison(
                f"Zhang, Duan and Choudhari, DNS at Mach {given['Minf']:g}",
                DAMPING["cebeci"],
                quantity,
                place,
                np.array([measured]),
                predicted,
                ("largest", 0.10),
                **(
                    trusted(SMOOTH, cases, "stanton" if name != "cf" else name)
                    if name != "wall_temperature"
                    else {}
                ),
            )
