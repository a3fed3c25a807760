"""Opening users' files: limits of size, encodings, and zip archives."""

from __future__ import annotations

import codecs
import contextlib
import warnings
import zipfile
import zlib
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from roughgpu.core import limits
from roughgpu.core.errors import InputError

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32", codecs.BOM_UTF32_BE: "utf-32", codecs.BOM_UTF8: "utf-8-sig",
    codecs.BOM_UTF16_LE: "utf-16", codecs.BOM_UTF16_BE: "utf-16",
}  # fmt: skip


def _as_windows(error: Any) -> tuple[str, int]:
    """A byte that is not UTF-8 is Windows-1252, or Latin-1 in the five places where that has none.
    The UTF-8 around it stays as it is."""
    byte = error.object[error.start : error.start + 1]
    return byte.decode("cp1252", "ignore") or byte.decode("latin-1"), error.start + 1


codecs.register_error("roughgpu.windows", _as_windows)


@contextlib.contextmanager
def reading(path: Any, limit: int) -> Iterator[Path]:
    """Checks the file, and puts its name in front of any error in reading it."""
    path = Path(path).expanduser()
    try:
        if not path.is_file():
            raise InputError(
                "this is a folder, not a file." if path.is_dir() else "there is no such file."
            )
        if not path.stat().st_size:
            raise InputError("the file is empty.")
        limits.check_size("its size in bytes", path.stat().st_size, limit, "Crop or split it.")
        yield path
    except OSError as error:
        raise InputError(f"{path}: it cannot be read: {error.strerror or error}.") from None
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def warn_unused(where: str, **options: Any) -> None:
    for name in (name for name, value in options.items() if value is not None):
        warnings.warn(f"`{name}` is not used {where}. Leave it out.", stacklevel=4)


def detect_encoding(data: bytes) -> str | None:
    """From a byte-order mark, or from where the zero bytes of UTF-16 fall. None if binary."""
    for mark, encoding in _MARKS.items():
        if data.startswith(mark):
            return encoding
    head = data[:4096]
    even, odd = head[::2].count(0), head[1::2].count(0)
    if max(even, odd) > 0.4 * len(head) and min(even, odd) < 0.02 * len(head):
        return "utf-16-le" if odd > even else "utf-16-be"
    return None if 0 in head.rstrip(b"\0") else "utf-8"


def decode(data: bytes, encoding: str | None = None) -> tuple[str, bool]:
    """The text with plain line ends, and whether its code page had to be assumed."""
    found, assumed = encoding or detect_encoding(data), False
    if found is None:
        raise InputError("this is not a text file. Save it as CSV or as xlsx.")
    try:
        text = data.decode(found)
    except LookupError:
        raise InputError(f"there is no encoding {encoding!r}. Try, for example, cp1252.") from None
    except UnicodeError as error:
        if encoding or not found.startswith("utf-8"):
            raise InputError(f"it is not valid {found}, or it is truncated ({error}).") from None
        text, assumed = data.decode("utf-8", "roughgpu.windows"), True
    text = text.lstrip("\ufeff").rstrip("\0\x1a")
    return text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n"), assumed


@contextlib.contextmanager
def archive(path: Path) -> Iterator[zipfile.ZipFile]:
    try:
        with zipfile.ZipFile(path) as opened:
            yield opened
    except (zipfile.BadZipFile, zlib.error, EOFError, NotImplementedError, RuntimeError) as error:
        raise InputError(
            f"its zip archive is truncated, damaged or locked ({error}). Export it again."
        ) from None
