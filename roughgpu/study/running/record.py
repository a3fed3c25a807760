"""The record of a store's files and their checksums.

Its first line is the study's provenance. Each other line is a chunk's number, and the CRC-32 of
each of its files. A chunk counts as written once its line is on disk.
"""

from __future__ import annotations

import contextlib
import json
import os
import zlib
from collections.abc import Iterable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

# The record's name while a run lasts, and afterwards.
UNFINISHED, FINISHED = "unfinished.jsonl", "checksums.jsonl"
# In place of a chunk's number: the metadata and the coordinates, which all chunks share.
SHARED = -1


class Damage(NamedTuple):
    chunk: int
    file: str
    fault: str


def checksum(path: Path) -> int:
    return zlib.crc32(path.read_bytes())


def sync(path: Path) -> None:
    """Waits until a file, or a folder's list of names, is on the disk."""
    if os.name == "nt" and path.is_dir():
        return
    descriptor = os.open(path, os.O_RDWR if os.name == "nt" else os.O_RDONLY)
    try:
        os.fsync(descriptor)
    except OSError:
        if not path.is_dir():  # some network file systems refuse folders
            raise
    finally:
        os.close(descriptor)


def chunk_count(provenance: dict[str, Any]) -> int:
    return -(-provenance["samples"] // provenance["chunk"])


@dataclass
class Record:
    folder: Path
    provenance: dict[str, Any]
    files: dict[int, dict[str, int]] = field(default_factory=dict)

    @staticmethod
    def read(folder: Path, name: str) -> Record | None:
        """Lines that a crash cut short, or that are damaged, are left out."""
        try:
            first, *lines = (folder / name).read_bytes().split(b"\n")[:-1]
            record = Record(folder, dict(json.loads(first)))
            chunk_count(record.provenance)
        except (OSError, ValueError, TypeError, KeyError):
            return None
        for line in lines:
            with contextlib.suppress(ValueError, TypeError):
                chunk, files = json.loads(line)
                record.files[int(chunk)] = dict(files)
        return record

    def _line(self, chunk: int) -> bytes:
        return json.dumps([chunk, self.files[chunk]], sort_keys=True).encode() + b"\n"

    def save(self, name: str) -> None:
        partial, first = self.folder / f"{name}.partial", json.dumps(self.provenance).encode()
        partial.write_bytes(b"".join([first, b"\n", *map(self._line, sorted(self.files))]))
        sync(partial)
        partial.replace(self.folder / name)
        sync(self.folder)

    def note(self, chunk: int, files: Iterable[str]) -> None:
        """Puts the files on the disk, and takes their checksums."""
        names = list(files)
        for entry in {path for name in map(Path, names) for path in (name, *name.parents)}:
            sync(self.folder / entry)
        self.files.setdefault(chunk, {}).update(
            {name: checksum(self.folder / name) for name in names}
        )

    def append(self, chunk: int, name: str) -> None:
        with (self.folder / name).open("ab") as stream:
            stream.write(self._line(chunk))
        sync(self.folder / name)

    def damage(self) -> list[Damage]:
        """Reads every file that is listed."""
        found = []
        for chunk, files in sorted(self.files.items()):
            for name, expected in files.items():
                path = self.folder / name
                if ".." in Path(name).parts or Path(name).is_absolute() or not path.is_file():
                    found.append(Damage(chunk, name, "is missing"))
                elif checksum(path) != expected:
                    found.append(Damage(chunk, name, "fails its checksum"))
        return found

    def unlisted(self) -> list[int]:
        return [chunk for chunk in range(chunk_count(self.provenance)) if chunk not in self.files]
