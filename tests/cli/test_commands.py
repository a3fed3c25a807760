"""The command line, the examples, and the code in the docs."""

import re
import runpy
import subprocess
import sys

import pytest
import studies
import xarray as xr
from common import ROOT

import roughgpu as rg
from roughgpu.cli.main import main

EXAMPLES = ROOT / "examples"


@pytest.fixture
def roughgpu(tmp_path, monkeypatch, capsys):
    """Runs a command in an empty folder, and returns what it printed."""
    monkeypatch.chdir(tmp_path)

    def run(*arguments, status=0):
        monkeypatch.setattr(sys, "argv", ["roughgpu", *map(str, arguments)])
        with pytest.raises(SystemExit) as ended:
            main()
        printed = "".join(capsys.readouterr())
        assert ended.value.code == status, printed
        return printed

    return run


def test_from_init_to_a_report(roughgpu, tmp_path):
    roughgpu("init")
    assert "Estimated time" in roughgpu("check", "study.toml", "--samples", 100)
    printed = roughgpu("run", "study.toml", "--samples", 100)
    store = xr.open_zarr("study.zarr").load()
    assert "100  solved" in printed and f"{float(store.stanton[:, -1].mean()):.3g}" in printed
    assert "with model error" in printed
    assert "P(>0.004)" in roughgpu("stats", "study.zarr", "--threshold", 0.004, "--plot", "a.svg")
    assert "Solved 0 cases again" in roughgpu("rerun", "study.toml", "study.zarr")
    roughgpu("report", "study.zarr")
    roughgpu("export", "study.zarr", "-o", "data.csv", "--variable", "cf")
    assert "surface.spacing" in roughgpu("sensitivity", "study.toml", "--samples", 500)
    assert "elasticity" in roughgpu("sensitivity", "study.toml", "--local")
    written = {"study.png", "a.svg", "study.html", "data.csv", "study-sobol.png"}
    assert written < {path.name for path in tmp_path.iterdir()}
    for again in (["init"], ["run", "study.toml"], ["report", "study.zarr"]):
        assert "--overwrite" in roughgpu(*again, status=2)


def test_surface_and_info(roughgpu, tmp_path):
    assert "Tilt or curvature makes up" in roughgpu("surface", EXAMPLES / "scan.txt")
    printed = roughgpu("surface", EXAMPLES / "scan.txt", "--form", "tilt", "-o", "flat.png")
    assert re.search(r"Rq +59\.8\d* um", printed) and "Warning" not in printed
    assert (tmp_path / "flat.png").exists()
    assert re.search(r"cuda .*\n +cpu +available.*\n +numpy +available", roughgpu("info"))


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["run", "none.toml"], "no such file"),
        (["run", "study.toml", "--samples", -3], "samples cannot be -3"),
        (["run", "study.toml", "--backend", "gpu"], "backend cannot be 'gpu'"),
        (["stats", "study.toml"], "not a roughgpu store"),
        (["surface", "study.toml"], "study.toml: "),
        (["calibrate", "study.toml"], "A calibration needs"),
    ],
)
def test_bad_input_gets_one_line(roughgpu, tmp_path, arguments, message):
    studies.write(tmp_path)
    printed = roughgpu(*arguments, status=2)
    assert message in printed and printed.count("\n") == 1


def test_help_loads_no_numerical_library():
    arguments = [sys.executable, "-X", "importtime", "-m", "roughgpu", "--help"]
    done = subprocess.run(arguments, capture_output=True, text=True, check=True)
    assert "sensitivity" in done.stdout and "typer" in done.stderr and "numpy" not in done.stderr


@pytest.mark.parametrize("name", ["hemispheres", "blade", "cone", "scan"])
def test_example_studies(roughgpu, name):
    assert "64  solved" in roughgpu("run", EXAMPLES / f"{name}.toml", "--samples", 64)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "printed", "written"),
    [
        ("fouled_vane", "The heat load rises", "vane.html"),
        ("hull", "Added power", "hull.html"),
        ("cooling_channel", "Sand height", "channel.html"),
        ("propagation", "with model error", None),
        ("training_set", "cf_derivative (2048, 20, 2)", "walls.npz"),
    ],
)
def test_the_examples_in_python(name, printed, written, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    runpy.run_path(str(EXAMPLES / f"{name}.py"))
    assert printed in capsys.readouterr().out
    assert [path.name for path in tmp_path.iterdir()] == [written] * bool(written)


def test_the_eroded_section_has_more_drag(roughgpu, tmp_path):
    roughgpu("run", EXAMPLES / "eroded_section.toml", "--samples", 64)
    roughgpu("report", "eroded_section.zarr", "--variable", "profile_drag_over_smooth")
    store = rg.open_store("eroded_section.zarr")
    assert (
        store.profile_drag_over_smooth > 0.995
    ).all() and store.profile_drag_over_smooth.max() > 1.3
    assert "profile drag over smooth" in (tmp_path / "eroded_section.html").read_text("utf-8")


def test_the_calibration_example_finds_its_constants(roughgpu):
    values = re.findall(r"coefficient +(\S+)", roughgpu("calibrate", EXAMPLES / "calibration.toml"))
    assert list(map(float, values)) == pytest.approx([2.0, 2.2], abs=0.1)


def test_the_surrogate_example_learns(capsys):
    runpy.run_path(str(EXAMPLES / "surrogate.py"))
    errors = re.findall(r"mean (\S+)%", capsys.readouterr().out)
    assert len(errors) == 2 and max(map(float, errors)) < 0.2


@pytest.mark.parametrize(
    "page",
    ["README.md", "docs/usage.md", "docs/surfaces.md", "docs/classical.md", "docs/studies.md"],
)
def test_the_python_in_the_docs_runs(page, monkeypatch):
    monkeypatch.chdir(ROOT)
    blocks = re.findall(r"```python\n(.*?)```", (ROOT / page).read_text("utf-8"), re.DOTALL)
    assert blocks
    exec("\n".join(blocks), {})
