"""Matching a table's columns to a study's inputs."""

from __future__ import annotations

import difflib
import re
import warnings
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from roughgpu.core import limits
from roughgpu.core.arrays import Array
from roughgpu.core.errors import InputError
from roughgpu.core.variables import VARIABLES
from roughgpu.readers.case_tables import CaseTable
from roughgpu.readers.files import reading
from roughgpu.study.definition.settings import TableFile
from roughgpu.study.definition.template import Fixed, Input

ALIASES = {"wall_temperature": "wall_value", "wall_heat_flux": "wall_value", "speed": "velocity"}
# What a calibration can be fitted to. Each may come with its standard deviation, as cf_sd.
MEASURABLE = {
    "cf": "", "stanton": "", "friction_factor": "", "nusselt": "", "heat_flux": "W/m^2",
    "momentum_thickness": "m", "pressure_drop": "Pa", "friction_drag": "N/m", "profile_drag": "",
}  # fmt: skip
MEASURED_ALIASES = {"st": "stanton", "c_f": "cf", "nu": "nusselt", "st_sd": "stanton_sd"}
MEASURED_UNITS = {"x": "m"} | MEASURABLE


@dataclass
class BoundTable:
    rows: int = 0
    carried: dict[str, tuple[str, Array]] = field(
        default_factory=dict
    )  # title and texts, by variable
    measured: dict[str, Array] = field(default_factory=dict)


def _flat(name: str) -> str:
    return name.removeprefix("flow.").replace(".", "_")


def _match(title: str, name: str, inputs: dict[str, Input]) -> Input | None:
    name = ALIASES.get(name, _flat(name))
    found = [one for one in inputs.values() if _flat(one.name) == name]
    found = found or [one for one in inputs.values() if _flat(one.name.rpartition(".")[2]) == name]
    if len(found) > 1:
        raise InputError(
            f"its column {title!r} could be {' or '.join(one.name for one in found)}. "
            "Name it in full."
        )
    return found[0] if found else None


def _bind(target: Input, table: CaseTable, index: int) -> None:
    if target.column is not None:
        raise InputError(f"two columns give {target.name}. Remove one.")
    target.distribution = target.bounds = None
    if not target.options:
        target.column = table.numbers(index, target.unit)
        target.value = float(
            np.median(target.column[np.isfinite(target.column)][:1001].tolist() or [np.nan])
        )
        return
    words = [text.lower() for text in table.texts(index)]
    if isinstance(target.options[0], Fixed):
        target.labels = list(dict.fromkeys(words))
        whole = isinstance(target.options[0].value, int)
        target.options = [
            Fixed(int(word) if whole and word.isdigit() else word) for word in target.labels
        ]
    labels = [label.lower() for label in target.labels]
    if unknown := set(words) - set(labels):
        raise InputError(
            f"{min(unknown)!r} is not among the choices for {target.name}: {', '.join(labels)}."
        )
    target.column = np.array([labels.index(word) for word in words])


def bind_table(
    path: Path, given: TableFile, inputs: dict[str, Input], calibrating: bool
) -> BoundTable:
    """Columns that name an input give it, row by row. The others are carried along as text."""
    with reading(path, limits.TEXT_FILE_BYTES):
        table = CaseTable.read(
            path, encoding=given.encoding, decimal=given.decimal, sheet=given.sheet
        )
        bound, carry = BoundTable(len(table.rows)), [name.lower() for name in given.carry]
        for index, (title, name, unit) in enumerate(table.table.columns):
            measured = MEASURED_ALIASES.get(name, name).removesuffix("_sd")
            if name in carry or title.lower() in carry:
                pass
            elif calibrating and measured in MEASURED_UNITS:
                bound.measured[MEASURED_ALIASES.get(name, name)] = table.numbers(
                    index, MEASURED_UNITS[measured]
                )
                continue
            elif target := _match(title, name, inputs):
                _bind(target, table, index)
                continue
            elif near := difflib.get_close_matches(
                name, [part for one in inputs for part in (one, one.rpartition(".")[2])], 1, 0.8
            ):
                raise InputError(
                    f"its column {title!r} is no input. Did you mean {near[0]!r}? "
                    "If not, list it in table.carry."
                )
            variable = (
                re.sub(r"\W", "_", name, flags=re.ASCII).strip("_")[:60] or f"column_{index + 1}"
            )
            while variable in (*VARIABLES, *bound.carried, "split", "node") or variable.startswith(
                "input_"
            ):
                variable = f"table_{variable}"
            bound.carried[variable] = (title, table.texts(index))
            if unit and name not in carry and title.lower() not in carry:
                warnings.warn(
                    f"{path.name}: the column {title!r} sets no input. Name it after one, "
                    "such as velocity or wall.value, or list it in table.carry.",
                    stacklevel=2,
                )
        named = {text for one in table.table.columns for text in (one.name, one.title.lower())}
        for name in set(carry) - named:
            warnings.warn(f"table.carry lists {name!r}, which {path.name} lacks.", stacklevel=2)
        if not calibrating and all(one.column is None for one in inputs.values()):
            raise InputError(
                "none of its columns names an input of the flow. "
                "Name them as in the study, such as velocity [m/s]."
            )
    return bound
