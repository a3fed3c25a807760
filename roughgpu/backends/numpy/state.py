"""Named arrays over a batch of cases."""

from __future__ import annotations

from types import SimpleNamespace

import numpy as np

from roughgpu.backends import layout
from roughgpu.backends.job import Job
from roughgpu.core.arrays import Array


class State(SimpleNamespace):
    """Its arrays end in the case's axis. Other members are shared by all cases."""

    def take(self, cases: Array) -> State:
        return State(
            **{
                name: value.take(cases, axis=-1) if isinstance(value, np.ndarray) else value
                for name, value in vars(self).items()
            }
        )

    def put(self, cases: Array, **values: Array) -> None:
        for name, value in values.items():
            getattr(self, name)[..., cases] = value

    def plus(self, **values: object) -> State:
        return State(**vars(self) | values)


def inputs(job: Job, wall: str = "") -> State:
    """The job's numbers, options and models. `wall` is "opposite_" for a channel's second wall."""
    plain = [name for name in layout.FIELDS if name not in job.fields or len(job.rows(name)) == 1]
    found = {name: job.number(name) for name in plain} | job.options | job.variant._asdict()
    if f"{wall}sections" in job.fields:
        rows = job.rows(f"{wall}sections")
        found["shift_table"] = np.broadcast_to(rows, (len(rows), job.cases))
    own = {name.removeprefix(wall): value for name, value in found.items() if name.startswith(wall)}
    return State(**found | own)
