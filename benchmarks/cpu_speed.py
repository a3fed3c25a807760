"""The CPU back end against the 1983 method, and against itself."""

from __future__ import annotations

import functools
import sys
import tempfile
from collections.abc import Iterator
from typing import Any

import baseline
import numpy as np
import xarray as xr
from accuracy import X, converged, largest_error
from measuring import Figure, in_a_process, in_turn
from operations import operations_per_case, peak_rate
from random_cases import AIR, plates
from real_walls import PLACES, jobs

import roughgpu as rg
from roughgpu.backends import cpu

COUNT, FEW = 4096, 12
# Times the baseline, with 512-bit vectors.
TARGETS = {"fast": 600, "standard": 300, "fine": 0}


def solving(cases: Any, x: Any = X, **options: Any) -> Any:
    return functools.partial(rg.solve, cases, x, **{"backend": "cpu", "threads": 1} | options)


def against_the_baseline() -> Iterator[Figure]:
    cases, lanes = (plates("hemispheres", COUNT), cpu.lane_count())
    few, some = cases._take(slice(FEW)), cases._take(slice(200))
    works = {name: solving(cases, accuracy=name) for name in TARGETS}
    times = in_turn(works | {"baseline": lambda: baseline.march(few)})
    exact, (cf, stanton, iterations) = converged(some), baseline.march(some)
    stations = np.rint(X / 2.4 * baseline.STEPS).astype(int) - 1
    marched = xr.Dataset(
        {"cf": (("case", "x"), cf[:, stations]), "stanton": (("case", "x"), stanton[:, stations])}
    )
    yield Figure("baseline: time per case", 1e6 * times["baseline"] / FEW, "us")
    yield Figure("baseline: iterations per step", iterations)
    yield Figure("baseline: largest error", 100 * largest_error(marched, exact), "%")
    for name, target in TARGETS.items():
        each = times[name] / COUNT
        yield Figure(f"{name}: time per case", 1e6 * each, "us")
        yield Figure(
            f"{name}: over the baseline", times["baseline"] / FEW / each, "x", target * lanes / 16
        )
        yield Figure(
            f"{name}: largest error",
            100 * largest_error(solving(some, accuracy=name)(), exact),
            "%",
        )
    operations, peak = operations_per_case(some), peak_rate(lanes)
    yield Figure("standard: arithmetic operations per case", operations)
    yield Figure("measured peak of one core", peak / 1e9, "GFLOP/s")
    yield Figure(
        "standard: share of that peak", 100 * operations * COUNT / times["standard"] / peak, "%"
    )


def other_models() -> Iterator[Figure]:
    cases = plates("hemispheres", COUNT)
    size, field = (
        cases.surface.diameter,
        rg.random_field(rq=0.06, correlation_length=0.3, step=0.05, seed=1),
    )
    changes = {
        "compressible": {"fluid": rg.Air()},
        "compressible at Mach 2 to 2.5": {
            "fluid": rg.Air(pressure=1e4),
            "velocity": 700 + 2 * cases.velocity,
        },
        "Cebeci-Chang": {"surface": rg.SandGrain(height=size, model="cebeci-chang")},
        "Han": {"surface": rg.SandGrain(height=size, model="han")},
    }
    newer = {
        "Nikuradse's sand": {"surface": rg.SandGrain(height=size)},
        "ribs": {"surface": rg.Ribs(size, np.linspace(10, 40, COUNT) * size)},
        "a sheltered map": {"surface": field.scaled(size)},
        "sheltered hemispheres": {"closure": rg.Closure(elements="sheltered")},
    }
    spalart = newer["Nikuradse's sand"] | {"closure": rg.Closure(turbulence="spalart-allmaras")}
    limits = dict.fromkeys(changes, 2.5) | dict.fromkeys(newer, 1.5)
    changes |= newer | {"Spalart-Allmaras": spalart}
    works = {
        name: solving(plates("hemispheres", COUNT, **change)) for name, change in changes.items()
    }
    rising = rg.Along([0, 2.4], np.outer(cases.velocity, [1, 1.3]))
    works["pressure gradient"] = solving(plates("hemispheres", COUNT, velocity=rising))
    works["Mach 3 to 5"] = solving(
        plates(
            "hemispheres", COUNT, fluid=rg.Air(pressure=1e4), velocity=945 + 9.8 * cases.velocity
        )
    )
    flow = {"velocity": cases.velocity, "fluid": AIR, "surface": cases.surface}
    ducts = {
        "pipes": solving(rg.Pipe(diameter=0.1, **flow), None),
        "channels": solving(rg.Channel(gap=0.1, **flow), None),
    }
    times = in_turn(works | ducts | {"plain": solving(cases)})
    for name in works:
        yield Figure(
            f"{name}: cost over the plain plate",
            times[name] / times["plain"],
            "x",
            most=limits.get(name),
        )
    ratio = times["Spalart-Allmaras"] / times["Nikuradse's sand"]
    yield Figure("Spalart-Allmaras over the mixing length", ratio, "x", most=3)
    for name in ducts:
        yield Figure(f"{name} per second on one core", COUNT / times[name], least=100_000)


def derivatives() -> Iterator[Figure]:
    walls = jobs(COUNT // 4, 0)
    for name in ("plate", "hull", "tripped aerofoil", "turbine blade"):
        by, asked = (
            ["velocity", "fluid.viscosity"],
            {"relative": True, "variables": ["cf", "stanton"]},
        )
        times = in_turn(
            {n: solving(walls[name], PLACES, derivatives=by[:n], **asked) for n in (0, 2)}, 5
        )
        yield Figure(
            f"{name}: cost of each derivative", (times[2] / times[0] - 1) / 2, "solves", most=3
        )


def threads_and_latency() -> Iterator[Figure]:
    cases = plates("hemispheres", 4 * COUNT)
    times = in_turn({threads: solving(cases, threads=threads) for threads in (1, 2)}, 7)
    yield Figure("two threads over one", times[1] / times[2], "x", 1.8)
    yield Figure(
        "one case alone", 1e3 * in_turn({1: solving(plates("hemispheres", 1))}, 99)[1], "ms", most=2
    )
    command = [sys.executable, "-m", "roughgpu"]
    yield Figure(
        "roughgpu --help",
        float(np.median([in_a_process([*command, "--help"])[0] for _ in range(9)])),
        "s",
        most=0.5,
    )
    code = (
        "import roughgpu as rg; rg.solve(rg.BoundaryLayer(length=1, velocity=50, "
        "temperature=300, fluid=rg.Air(), surface=rg.PackedSpheres(diameter=1e-3)), backend='cpu')"
    )
    with tempfile.TemporaryDirectory() as cache:
        yield Figure(
            "first use, with compiling",
            in_a_process([sys.executable, "-c", code], ROUGHGPU_CACHE=cache)[0],
            "s",
            most=15,
        )


def figures() -> Iterator[Figure]:
    for part in (against_the_baseline, other_models, derivatives, threads_and_latency):
        yield from part()
