"""The `roughgpu` command. Each command loads its libraries only when it runs."""

from __future__ import annotations

import gc
import sys
import warnings
from typing import Annotated

import typer

from roughgpu.cli import results, studies, tools
from roughgpu.cli.terminal import complain
from roughgpu.core.errors import BackendError, InputError
from roughgpu.core.version import __version__

app = typer.Typer(
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)
for command in (
    studies.init, studies.check, studies.run, studies.rerun, studies.sensitivity, studies.calibrate,
    results.stats, results.report, results.export, tools.surface, tools.validate, tools.info,
    tools.edge, tools.benchmark,
):  # fmt: skip
    app.command()(command)


@app.callback(invoke_without_command=True)
def options(
    version: Annotated[bool, typer.Option("--version", help="Show the version.")] = False,
) -> None:
    """Skin friction and heat transfer over rough walls, many cases at a time."""
    if version:
        print(__version__)
        raise typer.Exit


def main() -> None:
    # Full collections free nothing while the libraries load, and would take a second of start-up.
    gc.set_threshold(*gc.get_threshold()[:2], 1000)
    warnings.showwarning = lambda message, *_, **__: complain(f"Warning: {message}")
    try:
        app()
    except (InputError, BackendError, OSError) as error:
        complain(f"Error: {error}")
        sys.exit(2 if isinstance(error, InputError) else 1)
    except MemoryError:
        complain("Error: out of memory. Ask for fewer x or profiles, or a smaller chunk.")
        sys.exit(1)
    finally:
        gc.freeze()  # or Python spends half a second on the libraries' objects as it exits
