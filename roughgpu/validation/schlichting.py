"""Schlichting's 79 channel runs: the published drag law, and refits scored on plates left out."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import numpy as np

import roughgpu as rg
from roughgpu.core.arrays import Array
from roughgpu.study.results.calibration import fit
from roughgpu.surfaces.sections import LEVEL_SHARES, section, sliced, sums
from roughgpu.surfaces.sliced import Slices
from roughgpu.validation.comparison import ARRAYS, OWN_DATA, Comparison, columns, trusted

WIDTH = 0.17
STEP = 1e-4
# The 1983 report's Table A-1: each plate's corrected sand height over its elements' height.
SAND_HEIGHTS = {
    "XII": 0.120, "III": 0.410, "I": 2.43, "II": 2.59, "V": 0.378, "VI": 0.430, "IV": 2.47,
    "XIII": 0.018, "XIV": 0.034, "XV": 0.278, "XIX": 0.953, "XXIII": 0.046,
    "XXIV": 0.122, "XXV": 0.471,
}  # fmt: skip
# These are only transitionally rough.
TRANSITIONAL = ("XIII", "XIV", "XXIII")
# Each parameter's published value and bounds. The drag coefficient is that at Re_d = 1,000.
PARAMETERS = {
    "drag": (1.0, 0.1, 5),
    "exponent": (-0.125, -0.5, 0.2),
    "sheltering": (0.0, -1, 20),
    "origin": (0.0, -0.01, 2),
    "bluffness": (0.0, -1, 2),
}
REFITS = {
    "drag law": ("drag", "exponent"),
    "drag law and sheltering": ("drag", "exponent", "sheltering"),
    "drag law and wall origin": ("drag", "exponent", "origin"),
    "drag law and bluffness": ("drag", "exponent", "bluffness"),
    "all four": tuple(PARAMETERS),
}


def _surface(run: Any) -> Any:
    array = {
        "diameter": run["diameter_m"],
        "spacing": run["spacing_x_m"],
        "spanwise_spacing": run["spacing_z_m"],
    }
    if run["shape"] == "packed_sphere":
        return rg.PackedSpheres(diameter=run["diameter_m"])
    if run["shape"] == "cone":
        return rg.Cones(**array, height=run["height_m"], apex_height=run["apex_height_m"])
    return (
        rg.Spheres(**array)
        if run["shape"] == "sphere"
        else rg.SphericalSegments(**array, height=run["height_m"])
    )


class Runs:
    def __init__(self) -> None:
        self.data = data = columns(OWN_DATA / "schlichting.csv")
        self.viscosity = data["u_max_m_s"] * data["mean_gap_m"] / data["reynolds"]
        self.surfaces = [_surface(run) for run in data]
        self.geometries = [surface._geometry() for surface in self.surfaces]
        self.lengths = [
            [track.largest() for track in geometry.tracks()] for geometry in self.geometries
        ]
        slices = [
            sliced(geometry, lengths, lengths[0])
            for geometry, lengths in zip(self.geometries, self.lengths, strict=True)
        ]
        self.height = np.array([lengths[0][0] for lengths in self.lengths])
        self.melted = self.height * [cut.blocked.mean() for cut in slices]
        self.frontal = self.height * [(cut.number * cut.diameter).mean() for cut in slices]
        # Frontal area over the widest section's: 1 for spheres, 0.3 for the segments.
        self.bluffness = self.frontal / [cut.blocked.max() for cut in slices]
        self.gap = data["mean_gap_m"] + self.melted

    def published(self, drive: str, elements: str = "1983") -> Array:
        """Cf on the measured maximum velocity."""
        given = self.data[
            "u_max_m_s" if drive == "max_velocity" else "kinematic_pressure_gradient_m_s2"
        ]
        found = []
        for surface, gap, viscosity, value in zip(
            self.surfaces, self.gap, self.viscosity, given, strict=True
        ):
            result = rg.solve(
                _channel(surface, gap, viscosity, elements, **{drive: value}), accuracy="fine"
            ).isel(case=0)
            found.append(
                float(
                    result.cf
                    * result["max_velocity" if drive == "max_velocity" else "bulk_velocity"] ** 2
                )
            )
        return np.array(found) / self.data["u_max_m_s"] ** 2

    def varied(self, names: tuple[str, ...], trials: Array) -> Array:
        """True predictions, shaped (trial, run). The wall rises by `origin` x the melted height."""
        values = {
            name: np.full((len(trials), 1), first) for name, (first, *_) in PARAMETERS.items()
        }
        values |= dict(zip(names, trials.T[:, :, None], strict=True))
        floor, tables = np.minimum(values["origin"] * self.melted, 0.9 * self.height), []
        for geometry, lengths, low in zip(self.geometries, self.lengths, floor.T, strict=True):
            cut = section(
                geometry.shape,
                lengths,
                geometry.sections,
                low + LEVEL_SHARES[:, None] * (lengths[0] - low),
            )
            tables.append(np.transpose(sums(cut.number, cut.diameter), (2, 0, 1)))
        surface = Slices((self.height - floor).ravel(), np.concatenate(np.stack(tables, axis=1)))
        drag = (
            values["drag"] * 1000 ** -values["exponent"] / (1 + values["sheltering"] * self.frontal)
        )
        drag = drag * self.bluffness ** values["bluffness"]
        closure = rg.Closure(
            drag_coefficient=drag.ravel(),
            drag_exponent=np.broadcast_to(values["exponent"], drag.shape).ravel(),
        )
        viscosity, speed = (
            np.tile(row, len(trials)) for row in (self.viscosity, self.data["u_max_m_s"])
        )
        channel = _channel(
            surface, (self.gap - floor).ravel(), viscosity, max_velocity=speed, closure=closure
        )
        return rg.solve(channel, precision="float64").cf.values.reshape(drag.shape)

    def refit(self, names: tuple[str, ...], used: Array) -> Array:
        first, *bounds = np.array([PARAMETERS[name] for name in names]).T

        def residuals(trials: Array) -> Array:
            return np.log(self.varied(names, trials) / self.data["cf_measured"])[:, used]

        def jacobian(point: Array) -> Array:
            above, below = (residuals(point + step * np.eye(len(point))) for step in (STEP, -STEP))
            return (above - below).T / (2 * STEP)

        return fit(
            lambda point: residuals(point[None])[0],
            jacobian,
            np.where(first == 0, 0.5, first),
            np.transpose(bounds),
        ).values

    def left_out(self, names: tuple[str, ...]) -> Array:
        """Each plate's runs, predicted by a fit to the other plates."""
        predicted = np.empty(len(self.data))
        for plate in np.unique(self.data["plate"]):
            own = self.data["plate"] == plate
            predicted[own] = self.varied(names, self.refit(names, ~own)[None])[0, own]
        return predicted


def _channel(surface: Any, gap: Any, viscosity: Any, elements: str = "1983", **more: Any) -> Any:
    more.setdefault("closure", rg.Closure(elements=elements))
    fluid = rg.Fluid(density=1.0, viscosity=viscosity, specific_heat=1.0, prandtl=7.0)
    return rg.Channel(gap=gap, width=WIDTH, fluid=fluid, surface=surface, **more)


def _compared(
    runs: Runs, model: str, predicted: Array, target: float | None, calibrated: str, **more: Any
) -> Comparison:
    bound = None if target is None else ("mean", target)
    return Comparison(
        "Schlichting, 79 runs",
        model,
        "Cf",
        runs.frontal,
        runs.data["cf_measured"],
        predicted,
        bound,
        "10 %",
        calibrated,
        axis="frontal over plan area",
        **dict[str, Any](series=None) | more,
    )


def as_published() -> Iterator[Comparison]:
    runs = Runs()
    yield _compared(
        runs, "the 1983 report's own column", runs.data["cf_calculated_1983"], None, "yes"
    )
    yield _compared(
        runs,
        "elements, pressure gradient imposed",
        runs.published("pressure_gradient"),
        0.085,
        "yes",
    )
    example = _channel(runs.surfaces[0], runs.gap[0], runs.viscosity[0], max_velocity=3.0)
    held_out = np.isin(runs.data["plate"], list(SAND_HEIGHTS)[1::2])
    yield _compared(
        runs, "elements, maximum velocity matched", runs.published("max_velocity"), 0.13, "yes",
        series=np.nan, **trusted(ARRAYS, example, "cf", held_out),
    )  # fmt: skip
    found = runs.published("max_velocity", "sheltered")
    yield _compared(runs, "sheltered, maximum velocity matched", found, 0.06, "yes", series=np.nan)


def sand_heights() -> Iterator[Comparison]:
    runs = Runs()
    plates, first = np.unique(runs.data["plate"], return_index=True)
    measured = np.array([SAND_HEIGHTS[plate] for plate in plates])
    crests = np.where(runs.data["shape"] == "packed_sphere", runs.data["diameter_m"], runs.height)
    for elements, model in (("1983", "1983 elements"), ("sheltered", "sheltered")):
        closure = rg.Closure(elements=elements)
        found = [rg.equivalent_sand_height(runs.surfaces[one], closure=closure)[0] for one in first]
        ratios, rough = np.array(found) / crests[first], ~np.isin(plates, TRANSITIONAL)
        for name, own in (("14 plates", slice(None)), ("11 fully rough plates", rough)):
            yield Comparison(
                f"Table A-1, {name}", model, "ks / k", runs.frontal[first][own], measured[own],
                ratios[own], ("mean", 0.1) if elements == "sheltered" else None, "", "on their Cf",
                axis="frontal over plan area", series=np.nan if own is not rough else None,
            )  # fmt: skip


def refitted() -> Iterator[Comparison]:
    runs = Runs()
    for label, names in REFITS.items():
        yield _compared(
            runs, f"refit of {label}", runs.left_out(names), 0.08, "on the other plates"
        )
