"""Timing, and figures against their targets."""

from __future__ import annotations

import os
import statistics
import subprocess
import time
from collections.abc import Callable
from typing import Any, NamedTuple


class Figure(NamedTuple):
    name: str
    value: float
    unit: str = ""
    least: float | None = None
    most: float | None = None

    @property
    def missed(self) -> bool:
        return not (self.least or 0) <= self.value <= (self.most or float("inf"))

    def __str__(self) -> str:
        digits = f"{self.value:,.0f}" if self.value >= 100 else f"{self.value:.3g}"
        target = (
            f"at least {self.least:,g}" if self.least else self.most and f"at most {self.most:g}"
        )
        verdict = f"{target}: {'MISSED' if self.missed else 'met'}" if target else ""
        return f"  {self.name:68}{digits:>11} {self.unit:8}{verdict}".rstrip()


def seconds(work: Callable[[], object]) -> float:
    began = time.perf_counter()
    work()
    return time.perf_counter() - began


def in_turn(works: dict[Any, Callable[[], object]], rounds: int = 9) -> dict[Any, float]:
    """Median seconds after a warm-up. Taking turns makes a noisy machine slow them all alike."""
    times = [[seconds(work) for work in works.values()] for _ in range(1 + rounds)][1:]
    return dict(zip(works, map(statistics.median, zip(*times, strict=True)), strict=True))


def in_a_process(arguments: list[Any], **environment: str) -> tuple[float, float, str]:
    """The seconds, the peak gigabytes and the output of a command."""
    began = time.perf_counter()
    with subprocess.Popen(
        list(map(str, arguments)),
        env=os.environ | environment,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
    ) as process:
        output = process.stdout.read()
        _, status, usage = os.wait4(process.pid, 0)
    if status:
        raise RuntimeError(output)
    # Linux counts kibibytes, and macOS bytes.
    size = usage.ru_maxrss * (1 if os.uname().sysname == "Darwin" else 1024)
    return time.perf_counter() - began, size / 1e9, output
