"""The jobs that users bring: their cost in the first release's plates, and their error."""

from __future__ import annotations

import argparse
import contextlib
import dataclasses
import functools
import os
import statistics
import subprocess
import sys
import tarfile
import tempfile
import time
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import numpy as np
from measuring import Figure
from random_cases import AIR, log_uniform, patches

import roughgpu as rg

HERE = Path(__file__).parent
FIRST_RELEASE = "9635498"
PLACES = np.linspace(0.1, 1.0, 19)
DOUBTFUL = rg.OutsideRange.UNRESOLVED | rg.OutsideRange.STALLED_CANOPY
SEA = rg.Fluid(density=1026.0, viscosity=1.22e-3, specific_heat=3990.0, prandtl=8.0)
# A turbine blade's suction side: metres from the stagnation point, and m/s.
BLADE_X = 1e-3 * np.array([0, 1, 2, 4, 7, 12, 20, 30, 42, 55, 68, 80])
BLADE_SPEED = [0, 75, 140, 235, 315, 385, 450, 505, 540, 545, 528, 505]
TIMED_PLATES, TIMED, SCORED, ROUNDS = 4096, 768, 1000, 7


def naca_0012(dump: Path | None = None) -> tuple[Any, Any]:
    """Distance and edge velocity for a unit chord and speed, from an XFOIL dump if one is given."""
    if dump is None:
        return tuple(np.loadtxt(HERE / "data/naca0012_upper.csv", delimiter=",", skiprows=1).T)
    edge = rg.read_edge(dump, side="upper", chord=1.0, velocity=1.0).velocity
    return edge.x, np.ravel(edge.values)


def jobs(count: int, seed: int, dump: Path | None = None) -> dict[str, Any]:
    draw = functools.partial(log_uniform, np.random.default_rng(seed), count=count)

    def sand(low: float, high: float) -> Any:
        return rg.SandGrain(height=draw(low, high))

    def free(low: float, high: float) -> Any:
        return rg.Transition(turbulence_intensity=draw(low, high))

    size, speed, (s, edge) = draw(0.3e-3, 3e-3), draw(10, 80), naca_0012(dump)
    plate = {
        "length": 2.4, "velocity": speed, "temperature": 300.0, "fluid": AIR,
        "wall": rg.WallTemperature(315.0),
        "surface": rg.Hemispheres(diameter=size, spacing=size * draw(1.8, 10)),
    }  # fmt: skip
    hull = {"length": 200.0, "velocity": draw(5, 12), "fluid": SEA}
    fouling = rg.Along(
        25.0 * np.arange(8), np.transpose([draw(3e-5, 3e-3) for _ in range(8)]), "steps"
    )
    hump = rg.Along([0, 1, 2.4], np.outer(speed, [1, 1.3, 1.1]), "smooth")
    speeds = np.outer(draw(30, 90), edge)
    wing = {"length": s[-1], "velocity": rg.Along(s, speeds, "smooth"), "surface": sand(2e-5, 5e-4)}
    changes = {
        "plate": {},
        "heated step": {"wall": rg.WallTemperature(rg.Along([0, 0.7], [300, 315], "steps"))},
        "pressure gradient": {"velocity": hump},
        "plate with transition": {"surface": sand(5e-6, 2e-4), "transition": free(0.005, 0.05)},
        "hull": hull | {"surface": sand(30e-6, 3e-3)},
        "patchy hull": hull | {"surface": rg.SandGrain(height=fouling)},
        "tripped aerofoil": wing,
        "the same, a linear table": wing | {"velocity": rg.Along(s, speeds)},
        "aerofoil with transition": wing | {"fluid": rg.Air(), "transition": free(0.003, 0.01)},
        "turbine blade": {
            "length": 0.08, "temperature": 1400.0, "fluid": rg.Air(pressure=12e5),
            "velocity": rg.Along(BLADE_X, np.outer(draw(0.96, 1.04), BLADE_SPEED), "smooth"),
            "surface": rg.Cones(diameter=60e-6, spacing=150e-6, height=draw(10e-6, 35e-6)),
            "wall": rg.WallTemperature(1050.0), "transition": free(0.04, 0.1),
        },
        "supersonic cone": {
            "length": 1.0, "temperature": 260.0, "fluid": rg.Air(pressure=25e3),
            "velocity": draw(950, 1600), "radius": rg.Along([0, 1], [0, 0.1736]),
            "surface": sand(2e-5, 2e-4), "wall": rg.WallTemperature(320.0),
            "transition": rg.Transition(onset=draw(0.1, 0.2)),
        },
    }  # fmt: skip
    return {name: rg.BoundaryLayer(**plate | change) for name, change in changes.items()}


def aerofoil_sides(count: int, seed: int) -> dict[str, Any]:
    """XFOIL's sides, within a factor of two of their Reynolds numbers and with ks / c up to
    1e-4."""
    from roughgpu.validation import aerofoils
    from roughgpu.validation.comparison import columns

    draw, found = functools.partial(log_uniform, np.random.default_rng(seed), count=count), {}
    for case in columns(aerofoils.FOLDER / "cases.csv"):
        fluid = rg.Fluid(density=1.0, viscosity=draw(0.5, 2) / case["reynolds"])
        found[case["name"]] = dataclasses.replace(
            aerofoils.side(case, "", draw(1e-6, 1e-4)), fluid=fluid
        )
    return found


def solved(cases: Any, **options: Any) -> Any:
    return rg.solve(cases, PLACES, relative=True, **{"backend": "cpu", "threads": 1} | options)


def seconds_per_case(cases: Any, **options: Any) -> float:
    began = time.process_time()
    solved(cases, **options)
    return (time.process_time() - began) / len(cases)


def scored(cases: Any) -> tuple[float, float]:
    """The share of cases that fail or are doubtful, and the rest's largest error against "fine",
    where Cf is above a tenth of its peak."""
    usual, fine = solved(cases), solved(cases, accuracy="fine", precision="float64", threads=None)
    usable = (usual.status <= rg.Status.SEPARATED) & (usual.outside_range & DOUBTFUL == 0)
    errors = abs(usual.cf / fine.cf - 1)
    if "stanton" in usual:
        errors = np.fmax(errors, abs(usual.stanton / fine.stanton - 1))
    return float(1 - usable.mean()), float(
        errors.where(usable & (fine.cf > 0.1 * fine.cf.max("x"))).max()
    )


@contextlib.contextmanager
def first_release() -> Iterator[Callable[[str], float]]:
    """Times that release's plates, in a process of its own. This needs the git history."""
    serve = (
        "import sys, real_walls as w\n"
        "for line in sys.stdin:\n"
        "    name = line.strip(); cases = w.jobs(w.TIMED_PLATES if name == 'cpu' else 1024, 0)\n"
        "    print(w.seconds_per_case(cases['plate'], backend=name), flush=True)"
    )
    with tempfile.TemporaryDirectory() as folder:
        archive = Path(folder, "release.tar")
        subprocess.run(
            ["git", "archive", "-o", archive, FIRST_RELEASE, "src"], cwd=HERE.parent, check=True
        )
        with tarfile.open(archive) as packed:
            packed.extractall(folder, filter="data")
        paths = {"PYTHONPATH": os.pathsep.join([str(Path(folder, "src")), str(HERE)])}
        pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
        with subprocess.Popen(
            [sys.executable, "-c", serve], cwd=folder, env=os.environ | paths, **pipes
        ) as server:

            def seconds(backend: str) -> float:
                print(backend, file=server.stdin, flush=True)
                return float(server.stdout.readline())

            seconds("cpu")
            yield seconds


def figures(seed: int = 0, dump: Path | None = None) -> Iterator[Figure]:
    with first_release() as plate_seconds:

        def cost(cases: Any) -> float:
            solved(cases)
            return statistics.median(
                seconds_per_case(cases) / plate_seconds("cpu") for _ in range(ROUNDS)
            )

        timed = jobs(TIMED, seed, dump) | {"plate": jobs(TIMED_PLATES, seed)["plate"]}
        costs = {name: cost(cases) for name, cases in timed.items()}
        for name, cases in jobs(SCORED, seed, dump).items():
            unusable, error = scored(cases)
            yield Figure(f"{name}: cost", costs[name], "plates", most=1 if name == "plate" else 10)
            yield Figure("    failed or doubtful", 100 * unusable, "%", most=0.5)
            yield Figure("    largest error of the rest", 100 * error, "%", most=0.5)
        yield Figure("geometric mean", statistics.geometric_mean(costs.values()), "plates", most=5)
        for name, cases in aerofoil_sides(TIMED // 3, seed).items():
            unusable, error = scored(cases)
            yield Figure(f"{name}: cost", cost(cases), "plates", most=10)
            yield Figure("    failed or doubtful", 100 * unusable, "%", most=0.5)
            yield Figure(
                "    largest error of the rest, in bubbles and zones too", 100 * error, "%"
            )
        for kind in ("linear", "steps"):
            few, more, many = (cost(patches(kind, points, 128)) for points in (10, 100, 1000))
            yield Figure(f"a {kind} table of 10 points: cost", few, "plates")
            yield Figure("    100 points over 10", more / few, "x", most=10)
            yield Figure("    1,000 points over 100", many / more, "x", most=10)
        slow = seconds_per_case(jobs(1024, 0)["plate"], backend="numpy")
        yield Figure(
            "NumPy's plates over the first release's", slow / plate_seconds("numpy"), "x", most=5
        )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--dump", type=Path, help="an XFOIL dump to take the aerofoil from")
    found = [print(figure, flush=True) or figure for figure in figures(**vars(parser.parse_args()))]
    raise SystemExit(any(figure.missed for figure in found))
