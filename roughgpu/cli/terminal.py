"""Options that several commands share, and printing that leaves users' text as text."""

from __future__ import annotations

import contextlib
import math
import re
import sys
import time
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Annotated, Any

import typer

QUIET_SECONDS = 15
StudyFile = Annotated[Path, typer.Argument(metavar="STUDY.toml", help="The study file.")]
Store = Annotated[Path, typer.Argument(metavar="OUT.zarr", help="A finished study's store.")]
Output = Annotated[Path | None, typer.Option("--output", "-o", help="Where to write.")]
Overwrite = Annotated[bool, typer.Option("--overwrite", help="Replace what is there.")]
Samples = Annotated[int | None, typer.Option(help="How many cases, in place of the study's.")]
BackendName = Annotated[str, typer.Option(help="auto, cuda, cpu or numpy.")]
Threads = Annotated[int | None, typer.Option(help="CPU threads; all cores by default.")]
Device = Annotated[int | None, typer.Option(help="The CUDA device's number.")]
Scheduler = Annotated[str | None, typer.Option(metavar="ADDRESS", help="A Dask scheduler.")]
Variables = Annotated[
    list[str] | None, typer.Option("--variable", help="A result; may be repeated.")
]


def say(text: object = "", stream: Any = None) -> None:
    """Control characters, and any that the terminal cannot encode, show as escapes."""
    stream = stream or sys.stdout
    safe = re.sub(r"[\x00-\x09\x0b-\x1f\x7f-\x9f]", lambda found: repr(found[0])[1:-1], str(text))
    encoding = stream.encoding or "utf-8"
    print(safe.encode(encoding, "backslashreplace").decode(encoding), file=stream, flush=True)


def complain(text: str) -> None:
    say(text, sys.stderr)


def show_table(table: Any) -> None:
    title, header, rows = table
    widths = [max(map(len, column)) for column in zip(header, *rows, strict=True)]
    say(f"\n{title}")
    for first, *others in (header, *rows):
        say("  ".join(["", first.ljust(widths[0]), *map(str.rjust, others, widths[1:])]).rstrip())


def show_outcomes(counts: dict[str, int]) -> None:
    for name, count in counts.items():
        if count:
            say(
                f"  {count:>11,}  {name if name.startswith('invalid:') else name.replace('_', ' ')}"
            )


@contextlib.contextmanager
def progress_bar() -> Iterator[Callable[[int, int], None]]:
    """A bar on a terminal. A log gets a line for every tenth, and at least every 30 s."""
    from rich.console import Console
    from rich.progress import MofNCompleteColumn, Progress

    console, tenths = Console(stderr=True), dict[int, float]()
    with Progress(
        *Progress.get_default_columns(),
        MofNCompleteColumn(),
        console=console,
        disable=not console.is_terminal,
    ) as bar:
        task = bar.add_task("Solving", total=None)

        def update(done: int, total: int) -> None:
            bar.update(task, completed=done, total=total)
            quiet = time.monotonic() - tenths.get(10 * done // total, -math.inf)
            if not console.is_terminal and quiet > QUIET_SECONDS:
                tenths[10 * done // total] = time.monotonic()
                complain(f"Solved {done:,} of {total:,} cases ({done / total:.0%})")

        yield update
