"""Building cases from named inputs. Impossible ones get a status, and the rest go on."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable
from typing import Any

import numpy as np
import xarray as xr

from roughgpu.core.arrays import Array
from roughgpu.core.errors import InputError
from roughgpu.core.status import Status
from roughgpu.core.variables import attributes
from roughgpu.solver.derivatives import step_for
from roughgpu.solver.flows import Flow

# Each input's values by name. The first axis is the case.
Values = dict[str, Array]
Build = Callable[[Values], Flow]


def built(build: Build, values: Values, places: Array) -> Flow:
    # With two cases, a fault of one case can be told from a fault of them all.
    padded = np.resize(places, max(2, len(places)))
    flow = build({name: row[padded] for name, row in values.items()})
    if not isinstance(flow, Flow):
        raise InputError(
            f"The function must return a BoundaryLayer, Section, Pipe or Channel, not {flow!r:.60}."
        )
    if len(flow) not in (1, len(padded)):
        raise InputError(f"The function made {len(flow):,} cases of {len(padded):,} inputs.")
    return flow._repeated(len(places)) if len(flow) == 1 else flow._take(slice(len(places)))


def valid_part(
    build: Build, values: Values, places: Array, reasons: Array
) -> tuple[Array, Flow | None]:
    """The valid cases among `places`. Why any other is invalid goes into `reasons`."""
    while len(places):
        try:
            return places, built(build, values, places)
        except InputError as error:
            if error.cases is None or len(error.cases) != max(2, len(places)):
                raise
            bad = error.cases[: len(places)]
            reasons[places[bad]] = re.sub(
                r" is \S+( in case \d+( \(and in [\d,]+ more\))?)?:", ":", str(error), count=1
            )
            places = places[~bad]
    return places, None


def nudged(build: Build, values: Values, places: Array, name: str) -> tuple[Flow, Values, Array]:
    """The cases with one input raised a little, their inputs, and that step. A case at the upper
    end of what is valid steps down."""
    own = {key: row[places] for key, row in values.items()}
    step, every = step_for(own[name]), np.arange(len(places))
    try:
        return built(build, moved := own | {name: own[name] + step}, every), moved, step
    except InputError as error:
        if error.cases is None:
            raise
        step = np.where(error.cases[: len(places)], -step, step)
    return built(build, moved := own | {name: own[name] + step}, every), moved, step


def merged(
    parts: Iterable[tuple[Array | slice, xr.Dataset]], count: int, nodes: int | None = None
) -> xr.Dataset:
    """Each part at its places among `count` cases. Profiles are padded to so many `nodes`."""
    blanks = {"status": np.int8, "outside_range": np.uint16}
    result = xr.Dataset(
        {name: ("case", np.zeros(count, kind), attributes(name)) for name, kind in blanks.items()}
    )
    for places, part in parts:
        result = result.assign_coords(part.drop_vars("case", errors="ignore").coords)
        for name, variable in part.data_vars.items():
            if name not in result:
                shape = [
                    {"case": count, "node": nodes or size}.get(str(dim), size)
                    for dim, size in variable.sizes.items()
                ]
                blank = {"f": np.nan, "O": ""}.get(variable.dtype.kind, 0)
                result[name] = (
                    variable.dims,
                    np.full(shape, blank, variable.dtype),
                    variable.attrs,
                )
            where: Any = (places, *map(slice, variable.shape[1:]))
            result[name].values[where] = variable.values
    return result


def with_invalid(
    parts: list[tuple[Array, xr.Dataset]], reasons: Array, nodes: int | None = None
) -> xr.Dataset:
    """All the cases, without their numbers."""
    if len(parts) == 1 and parts[0][1].sizes["case"] == len(reasons) and nodes is None:
        return parts[0][1].drop_vars("case")
    result = merged(parts, len(reasons), nodes)
    if sum(len(places) for places, _ in parts) < len(reasons):
        result["status"].values[reasons != ""] = Status.INVALID_INPUT
        result["invalid_reason"] = ("case", reasons, attributes("invalid_reason"))
    return result
