"""Runs that are killed, stopped, starved of disk, doubled or spread over workers."""

import errno
import json
import os
import shutil
import signal
import subprocess
import time
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest
import studies
import xarray as xr
import zarr
from accuracy import converged
from common import ROOT, error, plate

import roughgpu as rg
from roughgpu.study.running import chunks, record
from roughgpu.study.running.planning import fingerprint
from roughgpu.study.running.record import FINISHED, Record

LONG = 'samples = 12_000\nchunk = 300\nvariables = ["cf", "stanton"]'


def contents(store):
    return {
        path.relative_to(store): path.read_bytes() for path in store.rglob("*") if path.is_file()
    }


@pytest.fixture(scope="module")
def unbroken(tmp_path_factory):
    folder = tmp_path_factory.mktemp("unbroken")
    studies.run(folder, LONG)
    return contents(folder / "out.zarr")


def stop_early(study, store):
    def stop(done, total):
        if done:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        rg.run_study(study, store, progress=stop)


@pytest.mark.parametrize("how", [signal.SIGKILL, signal.SIGINT], ids=["kill -9", "Ctrl-C"])
def test_a_killed_run_resumes_to_the_same_bits(tmp_path, unbroken, how):
    study, store = studies.write(tmp_path, LONG), tmp_path / "out.zarr"
    arguments = [*studies.COMMAND, "run", study, "-o", store]
    # A shell that starts the tests in the background has them ignore Ctrl-C.
    heed = {"preexec_fn": lambda: signal.signal(signal.SIGINT, signal.SIG_DFL)}
    with subprocess.Popen(arguments, stderr=subprocess.PIPE, text=True, **heed) as process:
        assert any("(20%)" in line for line in process.stderr)
        with pytest.raises(rg.InputError, match="Another run is writing"):
            rg.run_study(study, store)
        process.send_signal(how)
        assert "Traceback" not in process.stderr.read()
    assert process.returncode
    with pytest.raises(rg.InputError, match="is unfinished"):
        rg.open_store(store)
    with pytest.raises((FileNotFoundError, ValueError)):
        xr.open_zarr(store)
    counts = []
    rg.run_study(study, store, progress=lambda done, total: counts.append(done))
    assert 1500 < counts[0] < 12_000
    assert contents(store) == unbroken


def test_a_run_resumes_after_a_full_disk(tmp_path, unbroken, monkeypatch):
    study, store = studies.write(tmp_path, LONG), tmp_path / "out.zarr"
    write = Path.write_bytes

    def until_full(file, data):
        if file.match("stanton/c/7/*"):
            write(file, data[:50])
            raise OSError(errno.ENOSPC, "No space left on device")
        return write(file, data)

    with monkeypatch.context() as patch, pytest.raises(OSError, match="No space"):
        patch.setattr(Path, "write_bytes", until_full)
        rg.run_study(study, store)
    with (store / "unfinished.jsonl").open("a") as journal:
        journal.write("1")  # a line that was cut short
    rg.run_study(study, store)
    assert contents(store) == unbroken


def test_only_the_same_study_resumes(tmp_path):
    store, table = tmp_path / "out.zarr", tmp_path / "cases.csv"
    table.write_text("velocity [m/s]\n10\n20\n30\n")
    top = 'table = "cases.csv"\nchunk = 1'
    stop_early(studies.write(tmp_path, top), store)
    with pytest.raises(rg.InputError, match="begun with another study"):
        rg.run_study(studies.write(tmp_path, top, temperature=301), store)
    with pytest.raises(rg.InputError, match="begun with another back end"):
        rg.run_study(studies.write(tmp_path, top), store, backend="numpy")
    table.write_text("velocity [m/s]\n10\n20\n31\n")
    with pytest.raises(rg.InputError, match="input files"):
        rg.run_study(studies.write(tmp_path, top), store)
    table.write_text("velocity [m/s]\n10\n20\n30\n")
    assert rg.run_study(studies.write(tmp_path, f"# a comment\n{top}"), store).cf.notnull().all()


def test_nothing_is_overwritten_unasked(tmp_path):
    study, store = studies.write(tmp_path), tmp_path / "out.zarr"
    rg.run_study(study, store)
    before = contents(store)
    with pytest.raises(rg.InputError, match="holds a finished study"):
        rg.run_study(study, store, samples=3)
    assert contents(store) == before
    with pytest.raises(rg.InputError, match="not a roughgpu store"):
        rg.run_study(study, store / "cf", overwrite=True)
    assert rg.run_study(study, store, samples=3, overwrite=True).sizes["case"] == 3


def test_failed_cases_are_rerun_alone(tmp_path):
    before, store = (
        studies.run(tmp_path, "samples = 40\nchunk = 16\nprofiles = [2.4]"),
        tmp_path / "out.zarr",
    )
    failed = [3, 20, 39]
    zarr.open_array(store / "status").oindex[failed] = rg.Status.NOT_CONVERGED
    zarr.open_array(store / "cf").oindex[failed] = np.nan
    listed = Record.read(store, FINISHED)
    for chunk, files in listed.files.items():
        listed.note(chunk, files)
    listed.save(FINISHED)
    assert rg.rerun_failed(tmp_path / "study.toml", store) == 3
    after = rg.open_store(store).load()
    assert np.flatnonzero(after.rerun).tolist() == failed and not after.status.any()
    xr.testing.assert_equal(after.cf.drop_isel(case=failed), before.cf.drop_isel(case=failed))
    exact = converged(plate(velocity=before.input_velocity.values[failed]), before.x).cf

    assert error(after.cf[failed], exact) < 1e-3 and (after.cf != before.cf)[failed].all()


def test_a_cluster_that_loses_a_worker_gives_the_same_bits(tmp_path, unbroken):
    from distributed import Client, LocalCluster

    options = {"host": "127.0.0.1", "dashboard_address": None, "local_directory": tmp_path}
    with (
        LocalCluster(n_workers=2, threads_per_worker=1, **options) as cluster,
        Client(cluster) as client,
    ):
        processes = set(client.run(os.getpid).values())

        def kill_one(done, total):
            if done == 3000:
                os.kill(min(processes), signal.SIGKILL)
                time.sleep(0.2)

        study, store = studies.write(tmp_path, LONG), tmp_path / "out.zarr"
        rg.run_study(
            study, store, scheduler=cluster.scheduler_address, threads=1, progress=kill_one
        )
        assert min(processes) not in client.run(os.getpid).values()
        assert (
            rg.run_study(study, tmp_path / "small.zarr", samples=5, scheduler=client)
            .cf.notnull()
            .all()
        )
    assert contents(store) == unbroken


def test_a_store_of_format_1_opens_whole(tmp_path):
    shutil.unpack_archive(ROOT / "tests" / "released" / "format-1.zip", tmp_path)
    store = rg.open_store(tmp_path / "out.zarr").load()
    assert store.attrs["roughgpu_format"] == 1
    assert rg.outcomes(store)["solved"] == 10 and store.invalid_reason.values.any()
    assert error(rg.statistics(store)["mean"], [0.0070263693, 0.0057876697]) < 1e-6
    # Its study is still the same study, with the same cases.
    study = rg.load_study(tmp_path / "study.toml")
    assert fingerprint(study) == store.attrs["fingerprint"]
    assert error(study.values(np.arange(16))["velocity"], store.input_velocity) < 1e-12


def test_a_store_of_format_2_opens_with_all_that_format_1_held(tmp_path):
    """Both ran the same study, and each is within 0.5 % of the converged results."""
    for name in ("format-1", "format-2"):
        shutil.unpack_archive(ROOT / "tests" / "released" / f"{name}.zip", tmp_path / name)
    old, new = (rg.open_store(tmp_path / f"format-{n}" / "out.zarr").load() for n in (1, 2))
    assert new.attrs["roughgpu_format"] == 2 and set(old.variables) <= set(new.variables)
    assert new.input_velocity.equals(old.input_velocity) and (new.status == old.status).all()
    np.testing.assert_allclose(new.cf, old.cf, rtol=0.01)


def test_a_store_from_a_later_release_asks_for_an_upgrade(tmp_path):
    studies.run(tmp_path)
    root = tmp_path / "out.zarr" / "zarr.json"
    metadata = json.loads(root.read_text())
    metadata["attributes"]["roughgpu_format"] += 1
    root.write_text(json.dumps(metadata))
    with pytest.raises(rg.InputError, match="Upgrade"):
        rg.open_store(root.parent)


def overwrite(path):
    path.write_bytes(path.read_bytes()[:20] + b"\x7f" * 8 + path.read_bytes()[28:])


DAMAGE = {
    "status/c/1 is missing .cases 16 to 31": (lambda store: (store / "status/c/1").unlink(), 16),
    "cf/c/2/0 fails its checksum": (lambda store: overwrite(store / "cf/c/2/0"), 8),
    "cf/c/1/0 fails": (lambda store: shutil.copy(store / "cf/c/0/0", store / "cf/c/1/0"), 16),
    "x/c/0 is missing": (lambda store: (store / "x/c/0").unlink(), 16),
    "cf/zarr.json fails": (lambda store: overwrite(store / "cf/zarr.json"), 16),
    ": zarr.json fails": (lambda store: overwrite(store / "zarr.json"), 0),
    "and 3 more": (lambda store: shutil.rmtree(store / "stanton"), 40),
    "checksums.jsonl is missing": (lambda store: (store / FINISHED).unlink(), 40),
}


@pytest.mark.parametrize("message", DAMAGE)
def test_damage_is_named_and_only_that_part_is_recomputed(tmp_path, message):
    study, store = studies.write(tmp_path, "samples = 40\nchunk = 16"), tmp_path / "out.zarr"
    rg.run_study(study, store)
    before, (damage, lost), counts = contents(store), DAMAGE[message], []
    damage(store)
    for use in (rg.open_store, rg.statistics, lambda path: rg.export(path, tmp_path / "a.csv")):
        with pytest.raises(rg.InputError, match=f"is damaged.*{message}"):
            use(store)
    rg.run_study(study, store, progress=lambda done, total: counts.append(done))
    assert counts[0] == 40 - lost and contents(store) == before


def test_a_resumed_run_recomputes_a_chunk_that_never_reached_the_disk(tmp_path, unbroken):
    study, store = studies.write(tmp_path, LONG), tmp_path / "out.zarr"
    stop_early(study, store)
    next((store / "cf/c").glob("*/0")).write_bytes(b"")
    rg.run_study(study, store)
    assert contents(store) == unbroken


def test_a_chunk_is_on_the_disk_before_it_is_recorded(tmp_path, monkeypatch):
    synced = []
    monkeypatch.setattr(record, "sync", synced.append)
    studies.run(tmp_path, "samples = 8")
    names = [path.relative_to(tmp_path / "out.zarr").as_posix() for path in synced]
    assert {"cf/c/0/0", "cf/c/0", "cf/zarr.json"} < set(names[: names.index("unfinished.jsonl")])


@pytest.mark.parametrize("file", ["status/c/0", "cf/c/0/0", "x/c/0", "input_velocity/c/0"])
def test_a_missing_chunk_of_format_1_is_noticed(tmp_path, file):
    shutil.unpack_archive(ROOT / "tests" / "released" / "format-1.zip", tmp_path)
    (tmp_path / "out.zarr" / file).unlink()
    with pytest.raises(rg.InputError, match=f"{file} is missing.*--overwrite"):
        rg.open_store(tmp_path / "out.zarr")


def test_costly_cases_get_small_chunks(tmp_path, monkeypatch):
    study, clock = rg.load_study(studies.write(tmp_path), samples=10**6), [0.0]

    def size(seconds_per_case):
        def solve(cases):
            clock[0] += 0.01 + seconds_per_case * len(cases)
            return np.zeros(len(cases))

        return chunks.chunk_size(study, solve, "cpu")

    monkeypatch.setattr(chunks, "time", SimpleNamespace(perf_counter=lambda: clock[0]))
    assert size(3e-5) == 2**16 and 2 < 0.05 * size(0.05) < 10 and size(60) == 1


def test_an_interrupted_overwrite_resumes_as_its_message_says(tmp_path):
    study = studies.write(tmp_path, "samples = 40\nchunk = 8")
    (tmp_path / "out.png").write_text("the earlier run's plot")
    stop_early(study, tmp_path / "out.zarr")
    assert studies.command(tmp_path, "run", study, "-o", "out.zarr").returncode == 0
    assert (tmp_path / "out.png").read_bytes().startswith(b"\x89PNG")
