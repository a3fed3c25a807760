"""Random cases over the whole documented range, each compared with "fine" in float64."""

from __future__ import annotations

import argparse
import functools
import itertools
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from typing import Any

import numpy as np
from random_cases import FLOWS, SURFACES, anywhere

import roughgpu as rg

# Clear of the steps and corners at 0.33 and 0.66 by 0.02.
X = np.array([0.1, 0.15, 0.22, 0.3, 0.35, 0.42, 0.55, 0.63, 0.68, 0.8, 0.9, 1.0])
BOUND = 0.01
# "Clear of separation" is upstream of this share of its x, with Cf above this share of its peak.
UPSTREAM, WEAKEST = 0.85, 0.1
# A Stanton number below this share of its peak has its error counted against that share.
NEAR_ZERO = 0.1


def errors(result: Any, exact: Any) -> Any:
    """The largest error of Cf or St in each case, clear of separation."""
    end = np.fmin(result.separation, exact.separation).fillna(np.inf)
    clear = (result.x < UPSTREAM * end) & (exact.cf > WEAKEST * exact.cf.max("x"))

    scale = np.maximum(abs(exact.stanton), NEAR_ZERO * abs(exact.stanton).max("x"))
    relative = [abs(result.cf / exact.cf - 1), abs(result.stanton - exact.stanton) / scale]
    return np.maximum(*relative).fillna(np.inf).where(clear, 0).max("x").values


def tally(cases: Any, threads: int | None = None) -> tuple[Counter[str], float]:
    """How the cases ended, and the largest error among those that carry no warning flag."""
    result = rg.solve(cases, X, threads=threads)
    exact = rg.solve(cases, X, accuracy="fine", precision="float64", threads=threads)
    status, truth = result.status.values, exact.status.values
    solved, separated = status == rg.Status.SOLVED, status == rg.Status.SEPARATED
    flagged, doubted = (
        (one.outside_range.values & rg.OutsideRange.UNRESOLVED) > 0 for one in (result, exact)
    )
    stalled = (result.outside_range.values & rg.OutsideRange.STALLED_CANOPY) > 0
    compared = (solved | separated) & (truth != rg.Status.NOT_CONVERGED) & ~flagged
    every_error = np.where(compared, errors(result, exact), 0)
    error = np.where(stalled, 0, every_error)
    finite = np.isfinite(result.cf + result.stanton + result.momentum_thickness).all("x").values
    counts = {
        "cases": len(cases),
        "solved": solved,
        "separated": separated & (truth == rg.Status.SEPARATED),
        "falsely separated": separated & (truth != rg.Status.SEPARATED),
        "missed separation": solved & (exact.separation.values < 0.98),
        "not converged": status == rg.Status.NOT_CONVERGED,
        "no reference": truth == rg.Status.NOT_CONVERGED,
        "flagged as unresolved": flagged,
        "flagged only as stalled": stalled & ~flagged,
        "  of them, over 1 %": stalled & (every_error > BOUND),
        "solved but not finite": solved & ~finite,
        "over 0.5 %": error > 0.005,
        "over 1 %": error > BOUND,
        '  of them, with "fine" flagged': (error > BOUND) & doubted,
        "over 2 %": error > 2 * BOUND,
    }
    return Counter({name: int(np.sum(count)) for name, count in counts.items()}), error.max()


def _tally_group(group: tuple[str, str, bool], count: int, seed: int) -> tuple[Counter[str], float]:
    return tally(anywhere(*group, count, seed), threads=1)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--cases", type=int, default=100_000)
    parser.add_argument("--seed", type=int, default=0)
    options = parser.parse_args()
    groups = list(itertools.product(FLOWS, SURFACES, (False, True)))
    total, worst = Counter(), 0.0
    work = functools.partial(
        _tally_group, count=-(-options.cases // len(groups)), seed=options.seed
    )
    with ProcessPoolExecutor() as pool:
        for group, (counts, largest) in zip(groups, pool.map(work, groups), strict=True):
            total.update(counts)
            worst = max(worst, largest)
            if counts["over 1 %"] or counts["not converged"]:
                print(*group, f"{largest:.2%}", dict(+counts), flush=True)
    for name, count in total.items():
        print(f"{name:32}{count:9,}")
    ended = (total["solved"] + total["separated"]) / total["cases"]
    print(f"Solved or truly separated: {ended:.3%}. Largest error: {worst:.2%}.")
    flagged = (total["flagged as unresolved"] + total["flagged only as stalled"]) / total["cases"]
    print(f"Flagged: {flagged:.2%}.")
    return int(
        ended < 0.999 or flagged > 0.005 or worst > BOUND or total["solved but not finite"] > 0
    )


if __name__ == "__main__":
    raise SystemExit(main())
