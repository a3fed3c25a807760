"""Commands that take a study file."""

from __future__ import annotations

import importlib
import time
from pathlib import Path
from typing import Annotated, Any

import typer

import roughgpu as rg
from roughgpu.cli.results import show_statistics
from roughgpu.cli.terminal import (
    BackendName,
    Device,
    Output,
    Overwrite,
    Samples,
    Scheduler,
    Store,
    StudyFile,
    Threads,
    Variables,
    complain,
    progress_bar,
    say,
    show_outcomes,
    show_table,
)
from roughgpu.study.results.outputs import check_free, replacing


def init(
    path: Annotated[Path, typer.Argument(metavar="[STUDY.toml]")] = Path("study.toml"),
    overwrite: Overwrite = False,
) -> None:
    """Write a commented study to start from."""
    from importlib import resources

    with replacing(path, overwrite) as partial:
        partial.write_bytes(
            (resources.files("roughgpu.study.definition") / "starter.toml").read_bytes()
        )
    say(f"Wrote {path}. Next: roughgpu check {path}")


def _loaded(path: Path, **changes: Any) -> Any:
    study = rg.load_study(path, **changes)
    for note in study.notes:
        say(note)
    return study


def check(
    study: StudyFile,
    samples: Samples = None,
    backend: BackendName = "auto",
    threads: Threads = None,
) -> None:
    """Check a study, and estimate its time and disk space."""
    from roughgpu.backends.choice import choose_backend
    from roughgpu.study.results.estimate import estimate

    loaded, chosen = _loaded(study, samples=samples), choose_backend(backend, threads)
    cost = estimate(loaded, chosen)
    say(f"{study} is valid: {len(loaded):,} cases, {loaded.design.name} design.")
    say(f"Varying inputs: {', '.join(one.name for one in loaded.varying) or 'none'}")
    say(f"In a trial of the first {cost.tried:,} cases:")
    show_outcomes(cost.outcomes)
    say(f"Estimated time: {cost.seconds:,.1f} s on the {chosen.name} back end.")
    say(f"Estimated disk space: {cost.bytes / 1e6:,.1f} MB before compression.")


def _run(
    study: Any, output: Path, overwrite: bool, scheduler: Any, observe: Any = None, **options: Any
) -> Any:
    """Runs the study, and returns its store and the name for its plot."""
    from roughgpu.study.running.planning import plan
    from roughgpu.study.running.run import run_task
    from roughgpu.study.running.store import is_resumable, is_store
    from roughgpu.study.running.workers import Task

    plot = output.with_name(f"{output.name.removesuffix('.zarr')}.png")
    if not is_store(output):  # otherwise the plot is the store's own
        check_free(plot, overwrite)
    task, began = Task(study, plan(study), **options), time.perf_counter()
    try:
        with progress_bar() as progress:
            store = run_task(task, output, scheduler, overwrite, progress, observe)
    except (KeyboardInterrupt, OSError):
        if is_resumable(output):
            complain(
                "Stopped early. "
                f"The same command{', without --overwrite,' * overwrite} goes on from here."
            )
        raise
    say(
        f"Wrote {output} in {time.perf_counter() - began:.1f} s on the {store.attrs['backend']} "
        "back end."
    )
    return store, plot


def run(
    study: StudyFile,
    output: Output = None,
    samples: Samples = None,
    backend: BackendName = "auto",
    threads: Threads = None,
    device: Device = None,
    scheduler: Scheduler = None,
    overwrite: Overwrite = False,
) -> None:
    """Run a study into a Zarr store, finish an unfinished run, or mend a damaged store."""
    from roughgpu.backends.choice import choose_backend
    from roughgpu.study.results.running import Running

    loaded, output = _loaded(study, samples=samples), output or Path(f"{study.stem}.zarr")
    here = choose_backend("numpy") if scheduler else choose_backend(backend, threads, device)
    if here.name == "cuda":
        here = choose_backend("cuda", device=device, on_device=True)
    running, options = (
        Running(loaded.design, here),
        {"backend": backend, "threads": threads, "device": device},
    )

    def observe(first: int, result: Any) -> None:
        running.add(first, result)
        # Matplotlib loads while the kernels are busy, and not afterwards on one core.
        importlib.import_module("roughgpu.study.results.summary")

    store, plot = _run(loaded, output, overwrite, scheduler, observe, **options)
    show_statistics(store, None, plot, True, running.statistics)


def rerun(
    study: StudyFile, store: Store, backend: BackendName = "auto", threads: Threads = None
) -> None:
    """Solve a store's failed cases again, at a finer resolution."""
    count = rg.rerun_failed(study, store, backend=backend, threads=threads)
    say(f"Solved {count:,} cases again. Now:")
    show_outcomes(rg.outcomes(store))


def _first_cases(study: Any, backend: str) -> Any:
    import numpy as np

    from roughgpu.backends.choice import choose_backend
    from roughgpu.study.running.batches import solve_cases
    from roughgpu.study.running.planning import plan

    return solve_cases(study, np.arange(min(len(study), 16)), plan(study), choose_backend(backend))


def sensitivity(
    study: StudyFile,
    output: Output = None,
    samples: Samples = None,
    variables: Variables = None,
    local: Annotated[
        bool, typer.Option("--local", help="Derivatives at the medians; writes nothing.")
    ] = False,
    backend: BackendName = "auto",
    threads: Threads = None,
    device: Device = None,
    scheduler: Scheduler = None,
    overwrite: Overwrite = False,
) -> None:
    """Find a study's Sobol indices, or its local sensitivities."""
    from roughgpu.study.results import plots, summary
    from roughgpu.study.results.statistics import main_variables

    if local:
        loaded = _loaded(study)
        for name in variables or main_variables(_first_cases(loaded, backend)):
            show_table(summary.local_table(rg.local_sensitivities(loaded, name, backend=backend)))
        return
    options = {"backend": backend, "threads": threads, "device": device, "scheduler": scheduler}
    loaded = _loaded(study, samples=samples, design="saltelli")
    store, plot = _run(loaded, output or Path(f"{study.stem}-sobol.zarr"), overwrite, **options)
    show_outcomes(rg.outcomes(store))
    indices = [rg.sobol_indices(store, name) for name in variables or main_variables(store)]
    for found in indices:
        show_table(summary.sobol_table(found))
    if indices:
        with replacing(plot, True) as partial:
            plots.sobol_bars(indices).savefig(partial)
        say(f"\nWrote {plot}")


def calibrate(study: StudyFile, backend: BackendName = "auto") -> None:
    """Fit a study's marked numbers to its measurements."""
    from roughgpu.study.results.summary import calibration_table

    show_table(calibration_table(rg.calibrate(_loaded(study), backend=backend)))
