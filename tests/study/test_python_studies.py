"""Studies that are made of a function and SciPy's distributions."""

import tomllib

import numpy as np
import pandas as pd
import pytest
import studies
import xarray as xr
from common import WATER, error, plate
from scipy import stats

import roughgpu as rg

X = [1.0, 2.4]
SPEED = {"velocity": stats.uniform(20, 60)}


def plates(velocity):
    return plate(velocity=velocity)


def pipes(diameter, velocity=0.05):
    return rg.Pipe(diameter=diameter, velocity=velocity, length=1.0, fluid=WATER)


def test_a_function_a_file_and_a_dict_give_the_same_study(tmp_path):
    stored = studies.run(tmp_path, "samples = 64\nchunk = 24")
    given = tomllib.loads((tmp_path / "study.toml").read_text())
    for study in (
        rg.Study(plates, SPEED, samples=64, x=np.array(X), chunk=24),
        rg.load_study(given),
    ):
        xr.testing.assert_equal(rg.run_study(study).drop_vars("case"), stored.drop_vars("case"))


def test_derived_results_have_statistics_indices_and_derivatives():
    """Poiseuille's pumping power is 8 pi mu L U^2, whatever the diameter."""

    def power(result):
        return result.pressure_drop * result.input_velocity * np.pi * result.input_diameter**2 / 4

    inputs = {"diameter": stats.Uniform(a=0.01, b=0.02), "velocity": stats.uniform(0.02, 0.06)}
    study = rg.Study(
        pipes,
        inputs,
        samples=4096,
        design="saltelli",
        derived={"power": (power, "W")},
        derivatives=["velocity"],
    )
    result = rg.run_study(study)
    assert (
        error(rg.statistics(result, "power")["mean"], 8e-3 * np.pi * (0.05**2 + 0.06**2 / 12))
        < 0.005
    )
    assert abs(rg.sobol_indices(result, "power").total - [0, 1]).max() < 0.02
    assert error(result.power_derivative[:, 0], 2 * result.power / result.input_velocity) < 0.01
    assert abs(rg.local_sensitivities(study, "power").elasticity - [0, 2]).max() < 0.01


def test_choices_correlation_and_impossible_cases():
    def build(diameter, velocity, heating):
        return rg.Pipe(diameter=diameter, velocity=velocity, fluid=WATER, heating=heating)

    inputs = {
        "diameter": stats.norm(0.01, 0.005),
        "velocity": stats.norm(0.02, 0.002),
        "heating": ["flux", "temperature"],
    }
    result = rg.run_study(
        rg.Study(build, inputs, samples=2048, correlation={("diameter", "velocity"): 0.6})
    )
    assert abs(xr.corr(result.input_diameter, result.input_velocity) - 0.6) < 3 / np.sqrt(2048)
    assert ((result.status == rg.Status.INVALID_INPUT) == (result.input_diameter <= 0)).all()
    solved = result.where(result.status == 0, drop=True)
    assert error(solved.nusselt, np.where(solved.input_heating, 3.657, 4.364)) < 0.005


def test_a_run_resumes_only_if_its_function_builds_the_same_cases(tmp_path):
    def study(length):
        return rg.Study(
            lambda velocity: plate(velocity=velocity, length=length),
            SPEED,
            samples=64,
            chunk=8,
            x=X,
        )

    def stop(done, total):
        if done >= 24:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        rg.run_study(study(2.4), tmp_path / "out.zarr", progress=stop)
    with pytest.raises(rg.InputError, match="begun with another study"):
        rg.run_study(study(3.0), tmp_path / "out.zarr")
    seen = []
    resumed = rg.run_study(
        study(2.4), tmp_path / "out.zarr", progress=lambda done, _: seen.append(done)
    )
    assert seen[0] >= 16 and (resumed.cf.values == rg.run_study(study(2.4)).cf.values).all()


def test_a_function_runs_on_a_cluster():
    distributed = pytest.importorskip("distributed")
    study = rg.Study(
        lambda diameter: pipes(diameter), {"diameter": stats.uniform(0.01, 0.01)}, chunk=300
    )
    with distributed.Client(processes=False, dashboard_address=None) as client:
        xr.testing.assert_equal(rg.run_study(study, scheduler=client), rg.run_study(study))


def test_the_band_with_model_error_is_lognormal_about_the_result():
    result = rg.run_study(rg.Study(plates, {"velocity": 50.0}, samples=8192, x=X))
    low, _, high = (
        rg.statistics(result, "cf", model_error=True).quantiles.values / result.cf.values[0]
    )
    # The standard error of these quantiles is 2.1 / sqrt(cases), in standard deviations.
    scores = np.log([1 / low, high]) / result.cf_model_error[0].item()
    assert abs(scores - 1.645).max() < 3 * 2.1 / np.sqrt(8192)


@pytest.fixture(scope="module")
def random_walls(tmp_path_factory):
    def build(sand, seed):
        speed = rg.random_along(
            np.linspace(0, 2.4, 13), mean=40.0, spread=0.03, correlation_length=0.8, seed=seed
        )
        patches = rg.random_patches(
            rg.SandGrain(height=sand), length=2.4, count=2, coverage=0.5, seed=seed
        )
        return plate(velocity=speed, surface=patches)

    study = rg.Study(
        build, {"sand": stats.loguniform(1e-4, 1e-3)}, samples=24, chunk=16, x=X, profiles=[2.4],
        variables=["cf", "edge_velocity", "thickness", "roughness_reynolds"], derivatives=["sand"],
    )  # fmt: skip
    return rg.run_study(study, tmp_path_factory.mktemp("walls") / "out.zarr")


@pytest.mark.parametrize("suffix", ["npz", "nc", "csv", "parquet"])
def test_exports_carry_inputs_along_x_derivatives_and_common_profiles(
    random_walls, suffix, tmp_path
):
    store, path = random_walls, tmp_path / f"out.{suffix}"
    rg.export(store, path, profile_grid=[0, 0.5, 1])
    if suffix in ("npz", "nc"):
        data = dict(np.load(path)) if suffix == "npz" else xr.load_dataset(path)
        assert list(np.asarray(data["input"])) == ["sand"]
        speed, slope, edge = (
            data["along_velocity"][:, 1],
            data["cf_derivative"][:, 1, 0],
            data["profile_velocity"][:, 0, 2],
        )
    else:
        data = (pd.read_csv if suffix == "csv" else pd.read_parquet)(path).rename(
            columns=lambda name: name.split()[0]
        )
        speed, slope, edge = (
            data[name]
            for name in ("along_velocity@2.4", "cf_derivative@2.4/sand", "profile_velocity@2.4#1")
        )
    assert error(speed, store.edge_velocity[:, 1]) < 1e-5 and np.ptp(np.asarray(speed)) > 1
    assert (
        error(slope, store.cf_derivative[:, 1, 0]) < 1e-6
        and error(edge, 0.99 * np.asarray(speed)) < 1e-4
    )


def test_the_stored_roughness_is_zero_between_patches(random_walls):
    share = (random_walls.along_surface_height / random_walls.input_sand).round(5)
    assert set(np.unique(share)) == {0, 1}


def test_a_study_file_draws_random_walls(tmp_path):
    speed = "{ x = [0, 0.5, 1, 1.5, 2, 2.4], mean = 40, spread = 0.03, correlation_length = 1 }"
    sand = '{ kind = "SandGrain", height = "1 mm" }'
    surface = (
        f'{{ kind = "random_patches", surface = {sand}, length = 2.4, count = 2, coverage = 0.5 }}'
    )
    result = studies.run(tmp_path, "samples = 256", velocity=speed, surface=surface)
    assert error(result.along_velocity.std("case"), 1.2) < 4 / np.sqrt(2 * 256)
    assert (result.status == 0).all() and result.along_surface_height.max() == np.float32(1e-3)


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: rg.Study(plates, {"speed": stats.norm(50, 1)}), "does not fit the inputs"),
        (lambda: rg.Study(plates, {"velocity": stats.norm(50, -1)}), "no valid distribution"),
        (lambda: rg.Study(plates, {"velocity": "fast"}), "Give a SciPy distribution"),
        (lambda: rg.Study(plates, SPEED, desing="lhs"), "Did you mean 'design'"),
        (lambda: rg.Study(plates, SPEED, derivatives=["velocty"]), "Did you mean 'velocity'"),
        (lambda: rg.Study(plates, SPEED, derived={"cf": len}), "cannot be named 'cf'"),
        (
            lambda: rg.Study(plates, SPEED, derived={"a": lambda r: r.heat_load}),
            "`variables` names",
        ),
        (
            lambda: rg.Study(plates, SPEED, derived={"a": lambda r: r.cf.mean()}),
            "a value for each case",
        ),
        (lambda: rg.Study(lambda velocity: velocity, SPEED), "must return a BoundaryLayer"),
    ],
)
def test_bad_input_is_named(make, message):
    with pytest.raises(rg.InputError, match=message):
        rg.run_study(make())
