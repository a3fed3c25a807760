"""Rough boundary layers."""

from __future__ import annotations

from collections.abc import Iterator
from pathlib import Path

import numpy as np

import roughgpu as rg
from roughgpu.analysis import correlations, superposition
from roughgpu.validation.comparison import (
    ARRAYS,
    OWN_DATA,
    SAND,
    Air,
    Comparison,
    columns,
    fine,
    trusted,
)

ELEMENTS = "discrete elements"
INCH = 0.0254
SANDS = {"nikuradse": "sand", "cebeci-chang": "Cebeci-Chang", "han": "Han"}
# Awad's sand in metres; in inches, his smooth approach, and the displacement thicknesses of case IA
# from its second station on.
AWAD_SAND, AWAD_APPROACH = 1.59e-3, 10.25
AWAD_DISPLACEMENTS = (0.0915, 0.104, 0.1237, 0.1341, 0.1517, 0.1587, 0.165, 0.185, 0.185)
# Han's Table 2: u_tau / U at each Re_x, for U k / nu of 0, 1,000 and 2,000.
HAN_TABLE = {
    1e6: (0.0415, 0.0526, 0.0562),
    5e6: (0.0365, 0.0448, 0.0479),
    1e7: (0.0347, 0.0419, 0.0447),
}


def reference() -> Iterator[Comparison]:
    data = columns(OWN_DATA / "reference_hemispheres.csv")
    surface = rg.Hemispheres(diameter=data["diameter_m"], spacing=data["spacing_m"])
    result = rg.solve(
        Air().plate(length=2.4, velocity=data["velocity_m_s"], surface=surface), data["x_m"]
    )
    for quantity, name in (("Cf", "cf"), ("St", "stanton")):
        yield Comparison(
            "Separate solution of the same equations",
            f'{ELEMENTS}, "standard"',
            quantity,
            data["x_m"],
            data[name],
            np.diag(result[name]),
            ("largest", 0.01),
            "a few tenths of 1 %",
            series=np.nan,
        )


def mississippi() -> Iterator[Comparison]:
    """The 1990 paper gives its measurements only as figures, round numbers and fitted formulas."""
    speeds, x, fitted = np.array([28.0, 43.0, 58.0, 67.0]), np.linspace(0.9, 2.4, 16), "Nusselt law"
    smooth = fine(Air().plate(length=2.4, velocity=speeds), x).stanton
    for ratio, gain in ((2, 0.75), (4, 0.40)):
        surface = rg.Hemispheres(diameter=1.27e-3, spacing=ratio * 1.27e-3)
        found = (
            fine(Air().plate(length=2.4, velocity=speeds, surface=surface), x).stanton / smooth
        ).mean("x").values - 1
        yield Comparison(
            f"Hemispheres {ratio} diameters apart, about +{gain:.0%}",
            ELEMENTS,
            "gain in St over smooth",
            speeds,
            np.full(4, gain),
            found,
            None,
            "",
            fitted,
            axis="U (m/s)",
        )
        yield Comparison(
            f"Hemispheres {ratio} diameters apart, about +{gain:.0%}", ELEMENTS, "St", speeds,
            np.full(4, 1 + gain), 1 + found, None, "", fitted, series=None,
            **trusted(ARRAYS, Air().plate(length=2.4, velocity=speeds, surface=surface), "stanton"),
        )  # fmt: skip
    formula = correlations.smooth_stanton(reynolds=58 * x / Air().viscosity, prandtl=0.71)
    yield Comparison(
        "Smooth St, 1990 paper's eq. 24",
        "mixing length",
        "St",
        x,
        formula,
        smooth.values[2],
        ("largest", 0.02),
    )
    walls = (
        rg.WallTemperature(315.0),
        rg.WallTemperature(rg.Along([0, 0.7], [300, 315], "steps")),
        rg.WallHeatFlux(1e10),
    )
    surface = rg.Hemispheres(diameter=1.27e-3, spacing=2.54e-3)
    even, step, flux = (
        fine(
            Air().plate(length=2.4, velocity=[67, 12], surface=surface, wall=wall), x
        ).stanton.values
        for wall in walls
    )
    for case, speed in enumerate((67, 12)):
        yield Comparison(
            f"Step in wall temperature at {speed} m/s, eq. 15",
            ELEMENTS,
            "St over isothermal",
            x,
            superposition.step_ratio(x=x, start=0.7),
            (step / even)[case],
        )
    yield Comparison(
        "Constant heat flux, eq. 23",
        ELEMENTS,
        "St over isothermal",
        x,
        np.full(len(x), 1.1),
        (flux / even)[0],
    )
    fast, slow = (
        fine(
            Air().plate(length=2.4, velocity=speed, surface=surface),
            [1.5e6 * Air().viscosity / speed],
        )
        for speed in (67.0, 12.0)
    )
    yield Comparison(
        "Hemispheres at Re_x = 1.5 million", ELEMENTS, "St at 67 over St at 12 m/s", np.ones(1),
        np.array([1.2]), fast.stanton.values[0] / slow.stanton.values[0],
    )  # fmt: skip
    packed = fine(
        Air().plate(length=2.4, velocity=58.0, surface=rg.PackedSpheres(diameter=1.27e-3)), x
    )
    yield Comparison(
        "Packed spheres, Mills and Hang's formula",
        ELEMENTS,
        "Cf",
        x,
        correlations.mills_hang(x=x, sand_height=0.79e-3),
        packed.cf.values[0],
    )


def han_table() -> Iterator[Comparison]:
    x = np.array(list(HAN_TABLE)) * Air().viscosity / 30
    heights = np.array([0, 1000, 2000]) * Air().viscosity / 30
    first, second = (
        fine(
            Air().plate(
                length=x[-1],
                velocity=30.0,
                surface=rg.SandGrain(height=heights, model="han", thermal_model=model),
            ),
            x,
        )
        for model in (1, 2)
    )
    places = np.repeat(list(HAN_TABLE), 3)
    yield Comparison(
        "Han's Table 2, computed",
        "Han",
        "u_τ / U",
        places,
        np.ravel(list(HAN_TABLE.values())),
        np.sqrt(first.cf.values.T.ravel() / 2),
        ("largest", 0.05),
        axis="Re_x",
        series=np.tile(heights, 3),
    )
    cf, rough = first.cf.values[1:].ravel(), np.tile(list(HAN_TABLE), 2)
    plus = np.sqrt(cf / 2) * np.repeat([1000, 2000], 3)
    keep = plus > 70
    expected = correlations.dipprey_sabersky(cf=cf[keep], k_plus=plus[keep], prandtl=0.71)
    for number, result in enumerate((first, second), 1):
        predicted = result.stanton.values[1:].ravel()[keep]
        yield Comparison(
            "Dipprey and Sabersky's formula, on Han's plates",
            f"Han, thermal model {number}",
            "St",
            rough[keep],
            expected,
            predicted,
            None,
            "",
            "yes" if number == 2 else "no",
            series=None,
            axis="Re_x",
        )


def _sand(model: str, height: float) -> rg.SandGrain:
    return rg.SandGrain(height=height, model=model)


def awad() -> Iterator[Comparison]:
    cold, hot = (columns(OWN_DATA / f"awad_case_{name}.csv") for name in ("ia", "ib"))
    x, theta = cold["x_in"] * INCH, cold["momentum_thickness_in"] * INCH
    for model, name in SANDS.items():
        cases = Air().plate(
            length=x[-1],
            velocity=30.0,
            surface=_sand(model, AWAD_SAND),
            start=rg.Start(x[0], theta[0]),
        )
        found = fine(cases, x[1:]).isel(case=0)
        yield Comparison(
            "Awad, case IA", name, "θ", x[1:], theta[1:], found.momentum_thickness.values,
            ("mean", 0.05), "", "ks", **(trusted(SAND, cases, "cf") if name == "sand" else {}),
        )  # fmt: skip
        yield Comparison(
            "Awad, case IA", name, "δ*", x[1:], INCH * np.array(AWAD_DISPLACEMENTS),
            found.displacement_thickness.values, None, "", "ks",
        )  # fmt: skip
    # Roughness and heating begin together, behind a smooth wall.
    x, steps = (AWAD_APPROACH + hot["x_in"]) * INCH, [0, AWAD_APPROACH * INCH]
    cases = rg.BoundaryLayer(
        length=x[-1],
        velocity=30.0,
        temperature=293.0,
        fluid=rg.Air(),
        surface=rg.SandGrain(height=rg.Along(steps, [0, AWAD_SAND], "steps")),
        wall=rg.WallTemperature(rg.Along(steps, [293.4, 1.2 * 293.0], "steps")),
    )
    found = fine(cases, x).isel(case=0)
    yield Comparison(
        "Awad, case IB", "sand", "Δ₂", x, hot["enthalpy_thickness_in"] * INCH,
        found.enthalpy_thickness.values, None, "9 %", "ks", **trusted(SAND, cases, "stanton"),
    )  # fmt: skip
    analogy = (2 * found.stanton / found.cf).values
    yield Comparison(
        "Awad, case IB", "sand", "2 St / Cf", x, np.full(len(x), 0.79), analogy, series=None
    )


def sand_plates(folder: Path) -> Iterator[Comparison]:
    every = columns(folder / "rough_plates.csv")
    for name in dict.fromkeys(every["case"]):
        data = every[every["case"] == name]
        x, air = data["x_m"], Air(data["nu_m2_s"][0])
        for model, label in SANDS.items():
            surface = _sand(model, data["ks_m"][0])
            cases = air.plate(length=x[-1], velocity=data["U_m_s"][0], surface=surface)
            yield Comparison(
                str(name), label, "Cf", x, data["cf"], fine(cases, x).cf.values[0], None,
                "origin unknown", "perhaps ks",
                **(trusted(SAND, cases, "cf", name == "Blanchard") if label == "sand" else {}),
            )  # fmt: skip
