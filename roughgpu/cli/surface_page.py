"""What `roughgpu surface` shows of a scan."""

from __future__ import annotations

import numpy as np
from matplotlib.figure import Figure

from roughgpu.analysis import correlations
from roughgpu.analysis.roughness_function import equivalent_sand_height
from roughgpu.study.results.plots import BLUE, ORANGE, styled
from roughgpu.study.results.summary import TextTable
from roughgpu.surfaces.height_map import HeightMap
from roughgpu.surfaces.sections import LEVEL_SHARES

MICRO = 1e6
LENGTHS = {
    "ra": "Ra",
    "rq": "Rq",
    "rz": "Rz",
    "correlation_length": "correlation length",
    "spanwise_correlation_length": "the same across the flow",
}
RATIOS = {"skewness": "skewness", "kurtosis": "kurtosis", "effective_slope": "effective slope"}


def _length(value: float) -> str:
    return f"{value * MICRO:.5g} um" if np.isfinite(value) else "-"


def statistics_table(scan: HeightMap) -> TextTable:
    found = scan.statistics()
    rows = [
        ["step", " x ".join(dict.fromkeys(map(_length, scan._steps)))],
        ["missing points", f"{np.isnan(scan.heights).sum():,}"],
    ]
    rows += [[text, _length(found[name])] for name, text in LENGTHS.items() if name in found]
    rows += [[text, f"{found[name]:.4g}"] for name, text in RATIOS.items()]
    return TextTable("Statistics", ["quantity", "value"], rows)


def sand_table(scan: HeightMap) -> TextTable:
    slices, found = scan._cut(), scan.statistics()
    heights = {
        "the solver, fully rough": float(equivalent_sand_height(slices)[0]),
        "Jaffer, 5.333 Rq": correlations.sand_height_from_rms(rq=found["rq"]),
    }
    if found["skewness"] > -1:
        heights["Flack and Schultz"] = correlations.sand_height_from_skewness(
            rq=found["rq"], skewness=found["skewness"]
        )
    return TextTable(
        "Equivalent sand height",
        ["from", "ks"],
        [[name, _length(value)] for name, value in heights.items()],
    )


@styled
def figure(scan: HeightMap) -> Figure:
    page = Figure((10, 7), dpi=110, layout="constrained")
    axes = page.subplot_mosaic([["map", "map"], ["heights", "open"]], height_ratios=[1.3, 1])
    thinned = scan.heights[
        tuple(
            slice(None, None, max(1, size // (1500 if scan.heights.ndim == 2 else 10**5)))
            for size in scan.heights.shape
        )
    ]
    heights, spans = (
        (thinned - scan._elevation()) * MICRO,
        np.multiply(scan.heights.shape, scan.step) * MICRO,
    )
    height_label = "height above the wall (um)"
    if heights.ndim == 1:
        axes["map"].plot(np.linspace(0, spans[0], len(heights)), heights, color=BLUE, linewidth=0.7)
        axes["map"].set(xlabel="x (um)", ylabel=height_label)
    else:
        image = axes["map"].imshow(heights.T, origin="lower", extent=(0, spans[0], 0, spans[1]))
        axes["map"].set(
            xlabel=f"x (um); the flow is at {scan.direction:g} degrees to it", ylabel="y (um)"
        )
        axes["map"].grid(False)
        page.colorbar(image, label=height_label)
    axes["heights"].hist(
        heights[np.isfinite(heights)], 80, orientation="horizontal", density=True, color=BLUE
    )
    axes["heights"].axhline(0, color=ORANGE, label="wall")
    axes["heights"].set(xlabel="probability density (1/um)", ylabel=height_label)
    axes["heights"].legend(frameon=False)
    slices = scan._cut()
    axes["open"].plot(1 - slices.tables[0, 0], LEVEL_SHARES * slices.crest[0] * MICRO, color=BLUE)
    axes["open"].set(xlabel="open fraction", ylabel=height_label, xlim=(0, 1.02))
    return page
