"""Choosing the results."""

import pytest
import xarray as xr
from common import WATER, plate

import roughgpu as rg
from roughgpu.backends import cpu


def test_chosen_results_have_the_same_bits(backend):
    names = ["thickness", "cf", "mean_cf"]
    some = rg.solve(plate(), [1.0, 2.0], backend=backend, variables=names)
    assert set(some) == {*names, "status", "outside_range"}
    xr.testing.assert_identical(some, rg.solve(plate(), [1.0, 2.0], backend=backend)[list(some)])


def test_the_others_are_never_written(monkeypatch):
    rows, run = [], cpu.run
    monkeypatch.setattr(cpu, "run", lambda job, threads: rows.append(job.output_rows) or run(job))
    for names in (["cf"], ["cf", "stanton"], None):
        rg.solve(plate(), backend="cpu", variables=names)
    assert [count - rows[0] for count in rows] == [0, 40, 400]


def test_ducts_and_profiles_are_chosen_too():
    pipe = rg.Pipe(diameter=0.1, velocity=1.0, fluid=WATER)
    assert set(rg.solve(pipe, variables=["nusselt"])) == {"nusselt", "status", "outside_range"}
    assert "profile_y" in rg.solve(plate(), [1.0], profiles=True, variables=["cf"])
    named = rg.solve(plate(), [1.0], profiles=True, variables=["profile_velocity"])
    assert "profile_velocity" in named and "profile_y" not in named


@pytest.mark.parametrize(
    ("names", "message"),
    [(["stantn"], "Did you mean 'stanton'"), ("cf", "give a list"), (["nusselt"], "do not have")],
)
def test_a_wrong_name_is_refused(names, message):
    with pytest.raises(rg.InputError, match=message):
        rg.solve(plate(), variables=names)
