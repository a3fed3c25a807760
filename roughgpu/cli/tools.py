"""Commands about an input file, the models, and the installation."""

from __future__ import annotations

import re
from collections.abc import Callable
from pathlib import Path
from typing import Annotated, Any

import typer

import roughgpu as rg
from roughgpu.cli.terminal import Device, Overwrite, say, show_table
from roughgpu.core.errors import BackendError
from roughgpu.study.results.outputs import check_free, replacing


def _text(meaning: str) -> Any:
    return typer.Option(help=meaning)


def surface(
    path: Annotated[Path, typer.Argument(metavar="SCAN", help="A height map or a trace.")],
    plot: Annotated[
        Path | None,
        typer.Option("--output", "-o", help="The plot; SCAN's name with .png by default."),
    ] = None,
    form: Annotated[str | None, _text("Remove the tilt, or the curvature.")] = None,
    spikes: Annotated[float | None, _text("Replace spikes of this many RMS steps; try 5.")] = None,
    fill: Annotated[bool, typer.Option("--fill", help="Interpolate missing points.")] = False,
    cutoff: Annotated[str | None, _text('Remove waviness longer than this, as "0.8 mm".')] = None,
    direction: Annotated[float, _text("Of the flow, in degrees from the scan's x.")] = 0.0,
    wall: Annotated[str, _text("Put the wall at the mean or the floor.")] = "mean",
    unit: Annotated[str | None, _text("Of a file that gives none, as um.")] = None,
    step: Annotated[
        str | None, _text('Between the points of a file that gives none, as "2 um".')
    ] = None,
    channel: Annotated[str | None, _text("Of an instrument file.")] = None,
    encoding: Annotated[str | None, _text("Of a text file.")] = None,
    decimal: Annotated[str | None, _text("The decimal mark, where it is in doubt.")] = None,
    sheet: Annotated[str | None, _text("Of a workbook.")] = None,
    overwrite: Overwrite = False,
) -> None:
    """Describe and plot a measured surface."""
    from roughgpu.cli import surface_page
    from roughgpu.core import units

    if plot:
        check_free(plot, overwrite, picture=True)
    spacing, longest = (
        None if text is None else units.quantity(text, "m", name)
        for name, text in (("--step", step), ("--cutoff", cutoff))
    )
    scan = rg.read_surface(
        path,
        unit=unit,
        step=spacing,
        channel=channel,
        wall=wall,
        direction=direction,
        encoding=encoding,
        decimal=decimal,
        sheet=sheet,
    )
    say(f"{path.name}: {' x '.join(map(str, scan.heights.shape))} points")
    scan = scan.prepared(form=form, spikes=spikes, fill=fill, cutoff=longest)
    for line in scan.preparation or ["as read, with no preparation"]:
        say(f"  {line}")
    show_table(surface_page.statistics_table(scan))
    show_table(surface_page.sand_table(scan))
    for doubt in scan.doubts():
        say(f"\nWarning: {doubt}")
    _plot(lambda: surface_page.figure(scan), plot or Path(f"{path.stem}.png"), overwrite)


def _plot(figure: Callable[[], Any], plot: Path, overwrite: bool) -> None:
    if plot.exists() and not overwrite:
        say(f"\n{plot} exists, so no plot is written. Give -o or --overwrite.")
        return
    with replacing(plot, overwrite) as partial:
        figure().savefig(partial)
    say(f"\nWrote {plot}")


def edge(
    path: Annotated[Path, typer.Argument(metavar="FILE", help="Ue, Cp, Mach number or pressure.")],
    plot: Annotated[
        Path | None,
        typer.Option("--output", "-o", help="The plot; FILE's name with .png by default."),
    ] = None,
    side: Annotated[
        str | None, _text("upper, lower, suction or pressure; both by default.")
    ] = None,
    velocity: Annotated[str | None, _text("The free stream's, for Cp or Ue/Vinf.")] = None,
    chord: Annotated[str | None, _text('For lengths in chords, as "80 mm".')] = None,
    unit: Annotated[str | None, _text("Of lengths that have none, as mm.")] = None,
    mach: Annotated[str | None, _text("The free stream's, for a compressible Cp.")] = None,
    total_temperature: Annotated[str | None, _text("For Mach numbers or p/p0.")] = None,
    pressure: Annotated[str | None, _text("The free stream's, for pressures.")] = None,
    density: Annotated[str | None, _text("The free stream's, for pressures.")] = None,
    heat_capacity_ratio: Annotated[str | None, _text("Of a gas other than air.")] = None,
    gas_constant: Annotated[str | None, _text("Of a gas other than air.")] = None,
    coordinates: Annotated[Path | None, _text("The aerofoil's, if the file has no y.")] = None,
    smooth: Annotated[bool, typer.Option("--smooth", help="Take the noise out.")] = False,
    encoding: Annotated[str | None, _text("Of a text file.")] = None,
    decimal: Annotated[str | None, _text("The decimal mark, where it is in doubt.")] = None,
    sheet: Annotated[str | None, _text("Of a workbook.")] = None,
    overwrite: Overwrite = False,
) -> None:
    """Print and plot what is understood of a file of edge conditions. Bare numbers are in SI."""
    given = dict(locals())
    from roughgpu.cli import edge_page
    from roughgpu.core import limits, units
    from roughgpu.readers.edges.reading import NUMBERS, WHOLE, WORDS, understand
    from roughgpu.readers.files import reading

    if plot:
        check_free(plot, overwrite, picture=True)
    options = {name: given[name] for name in (*WORDS, "coordinates")}
    for name, own in NUMBERS.items():
        if (text := given[name]) is not None:
            bare = text.strip()[-1:].isdigit() and not re.search("[a-df-zA-DF-Z]", text)
            options[name] = units.quantity(text, "" if bare else own, f"--{name.replace('_', '-')}")
    with reading(path, limits.TEXT_FILE_BYTES) as file:
        found = understand(file, **options)
    flows = {side: found.side(side)} if side and WHOLE not in found.flows else found.flows
    say(f"{path.name}: {found.format}")
    say(f"  used: {', '.join(found.used)}")
    say(f"  not used: {', '.join(found.unused) or 'nothing'}")
    show_table(edge_page.sides_table(flows))
    _plot(lambda: edge_page.figure(flows), plot or Path(f"{path.stem}.png"), overwrite)


def validate(
    data: Annotated[Path, typer.Argument(metavar="DATA", help="The folder of third-party data.")],
    output: Annotated[
        Path, typer.Option("--output", "-o", help="The folder for the page and its plots.")
    ] = Path("docs"),
) -> None:
    """Compare the models with data, and regenerate validation.md."""
    from roughgpu.validation.page import regenerate

    say(regenerate(data, output))


def info() -> None:
    """Show which back ends work here, and why the others do not."""
    from roughgpu.backends import choice, compiler

    say(f"roughgpu {rg.__version__}")
    working = []
    for name in choice.NAMES:
        try:
            say(f"  {name:6} available: {choice.describe(name)}")
            working.append(name)
        except BackendError as error:
            say(f"  {name:6} not available: {error}")
    say(f"auto takes {working[0]}. Compiled kernels are kept in {compiler.cache_folder()}")


def benchmark(device: Device = None) -> None:
    """Check that the back ends agree, and time them. It takes about a minute."""
    import platform

    from roughgpu.backends.choice import choose_backend
    from roughgpu.validation import benchmark

    choose_backend("auto", device=device)
    backends = benchmark.working_backends(device)
    say(f"roughgpu {rg.__version__}, Python {platform.python_version()}, {platform.platform()}")
    for name, text in backends.items():
        say(f"  {name:6} {text}")
    if "cuda" in backends:
        rates = benchmark.tune(device)
        cells = [
            [str(warps or "all that fit"), f"{rate:,.0f}", "kept" * (rate == max(rates.values()))]
            for warps, rate in rates.items()
        ]
        show_table(("Resident warps on each multiprocessor", ["warps", "plates/s", ""], cells))
    else:
        say("  cuda   not measured; `roughgpu info` says why")
    rows = list(benchmark.rows(list(backends), device))
    cells = [
        [
            *(row.job, row.backend, f"{row.rate:,.0f}"),
            f"{row.difference:.1e} from {row.reference}" if row.reference else "-",
            ("agrees" if row.agrees else "DIFFERS") if row.reference else "",
        ]
        for row in rows
    ]
    header = ["job", "back end", "cases/s", "largest difference", "parity"]
    show_table(('At "standard" in float32, from end to end', header, cells))
    if not all(row.agrees for row in rows):
        raise BackendError("The back ends differ. Please send us this table.")
