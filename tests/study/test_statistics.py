"""Statistics, sensitivities and calibration, against known answers."""

import numpy as np
import pytest
import studies
import xarray as xr
from common import error, plate
from scipy import stats

import roughgpu as rg
from roughgpu.backends.choice import choose_backend
from roughgpu.study.results.running import Running
from roughgpu.study.running import store as stores
from roughgpu.study.sampling.designs import Design


def sampled(function, name, samples, dimensions=1, seed=0):
    """A store whose `cf` is a function of uniform inputs."""
    points = Design(name, samples, dimensions, seed, 16).probabilities(np.arange(samples))
    inputs = {
        f"input_{axis}": ("case", row, {"long_name": f"u{axis}"}) for axis, row in enumerate(points)
    }
    attrs = {"design": name, "seed": seed, "replicates": 16, "sampled_inputs": list(inputs)}
    return xr.Dataset({"cf": ("case", function(*points)), **inputs}, attrs=attrs)


def ishigami(*uniform):
    a, b, c = np.pi * (2 * np.array(uniform) - 1)
    return np.sin(a) + 7 * np.sin(b) ** 2 + 0.1 * c**4 * np.sin(a)


@pytest.mark.parametrize(("samples", "bound"), [(3000, 1e-12), (50_000, 1e-3)])
def test_statistics_in_blocks_match_numpy_and_count_what_is_missing(monkeypatch, samples, bound):
    monkeypatch.setattr(stores, "BLOCK_VALUES", 1000)
    store = sampled(lambda u: np.where(u < 0.1, np.nan, np.exp(3 * u)), "random", samples)
    found, values = rg.statistics(store, thresholds=[5.0]), store.cf.dropna("case").values
    assert found.missing == samples - len(values) > 0
    assert error([found["mean"], found["std"]], [values.mean(), values.std(ddof=1)]) < 1e-12
    assert error(found.quantiles, np.quantile(values, [0.05, 0.5, 0.95])) < bound
    assert error(found.exceedance, (values > 5).mean()) < 1e-12
    assert (
        error(found.exceedance_bounds[:, 0], [(store.cf > 5).mean(), 1 - (store.cf <= 5).mean()])
        < 1e-12
    )


@pytest.mark.parametrize("name", ["random", "lhs", "sobol"])
def test_intervals_cover_the_truth_as_often_as_they_claim(name):
    truth = {
        "mean": 0,
        "std": np.sqrt(2),
        "quantiles": np.sqrt(2) * stats.norm.ppf(0.8),
        "exceedance": stats.norm.sf(1),
    }
    covered = []
    for seed in range(100):
        store = sampled(lambda u, v: stats.norm.ppf(u) + stats.norm.ppf(v), name, 512, 2, seed)
        found = rg.statistics(store, quantiles=[0.8], thresholds=[np.sqrt(2)], confidence=0.8)
        covered.append(
            [np.prod(found[f"{key}_interval"].values - value) < 0 for key, value in truth.items()]
        )
    assert (abs(np.mean(covered, axis=0) - 0.8) < 0.13).all()


def test_sobol_indices_of_ishigamis_function():
    found = rg.sobol_indices(sampled(ishigami, "saltelli", 5 * 2**14, 3), confidence=0.999)
    for name, exact in (("first_order", [0.3139, 0.4424, 0]), ("total", [0.5576, 0.4424, 0.2437])):
        low, high = found[f"{name}_interval"].values
        assert (low < exact).all() and (exact < high).all() and (high - low < 0.06).all()


def test_sobol_indices_count_the_blocks_that_failures_cost():
    store = sampled(lambda u, v: np.where(v > 0.5, np.nan, u + 2 * v), "saltelli", 4 * 2**12, 2)
    found = rg.sobol_indices(store)
    assert found.blocks_dropped == store.cf.isnull().values.reshape(-1, 4).any(axis=1).sum() > 0
    assert abs(found.first_order - 0.5).max() < 0.02


def test_local_sensitivities_of_a_laminar_plate(tmp_path):
    study = studies.write(tmp_path, x="[1.0]", surface=None, transition='"Laminar"')
    found = rg.local_sensitivities(study).elasticity.sel(x=1.0)
    exact = {"velocity": -0.5, "fluid.density": -0.5, "fluid.viscosity": 0.5, "wall.value": 0}
    assert abs(found.sel(input=list(exact)) - list(exact.values())).max() < 0.005


def fitted(folder, seed, noise=0.02, **flow):
    speeds, x = [15, 30, 60], [0.6, 1.2, 1.8, 2.4]
    truth = plate(
        velocity=speeds, closure=rg.Closure(drag_coefficient=2.0, nusselt_coefficient=2.2)
    )
    exact = (
        rg.solve(truth, x, precision="float64")[["cf", "stanton"]].to_array().values.reshape(2, -1)
    )
    noisy = exact * (1 + noise * np.random.default_rng(seed).standard_normal(exact.shape))
    rows = np.column_stack([np.repeat(speeds, 4), np.tile(x, 3), *noisy])
    np.savetxt(
        folder / "data.csv", rows, delimiter=",", header="velocity [m/s],x [m],Cf,St", comments=""
    )
    closure = "{ drag_coefficient = { fit = 2.37 }, nusselt_coefficient = { fit = 1.7 } }"
    return rg.calibrate(
        studies.write(folder, 'table = "data.csv"', None, **{"closure": closure} | flow)
    )


def test_calibration_recovers_known_values_within_its_standard_errors(tmp_path):
    assert error(fitted(tmp_path, 0, noise=0).value, [2.0, 2.2]) < 1e-4
    fits = [fitted(tmp_path, seed) for seed in range(12)]
    scores = np.array([(fit.value - [2.0, 2.2]) / fit.standard_error for fit in fits])
    assert 0.6 < np.sqrt(np.mean(scores**2)) < 1.5


def test_numbers_that_the_data_cannot_tell_apart_get_no_standard_error(tmp_path):
    fluid = (
        studies.FLOW["fluid"].replace("1.2", "{ fit = 1.1 }").replace("1.8e-5", "{ fit = 2e-5 }")
    )
    errors = fitted(tmp_path, 0, fluid=fluid).standard_error.to_series()
    assert np.isinf(errors[["fluid.density", "fluid.viscosity"]]).all()
    assert np.isfinite(errors["closure.drag_coefficient"])


def test_statistics_gathered_during_a_run_are_those_of_its_store():
    store = sampled(lambda u: np.where(u < 0.1, np.nan, np.exp(3 * u)), "sobol", 20_000)
    running = Running(stores.design_of(store), choose_backend("numpy"))
    for first in (5000, 0, 15_000, 10_000):
        running.add(first, store.isel(case=slice(first, first + 5000)))
    blank = store.copy(data={"cf": np.zeros(20_000), "input_0": store.input_0.values})
    xr.testing.assert_allclose(running.statistics(blank, "cf"), rg.statistics(store), rtol=1e-12)
