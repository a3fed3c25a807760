"""What can be proved of the CUDA back end without a device."""

import gpu_resources
import gpu_speed
import numpy as np
import pytest
import xarray as xr
from common import WATER
from cupy_stand_in import DeviceArray
from random_cases import plates

import roughgpu as rg
from roughgpu.backends import cuda
from roughgpu.backends.job import Job, Variant
from roughgpu.backends.layout import Kernel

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
