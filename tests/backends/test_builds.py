"""Other compilers and vector widths, the sanitizers, the cache, and the wheel."""

import os
import platform
import shutil
import signal
import subprocess
import sys
import zipfile

import features
import numpy as np
import pytest
import studies
from common import ROOT

from roughgpu.backends import compiler
from roughgpu.backends.job import Variant
from roughgpu.backends.layout import Kernel
from roughgpu.backends.source import kernel_source
from roughgpu.surfaces.base import Model

# Forced inlining would make each build take a minute.
SANITIZING = (
    "-O0 -Dalways_inline=unused -fno-sanitize-recover=all "
    "-fsanitize=address,undefined,float-cast-overflow"
)
ZIG = [sys.executable, "-m", "ziglang", "cc"]
on_x86 = pytest.mark.skipif(platform.machine() != "x86_64", reason="needs an x86-64 processor")


def elsewhere(path, names, precision="float32", **environment):
    """Checks the results of another build, and returns its number of lanes."""
    arguments = [sys.executable, ROOT / "tests" / "solve_elsewhere.py", path, precision, *names]
    done = subprocess.run(arguments, env=os.environ | environment, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr[-3000:]
    with np.load(path) as found:
        for name in names:
            expected = features.solve(name, backend="cpu", precision=precision, accuracy="fast").cf
            np.testing.assert_allclose(found[name], expected, rtol=1e-3)
        return found["lanes"]


def python(code, **environment):
    paths = {"PYTHONPATH": str(ROOT / "tests")}
    return subprocess.Popen(
        [sys.executable, "-P", "-c", f"import roughgpu as rg; from common import plate\n{code}"],
        env=os.environ | paths | environment,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
    )


@on_x86
@pytest.mark.parametrize(
    ("flags", "lanes"), [("-march=x86-64", 4), ("-march=x86-64-v3", 8)], ids=["SSE2", "AVX2"]
)
def test_narrower_vectors(tmp_path, flags, lanes):
    assert (
        elsewhere(tmp_path / "out.npz", ["hemispheres", "pipe"], ROUGHGPU_CXXFLAGS=flags) == lanes
    )


@pytest.mark.skipif(not shutil.which("clang++"), reason="Clang is not installed")
def test_clang(tmp_path):
    assert elsewhere(tmp_path / "out.npz", ["cone", "channel"], CXX="clang++") >= 4


def test_ziglang_serves_where_no_compiler_is_installed(tmp_path):
    assert elsewhere(tmp_path / "out.npz", ["hemispheres"], PATH=str(tmp_path), CXX="") >= 4


@pytest.mark.parametrize(
    ("target", "machine"),
    [
        (["-target", "aarch64-linux-gnu"], 183),
        (["-target", "x86_64-linux-gnu", "-mcpu=skylake_avx512"], 62),
    ],
    ids=["NEON", "AVX-512"],
)
def test_other_processors_compile(tmp_path, target, machine):
    source, built = tmp_path / "kernel.cpp", tmp_path / "kernel.o"
    source.write_text(
        kernel_source(
            "cpu.cpp", Variant(Kernel.MARCH, "float32", Model.ELEMENTS, general=True, gas=True)
        )
    )
    subprocess.run([*ZIG, *target, "-std=c++17", "-O1", "-c", source, "-o", built], check=True)
    assert built.read_bytes()[18] == machine  # ELF's e_machine


@pytest.mark.slow
@pytest.mark.skipif(sys.platform != "linux", reason="preloads GCC's runtime")
@pytest.mark.parametrize(
    ("precision", "names"),
    [
        (
            "float32",
            [
                "roughness step",
                "separation",
                "measured start",
                "conduction",
                "wake",
                "populations",
                "channel",
            ],
        ),
        ("float32", ["han 1", "han 2", "gas in a gradient", "rough rectangle", "bypass on sand"]),
        ("float64", ["cone", "transition"]),
    ],
)
def test_under_the_sanitizers(tmp_path, precision, names):
    runtimes = [
        subprocess.check_output(["g++", f"-print-file-name={name}"], text=True).strip()
        for name in ("libasan.so", "libstdc++.so")
    ]
    environment = {
        "CXX": "g++",
        "ROUGHGPU_CXXFLAGS": SANITIZING,
        "LD_PRELOAD": " ".join(runtimes),
        "ASAN_OPTIONS": "detect_leaks=0",
    }
    assert elsewhere(tmp_path / "out.npz", names, precision, **environment) >= 2


def test_processes_that_start_together_share_one_cache(tmp_path):
    code = "print(rg.solve_tridiagonal([0, 1], [2, 2], [1, 0], [3, 3], backend='cpu').round(3))"
    rivals = [python(code, ROUGHGPU_CACHE=str(tmp_path)) for _ in range(3)]
    assert [rival.communicate()[0] for rival in rivals] == ["[[1. 1.]]\n"] * 3
    assert len(list(tmp_path.glob("*.so"))) == 2  # the compiler's probe, and the kernel


def test_a_damaged_cache_is_built_again(tmp_path, monkeypatch):
    monkeypatch.setenv("ROUGHGPU_CACHE", str(tmp_path))
    library = compiler.build("int answer = 42;")
    size = library.stat().st_size
    library.write_bytes(library.read_bytes()[:100])
    assert compiler.build("int answer = 42;").stat().st_size == size


def test_without_a_compiler_auto_warns_once_and_cpu_refuses():
    code = """
import sys; sys.modules["cupy"] = None
print(*(rg.solve(plate(), 1.0, accuracy="fast").backend for _ in range(2)), flush=True)
rg.solve(plate(), backend="cpu")"""
    printed = python(code, CXX="no-such-compiler", PYTHONWARNINGS="always").communicate()[0]
    assert printed.count("Using the NumPy back end") == 1 and "numpy numpy" in printed
    assert "The cpu back end cannot run: the C++ compiler that CXX names" in printed


def test_ctrl_c_stops_a_long_solve():
    code = """
import numpy, signal, threading
signal.signal(signal.SIGINT, signal.default_int_handler)
options = {"x": 1.0, "backend": "cpu", "accuracy": "fine", "threads": 1}
rg.solve(plate(), **options)
threading.Timer(0.5, print, ["solving"], {"flush": True}).start()
rg.solve(plate(velocity=numpy.full(100_000, 58.0)), **options)"""
    with python(code) as process:
        assert process.stdout.readline() == "solving\n"
        process.send_signal(signal.SIGINT)
        printed = process.communicate()[0]
    assert "KeyboardInterrupt" in printed and "cpu.py" in printed


def test_the_wheel_runs_a_study_outside_the_checkout(tmp_path):
    building = [sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", tmp_path]
    subprocess.run(building, cwd=ROOT, check=True, capture_output=True)
    zipfile.ZipFile(next(tmp_path.glob("*.whl"))).extractall(tmp_path / "site")
    environment = os.environ | {"PYTHONPATH": str(tmp_path / "site")}
    assert (
        str(tmp_path)
        in python(
            "print(rg.__file__)", PYTHONPATH=f"{tmp_path / 'site'}:{ROOT / 'tests'}"
        ).communicate()[0]
    )
    for arguments in (["init"], ["run", "study.toml", "--samples", 20], ["report", "study.zarr"]):
        assert studies.command(tmp_path, *arguments, env=environment).returncode == 0


def test_a_broken_compiler_gives_way_to_the_next(tmp_path, monkeypatch):
    (tmp_path / "g++").write_text("#!/bin/sh\nexit 1\n")
    (tmp_path / "g++").chmod(0o755)
    monkeypatch.delenv("CXX", raising=False)
    working = compiler.find_compiler()
    monkeypatch.setenv("PATH", f"{tmp_path}{os.pathsep}{os.environ['PATH']}")
    assert compiler.find_compiler() == working


def test_a_warm_cache_is_read_although_it_cannot_be_written(tmp_path, monkeypatch):
    monkeypatch.setenv("ROUGHGPU_CACHE", str(tmp_path))
    built = compiler.build("int answer() { return 42; }")
    monkeypatch.setattr(os, "access", lambda path, mode, **_: mode != os.W_OK)
    monkeypatch.setattr(compiler, "_compile", None)
    assert compiler.cache_folder() != tmp_path
    assert compiler.build("int answer() { return 42; }") == built
