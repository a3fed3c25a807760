"""A batch of cases as plain arrays: all that a back end sees."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import numpy as np

from roughgpu.backends import layout
from roughgpu.backends.layout import Kernel
from roughgpu.core.arrays import Array
from roughgpu.core.track import Track
from roughgpu.surfaces.base import Model

# A field that was not given reads the zero at the start of the shared array.
NOT_GIVEN = dict.fromkeys(layout.ENTRIES, 0)


class Variant(NamedTuple):
    """The choices made at compile time."""

    kernel: Kernel
    precision: str
    model: Model = Model.SMOOTH
    opposite_model: Model = Model.SMOOTH
    general: bool = False  # anything but a flat plate of constant conditions
    gas: bool = False
    pipe: bool = False


class Packed(NamedTuple):
    settings: Array  # int32
    shared: Array  # what all cases have in common
    inputs: Array  # (row, case)


@dataclass
class Job:
    variant: Variant
    cases: int
    output_rows: int = 0
    scratch_rows: int = 0
    options: dict[str, int] = field(default_factory=dict)
    fields: dict[str, Track] = field(default_factory=dict)

    def put(self, **quantities: Any) -> None:
        """Add numbers or tables along the wall."""
        self.fields |= {name: Track.of(value) for name, value in quantities.items()}

    def put_rows(self, name: str, rows: Array) -> None:
        """Add an array shaped (row, case), or (row, 1) for all cases."""
        self.fields[name] = Track(np.empty(0), rows[:, None])

    def number(self, name: str) -> Array:
        """A field's first value in each case."""
        value = self.fields[name].coefficients[0, -1] if name in self.fields else 0.0
        return np.broadcast_to(value, self.cases)

    def sample(self, name: str, x: Array) -> Array:
        """A field's value at each case's own x."""
        return self.fields[name].at(x) if name in self.fields else np.zeros(self.cases)

    def rows(self, name: str) -> Array:
        return self.fields[name].coefficients[:, 0]

    def take(self, cases: slice) -> Job:
        fields = {
            name: replace(track, coefficients=track.coefficients[..., cases])
            if track.coefficients.shape[-1] > 1
            else track
            for name, track in self.fields.items()
        }
        return replace(self, cases=len(range(self.cases)[cases]), fields=fields)

    def pack(self) -> Packed:
        precision = self.variant.precision
        settings = [int(self.options.get(name, 0)) for name in layout.OPTIONS]
        shared, per_case, used, rows = [np.zeros(1)], [np.zeros((0, self.cases))], 1, 0
        for name in layout.FIELDS:
            if name not in self.fields:
                settings += NOT_GIVEN.values()
                continue
            track = self.fields[name]
            pieces, terms, columns = track.coefficients.shape
            values = track.coefficients.reshape(pieces * terms, columns)
            entry = NOT_GIVEN | {"knots": used, "pieces": len(track.knots), "terms": terms}
            if track.varies:
                shared.append(track.knots)
                used += len(track.knots)
            if columns == 1:
                entry["offset"] = used
                shared.append(values.ravel())
                used += len(values)
            else:
                entry |= {"offset": rows, "per_case": 1}
                per_case.append(values)
                rows += len(values)
            settings += entry.values()
        return Packed(
            np.array(settings, np.int32),
            np.concatenate(shared, dtype=precision),
            np.concatenate(per_case, out=np.empty((rows, self.cases), precision)),
        )
