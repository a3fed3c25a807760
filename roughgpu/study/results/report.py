"""One self-contained HTML page about a store."""

from __future__ import annotations

import base64
import io
import json
from importlib import resources
from pathlib import Path
from typing import Any

import jinja2
import xarray as xr
from matplotlib.figure import Figure

from roughgpu.study.results import plots
from roughgpu.study.results.outputs import check_free, replacing
from roughgpu.study.results.sensitivity import sobol_indices
from roughgpu.study.results.statistics import main_variables, outcomes, statistics
from roughgpu.study.results.summary import band_table, sobol_table
from roughgpu.study.running.store import open_store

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


def _sections(store: xr.Dataset) -> list[dict[str, Any]]:
    summaries = [
        summary
        for name in main_variables(store)
        if (summary := statistics(store, name))["count"].any()
    ]
    if not summaries:
        return []
    sections: list[dict[str, Any]] = [{
        "title": "Mean and spread",
        "text": "Cases with no value at a place are left out there, and counted as missing.",
        "images": [_image(plots.bands(summaries))],
        "tables": [band_table(summary) for summary in summaries],
    }]  # fmt: skip
    # The designs are random, so the first cases stand for all. A grid or a table is thinned.
    ordered, count = store.attrs.get("design", "table") in ("grid", "table"), store.sizes["case"]

    def some(most: int) -> xr.Dataset:
        return store.isel(
            case=slice(0, count, -(-count // most) | 1 if count > most else 1)
            if ordered
            else slice(most)
        )

    shown = some(HISTOGRAM_CASES)
    outputs = [
        plots.at_last(shown[summary.attrs["variable"]], summary["count"]) for summary in summaries
    ]
    sections.append(
        {
            "title": "Distributions",
            "text": f"Of {shown.sizes['case']:,} cases.",
            "images": [_image(plots.histograms(outputs))],
        }
    )
    shown = some(SCATTER_CASES)
    if inputs := [shown[name] for name in shown if str(name).startswith("input_")][:SCATTER_INPUTS]:
        figures = [
            plots.scatter(
                inputs, *plots.at_last(shown[summary.attrs["variable"]], summary["count"])
            )
            for summary in summaries
        ]
        text = f"Of {shown.sizes['case']:,} cases. Orange ticks mark cases with no value."
        sections.append(
            {"title": "Outputs against inputs", "text": text, "images": list(map(_image, figures))}
        )
    sobol: dict[str, Any] = {
        "title": "Sobol indices",
        "text": "This design gives none. Run the study with: roughgpu sensitivity",
    }
    if store.attrs.get("design") == "saltelli":
        indices = [sobol_indices(store, summary.attrs["variable"]) for summary in summaries]
        sobol |= {
            "text": "With 95 % intervals.",
            "images": [_image(plots.sobol_bars(indices))],
            "tables": list(map(sobol_table, indices)),
        }
    return [*sections, sobol]


def write_report(store: Any, path: Any, *, overwrite: bool = False) -> None:
    """Bands, histograms, scatter plots, Sobol indices, failures and provenance on one page."""
    store, path = open_store(store), Path(path)
    check_free(path, overwrite)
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
            outcomes=outcomes(store),
            sections=_sections(store),
            facts=facts,
        )
    )
    with replacing(path, overwrite) as partial:
        partial.write_text(page, encoding="utf-8")
