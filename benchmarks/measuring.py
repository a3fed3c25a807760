"""Timing, and figures against their targets."""

from __future__ import annotations

import os
import statistics
import subprocess
import sys
import time
from collections.abc import Callable
from typing import Any, NamedTuple

# A process inherits its parent's peak memory, so commands start from this small one.
LAUNCHER = """
import resource, subprocess, sys, time
began = time.perf_counter()
subprocess.run(sys.argv[1:], check=True)
print(time.perf_counter() - began)
print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)
"""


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
    command = [sys.executable, "-S", "-c", LAUNCHER, *map(str, arguments)]
    done = subprocess.run(command, env=os.environ | environment, capture_output=True, text=True)
    if done.returncode:
        raise RuntimeError(done.stderr)
    *lines, taken, size = done.stdout.splitlines()
    # Linux counts kibibytes, and macOS bytes.
    return (
        float(taken),
        int(size) * (1 if sys.platform == "darwin" else 1024) / 1e9,
        "\n".join(lines),
    )
