"""Bayesian calibration, against a posterior that is known in closed form.

A laminar pipe's pressure drop is 32 mu L U / D^2. With lognormal priors and errors, the logarithms
make a linear Gaussian problem. benchmarks/coverage.py checks the intervals on rough walls.
"""

import numpy as np
import pytest
from common import WATER
from scipy import stats

import roughgpu as rg

SPEEDS, NOISE = np.array([0.02, 0.04, 0.06, 0.08]), 0.03
DROPS = 32e-3 * SPEEDS / 0.012**2 * np.exp(NOISE * np.array([0.5, -1.2, 0.3, 0.9]))
TABLE = {"velocity": SPEEDS, "pressure_drop": DROPS, "pressure_drop_sd": NOISE * DROPS}
PRIORS = {"diameter": stats.lognorm(0.1, scale=0.01), "length": stats.lognorm(0.2, scale=1.0)}


def pipes(diameter, length, velocity):
    return rg.Pipe(diameter=diameter, length=length, velocity=velocity, fluid=WATER)


@pytest.fixture(scope="module")
def found():
    return rg.posterior(rg.Study(pipes, PRIORS, table=TABLE), model_error=0.05)


def test_it_matches_the_closed_form(found):
    slopes, prior = np.tile([-2.0, 1.0], (4, 1)), np.diag([0.1, 0.2]) ** 2
    gain = (
        prior @ slopes.T @ np.linalg.inv(slopes @ prior @ slopes.T + NOISE**2 * np.eye(4) + 0.05**2)
    )
    mean, covariance = (
        gain @ np.log(DROPS / (32e-3 * SPEEDS / 0.01**2)),
        prior - gain @ slopes @ prior,
    )
    draws = np.log([found.diameter.values.ravel() / 0.01, found.length.values.ravel()])
    scores = np.linalg.solve(np.linalg.cholesky(covariance), draws - mean[:, None])
    bound = 4 / np.sqrt(found.effective_draws)
    assert found.diameter.dims == ("chain", "draw") and abs(scores.mean(axis=1)).max() < bound
    assert abs(np.cov(scores) - np.eye(2)).max() < np.sqrt(2) * bound


def test_it_feeds_a_study_with_its_correlation(found):
    result = rg.run_study(rg.Study(pipes, {**found, "velocity": 0.05}, samples=2048))
    pairs = set(zip(found.diameter.values.ravel(), found.length.values.ravel(), strict=True))
    assert set(zip(result.input_diameter.values, result.input_length.values, strict=True)) <= pairs
    # The measurements fix the drop far better than either input.
    assert np.log(result.pressure_drop).std() < np.log(result.input_length).std() / 2


def test_least_squares_takes_the_same_study():
    study = rg.Study(pipes, {"diameter": PRIORS["diameter"], "length": 1.0}, table=TABLE)
    fit = rg.calibrate(study).isel(parameter=0)
    assert fit.standard_error == pytest.approx(0.012 * NOISE / 4, rel=0.05)
    assert abs(fit.value - 0.012) < fit.standard_error


def test_a_study_file_gives_its_priors_and_measurements(tmp_path):
    rows = "".join(
        f"{u},{drop / 1e3},{NOISE * drop}\n" for u, drop in zip(SPEEDS, DROPS, strict=True)
    )
    (tmp_path / "bench.csv").write_text(
        "velocity [m/s],pressure_drop [kPa],pressure_drop_sd [Pa]\n" + rows
    )
    diameter = {"distribution": "uniform", "low": "5 mm", "high": "20 mm"}
    flow = {
        "kind": "Pipe",
        "diameter": diameter,
        "length": 1,
        "fluid": {"density": 1e3, "viscosity": 1e-3},
    }
    with pytest.warns(UserWarning, match="independent draws"):
        found = rg.posterior({"table": tmp_path / "bench.csv", "flow": flow}, draws=30, walkers=16)
    assert abs(found.diameter.median() / 0.012 - 1) < NOISE / 2


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ({"velocity": SPEEDS, "pressure_drop": DROPS}, "pressure_drop_sd"),
        ({"velocity": SPEEDS}, "no measurements"),
        (TABLE | {"pressure_drop": -DROPS}, "of the right sign"),
    ],
)
def test_bad_measurements_are_named(table, message):
    with pytest.raises(rg.InputError, match=message):
        rg.posterior(rg.Study(pipes, PRIORS, table=table))
