"""A batch of cases as plain arrays: all that a back end sees."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import numpy as np

from roughgpu.backends import layout
from roughgpu.backends.layout import Kernel, TableKind
from roughgpu.core.arrays import Array
from roughgpu.core.track import NO_KNOTS, Track
from roughgpu.surfaces.base import Model

# A field that was not given reads the zero at the start of the shared array.
NOT_GIVEN = dict.fromkeys(layout.ENTRIES, 0)
# In a dual job, this ends the name of the field that holds another's derivative.
TANGENT = ".tangent"


class Variant(NamedTuple):
    """The choices made at compile time. Each law names a header in kernels/closures."""

    kernel: Kernel
    precision: str
    model: Model = Model.SMOOTH
    opposite_model: Model = Model.SMOOTH
    general: bool = False  # anything but a flat plate of constant conditions
    gas: bool = False
    pipe: bool = False
    drag_law: str = "1983"
    nusselt_law: str = "1990"
    damping_law: str = "constant"
    # The nodes, canopy cells and far cells; zeros leave them to the job's options.
    grid: tuple[int, int, int] = (0, 0, 0)
    dual: bool = False  # every number carries a derivative


class Packed(NamedTuple):
    settings: Array  # int32
    shared: Array  # what all cases have in common
    inputs: Array  # (row, case)


@dataclass
class Job:
    variant: Variant
    cases: int
    options: dict[str, int] = field(default_factory=dict)
    fields: dict[str, Track] = field(default_factory=dict)

    @property
    def input_rows(self) -> int:
        """Of the fields that differ from case to case."""
        return sum(len(one.values) for one in self.fields.values() if one.values.shape[1] != 1)

    @property
    def value_rows(self) -> int:
        return layout.output_rows(self.variant.kernel, self.options, self.variant.pipe)

    @property
    def output_rows(self) -> int:
        """In a dual job the values, then their derivatives."""
        return self.value_rows * (1 + self.variant.dual)

    @property
    def scratch_rows(self) -> int:
        rows = layout.scratch_rows(self.variant.kernel, self.options, self.variant.pipe)
        return rows * (1 + self.variant.dual)

    def put(self, **quantities: Any) -> None:
        """Add numbers or tables along the wall."""
        self.fields |= {name: Track.of(value) for name, value in quantities.items()}

    def put_rows(self, name: str, rows: Array) -> None:
        """Add an array shaped (row, case), or (row, 1) for all cases."""
        self.fields[name] = Track(NO_KNOTS, rows)

    def ask_for(self, results: list[str]) -> None:
        """Choose the results along x, in the order of their rows."""
        self.options |= {f"slot_{name}": 0 for name in layout.RESULTS}
        self.options |= {f"slot_{name}": slot for slot, name in enumerate(results, 1)}
        self.options["result_count"] = len(results)

    def number(self, name: str) -> Array:
        """A field's first value in each case."""
        value = self.fields[name].values[0] if name in self.fields else 0.0
        return np.broadcast_to(value, self.cases)

    def sample(self, name: str, x: Array) -> Array:
        """A field's value at each case's own x."""
        return self.fields[name].at(x) if name in self.fields else np.zeros(self.cases)

    def rows(self, name: str) -> Array:
        return self.fields[name].values

    def take(self, cases: Array | slice) -> Job:
        count = len(range(self.cases)[cases] if isinstance(cases, slice) else cases)
        fields = {name: track.take(cases) for name, track in self.fields.items()}
        return replace(self, cases=count, options=dict(self.options), fields=fields)

    def grouped(self, window: int) -> Job:
        """Like cases side by side, so that the lanes of a vector or a warp stay in step. Each case
        moves within its `window` of neighbours, and writes its results to where it came from."""
        if "likeness" not in self.fields or self.rows("likeness").size < 2:
            return self
        keys = np.full(-(-self.cases // window) * window, np.inf, np.float32)
        keys[: self.cases] = self.number("likeness")
        moves = np.argsort(keys.reshape(-1, window)) - np.arange(window)
        moves = moves.ravel()[: self.cases]
        job = self.take(np.arange(self.cases) + moves)
        job.put(home=moves)
        return job

    def towards(self, other: Job, step: float) -> Job:
        """The dual job whose derivatives lead to `other` in this step."""
        fields = dict(self.fields)
        for name in fields.keys() & set(layout.FIELDS):
            if (change := other.rows(name) - self.rows(name)).any():
                values, change = np.broadcast_arrays(self.rows(name), change)
                fields[name] = replace(fields[name], values=values)
                fields[name + TANGENT] = replace(fields[name], values=change / step)
        return replace(self, variant=self.variant._replace(dual=True), fields=fields)

    def pack(self) -> Packed:
        precision, options = self.variant.precision, self.options | {"value_rows": self.value_rows}
        settings = [int(options.get(name, 0)) for name in layout.OPTIONS]
        shared, per_case, used, rows = [np.zeros(1)], [np.zeros((0, self.cases))], 1, 0
        for name in layout.FIELDS:
            if name not in self.fields:
                settings += NOT_GIVEN.values()
                continue
            track, entry = self.fields[name], dict(NOT_GIVEN)
            if tangent := self.fields.get(name + TANGENT):
                entry["tangents"] = len(track.values)
                both = np.vstack(np.broadcast_arrays(track.values, tangent.values))
                track = replace(track, values=both)
            if track.varies:
                kind = TableKind[track.kind.upper()]
                entry |= {"knots": used, "points": len(track.knots), "kind": kind}
                shared.append(track.knots)
                used += len(track.knots)
            if track.values.shape[1] == 1:
                entry["offset"] = used
                shared.append(track.values[:, 0])
                used += len(track.values)
            else:
                entry |= {"offset": rows, "per_case": 1}
                per_case.append(track.values)
                rows += len(track.values)
            settings += entry.values()
        return Packed(
            np.array(settings, np.int32),
            np.concatenate(shared, dtype=precision),
            np.concatenate(per_case, out=np.empty((rows, self.cases), precision)),
        )
