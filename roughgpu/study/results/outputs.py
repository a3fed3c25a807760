"""Writing a file whole or not at all, and never over another unasked."""

from __future__ import annotations

import contextlib
import os
from collections.abc import Iterator
from pathlib import Path

from roughgpu.core.errors import InputError


def check_free(path: Path, overwrite: bool, picture: bool = False) -> None:
    if picture and path.suffix.lower() not in (".png", ".svg", ".pdf", ".jpg"):
        raise InputError(f"{path} is no name for a plot. End it in .png, .svg or .pdf.")
    if path.is_dir() or (path.exists() and not overwrite):
        raise InputError(
            f"{path} exists. Choose another name, or ask to overwrite it (--overwrite)."
        )


@contextlib.contextmanager
def replacing(path: Path, overwrite: bool) -> Iterator[Path]:
    """Gives a path to write, which takes the name once all is well."""
    check_free(path, overwrite)
    path.parent.mkdir(parents=True, exist_ok=True)
    partial = path.with_name(f".{path.stem}.{os.getpid()}{path.suffix}")
    try:
        yield partial
        partial.replace(path)
    finally:
        partial.unlink(missing_ok=True)
