"""How often a posterior's intervals hold the truth, on synthetic measurements of a rough plate."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import numpy as np
from measuring import Figure
from random_cases import AIR
from scipy import stats

import roughgpu as rg

TRIALS, NOISE, LEVELS = 100, 0.03, (0.5, 0.9)
PRIORS = {"sand": stats.loguniform(1e-4, 3e-3), "prandtl": stats.norm(0.9, 0.1)}
X = np.array([0.4, 0.8, 1.2, 1.6, 2.0])


def plate(sand: Any, prandtl: Any) -> Any:
    return rg.BoundaryLayer(
        length=2.0,
        velocity=50.0,
        temperature=300.0,
        fluid=AIR,
        surface=rg.SandGrain(height=sand),
        wall=rg.WallTemperature(320.0),
        closure=rg.Closure(turbulent_prandtl=prandtl),
    )


def ranks(seed: int) -> list[float]:
    """Of the truth in each parameter's posterior. The data hold noise and the model's error."""
    rng, table = np.random.default_rng(seed), {"x": X}
    truth = {name: prior.rvs(random_state=rng) for name, prior in PRIORS.items()}
    names = ["cf", "stanton", "cf_model_error", "stanton_model_error"]
    exact = rg.solve(plate(**truth), X, variables=names).isel(case=0)
    for name in names[:2]:
        miss = exact[f"{name}_model_error"].item() * rng.normal() + NOISE * rng.normal(size=len(X))
        table[name] = exact[name].values * np.exp(miss)
        table[f"{name}_sd"] = NOISE * table[name]
    found = rg.posterior(rg.Study(plate, PRIORS, table=table, seed=seed), draws=100)
    return [float((found[name] < truth[name]).mean()) for name in PRIORS]


def figures() -> Iterator[Figure]:
    found = np.array([ranks(seed) for seed in range(TRIALS)])
    for level in LEVELS:
        ends = 100 * np.array(stats.binom.interval(0.99, TRIALS, level)) / TRIALS
        for name, inside in zip(PRIORS, (abs(found - 0.5) < level / 2).T, strict=True):
            yield Figure(
                f"{name}: inside the {level:.0%} interval", 100 * inside.mean(), "%", *ends
            )
