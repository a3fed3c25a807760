"""The parts of a study file other than its flow."""

from __future__ import annotations

from typing import Annotated, Any, Literal, get_args

from pydantic import BaseModel, ConfigDict, Field, ValidationError

from roughgpu.core import limits
from roughgpu.core.errors import InputError, suggest

Length = float | str
DesignName = Literal["random", "lhs", "sobol", "grid", "table", "saltelli"]


class Section(BaseModel):
    model_config = ConfigDict(extra="forbid", allow_inf_nan=False, frozen=True)


class Places(Section):
    start: Length
    stop: Length
    count: Annotated[int, Field(ge=1, le=limits.POSITIONS)]


class TableFile(Section):
    path: str
    carry: list[str] = []
    encoding: str | None = None
    decimal: str | None = None
    sheet: str | None = None


class Correlation(Section):
    between: tuple[str, str]
    value: Annotated[float, Field(gt=-1, lt=1)]


class Settings(Section):
    title: str = ""
    samples: Annotated[int, Field(ge=1, le=limits.STUDY_CASES)] | None = None
    seed: Annotated[int, Field(ge=0, lt=2**63)] = 0
    design: DesignName | None = None
    replicates: Annotated[int, Field(ge=1, le=256)] = 16
    x: Any = None
    relative: bool = False
    profiles: Any = False
    variables: list[str] | None = None
    accuracy: Literal["fast", "standard", "fine"] = "standard"
    precision: Literal["float32", "float64"] = "float32"
    chunk: Annotated[int, Field(ge=1, le=2**22)] | None = None
    table: TableFile | None = None
    correlation: list[Correlation] = []
    flow: dict[str, Any] = {}
    derivatives: list[str] = []


def _keys(model: type[Section], location: tuple[Any, ...]) -> list[str]:
    for part in location:
        if part in model.model_fields:
            model = next(
                kind
                for kind in get_args(model.model_fields[part].annotation)
                if issubclass(kind, Section)
            )
    return list(model.model_fields)


def validated(model: Any, given: Any, prefix: str = "") -> Any:
    """The section, or an error that names the first fault. Unknown keys come first."""
    try:
        return model.model_validate(given)
    except ValidationError as error:
        fault = min(error.errors(), key=lambda fault: fault["type"] != "extra_forbidden")
    name = prefix + ".".join(map(str, fault["loc"]))
    if fault["type"] == "extra_forbidden":
        raise InputError(
            f"{name} is not a known key. "
            f"{suggest(fault['loc'][-1], _keys(model, fault['loc'][:-1]))}"
        )
    if fault["type"] == "missing":
        raise InputError(f"{name} is missing. Add it.")
    raise InputError(f"{name} cannot be {fault['input']!r:.60}. {fault['msg']}.")
