"""Figures of a study. They use no pyplot, so they need no screen and keep no state."""

from __future__ import annotations

import functools
import itertools
from collections.abc import Callable
from typing import Any

import matplotlib as mpl
import numpy as np
import xarray as xr
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, NullFormatter

BLUE, ORANGE, GREY = "#1f5fa8", "#d9730d", "#7d8590"
# Units for small or large inputs, from the largest down.
READABLE = {
    "m": {"m": 1.0, "mm": 1e-3, "µm": 1e-6, "nm": 1e-9},
    "Pa": {"MPa": 1e6, "kPa": 1e3, "Pa": 1.0},
}
LONGEST_LABEL = 28
SYMBOLS = {
    "heat_transfer_coefficient": "h",
    "cf": "Cf",
    "stanton": "St",
    "friction_factor": "f",
    "nusselt": "Nu",
}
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
    if len(text) > LONGEST_LABEL and name:
        text = str(name).replace("_", " ")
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


def _band_along(axis: Any, summary: xr.Dataset, name: str) -> None:
    low, high = summary["quantile"].values[[0, -1]] * 100
    if "wide" in summary:
        ends = summary["wide"][[0, -1]]
        axis.fill_between(summary.x, *ends, color=GREY, alpha=0.3, lw=0, label="with model error")
    ends = summary["quantiles"][[0, -1]]
    axis.fill_between(
        summary.x, *ends, color=BLUE, alpha=0.35, lw=0, label=f"{low:g} to {high:g} %"
    )
    marker = "o" if summary.sizes["x"] < 4 else ""
    axis.plot(summary.x, summary["mean"], color=BLUE, marker=marker, label="mean")
    axis.set(xlabel=place_label(summary.x), ylabel=name)
    axis.legend(frameon=False)


def _band_alone(axis: Any, summary: xr.Dataset, name: str) -> None:
    """For a duct, or a total."""
    low, high = summary["quantile"].values[[0, -1]] * 100
    shown = {"quantiles": ("inputs alone", BLUE), "wide": ("with model error", GREY)}
    for key in (key for key in shown if key in summary):
        first, last = summary[key].values[[0, -1]]
        axis.barh(shown[key][0], last - first, 0.5, first, color=shown[key][1], alpha=0.45)
    axis.axvline(float(summary["mean"]), color=BLUE)
    axis.use_sticky_edges = False
    axis.set(xlabel=name, ylim=(1.6, -0.6))
    axis.locator_params("x", nbins=5)
    axis.set_title(f"Mean, and {low:g} to {high:g} %", fontsize=10)


@styled
def bands(summaries: list[xr.Dataset]) -> Figure:
    """For each: the mean and the outer quantiles, and how the mean settles with the cases."""
    figure, axes = panels(2 * len(summaries), height=3.0)
    for axis, summary in zip(axes[::2], summaries, strict=True):
        draw = _band_along if "x" in summary.dims else _band_alone
        draw(axis, summary, label(summary.attrs, summary.attrs["variable"]))
    for axis, whole in zip(axes[1::2], summaries, strict=True):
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
def drop_outs(summaries: list[xr.Dataset]) -> Figure:
    figure, (axis,) = panels(1, height=2.8)
    for summary, style in zip(summaries, itertools.cycle(("-", "--", ":")), strict=False):
        share = 100 * summary["missing"] / (summary["missing"] + summary["count"])
        axis.plot(summary.x, share, style, label=label(summary.attrs, summary.attrs["variable"]))
    axis.set(xlabel=place_label(summaries[0].x), ylabel="cases with no value (%)")
    axis.legend(frameon=False)
    return figure


def _readable(given: xr.DataArray) -> xr.DataArray:
    units, size = READABLE.get(given.attrs["units"]), float(abs(given).max())
    if not units or not size > 0:
        return given
    unit = next((name for name, factor in units.items() if size >= factor), list(units)[-1])
    return (given / units[unit]).assign_attrs(given.attrs | {"units": unit})


def _logarithmic(axis: Any, given: xr.DataArray) -> None:
    decades = float(np.log10(given.max() / given.min()))
    axis.set_xscale("log")
    steps = (1,) if decades > 2.2 else (1, 2, 5) if decades > 0.8 else (1, 1.5, 2, 3, 5, 7)
    axis.xaxis.set_major_locator(LogLocator(subs=steps))
    axis.xaxis.set_major_formatter("{x:g}")
    axis.xaxis.set_minor_formatter(NullFormatter())


@styled
def scatter(inputs: list[xr.DataArray], output: xr.DataArray, where: str) -> Figure:
    """Cases with no value show as ticks along the bottom."""
    figure, axes = panels(len(inputs), 3, 2.9)
    figure.suptitle(label(output.attrs, output.name) + where, fontsize=11)
    for axis, given in zip(axes, map(_readable, inputs), strict=True):
        axis.plot(given, output, ".", color=BLUE, markersize=2, alpha=0.4)
        failed = given[np.isnan(output.values)]
        axis.plot(
            failed,
            np.full(len(failed), 0.02),
            "|",
            color=ORANGE,
            transform=axis.get_xaxis_transform(),
        )
        axis.set_xlabel(label(given.attrs))
        axis.locator_params("x", nbins=4)
        if given.attrs.get("scale") == "log" and given.min() > 0:
            _logarithmic(axis, given)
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
