"""Training data and the report."""

import hashlib
import json
import resource
from html.parser import HTMLParser

import numpy as np
import pandas as pd
import pytest
import studies
import xarray as xr

import roughgpu as rg
from roughgpu.study.running import store as stores

LABELS = ["=1+1", "<script>alert(1)</script>", "Größe", *(f"run {index}" for index in range(197))]


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("exports")
    rows = "".join(
        f"{label},{20 + index / 4 if index != 5 else -1}\n" for index, label in enumerate(LABELS)
    )
    (folder / "cases.csv").write_text(f"label,velocity [m/s]\n{rows}", encoding="utf-8")
    studies.run(folder, f'title = "{LABELS[1]} $x^$"\ntable = "cases.csv"\nprofiles = [2.4]')
    return folder


def read_back(path):
    """Cf at the last x, a unit, the labels, the split, a profile, and the provenance."""
    if path.suffix == ".nc":
        data = xr.load_dataset(path, engine="h5netcdf")
        return (
            data.cf[:, 1],
            data.heat_flux.units,
            data.label,
            data.split,
            data.profile_velocity,
            data.attrs,
        )
    if path.suffix == ".npz":
        data = dict(np.load(path))
        about, cf, profile = (
            json.loads(data["description"].item()),
            data["cf"][:, 1],
            data["profile_velocity"],
        )
    else:
        if path.suffix == ".csv":
            data, about = pd.read_csv(path), json.loads(path.with_suffix(".csv.json").read_text())
        else:
            from pyarrow import parquet

            data, about = (
                pd.read_parquet(path),
                json.loads(parquet.read_schema(path).metadata[b"roughgpu"]),
            )
        cf, profile = data["cf@2.4"], data.filter(like="profile_velocity")
    return (
        cf,
        about["variables"]["heat_flux"]["units"],
        data["label"],
        data["split"],
        profile,
        about["provenance"],
    )


@pytest.mark.parametrize("suffix", [".parquet", ".npz", ".nc", ".csv"])
def test_every_format_holds_the_store(folder, tmp_path, monkeypatch, suffix):
    store, path = rg.open_store(folder / "out.zarr"), tmp_path / f"data{suffix}"
    rg.export(store, tmp_path / "whole.npz")
    monkeypatch.setattr(stores, "BLOCK_VALUES", 2**15)
    rg.export(folder / "out.zarr", path, profiles=True)
    cf, unit, labels, split, profile, provenance = read_back(path)
    np.testing.assert_array_equal(np.float32(cf), store.cf[:, 1])
    np.testing.assert_array_equal(
        np.float32(profile).ravel(), store.profile_velocity.values.ravel()
    )
    assert np.isnan(cf[5]) and unit == "W m-2"
    assert list(np.asarray(labels)) == ["'=1+1" if suffix == ".csv" else "=1+1", *LABELS[1:]]
    np.testing.assert_array_equal(split, np.load(tmp_path / "whole.npz")["split"])
    assert abs(np.bincount(split) / 200 - [0.8, 0.1, 0.1]).max() < 0.07
    assert provenance["study"] == (folder / "study.toml").read_text("utf-8")
    assert provenance["roughgpu_version"] == rg.__version__
    assert json.loads(provenance["input_files"]) == {
        "cases.csv": hashlib.sha256((folder / "cases.csv").read_bytes()).hexdigest()
    }
    with pytest.raises(rg.InputError, match="exists"):
        rg.export(store, path)


def test_the_report_stands_alone_and_keeps_text_as_text(folder, tmp_path):
    rg.write_report(folder / "out.zarr", tmp_path / "page.html")
    tags, texts, parser = [], [], HTMLParser()
    parser.handle_starttag, parser.handle_data = (
        lambda tag, attrs: tags.append((tag, dict(attrs))),
        texts.append,
    )
    parser.feed((tmp_path / "page.html").read_text("utf-8"))
    assert not {"script", "link", "a"} & {tag for tag, _ in tags}
    sources = [attrs["src"] for _, attrs in tags if "src" in attrs]
    assert len(sources) == 5 and all(source.startswith("data:image/png") for source in sources)
    assert f"{LABELS[1]} $x^$" in texts
    assert any(text.startswith("invalid: BoundaryLayer.velocity") for text in texts)


@pytest.mark.parametrize("suffix", [".nc", ".npz", ".parquet", ".csv"])
def test_an_export_to_a_full_disk_fails_cleanly(tmp_path, suffix):
    studies.run(tmp_path, "samples = 3000")
    before = set(tmp_path.iterdir())
    limit = {"preexec_fn": lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (60_000, 60_000))}
    done = studies.command(tmp_path, "export", "out.zarr", "-o", f"data{suffix}", **limit)
    assert done.returncode == 1 and len(done.stderr.splitlines()) == 1
    assert "too large" in done.stderr and set(tmp_path.iterdir()) == before


def test_a_column_named_description_comes_through_and_is_named(tmp_path):
    (tmp_path / "cases.csv").write_text(
        "velocity [m/s],description,Tw [K]\n10,old,300\n20,new,310\n"
    )
    with pytest.warns(match="'Tw .K.' sets no input"):
        store = studies.run(tmp_path, 'table = "cases.csv"')
    assert "set no input: description, Tw [K]" in store.attrs["notes"]
    rg.export(store, tmp_path / "data.npz")
    with np.load(tmp_path / "data.npz") as data:
        assert data["description"].tolist() == ["old", "new"]
        assert "provenance" in data["roughgpu.description"].item()
