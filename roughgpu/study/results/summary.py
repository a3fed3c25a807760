"""Results as tables of text, for the terminal and the report."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
import xarray as xr

from roughgpu.study.results.plots import at_last, label, place_label

MOST_ROWS = 12


class TextTable(NamedTuple):
    title: str
    header: list[str]
    rows: list[list[str]]


def _figure(value: Any, digits: int = 4) -> str:
    number = float(value)
    return "-" if np.isnan(number) else f"{number:.{digits}g}"


def band_table(summary: xr.Dataset) -> TextTable:
    """At up to a dozen places, the last among them."""
    header = ["mean", "±", "std", *(f"{100 * share:g} %" for share in summary["quantile"].values)]
    header += [f"P(>{level:g})" for level in summary["threshold"].values] + ["missing"]
    places, rows = [summary], []
    if "x" in summary.dims:
        count = summary.sizes["x"]
        places = [
            summary.isel(x=index) for index in range(count - 1, -1, -max(1, -(-count // MOST_ROWS)))
        ][::-1]
        header.insert(0, place_label(summary.x))
    for here in places:
        cells = [
            _figure(here["mean"]),
            _figure(here["mean_interval"][1] - here["mean"], 1),
            _figure(here["std"], 3),
        ]
        cells += map(_figure, here["quantiles"])
        chances = zip(here["exceedance"], *here["exceedance_interval"], strict=True)
        cells += [
            "{} ({} to {})".format(*(_figure(value, 3) for value in values)) for values in chances
        ]
        rows.append(
            [_figure(here[dim]) for dim in summary["mean"].dims]
            + cells
            + [f"{int(here['missing']):,}"]
        )
    title = (
        f"{label(summary.attrs, summary.attrs['variable'])} (±: "
        f"{summary.attrs['confidence']:.0%} interval of the mean)"
    )
    return TextTable(title, header, rows)


def sobol_table(whole: xr.Dataset) -> TextTable:
    indices, where = at_last(whole, whole["blocks_used"])
    rows = []
    for name in indices["input"].values:
        own = indices.sel(input=name)
        cells = [
            f"{float(own[kind]):.3f} ± {float(own[f'{kind}_interval'][1] - own[kind]):.3f}"
            for kind in ("first_order", "total")
        ]
        rows.append([str(name), *cells])
    counts = (
        f"{int(indices['blocks_used']):,} blocks used, {int(indices['blocks_dropped']):,} dropped"
    )
    return TextTable(
        f"{label(whole.attrs, whole.attrs['variable'])}{where}: {counts}",
        ["input", "first order", "total"],
        rows,
    )


def local_table(whole: xr.Dataset) -> TextTable:
    found, where = at_last(whole, whole["value"].notnull().astype(int))
    columns = [found[name].values for name in ("input_value", "derivative", "elasticity")]
    rows = [
        [str(name), *map(_figure, values)]
        for name, *values in zip(found["input"].values, *columns, strict=True)
    ]
    title = f"{label(whole.attrs, whole.attrs['variable'])}{where} = {_figure(found['value'])}"
    return TextTable(title, ["input", "value (SI)", "derivative", "elasticity"], rows)


def calibration_table(found: xr.Dataset) -> TextTable:
    rows = []
    for name in found["parameter"].values:
        own = found.sel(parameter=name)
        note = (
            "at its bound"
            if own["at_bound"]
            else "not fixed by the data" * bool(np.isinf(own["standard_error"]))
        )
        rows.append(
            [
                str(name),
                _figure(own["value"], 6),
                _figure(own["standard_error"], 2),
                str(own["units"].item()),
                note,
            ]
        )
    misfit = float(np.sqrt(((found["predicted"] / found["measured"] - 1) ** 2).mean()))
    return TextTable(
        f"{found.sizes['measurement']} measurements, RMS misfit {misfit:.2%}",
        ["parameter", "value", "standard error", "unit", ""],
        rows,
    )
