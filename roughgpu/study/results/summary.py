"""Results as tables of text, for the terminal and the report."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
import xarray as xr

from roughgpu.solver.resolution import RESOLUTIONS
from roughgpu.study.results.plots import at_last, label, place_label

MOST_ROWS = 12


class TextTable(NamedTuple):
    title: str
    header: list[str]
    rows: list[list[str]]


def _figure(value: Any, digits: int = 4) -> str:
    number = float(value)
    return "-" if np.isnan(number) else f"{number:.{digits}g}"


def _meaningful(value: Any, error: float) -> str:
    """Down to the first digit of its error."""
    number = float(value)
    if not (np.isfinite(number) and number and 0 < error < np.inf):
        return _figure(number)
    digits = int(np.floor(np.log10(abs(number))) - np.floor(np.log10(error))) + 1
    return f"{number:#.{np.clip(digits, 1, 6)}g}".replace(".e", "e").rstrip(".")


def _band_row(place: xr.Dataset) -> list[str]:
    here = {name: one.values for name, one in place.variables.items()}
    accuracy = place.attrs.get("accuracy", "standard")
    numerical = RESOLUTIONS[accuracy].error * abs(float(here["mean"]))
    error = float(np.hypot(numerical, np.nan_to_num(here["mean_interval"][1] - here["mean"])))
    cells = [_meaningful(here["mean"], error), _figure(error, 1), _figure(here["std"], 2)]
    cells += [_meaningful(value, error) for value in here["quantiles"]]
    if "wide" in here:
        cells.append(" to ".join(_figure(value, 3) for value in here["wide"][[0, -1]]))
    chances = zip(here["exceedance"], *here["exceedance_interval"], strict=True)
    cells += ["{} ({} to {})".format(*(_figure(one, 3) for one in values)) for values in chances]
    return [*cells, f"{int(here['missing']):,}"]


def band_table(summary: xr.Dataset) -> TextTable:
    """At up to a dozen places, the last among them."""
    shares = [f"{100 * share:g}" for share in summary["quantile"].values]
    header = ["mean", "±", "std", *(f"{share} %" for share in shares)]
    header += [f"{shares[0]} to {shares[-1]} % with model error"] * ("wide" in summary)
    header += [f"P(>{level:g})" for level in summary["threshold"].values] + ["missing"]
    if "x" in summary.dims:
        count = summary.sizes["x"]
        places = [summary.isel(x=n) for n in range(count - 1, -1, -max(1, -(-count // MOST_ROWS)))]
        header.insert(0, place_label(summary.x))
        rows = [[_figure(here.x), *_band_row(here)] for here in places[::-1]]
    else:
        rows = [_band_row(summary)]
    model = "" if "wide" in summary else "; the model's own error is not included"
    if unknown := int(summary.get("unvalidated", 0)):
        model = f"; no data give the model's error in {unknown:,} cases, which its band leaves out"
    title = (
        f"{label(summary.attrs, summary.attrs['variable'])} (±: the mean's "
        f"{summary.attrs['confidence']:.0%} sampling interval with the numerical error{model})"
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
                _meaningful(own["value"], 0.1 * float(own["standard_error"])),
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
