"""Figures of a study. They use no pyplot, so they need no screen and keep no state."""

from __future__ import annotations

import functools
from collections.abc import Callable
from typing import Any

import matplotlib as mpl
import numpy as np
import xarray as xr
from matplotlib.figure import Figure

BLUE, ORANGE = "#1f5fa8", "#d9730d"
SYMBOLS = {"cf": "Cf", "stanton": "St", "friction_factor": "f", "nusselt": "Nu"}
# Users' text is never read as mathematics.
STYLE: Any = {
    "text.parse_math": False, "axes.grid": True, "grid.alpha": 0.25, "axes.axisbelow": True,
    "axes.spines.top": False, "axes.spines.right": False, "axes.formatter.useoffset": False,
}  # fmt: skip


def styled(draw: Callable[..., Figure]) -> Callable[..., Figure]:
    @functools.wraps(draw)
    def drawing(*arguments: Any) -> Figure:
        with mpl.rc_context(STYLE):
            return draw(*arguments)

    return drawing


def panels(count: int, columns: int = 2, height: float = 3.4) -> tuple[Figure, list[Any]]:
    columns = min(columns, count)
    rows = -(-count // columns)
    figure = Figure((10 if columns > 1 else 6, height * rows), dpi=110, layout="constrained")
    return figure, [figure.add_subplot(rows, columns, index + 1) for index in range(count)]


def label(attrs: dict[Any, Any], name: object = "") -> str:
    text = SYMBOLS.get(str(name), attrs["long_name"])
    return text if attrs["units"] == "1" else f"{text} ({attrs['units']})"


def place_label(x: xr.DataArray) -> str:
    return "x (m)" if x.attrs["units"] == "m" else "x / L"


def at_last(data: Any, counts: xr.DataArray) -> tuple[Any, str]:
    """The data at the last x where at least half as many cases have a value as anywhere."""
    if "x" not in counts.dims:
        return data, ""
    index = int(np.flatnonzero(counts >= counts.max() / 2)[-1])
    place = f"{float(counts.x[index]):.4g}"
    where = f" at x = {place} m" if counts.x.attrs["units"] == "m" else f" at x / L = {place}"
    return data.isel(x=index), where


@styled
def bands(summaries: list[xr.Dataset]) -> Figure:
    """The mean and the outer quantiles along x, then how the mean settles with the cases."""
    along = [summary for summary in summaries if "x" in summary.dims]
    figure, axes = panels(len(along) + len(summaries), len(summaries))
    for axis, summary in zip(axes, along, strict=False):
        low, high = summary["quantile"].values[[0, -1]] * 100
        marker = "o" if summary.sizes["x"] < 4 else ""
        axis.fill_between(
            summary.x,
            *summary["quantiles"][[0, -1]],
            color=BLUE,
            alpha=0.25,
            label=f"{low:g} to {high:g} %",
        )
        axis.plot(summary.x, summary["mean"], color=BLUE, marker=marker, label="mean")
        axis.set(
            xlabel=place_label(summary.x), ylabel=label(summary.attrs, summary.attrs["variable"])
        )
        axis.legend(frameon=False)
    for axis, whole in zip(axes[len(along) :], summaries, strict=True):
        summary, where = at_last(whole, whole["count"])
        axis.errorbar(
            summary["samples"],
            summary["running_mean"],
            summary["running_half_width"],
            color=ORANGE,
            marker=".",
            capsize=3,
        )
        title = f"Mean{where}, with its {summary.attrs['confidence']:.0%} interval"
        axis.set(
            xscale="log", xlabel="cases", ylabel=label(summary.attrs, summary.attrs["variable"])
        )
        axis.set_title(title, fontsize=10)
        axis.minorticks_off()
    return figure


@styled
def histograms(outputs: list[tuple[xr.DataArray, str]]) -> Figure:
    figure, axes = panels(len(outputs))
    for axis, (values, where) in zip(axes, outputs, strict=True):
        axis.hist(values.values[np.isfinite(values.values)].astype(float), 50, color=BLUE)
        axis.set(xlabel=label(values.attrs, values.name) + where, ylabel="cases")
        axis.locator_params("x", nbins=5)
    return figure


@styled
def scatter(inputs: list[xr.DataArray], output: xr.DataArray, where: str) -> Figure:
    """Cases with no value show as ticks along the bottom."""
    figure, axes = panels(len(inputs), 3, 2.9)
    for axis, given in zip(axes, inputs, strict=True):
        axis.plot(given, output, ".", color=BLUE, markersize=2, alpha=0.4)
        failed = given[np.isnan(output.values)]
        axis.plot(
            failed,
            np.full(len(failed), 0.02),
            "|",
            color=ORANGE,
            transform=axis.get_xaxis_transform(),
        )
        axis.set(xlabel=label(given.attrs), ylabel=label(output.attrs, output.name) + where)
        axis.locator_params("x", nbins=4)
        if "flag_values" in given.attrs:
            axis.set_xticks(given.attrs["flag_values"], given.attrs["flag_meanings"].split(" "))
    return figure


@styled
def sobol_bars(all_indices: list[xr.Dataset]) -> Figure:
    figure, axes = panels(len(all_indices), height=1.6 + 0.5 * all_indices[0].sizes["input"])
    for axis, whole in zip(axes, all_indices, strict=True):
        indices, where = at_last(whole, whole["blocks_used"])
        rows = np.arange(indices.sizes["input"])
        for name, shift, colour in (("first_order", -0.2, BLUE), ("total", 0.2, ORANGE)):
            error = indices[f"{name}_interval"][1] - indices[name]
            axis.barh(
                rows + shift,
                indices[name],
                0.4,
                xerr=error,
                color=colour,
                label=name.replace("_", " "),
            )
        axis.set_yticks(rows, indices["input"].values)
        axis.invert_yaxis()
        axis.set_xlabel(f"Sobol index of {label(whole.attrs, whole.attrs['variable'])}{where}")
    figure.legend(
        *axes[0].get_legend_handles_labels(), loc="outside upper center", ncols=2, frameon=False
    )
    return figure
