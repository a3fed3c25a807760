"""Bayesian calibration, by emcee's ensemble sampler. Its walkers are solved as one batch."""

from __future__ import annotations

import hashlib
import warnings
from typing import Any

import numpy as np
import xarray as xr
from scipy import special

from roughgpu.core import limits
from roughgpu.core.arrays import Array
from roughgpu.core.checks import one_number
from roughgpu.core.errors import InputError
from roughgpu.solver.model_error import SUFFIX
from roughgpu.solver.parts import Values
from roughgpu.study.definition.distributions import Distribution
from roughgpu.study.results.measurements import Measurements
from roughgpu.study.sampling.loading import loaded
from roughgpu.study.sampling.study import Study

# The walkers start from the likeliest of so many draws of the prior for each.
FIRST_DRAWS = 16
# With fewer independent draws than this, the ends of a 90 % interval are uncertain.
FEWEST_EFFECTIVE = 400


def _parameters(study: Study, scores: Array) -> Values:
    """The walkers move in standard normal scores, shaped (walker, parameter), whatever the
    prior."""
    drawn, marked = np.split(special.ndtr(scores.T), [len(study.sampled)])
    values = study.drawn(drawn)
    for one, share in zip(study.fitted, marked, strict=True):
        low, high = one.limits()
        values[one.name] = low + (high - low) * share
    return values


def log_likelihood(data: Measurements, predicted: Array, model_error: Array) -> Array:
    """Each quantity's ln(measured / predicted) is its noise, plus the model's relative error times
    one normal score that all its rows share. That score is integrated out."""
    with np.errstate(all="ignore"):
        noise = data.errors / abs(data.values)
        miss, bias, total = np.log(data.values / predicted) / noise, model_error / noise, 0.0
        for own in (data.quantity == index for index in range(len(data.names))):
            spread, along = 1 + (bias[:, own] ** 2).sum(1), (bias * miss)[:, own].sum(1)
            total = total - 0.5 * ((miss[:, own] ** 2).sum(1) - along**2 / spread + np.log(spread))
    return np.where(np.isfinite(total), total, -np.inf)


def _check(study: Study) -> None:
    if not study.table.rows or not (study.fitted or study.sampled):
        raise InputError(
            "A posterior needs inputs with distributions, and a table of measurements."
        )
    for one in study.fitted:
        if not np.isfinite(one.limits()).all():
            raise InputError(
                f"{one.name} needs a prior. Give it a min and a max, or a distribution."
            )
    for one in study.sampled:
        if not isinstance(one.distribution, Distribution):
            raise InputError(f"{one.name} needs a distribution as its prior, not a choice.")


def posterior(
    study: Any,
    *,
    draws: int = 200,
    walkers: int = 64,
    model_error: float | None = None,
    backend: str = "auto",
) -> xr.Dataset:
    """The study's uncertain inputs, given the measurements in its table, as (chain, draw).

    Their distributions are the priors. Each walker makes so many `draws` after as many to settle.
    `model_error` is a relative standard deviation, by default the validated one of each model.
    """
    import emcee

    study = loaded(study, {}, calibrating=True)
    _check(study)
    data, inputs = Measurements(study, backend), [*study.sampled, *study.fitted]
    if not data.weighted or not data.values.all():
        raise InputError(
            f"A posterior needs measurements other than zero, and their standard deviations in a "
            f"column such as {data.names[0]}_sd."
        )
    draws, walkers = (
        int(one_number(name, one, "whole"))
        for name, one in (("draws", draws), ("walkers", walkers))
    )
    limits.check_size(
        "draws times walkers", draws * walkers, limits.POSTERIOR_DRAWS, "Ask for fewer."
    )
    if walkers < (fewest := max(8, 4 * len(inputs))):
        raise InputError(f"walkers is {walkers}: give at least {fewest}.")
    given = None if model_error is None else one_number("model_error", model_error, "not negative")

    def likelihood(scores: Array, error: float | None = given) -> Array:
        result = data.solved(_parameters(study, scores), study.settings.precision)
        predicted = data.picked(result).astype(float)
        errors = data.picked(result, SUFFIX) if error is None else error + 0 * predicted
        return log_likelihood(data, predicted, errors)

    random = np.random.default_rng(study.settings.seed)
    tried = random.standard_normal((FIRST_DRAWS * walkers, len(inputs)))
    weights = likelihood(tried)
    if np.isfinite(weights).sum() < walkers:
        if np.isfinite(likelihood(tried, 0.0)).sum() >= walkers:
            raise InputError("No data give the model's error in these cases. Give model_error.")
        raise InputError(
            "Too few draws of the priors give a result, of the right sign, at every row of the "
            "table. Check the rows, or narrow the priors."
        )
    # Adding Gumbel's noise draws in proportion to the likelihood, without repeats.
    first = tried[np.argsort(weights + random.gumbel(size=len(tried)))[-walkers:]]
    sampler = emcee.EnsembleSampler(
        walkers,
        len(inputs),
        lambda scores: likelihood(scores) - 0.5 * (scores**2).sum(axis=1),
        moves=[(emcee.moves.DEMove(), 0.7), (emcee.moves.StretchMove(), 0.3)],
        vectorize=True,
    )
    sampler.random_state = np.random.RandomState(random.integers(2**32)).get_state()
    sampler.run_mcmc(first, 2 * draws)
    chain = sampler.get_chain(discard=draws).swapaxes(0, 1)
    with np.errstate(all="ignore"):
        effective = draws * walkers / sampler.get_autocorr_time(discard=draws, tol=0).max()
    if not effective >= FEWEST_EFFECTIVE:
        warnings.warn(
            f"The posterior holds only about {effective:.0f} independent draws. Ask for more "
            "draws.",
            stacklevel=2,
        )
    values = _parameters(study, chain.reshape(-1, len(inputs)))
    attrs = {"posterior": hashlib.sha256(chain.tobytes()).hexdigest()[:16]}
    return xr.Dataset(
        {
            one.name: (
                ("chain", "draw"),
                values[one.name].reshape(walkers, draws),
                attrs | {"units": one.unit},
            )
            for one in inputs
        },
        {"chain": np.arange(walkers), "draw": np.arange(draws)},
        {"effective_draws": effective, "acceptance": sampler.acceptance_fraction.mean()},
    )
