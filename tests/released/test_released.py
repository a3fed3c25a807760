"""What was written against the release, or computed with it, still holds.

results.npz holds the release's "fine" float64 results for the features that it had. Those name
its models where the default has changed.
"""

import json
import runpy
from pathlib import Path

import features
import numpy as np
import pytest
from common import ROOT
from released.interface import PINNED, interface

import roughgpu as rg

HERE = Path(__file__).parent
# Each of the two results is promised within 0.1 % of the converged one.
BOTH_FINE = 0.002
# An onset at the nose is wherever the first station lies, within this many metres.
NEAR_THE_NOSE = 1e-4
# Models that validation showed wrong. docs/upgrading.md says how to get each by name.
NEW_DEFAULTS = {
    ("SandGrain", "model"): "'nikuradse'",
    ("SandGrain", "thermal_model"): "None",
    ("Closure", "damping_law"): "'cebeci'",
}


def test_every_released_name_argument_and_flag_is_unchanged():
    now = interface()
    for name, pinned in json.loads(PINNED.read_text("utf-8")).items():
        assert name in now
        for argument, (place, default) in pinned.items():
            assert argument in now[name], name
            assert place in (None, now[name][argument][0]), (name, argument)
            default = NEW_DEFAULTS.get((name.rpartition(".")[2], argument), default)
            assert default in ("required", now[name][argument][1]), (name, argument)
        added = [one for one in now[name].keys() - pinned if now[name][one][1] == "required"]
        assert not added, name


@pytest.mark.parametrize("program", sorted(HERE.glob("manual/*.py")), ids=lambda path: path.stem)
def test_the_released_manuals_programs_run(program, monkeypatch):
    monkeypatch.chdir(ROOT)
    assert "rg" in runpy.run_path(str(program))


@pytest.mark.parametrize("study", sorted(HERE.glob("studies/*.toml")), ids=lambda path: path.stem)
def test_the_released_study_files_run(study, tmp_path):
    assert (rg.run_study(study, tmp_path / "out.zarr", samples=16).status == 0).all()


with np.load(HERE / "results.npz") as archive:
    RELEASED_FEATURES = sorted({key.split("/")[0] for key in archive})


@pytest.mark.parametrize("name", RELEASED_FEATURES)
def test_fine_results_match_the_release(name):
    result = features.solve(name, accuracy="fine", precision="float64", backend="cpu")
    with np.load(HERE / "results.npz") as saved:
        pinned = {key.split("/")[1]: saved[key] for key in saved if key.startswith(f"{name}/")}
    np.testing.assert_array_equal(result.status, pinned.pop("status"))
    assert "cf" in pinned
    for variable, values in pinned.items():
        np.testing.assert_allclose(
            result[variable],
            values,
            rtol=BOTH_FINE,
            atol=NEAR_THE_NOSE * (variable == "transition_onset"),
            err_msg=variable,
        )
