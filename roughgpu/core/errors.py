"""The package's exceptions and warnings."""

from __future__ import annotations

import difflib
from collections.abc import Iterable
from typing import Any


class InputError(ValueError):
    """Bad input. Where only some cases are at fault, `cases` is true for those."""

    def __init__(self, message: str, cases: Any = None) -> None:
        super().__init__(message)
        self.cases = cases


class BackendError(RuntimeError):
    """A back end cannot run here."""


class RangeWarning(UserWarning):
    """A model or correlation is used outside the range it is meant for."""


def suggest(word: object, choices: Iterable[object]) -> str:
    """Name the nearest choice, or failing that all of them."""
    names = [str(choice) for choice in choices]
    by_lower_case = {name.lower(): name for name in names}
    near = difflib.get_close_matches(str(word).lower(), by_lower_case, n=1)
    if near:
        return f"Did you mean {by_lower_case[near[0]]!r}?"
    return f"Choose from: {', '.join(names)}."


def choose(name: str, value: object, choices: Iterable[object]) -> None:
    """Refuse a value that is not among the choices."""
    allowed = list(choices)
    if not isinstance(value, str | int | None) or value not in allowed:
        raise InputError(f"{name} cannot be {value!r}. {suggest(value, allowed)}")


def missing_extra(what: str, extra: str) -> str:
    return f'{what} needs the `{extra}` extra. In the project\'s folder: pip install ".[{extra}]"'
