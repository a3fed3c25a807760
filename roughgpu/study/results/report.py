"""One self-contained HTML page about a store."""

from __future__ import annotations

import base64
import io
import json
from collections.abc import Iterable, Iterator, Sequence
from importlib import resources
from pathlib import Path
from typing import Any

import jinja2
import numpy as np
import xarray as xr
from matplotlib.figure import Figure

from roughgpu.core.status import ADVICE, MEANINGS
from roughgpu.study.results import plots
from roughgpu.study.results.outputs import check_free, replacing
from roughgpu.study.results.sensitivity import sobol_indices
from roughgpu.study.results.statistics import both_bands, outcomes, shown_variables
from roughgpu.study.results.summary import band_table, sobol_table
from roughgpu.study.running.store import design_of, open_store

HISTOGRAM_CASES, SCATTER_CASES, SCATTER_INPUTS = 100_000, 3_000, 24
PROVENANCE = (
    "roughgpu_version",
    "backend",
    "accuracy",
    "precision",
    "design",
    "samples",
    "seed",
    "replicates",
    "study_changes",
)


def _image(figure: Figure) -> str:
    stream = io.BytesIO()
    figure.savefig(stream, format="png", metadata={"Software": None})
    return base64.b64encode(stream.getvalue()).decode()


def _some(store: xr.Dataset, most: int) -> xr.Dataset:
    """The designs are random, so the first cases stand for all. A grid or a table is thinned."""
    count = store.sizes["case"]
    if count <= most or design_of(store).is_random:
        return store.isel(case=slice(most))
    return store.isel(case=slice(0, count, -(-count // most) | 1))


def _outputs(store: xr.Dataset, summaries: list[xr.Dataset]) -> tuple[list[Any], str]:
    """Each variable with its place in words, and how many of its cases have a value there."""
    outputs = [plots.at_last(store[one.attrs["variable"]], one["count"]) for one in summaries]
    counts = (
        f"{plots.label(values.attrs, values.name)}{where}: {np.isfinite(values.values).sum():,}"
        for values, where in outputs
    )
    return outputs, f"Cases plotted, of {store.sizes['case']:,}. {'; '.join(counts)}."


def _section(
    title: str, text: str, figures: Iterable[Figure] = (), tables: Any = ()
) -> dict[str, Any]:
    return {
        "title": title,
        "text": text,
        "images": list(map(_image, figures)),
        "tables": list(tables),
    }


def _sections(store: xr.Dataset, names: list[str]) -> Iterator[dict[str, Any]]:
    summaries = {name: both_bands(store, name) for name in names}
    if empty := [name for name, one in summaries.items() if not one["count"].any()]:
        yield _section("Without values", f"No case has a value of {', '.join(empty)}.")
    if not (known := [one for name, one in summaries.items() if name not in empty]):
        return
    text = "Cases with no value at a place are left out there, and counted as missing."
    yield _section("Mean and spread", text, [plots.bands(known)], map(band_table, known))
    if thinned := [one for one in known if "x" in one.dims and one["missing"].any()]:
        text = "Where many have dropped out, the statistics describe only the survivors."
        yield _section("Where cases drop out", text, [plots.drop_outs(thinned)])
    outputs, text = _outputs(_some(store, HISTOGRAM_CASES), known)
    yield _section("Distributions", text, [plots.histograms(outputs)])
    shown = _some(store, SCATTER_CASES)
    if inputs := [shown[name] for name in shown if str(name).startswith("input_")]:
        outputs, text = _outputs(shown, known)
        text += " Orange ticks mark cases with no value."
        text += f" Only the first {SCATTER_INPUTS} inputs are shown." * (
            len(inputs) > SCATTER_INPUTS
        )
        figures = (plots.scatter(inputs[:SCATTER_INPUTS], *output) for output in outputs)
        yield _section("Outputs against inputs", text, figures)
    if store.attrs.get("design") == "saltelli":
        indices = [sobol_indices(store, one.attrs["variable"]) for one in known]
        figure, tables = plots.sobol_bars(indices), map(sobol_table, indices)
        yield _section("Sobol indices", "With 95 % intervals.", [figure], tables)
    else:
        yield _section("Sobol indices", 'They need design = "saltelli", or: roughgpu sensitivity')


def _explained(counts: dict[str, int]) -> list[tuple[str, int, str]]:
    meanings = {status.name.lower(): text for status, text in ADVICE.items()}
    meanings |= {f"flagged: {str(flag.name).lower()}": text for flag, text in MEANINGS.items()}
    return [(name, count, meanings.get(name, "") * (count > 0)) for name, count in counts.items()]


def write_report(
    store: Any, path: Any, *, variables: Sequence[str] | None = None, overwrite: bool = False
) -> None:
    """Bands, histograms, scatter plots, Sobol indices, failures and provenance on one page.

    It shows the `variables`; by default friction, heat transfer and the derived results.
    """
    store, path = open_store(store), Path(path)
    check_free(path, overwrite)
    names = shown_variables(store, variables)
    source = (resources.files("roughgpu.study.results") / "report.html").read_text(encoding="utf-8")
    facts = {key.replace("_", " "): store.attrs[key] for key in PROVENANCE if key in store.attrs}
    facts |= {
        f"SHA-256 of {name}": digest
        for name, digest in json.loads(store.attrs.get("input_files", "{}")).items()
    }
    page = (
        jinja2.Environment(autoescape=True)
        .from_string(source)
        .render(
            attrs=store.attrs,
            cases=store.sizes["case"],
            outcomes=_explained(outcomes(store)),
            sections=list(_sections(store, names)),
            facts=facts,
        )
    )
    with replacing(path, overwrite) as partial:
        partial.write_text(page, encoding="utf-8")
