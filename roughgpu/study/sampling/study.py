"""A study: a flow with uncertain inputs, and a design that samples them."""

from __future__ import annotations

import functools
import hashlib
import json
import math
import tomllib
from pathlib import Path
from typing import Any

import numpy as np
from scipy import special

from roughgpu.core import limits
from roughgpu.core.arrays import Array, ordered_sum
from roughgpu.core.errors import InputError, suggest
from roughgpu.readers.files import decode, reading
from roughgpu.study.definition.binding import BoundTable, bind_table
from roughgpu.study.definition.distributions import EDGE
from roughgpu.study.definition.parser import Parser
from roughgpu.study.definition.settings import Settings, validated
from roughgpu.study.definition.template import Values
from roughgpu.study.sampling.designs import Design

DEFAULT_SAMPLES = 1024


class Study:
    """Made by `load_study`. `len` gives its number of cases."""

    def __init__(self, text: str, folder: Path, changes: dict[str, Any]) -> None:
        try:
            given = tomllib.loads(text.replace("\N{NO-BREAK SPACE}", " ")) | changes
        except (tomllib.TOMLDecodeError, RecursionError) as error:
            raise InputError(
                f'it is not valid TOML: {error}. A value with a unit needs quotes: "2 mm".'
            ) from None
        if isinstance(given.get("table"), str):
            given["table"] = {"path": given["table"]}
        self.text, self.changes = text, changes
        self.settings: Settings = validated(Settings, given)
        parser = Parser(folder, self.settings.seed)
        self.template, self.inputs = parser.part(self.settings.flow, "flow", "flow"), parser.inputs
        self.fitted = [one for one in self.inputs.values() if one.bounds]
        self.table = BoundTable()
        if listed := self.settings.table:
            self.table = bind_table(
                parser.file(listed.path, "table"), listed, self.inputs, bool(self.fitted)
            )
            if self.table.carried:
                titles = ", ".join(title for title, _ in self.table.carried.values())
                parser.notes.append(f"{listed.path}: carried along, and set no input: {titles}")
        for one in self.inputs.values():
            if one.needed and one.value is None:
                raise InputError(f"flow.{one.name} is missing. Add it.")
        self.files, self.notes = parser.files, parser.notes
        self.sampled = [one for one in self.inputs.values() if one.distribution is not None]
        self.varying = [
            one
            for one in self.inputs.values()
            if one.distribution is not None or one.column is not None
        ]
        self.design = self._design()
        self._mixing = self._correlation()
        # The order of the inputs matters. Comments do not, nor do settings that are added later.
        essence = [self.settings.model_dump(exclude_defaults=True), self.files]
        self.fingerprint = hashlib.sha256(json.dumps(essence, default=str).encode()).hexdigest()

    def __len__(self) -> int:
        return self.design.samples

    @functools.cached_property
    def _levels(self) -> list[Array]:
        return [one.distribution.grid() for one in self.sampled if one.distribution]

    def _design(self) -> Design:
        settings = self.settings
        name = settings.design or ("table" if settings.table else "sobol")
        if (name == "table") != bool(settings.table):
            raise InputError(
                'design = "table" and a `table` file go together. Give both, or neither.'
            )
        samples = settings.samples or (DEFAULT_SAMPLES if self.sampled else 1)
        if name in ("grid", "table"):
            samples = self.table.rows or math.prod(map(len, self._levels))
            if settings.samples not in (None, samples):
                raise InputError(
                    f"this {name} has {samples:,} cases, not {settings.samples:,}. "
                    "Leave out samples."
                )
        if name == "saltelli":
            if not self.sampled:
                raise InputError("Sobol indices need inputs with distributions. Give some.")
            samples += -samples % (len(self.sampled) + 2)
        limits.check_size("its cases", samples, limits.STUDY_CASES, "Ask for fewer.")
        return Design(name, samples, len(self.sampled), settings.seed, settings.replicates)

    def _correlation(self) -> Array | None:
        """The Cholesky factor of a Gaussian copula."""
        if not self.settings.correlation:
            return None
        if self.design.name in ("grid", "saltelli"):
            raise InputError(
                f"a {self.design.name} design needs independent inputs. Leave out the correlations."
            )
        names, matrix = [one.name for one in self.sampled], np.eye(len(self.sampled))
        for pair in self.settings.correlation:
            both = [name.removeprefix("flow.") for name in pair.between]
            for name in both:
                if name not in names or both[0] == both[1]:
                    raise InputError(
                        f"correlation needs two different sampled inputs, not {name!r}. "
                        f"{suggest(name, names)}"
                    )
            row, column = map(names.index, both)
            matrix[row, column] = matrix[column, row] = pair.value
        try:
            return np.linalg.cholesky(matrix)
        except np.linalg.LinAlgError:
            raise InputError("the correlations contradict each other. Weaken them.") from None

    def values(self, cases: Array) -> Values:
        """The varying inputs of these cases, whose numbers must rise."""
        if self.design.name == "grid":
            indices = np.unravel_index(cases, [*map(len, self._levels), 1])
            drawn = [levels[index] for levels, index in zip(self._levels, indices, strict=False)]
        else:
            rows = self.design.probabilities(cases)
            if self._mixing is not None:
                rows = special.ndtr(
                    ordered_sum(
                        self._mixing[:, :, None] * special.ndtri(np.clip(rows, EDGE, 1 - EDGE)), 1
                    )
                )
            drawn = [
                one.distribution.at(row)
                for one, row in zip(self.sampled, rows, strict=True)
                if one.distribution
            ]
        values = {one.name: row for one, row in zip(self.sampled, drawn, strict=True)}
        return (
            values
            | {one.name: one.column[cases] for one in self.varying if one.column is not None}
            | {"case": cases}
        )


def load_study(path: Any, **changes: Any) -> Study:
    """Read and check a study file. Keywords replace its top-level keys, as in `samples=1000`."""
    changes = {key: value for key, value in changes.items() if value is not None}
    if isinstance(path, Study):
        if changes:
            raise InputError(f"Give {', '.join(changes)} to load_study, along with the file.")
        return path
    with reading(path, limits.STUDY_FILE_BYTES) as file:
        return Study(decode(file.read_bytes())[0], file.parent, changes)
