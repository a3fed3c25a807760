"""What can be proved of the CUDA back end without a device."""

import dataclasses
from types import SimpleNamespace

import gpu_resources
import gpu_speed
import numpy as np
import ptx
import pytest
import studies
import xarray as xr
from common import WATER, plate
from cupy_stand_in import DeviceArray
from random_cases import plates

import roughgpu as rg
from roughgpu.backends import cuda, tuning
from roughgpu.backends.job import Job, Variant
from roughgpu.backends.layout import Kernel
from roughgpu.cli import tools
from roughgpu.validation import benchmark

X = [0.5, 2.4]
CASES = plates("spheres", 150)


def test_auto_prefers_a_device_and_a_chosen_one_is_used(stand_in):
    cupy = stand_in()
    assert rg.solve(CASES._take([0]), X).attrs["backend"] == "cuda"
    cupy.launches.clear()
    rg.solve(CASES._take([0]), X, device=1)
    assert {launch.device for launch in cupy.launches} == {1}
    with pytest.raises(rg.BackendError, match=r"no CUDA device 2 \(2 found\)"):
        rg.solve(CASES, X, device=2)


@pytest.mark.parametrize(
    "memory", [{"reported": 1_000_000}, {"capacity": 700_000}], ids=["planned", "running out"]
)
def test_small_chunks_overlap_and_give_the_same_bits(stand_in, memory):
    stand_in()
    whole = rg.solve(CASES, X)
    cupy = stand_in(**memory)
    xr.testing.assert_equal(rg.solve(CASES, X), whole)
    assert max(launch.cases for launch in cupy.launches) < 60
    assert cupy.most_busy_streams == 2 or "capacity" in memory
    assert not any(stream.queue for stream in cupy.streams)


def test_a_device_too_small_for_one_case_says_so(stand_in):
    stand_in(capacity=30_000)
    with pytest.raises(rg.BackendError, match="out of memory"):
        rg.solve(CASES, X)


@pytest.mark.parametrize(
    "cases", [CASES, rg.Pipe(diameter=0.1, velocity=[1, 2], fluid=WATER)], ids=["plates", "pipes"]
)
def test_results_can_stay_on_the_device(stand_in, cases):
    stand_in(reported=2_000_000)
    kept, fetched = rg.solve(cases, on_device=True, profiles=True), rg.solve(cases, profiles=True)
    assert isinstance(kept.cf.data, DeviceArray)
    for name, values in kept.items():
        data = values.data if name in ("status", "outside_range") else values.data.get()
        np.testing.assert_array_equal(data, fetched[name])


def test_results_can_stay_on_a_second_device(stand_in):
    stand_in()
    hull = plate(length=200.0, velocity=8.0, fluid=dataclasses.replace(WATER, prandtl=[7.0, 90.0]))
    kept = rg.solve(hull, [200.0, 50.0], device=1, on_device=True)
    assert kept.cf.data.device.id == 1
    np.testing.assert_array_equal(kept.cf.data.get(), rg.solve(hull, [200.0, 50.0]).cf)


@pytest.mark.parametrize("limit", [{"pinned": 5000}, {"largest_launch": 40}], ids=str)
def test_a_failed_pinning_or_launch_gives_smaller_chunks(stand_in, limit):
    stand_in()
    whole = rg.solve(CASES, X)
    cupy = stand_in(**limit)
    xr.testing.assert_equal(rg.solve(CASES, X), whole)
    assert max(launch.cases for launch in cupy.launches) <= 40


def test_a_launch_that_always_fails_is_a_backend_error(stand_in):
    cupy = stand_in()
    rg.solve(CASES._take([0]), X)
    cupy.largest_launch = 0
    with pytest.raises(rg.BackendError, match="OUT_OF_RESOURCES"):
        rg.solve(CASES, X)


def test_under_a_watchdog_launches_are_sized_by_their_time(stand_in, monkeypatch):
    cupy = stand_in(watchdog=True)
    monkeypatch.setattr(cuda, "TRIAL_CHUNK", 40)
    # On this clock a case takes 5 ms, so 50 fit into a launch.
    done = lambda: 0.005 * sum(launch.cases for launch in cupy.launches if launch.done)  # noqa: E731
    monkeypatch.setattr(cuda, "time", SimpleNamespace(perf_counter=done))
    rg.solve(CASES, X)
    assert [launch.cases for launch in cupy.launches[1:4]] == pytest.approx([40, 50, 50], abs=1)


def test_one_chunk_of_a_study_is_split_between_the_streams(stand_in, monkeypatch, tmp_path):
    cupy = stand_in()
    monkeypatch.setattr(cuda, "WORTH_A_STREAM", 32)
    assert studies.run(tmp_path).attrs["backend"] == "cuda"
    assert cupy.most_busy_streams == 2


@pytest.mark.parametrize("fault", ["OSError", "RuntimeError", "ImportError"])
def test_a_broken_cupy_warns_once_and_falls_back(tmp_path, monkeypatch, fault):
    (tmp_path / "cupy.py").write_text(f"raise {fault}('{tmp_path.name} is missing')")
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(cuda, "_installed", lambda: True)
    with pytest.warns(UserWarning, match="CuPy is installed.*is missing") as caught:
        assert [rg.solve(plate(), X).backend for _ in range(2)] == ["cpu", "cpu"]
    assert len(caught) == 1


def test_inputs_may_be_cupy_or_dlpack_arrays(stand_in):
    speeds = np.array([20.0, 50.0])
    foreign = type(
        "Foreign",
        (),
        {"__dlpack__": speeds.__dlpack__, "__dlpack_device__": speeds.__dlpack_device__},
    )
    for given in (stand_in().asarray(speeds), foreign()):
        np.testing.assert_array_equal(plate(velocity=given).velocity, speeds)


def test_an_unknown_ptx_instruction_is_an_error():
    for line in ("sin.approx.f32 %f1, %f2;", "add.rz.f32 %f1, %f2, %f3;"):
        with pytest.raises(NotImplementedError, match=line.split()[0]):
            ptx.translate(f".entry run(.param .u64 run_param_0)\n{{\n{line}\n}}")


def test_a_launch_refuses_a_wrong_type_or_layout(stand_in):
    cupy = stand_in()
    settings, good = cupy.empty(4, "int32"), cupy.empty((4, 4), "float32")
    for bad in (cupy.empty(4, "float64"), good.T):
        with pytest.raises(TypeError, match="contiguous array of float32"):
            cuda.launch(None, "float32", settings, (good, bad), 1, 1)


def test_the_stand_in_notices_a_write_out_of_bounds(stand_in, monkeypatch):
    stand_in()
    monkeypatch.setattr(Job, "scratch_rows", 4)
    job = Job(Variant(Kernel.TRIDIAGONAL, "float32"), 1, {"nodes": 1})
    job.put_rows("arguments", np.array([[0.0], [2.0], [0.0], [1.0]]))
    with pytest.raises(AssertionError, match="out of bounds"):
        cuda.run(job)


# Each family once and each architecture several times; gpu_resources.py does them all.
@pytest.mark.slow
@pytest.mark.parametrize(
    ("family", "architecture"),
    [("plate, elements", name) for name in ("sm_75", "sm_80", "sm_90")]
    + [
        ("general gas, Han", "sm_75"),
        ("general gas, elements", "sm_80"),
        ("general, Cebeci-Chang", "sm_90"),
        ("pipe, elements", "sm_75"),
        ("channel, elements and Han", "sm_90"),
        ("tridiagonal", "sm_80"),
        ("closures", "sm_80"),
    ],
)
def test_nvrtc_compiles_without_spills_or_doubles(family, architecture):
    pytest.importorskip("cuda.bindings")
    found = gpu_resources.compiled(gpu_resources.FAMILIES[family], architecture)
    assert found.registers > 0
    assert (found.spilled_bytes, found.double_instructions) == (0, 0)


def test_nvrtc_compiles_float64_and_its_doubles_are_seen():
    pytest.importorskip("cuda.bindings")
    variant = gpu_resources.FAMILIES["plate, elements"]._replace(precision="float64")
    assert gpu_resources.compiled(variant, "sm_80").double_instructions > 1000


def test_the_gpu_benchmark_runs_and_finds_parity(stand_in):
    stand_in()
    figures = list(gpu_speed.figures(128))
    assert len(figures) == 6 and not any(figure.missed for figure in figures)


def test_results_too_large_to_pin_give_the_same_bits(stand_in, monkeypatch):
    stand_in(reported=1_000_000)
    whole = rg.solve(CASES, X)
    monkeypatch.setattr(cuda, "PINNED_RESULT_BYTES", 0)
    xr.testing.assert_equal(rg.solve(CASES, X), whole)


def test_statistics_of_results_on_a_device_are_gathered_there(stand_in):
    cupy, cases = stand_in(), plates("hemispheres", 50)
    kept = rg.solve(cases, X, device=1, on_device=True)
    expected = rg.statistics(rg.solve(cases, X), thresholds=[0.005])
    xr.testing.assert_allclose(rg.statistics(kept, thresholds=[0.005]), expected)
    with cupy.cuda.Device(1):
        many = cupy.asarray(np.random.default_rng(0).random((500_000, 2), np.float32))
    cupy.fetched = 0
    median = rg.statistics(xr.Dataset({"cf": (("case", "x"), many)})).quantiles.sel(quantile=0.5)
    assert abs(median - 0.5).max() < 0.005 and cupy.fetched < many.nbytes / 4


@pytest.fixture
def quick_benchmark(monkeypatch, tmp_path):
    monkeypatch.setattr(tuning, "cache_folder", lambda: tmp_path)
    monkeypatch.setattr(benchmark, "COMPARED_CASES", 2)
    monkeypatch.setattr(benchmark, "MOST_CASES", 8)


def test_the_benchmark_command_remembers_the_best_residency(
    stand_in, quick_benchmark, monkeypatch, capsys
):
    cupy = stand_in()

    def seconds(work):
        """On this device two blocks, which are four warps, are the fastest."""
        work()
        claimed = cupy.launches[-1].shared_bytes
        return 1 if claimed and 164 * 1024 // (claimed + 1024) == 2 else 2

    monkeypatch.setattr(benchmark, "_seconds", seconds)
    tools.benchmark()
    assert capsys.readouterr().out.count("agrees") == 6
    assert tuning.resident_warps("The host") == 4 and seconds(lambda: rg.solve(plate(), X)) == 1


def test_the_benchmark_command_fails_on_a_device_that_is_wrong(
    stand_in, quick_benchmark, monkeypatch
):
    stand_in()
    source = cuda.source
    monkeypatch.setattr(
        cuda,
        "source",
        lambda job: source(job).replace("2.0 * exponential(at(", "2.1 * exponential(at("),
    )
    monkeypatch.setattr(benchmark, "jobs", lambda count: {"plate": plates("hemispheres", count)})
    with pytest.raises(rg.BackendError, match="differ"):
        tools.benchmark()
