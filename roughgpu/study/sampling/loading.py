"""A study from a file, or from a dict of the same shape."""

from __future__ import annotations

import json
import tomllib
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from roughgpu.core import limits
from roughgpu.core.errors import InputError
from roughgpu.readers.files import decode, reading
from roughgpu.study.definition import description
from roughgpu.study.definition.settings import Settings, validated
from roughgpu.study.sampling.study import Study, plain


def load_study(path: Any, **changes: Any) -> Study:
    """Read and check a study file, or a dict of the same shape. Keywords replace its top-level
    keys, as in `samples=1000`. `derived` adds results, as in `Study`."""
    return loaded(path, changes)


def loaded(source: Any, changes: dict[str, Any], calibrating: bool = False) -> Study:
    changes = {key: value for key, value in changes.items() if value is not None}
    if isinstance(source, Study):
        if changes:
            raise InputError(f"Give {', '.join(changes)} where the study is made or loaded.")
        return source
    if isinstance(source, Mapping):
        text = json.dumps(given := plain(source), indent=1, default=str)
        return _made(given, text, Path(), changes, calibrating)
    with reading(source, limits.STUDY_FILE_BYTES) as file:
        text = decode(file.read_bytes())[0]
        try:
            given = tomllib.loads(text.replace("\N{NO-BREAK SPACE}", " "))
        except (tomllib.TOMLDecodeError, RecursionError) as error:
            raise InputError(
                f'it is not valid TOML: {error}. A value with a unit needs quotes: "2 mm".'
            ) from None
        return _made(given, text, file.parent, changes, calibrating)


def _made(
    given: dict[str, Any], text: str, folder: Path, changes: dict[str, Any], calibrating: bool
) -> Study:
    derived = changes.pop("derived", None)
    given = given | (changes := plain(changes))
    if isinstance(given.get("table"), str):
        given["table"] = {"path": given["table"]}
    settings, study = validated(Settings, given), Study.__new__(Study)
    study._set_up(settings, description.of_file(settings, text, folder, calibrating), derived)
    study.changes = changes
    return study
