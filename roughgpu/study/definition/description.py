"""A flow and its inputs, from a study file's tables or from a function and distributions."""

from __future__ import annotations

import inspect
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from roughgpu.core.checks import as_array, common_count
from roughgpu.core.errors import InputError
from roughgpu.study.definition.binding import MEASURED_UNITS, BoundTable, bind_table
from roughgpu.study.definition.distributions import Choices, Distribution, Draws
from roughgpu.study.definition.parser import Parser
from roughgpu.study.definition.settings import Settings
from roughgpu.study.definition.template import Called, Fixed, Input, Node, Seeds


@dataclass
class Description:
    template: Node
    inputs: dict[str, Input]
    table: BoundTable = field(default_factory=BoundTable)
    text: str = ""
    files: dict[str, str] = field(default_factory=dict)  # SHA-256 by the path as written
    notes: list[str] = field(default_factory=list)


def of_file(settings: Settings, text: str, folder: Path, calibrating: bool) -> Description:
    if not settings.flow:
        raise InputError("flow is missing. Add it.")
    parser = Parser(folder, settings.seed)
    template, table = parser.part(settings.flow, "flow", "flow"), BoundTable()
    if listed := settings.table:
        calibrating = calibrating or any(one.bounds for one in parser.inputs.values())
        table = bind_table(parser.file(listed.path, "table"), listed, parser.inputs, calibrating)
        if table.carried:
            titles = ", ".join(title for title, _ in table.carried.values())
            parser.notes.append(f"{listed.path}: carried along, and set no input: {titles}")
    for one in parser.inputs.values():
        if one.needed and one.value is None:
            raise InputError(f"flow.{one.name} is missing. Add it.")
    return Description(template, parser.inputs, table, text, parser.files, parser.notes)


def of_function(build: Any, given: Any, columns: Any, seed: int) -> Description:
    if not callable(build) or not hasattr(given, "items"):
        raise InputError(
            "Study takes a function that builds cases, and a dict of its inputs, such as "
            '{"velocity": scipy.stats.norm(50, 2)}.'
        )
    inputs = {str(name): _input(str(name), one) for name, one in given.items()}
    table = BoundTable() if columns is None else _table(columns, inputs)
    if "case" in inputs:
        raise InputError('An input cannot be named "case". Rename it.')
    arguments: dict[str, Node] = dict(inputs)
    signature = inspect.signature(build)
    if "seed" in signature.parameters:
        arguments.setdefault("seed", Seeds(seed, 0))
    try:
        signature.bind(**arguments)
    except TypeError as error:
        raise InputError(f"The function does not fit the inputs: {error}.") from None
    try:
        text = inspect.getsource(build)
    except (OSError, TypeError):
        text = ""
    return Description(Called(build, arguments), inputs, table, text)


def _input(name: str, given: Any) -> Input:
    unit = ""
    if isinstance(given, tuple) and len(given) == 2 and isinstance(given[1], str):
        given, unit = given
    drawn: Distribution | Choices | Draws
    if hasattr(given, "ppf") or hasattr(given, "icdf"):
        drawn = Distribution(given)
    elif posterior := getattr(given, "attrs", {}).get("posterior"):
        drawn, unit = Draws(np.ravel(given), posterior), unit or given.attrs["units"]
    elif isinstance(given, Mapping | list | tuple | np.ndarray) and len(given):
        listed = list(given.values() if isinstance(given, Mapping) else given)
        if isinstance(given, Mapping) or not all(
            isinstance(one, float | int | np.number) for one in listed
        ):
            return _choice(name, given, listed)
        drawn = Choices.read({}, as_array(name, listed), name)
    elif isinstance(given, float | int | np.number):
        return Input(name, unit, float(given))
    else:
        raise InputError(
            f"The input {name} cannot be {given!r:.60}. Give a SciPy distribution, a number, or a "
            "list to choose from."
        )
    try:
        middle = np.ravel(drawn.at(np.array([0.5])))
    except TypeError:
        middle = np.empty(0)
    if len(middle) != 1 or not np.isfinite(middle).all():
        raise InputError(
            f"The input {name} is no valid distribution. Give it one value of each parameter, with "
            "a spread above zero."
        )
    return Input(name, unit, float(middle[0]), drawn)


def _choice(name: str, given: Any, listed: list[Any]) -> Input:
    labels = [one if isinstance(one, str) else type(one).__name__ for one in given]
    if len(set(labels)) < len(labels):
        labels = [f"{label}_{index}" for index, label in enumerate(labels)]
    chosen = Choices.read({}, np.arange(len(listed)), name)
    return Input(name, "", 0, chosen, options=[Fixed(one) for one in listed], labels=labels)


def _table(given: Any, inputs: dict[str, Input]) -> BoundTable:
    """Measurements are kept apart, and every other column becomes an input."""
    if not hasattr(given, "items"):
        raise InputError('table must be a dict of columns, such as {"velocity": [20, 30]}.')
    columns = {str(name): as_array(f"table.{name}", one) for name, one in given.items()}
    table = BoundTable(common_count({name: one.size for name, one in columns.items()}))
    for name, values in columns.items():
        column = np.broadcast_to(values, table.rows)
        if name.removesuffix("_sd") in MEASURED_UNITS:
            table.measured[name] = column
        elif name in inputs:
            raise InputError(f"{name} is both an input and a column of the table. Leave one out.")
        else:
            inputs[name] = Input(name, "", float(np.median(column)), column=column)
    return table
