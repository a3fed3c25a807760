"""A study: a flow with uncertain inputs, and a design that samples them."""

from __future__ import annotations

import functools
import math
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
from scipy import special

from roughgpu.core import limits
from roughgpu.core.arrays import Array, ordered_sum
from roughgpu.core.errors import InputError, choose, suggest
from roughgpu.core.variables import VARIABLES
from roughgpu.solver.parts import Values
from roughgpu.study.definition import description
from roughgpu.study.definition.distributions import EDGE, Draws
from roughgpu.study.definition.settings import Settings, validated
from roughgpu.study.sampling.designs import Design

DEFAULT_SAMPLES = 1024


class Study:
    """The cases that `build(**arrays)` makes of uncertain inputs. `len` gives their number.

    inputs: by name, a SciPy distribution, a number, a list or dict to choose from, or a variable of
        a posterior. A pair such as (distribution, "m") also names its SI unit. A `build` with an
        argument `seed` gets one for each case, to draw random walls with.
    derived: by name, a function of the results that gives one more, or a pair of that and a unit.
    table: columns by name, one row for each case, which go to `build` too. For a calibration it
        also holds the measurements.
    correlation: such as {("velocity", "height"): 0.3}.
    The other keywords are a study file's settings, such as design, seed, x and variables.
    """

    def __init__(
        self,
        build: Callable[..., Any],
        inputs: Mapping[str, Any],
        *,
        samples: int | None = None,
        derived: Mapping[str, Any] | None = None,
        table: Any = None,
        correlation: Any = (),
        **settings: Any,
    ) -> None:
        if isinstance(correlation, Mapping):
            correlation = [{"between": pair, "value": one} for pair, one in correlation.items()]
        if "flow" in settings:
            raise InputError("`flow` belongs to a study file. Give it to load_study, in a dict.")
        given = plain(settings | {"samples": samples, "correlation": correlation})
        checked = validated(Settings, given)
        self._set_up(checked, description.of_function(build, inputs, table, checked.seed), derived)

    def _set_up(self, settings: Settings, source: description.Description, derived: Any) -> None:
        self.settings, self.template, self.inputs = settings, source.template, source.inputs
        self.table, self.text = source.table, source.text
        self.files, self.notes = source.files, source.notes
        self.changes: dict[str, Any] = {}  # to its file
        self.derived = dict(_derived(name, one) for name, one in (derived or {}).items())
        every = self.inputs.values()
        self.fitted = [one for one in every if one.bounds]
        self.sampled = [one for one in every if one.distribution is not None]
        self.varying = [one for one in every if one.distribution or one.column is not None]
        self.has_choices = any(one.options for one in self.varying)
        for name in settings.derivatives:
            numbers = [one.name for one in every if one.value is not None and not one.options]
            choose("An input in derivatives", name, numbers)
        self.design = self._design()
        self._mixing = self._correlation()

    def __len__(self) -> int:
        return self.design.samples

    @functools.cached_property
    def _levels(self) -> list[Array]:
        return [one.distribution.grid() for one in self.sampled if one.distribution]

    def _design(self) -> Design:
        settings = self.settings
        name = settings.design or ("table" if self.table.rows else "sobol")
        if (name == "table") != bool(self.table.rows):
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
            if len(set(self._leaders())) < len(self.sampled):
                raise InputError(
                    "Sobol indices need independent inputs, and a posterior's are not."
                )
            samples += -samples % (len(self.sampled) + 2)
        limits.check_size("its cases", samples, limits.STUDY_CASES, "Ask for fewer.")
        return Design(name, samples, len(self.sampled), settings.seed, settings.replicates)

    def _leaders(self) -> list[int]:
        """For each sampled input, the one whose probability it takes: a posterior's go together."""
        keys = [
            one.distribution.posterior if isinstance(one.distribution, Draws) else index
            for index, one in enumerate(self.sampled)
        ]
        return [keys.index(key) for key in keys]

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

    def drawn(self, probabilities: Array) -> Values:
        """The sampled inputs at independent probabilities, shaped (input, case)."""
        if self._mixing is not None:
            scores = special.ndtri(np.clip(probabilities, EDGE, 1 - EDGE))
            probabilities = special.ndtr(ordered_sum(self._mixing[:, :, None] * scores, 1))
        return {
            one.name: one.distribution.at(probabilities[leader])
            for one, leader in zip(self.sampled, self._leaders(), strict=True)
            if one.distribution
        }

    def values(self, cases: Array) -> Values:
        """The varying inputs of these cases, whose numbers must rise."""
        if self.design.name == "grid":
            indices = np.unravel_index(cases, [*map(len, self._levels), 1])
            rows = zip(self.sampled, self._levels, indices, strict=False)
            values = {one.name: levels[index] for one, levels, index in rows}
        else:
            values = self.drawn(self.design.probabilities(cases))
        values |= {one.name: one.column[cases] for one in self.varying if one.column is not None}
        return values | {"case": cases}


def plain(given: Any) -> Any:
    """As a study file would hold it: in lists and Python's own numbers."""
    if isinstance(given, Mapping):
        return {key: plain(one) for key, one in given.items()}
    if hasattr(given, "tolist"):
        return given.tolist()
    if hasattr(given, "__fspath__"):
        return str(given)
    return [plain(one) for one in given] if isinstance(given, list | tuple | range) else given


def _derived(name: str, given: Any) -> tuple[str, tuple[Callable[..., Any], str]]:
    function, unit = given if isinstance(given, tuple) and len(given) == 2 else (given, "1")
    if not callable(function) or not isinstance(unit, str):
        raise InputError(
            f'derived[{name!r}] must be a function, or a pair such as (function, "W").'
        )
    taken = name in (*VARIABLES, "split", "node") or str(name).startswith(
        ("input_", "along_", "profile_")
    )
    if taken or not (str(name).isidentifier() and name.isascii()):
        raise InputError(f"A derived result cannot be named {name!r}. Choose another plain name.")
    return name, (function, unit)
