"""Finding a C++ compiler, and caching what it builds for this processor."""

from __future__ import annotations

import contextlib
import functools
import hashlib
import importlib.util
import os
import platform
import shlex
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

from roughgpu.core.errors import BackendError

FLAGS = (
    "-std=c++17", "-O2", "-fno-math-errno", "-ffp-contract=fast", "-fno-exceptions", "-fno-rtti",
    "-ftree-vectorize", "-fvisibility=hidden", "-shared", "-fPIC",
)  # fmt: skip
COMPILERS = ("g++", "clang++", "c++")
NO_COMPILER = (
    "no C++ compiler was found. Install g++ or clang++, or the package's `ziglang` extra, "
    "or name one in the CXX variable"
)


def find_compiler() -> tuple[str, ...]:
    if chosen := os.environ.get("CXX"):
        command = shlex.split(chosen, posix=os.name != "nt")
        if not command or not shutil.which(command[0]):
            raise BackendError(f"the C++ compiler that CXX names, {chosen!r}, was not found")
        return tuple(command)
    return _first_working(os.environ.get("PATH", ""), target_flags())


@functools.cache
def _first_working(search_path: str, flags: tuple[str, ...]) -> tuple[str, ...]:
    """One that is broken, or that cannot link, gives way to the next."""
    folders = search_path.split(os.pathsep)
    paths = (shutil.which(name, path=folder) for name in COMPILERS for folder in folders)
    found: list[tuple[str, ...]] = [(path,) for path in dict.fromkeys(paths) if path]
    if importlib.util.find_spec("ziglang"):
        found.append((sys.executable, "-m", "ziglang", "cc", "-fno-sanitize=undefined"))
    failures = []
    for command in found:
        try:
            _built("int probe() { return 1; }", (*command, *flags))
        except BackendError as error:
            failures.append(error)
        else:
            return command
    raise failures[0] if failures else BackendError(NO_COMPILER)


def target_flags() -> tuple[str, ...]:
    if chosen := os.environ.get("ROUGHGPU_CXXFLAGS"):
        return tuple(shlex.split(chosen))
    on_x86 = platform.machine().lower() in ("x86_64", "amd64")
    return ("-march=native", "-mprefer-vector-width=512") if on_x86 else ("-mcpu=native",)


def _run(command: list[str]) -> str:
    try:
        done = subprocess.run(
            command, input="", capture_output=True, text=True, errors="replace", check=False
        )
    except OSError as error:
        raise BackendError(f"the C++ compiler {command[0]} cannot be run: {error}") from None
    if done.returncode:
        raise BackendError(f"the C++ compiler {command[0]} failed:\n{done.stderr[:3000]}")
    return done.stdout


@functools.cache
def _identity(command: tuple[str, ...]) -> str:
    """The predefined macros name the compiler and the processor's features, so one cache can
    serve unlike machines that share a home folder."""
    return "".join(sorted(_run([*command, "-x", "c++", "-dM", "-E", "-"]).splitlines()))


@functools.cache
def _private_folder() -> tempfile.TemporaryDirectory[str]:
    return tempfile.TemporaryDirectory(prefix="roughgpu-", ignore_cleanup_errors=True)


def _chosen_folder() -> Path:
    import platformdirs

    return Path(os.environ.get("ROUGHGPU_CACHE") or platformdirs.user_cache_dir("roughgpu"))


def cache_folder() -> Path:
    """Where new files go."""
    folder = _chosen_folder()
    try:
        folder.mkdir(parents=True, exist_ok=True, mode=0o700)
    except OSError:
        return Path(_private_folder().name)
    return folder if os.access(folder, os.W_OK) else Path(_private_folder().name)


def build(source: str) -> Path:
    """The shared library for this source."""
    return _built(source, (*find_compiler(), *target_flags()))


def _built(source: str, command: tuple[str, ...]) -> Path:
    key = hashlib.sha256("\0".join([source, *command, *FLAGS, _identity(command)]).encode())
    name = f"{key.hexdigest()[:32]}{'.dll' if os.name == 'nt' else '.so'}"
    # A cache that cannot be written may still hold it.
    if _is_whole(library := _chosen_folder() / name):
        return library
    with _one_builder(library := cache_folder() / name):
        if not _is_whole(library):
            _compile(source, library, command)
    return library


def _is_whole(library: Path) -> bool:
    """Loading a truncated library kills the process, so its checksum comes first."""
    try:
        return library.with_suffix(".sha256").read_bytes() == _digest(library)
    except OSError:
        return False


@contextlib.contextmanager
def _one_builder(library: Path) -> Iterator[None]:
    """The lock only saves work: where it cannot be had, atomic renames keep rivals harmless."""
    import filelock

    with contextlib.ExitStack() as stack:
        with contextlib.suppress(OSError, NotImplementedError):
            stack.enter_context(filelock.FileLock(library.with_suffix(".lock"), timeout=120))
        yield


def _compile(source: str, library: Path, command: tuple[str, ...]) -> None:
    with tempfile.TemporaryDirectory(dir=library.parent) as folder:
        text, built, digest = (Path(folder, name) for name in ("kernel.cpp", library.name, "sum"))
        text.write_text(source, encoding="utf-8")
        _run([*command, *FLAGS, str(text), "-o", str(built)])
        if not built.exists():
            raise BackendError(f"the C++ compiler {command[0]} wrote nothing")
        digest.write_bytes(_digest(built))
        built.replace(library)
        digest.replace(library.with_suffix(".sha256"))


def _digest(path: Path) -> bytes:
    return hashlib.sha256(path.read_bytes()).hexdigest().encode()
