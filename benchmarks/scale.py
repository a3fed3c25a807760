"""Up to ten million cases, through solve() and through `roughgpu run`."""

from __future__ import annotations

import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
from measuring import Figure, in_a_process, in_turn, seconds
from random_cases import plates

import roughgpu as rg

STUDY = Path(__file__).parents[1] / "examples" / "hemispheres.toml"
ROUNDS = 5


def _run(count: int) -> tuple[float, float]:
    with tempfile.TemporaryDirectory() as folder:
        options = ["--samples", count, "--backend", "cpu", "-o", Path(folder, "out.zarr")]
        return in_a_process([sys.executable, "-m", "roughgpu", "run", STUDY, *options])[:2]


def _solve(cases: Any, x: Any) -> float:
    return seconds(lambda: rg.solve(cases, x, backend="cpu"))


def flat_cost() -> Iterator[Figure]:
    small = plates("hemispheres", 10**4)
    first = in_turn({1: lambda: _solve(small, [1.2, 2.4])})[1] / len(small)
    for count in (10**5, 10**6, 10**7):
        each = _solve(plates("hemispheres", count), [1.2, 2.4]) / count
        yield Figure(
            f"cost per case at {count:,} over that at 10,000", each / first, "x", most=1.15
        )


def studies() -> Iterator[Figure]:
    study = rg.load_study(STUDY, samples=10**6)
    cases, x = study.template.build(study.values(np.arange(len(study)))), np.linspace(0.1, 2.4, 24)
    rounds = [(_solve(cases, x), *_run(10**6)) for _ in range(ROUNDS)]
    bare, million, small_size = np.median(rounds, axis=0)
    ten_million, size = _run(10**7)
    yield Figure("run, a million cases: time", million, "s")
    yield Figure(
        "run, a million cases: share of solve()'s throughput", 100 * bare / million, "%", 75
    )
    yield Figure("run, a million cases: peak memory", small_size, "GB", most=1)
    yield Figure("run, ten million cases: peak memory", size, "GB", most=1)
    yield Figure("run, ten million cases: time over a million", ten_million / million, "x", most=11)


def figures() -> Iterator[Figure]:
    yield from flat_cost()
    yield from studies()
