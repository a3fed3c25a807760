"""Commands that take a finished store."""

from __future__ import annotations

import functools
from pathlib import Path
from typing import Annotated, Any

import typer

import roughgpu as rg
from roughgpu.cli.terminal import (
    Output,
    Overwrite,
    Store,
    Variables,
    say,
    show_outcomes,
    show_table,
)
from roughgpu.study.results.outputs import check_free, replacing


def show_statistics(
    store: Any, names: list[str] | None, plot: Path | None, overwrite: bool, statistics: Any
) -> None:
    from concurrent.futures import ThreadPoolExecutor

    from roughgpu.study.results.statistics import both_bands, shown_variables

    shown = shown_variables(store, names)
    with ThreadPoolExecutor(2) as pool:
        pending = pool.map(lambda name: both_bands(store, name, statistics), shown)
        # Matplotlib loads meanwhile.
        from roughgpu.study.results import plots
        from roughgpu.study.results.summary import band_table

        show_outcomes(rg.outcomes(store))
        summaries = list(pending)
    for summary in summaries:
        show_table(band_table(summary))
    if plot and summaries:
        with replacing(plot, overwrite) as partial:
            plots.bands(summaries).savefig(partial)
        say(f"\nWrote {plot}")


def stats(
    store: Store,
    variables: Variables = None,
    quantile: Annotated[
        list[float] | None, typer.Option(help="From 0 to 1; may be repeated.")
    ] = None,
    threshold: Annotated[
        list[float] | None, typer.Option(help="Give the chance of exceeding this.")
    ] = None,
    plot: Annotated[Path | None, typer.Option(help="Plot the bands and their convergence.")] = None,
    overwrite: Overwrite = False,
) -> None:
    """Print a store's means, quantiles and exceedance probabilities."""
    if plot:
        check_free(plot, overwrite, picture=True)
    shares = sorted(quantile or (0.05, 0.5, 0.95))
    statistics = functools.partial(rg.statistics, quantiles=shares, thresholds=threshold or ())
    show_statistics(rg.open_store(store), variables, plot, overwrite, statistics)


def report(
    store: Store, output: Output = None, overwrite: Overwrite = False, variables: Variables = None
) -> None:
    """Write one self-contained HTML page about a store."""
    output = output or store.resolve().with_suffix(".html")
    rg.write_report(store, output, variables=variables, overwrite=overwrite)
    say(f"Wrote {output}")


def export(
    store: Store,
    output: Annotated[
        Path, typer.Option("--output", "-o", help="A .parquet, .npz, .nc or .csv file.")
    ],
    variables: Variables = None,
    profiles: Annotated[bool, typer.Option("--profiles", help="Include the profiles.")] = False,
    split: Annotated[
        tuple[float, float, float], typer.Option(help="Train, validation and test shares.")
    ] = (0.8, 0.1, 0.1),
    overwrite: Overwrite = False,
    profile_points: Annotated[
        int | None,
        typer.Option(min=2, max=1000, help="Put the profiles on so many common heights."),
    ] = None,
) -> None:
    """Export a store as training data."""
    grid = profile_points and [1.2 * (n / (profile_points - 1)) ** 2 for n in range(profile_points)]
    options: dict[str, Any] = {"variables": variables, "split": split, "overwrite": overwrite}
    rg.export(store, output, profiles=profiles, profile_grid=grid, **options)
    say(f"Wrote {output}")
