"""Rough boundary layers."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

import roughgpu as rg
from roughgpu.analysis import correlations, superposition
from roughgpu.validation.comparison import OWN_DATA, Air, Comparison, columns, fine

ELEMENTS = "discrete elements"
INCH = 0.0254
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
            axis="Re_x",
        )


def awad() -> Iterator[Comparison]:
    data = columns(OWN_DATA / "awad_case_ia.csv")
    x, theta = data["x_in"] * INCH, data["momentum_thickness_in"] * INCH
    chosen = np.isin(data["x_in"], (11.5, 22.75))
    for model, name in (("cebeci-chang", "Cebeci-Chang"), ("han", "Han")):
        cases = Air().plate(
            length=x[-1],
            velocity=30.0,
            surface=rg.SandGrain(height=1.59e-3, model=model),
            start=rg.Start(x[0], theta[0]),
        )
        found = fine(cases, x).momentum_thickness.values[0]
        yield Comparison(
            "Awad, case IA, at 11.5 and 22.75 in",
            name,
            "θ",
            x[chosen],
            theta[chosen],
            found[chosen],
            ("largest", 0.05),
            "",
            "ks",
        )
        yield Comparison(
            "Awad, case IA, all stations", name, "θ", x[1:], theta[1:], found[1:], None, "", "ks"
        )
