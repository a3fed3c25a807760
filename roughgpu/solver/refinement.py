"""Error control: cases that are not known to be easy are marched twice, and refined until two
resolutions agree. Results blend from one resolution into the next, so they stay continuous in
every input. Only a case's own numbers decide, never its batch or the places asked for.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from roughgpu.backends import layout
from roughgpu.backends.choice import Backend
from roughgpu.cases.boundary_layer import BoundaryLayer
from roughgpu.cases.walls import WallTemperature
from roughgpu.core.arrays import Array, ramp
from roughgpu.core.status import OutsideRange, Status
from roughgpu.solver.difficulty import extremity, irregularity, slowness
from roughgpu.solver.measured_start import add_start_profile
from roughgpu.solver.pack_march import Request, pack_march
from roughgpu.solver.resolution import Resolution

STATUS, SEPARATION, DOUBTS = map(layout.SUMMARY.index, ("status", "separation", "doubts"))
NOWHERE = Request(np.empty(0), np.empty(0))
# A second-order error is a third of the change from half the resolution. Refinement sets in, and
# is complete, where that change is these multiples of the error allowed.
REFINE_FROM, REFINE_TO = 1.4, 1.8
FASTEST_FALL = 4
# Very short steps may turn unstable. The last level fades out where its change grows this much.
UNSTABLE_FROM, UNSTABLE_TO = 4, 6
# Coarse grids converge irregularly, so their change is multiplied: in a usual case, in an extreme
# or irregular one, and in a slow one.
CAUTIONS = (1.3, 2.0, 4.0)
# Close to separation no resolution gives a small relative error.
UPSTREAM, WEAKEST = 0.9, 0.1

# Differences over shorter steps drown in rounding.
FINEST_FLOAT32_PACE = 0.02


class Run(NamedTuple):
    outputs: Any  # (row, case), on the back end's device
    probes: Array  # (status, separation, the stresses, the thermal values; case)


@dataclass(frozen=True)
class Marcher:
    request: Request
    resolution: Resolution
    precision: str
    backend: Backend

    def solve(self, flow: BoundaryLayer, doubt: Array) -> Any:
        """`doubt` is all 0 for cases known to be easy; otherwise it weighs the check, up to 1."""
        checked = bool(doubt.any())
        outputs, probes = self._march(flow, 1, self.request, checked)
        if checked:
            coarse = self._march(flow, 0.5, NOWHERE, True).probes
            self._refine(flow, outputs, probes, doubt, self._change(flow, coarse, probes))
        elif len(failed := np.flatnonzero(probes[0] != Status.SOLVED)):
            outputs[:, failed] = self.solve(flow._take(failed), np.ones(len(failed)))
        return outputs

    def _refine(
        self, flow: BoundaryLayer, outputs: Any, probes: Array, doubt: Array, first_change: Array
    ) -> None:
        slow = slowness(flow)
        irregular = np.maximum(irregularity(flow), slow)
        weight = np.maximum(doubt * self._unsettled(first_change, extremity(flow)), irregular)
        # Where a coarse march stalls is partly chance, so separated cases are always refined.
        weight[probes[0] != Status.SOLVED] = 1
        level, last_change = 2, first_change.copy()
        while len(cases := np.flatnonzero(weight > 0)) and level <= self.resolution.finest_level:
            part = flow._take(cases)
            finer = self._march(part, level, self.request, True)
            good = finer.probes[0] != Status.NOT_CONVERGED
            share = weight[cases]
            change = self._change(part, probes[:, cases], finer.probes)
            if level == 2 and self.resolution.coarse:
                # A change that falls faster than second order allows is a coincidence.
                change = np.maximum(change, first_change[cases] / FASTEST_FALL)
            if level == self.resolution.finest_level:
                solved = (probes[0, cases] == Status.SOLVED) & (finer.probes[0] == Status.SOLVED)
                share *= 1 - solved * ramp(change / last_change[cases], UNSTABLE_FROM, UNSTABLE_TO)
            last_change[cases[good]] = change[good]
            weight[cases] *= self._unsettled(change, (irregular + slow)[cases])
            probes[:, cases[good]] = finer.probes[:, good]
            self._blend(outputs, cases[good], finer.outputs[:, good], share[good])
            level *= 2
        outputs[DOUBTS, np.flatnonzero(weight > 0.5)] += int(OutsideRange.UNRESOLVED)
        outputs[1:, np.flatnonzero(probes[0] == Status.NOT_CONVERGED)] = np.nan

    def _blend(self, outputs: Any, cases: Array, finer: Any, share: Array) -> None:
        partly = np.flatnonzero(share < 1)
        coarse, fine = outputs[:, cases[partly]], finer[:, partly]
        mixed = fine + self.backend.to_device((1 - share[partly]).astype(self.precision)) * (
            coarse - fine
        )
        mixed[mixed != mixed] = fine[mixed != mixed]
        mixed[STATUS], mixed[DOUBTS] = fine[STATUS], fine[DOUBTS]
        finer[:, partly] = mixed
        outputs[:, cases] = finer

    def _change(self, flow: BoundaryLayer, coarse: Array, fine: Array) -> Array:
        """Between two resolutions, in multiples of the error allowed."""
        return _discrepancy(flow, coarse, fine) / self.resolution.error

    def _unsettled(self, change: Array, suspicion: Array) -> Array:
        """The share, from 0 to 1, that goes to the next level. `suspicion` is from 0 to 2."""
        if self.resolution.coarse:
            change = change * np.interp(suspicion, range(3), CAUTIONS)
        return ramp(change, REFINE_FROM, REFINE_TO)

    def _march(self, flow: BoundaryLayer, level: float, request: Request, probing: bool) -> Run:
        resolution = self.resolution.refined(level)
        job = pack_march(flow, request, resolution, self.precision, probing)
        if resolution.pace < FINEST_FLOAT32_PACE:
            job.variant = job.variant._replace(precision="float64")
        if flow.start is not None:
            with np.errstate(all="ignore"):  # a failed case is NaN from here on
                add_start_profile(
                    job, flow.start.momentum_thickness, flow.start.shape_factor, self.backend
                )
        outputs = self.backend.run(job)
        last, profiles = (
            job.output_rows - 2 * job.options["probe_count"],
            len(request.profile_positions),
        )
        probes = self.backend.to_host(outputs[np.r_[STATUS, SEPARATION, last : job.output_rows]])
        if level == 1 or not profiles:
            return Run(outputs[:last], probes.astype(float))
        # Profiles keep only the nodes of the usual grid.
        first = last - len(layout.PROFILES) * job.options["nodes"] * profiles
        nodes = np.arange(first, last).reshape(len(layout.PROFILES), -1, profiles)
        return Run(
            outputs[np.append(np.arange(first), nodes[:, :: int(level)])], probes.astype(float)
        )


def _discrepancy(flow: BoundaryLayer, coarse: Array, fine: Array) -> Array:
    """The largest relative difference in friction or heat transfer between two runs."""
    (stress, thermal), (stress_change, thermal_change) = (
        np.split(np.abs(rows[2:]), 2) for rows in (fine, fine - coarse)
    )
    start, run = flow._first_x(), flow.length - flow._first_x()
    ends = [np.where(np.isnan(rows[1]), 1, (rows[1] - start) / run) for rows in (coarse, fine)]
    reach = np.where(np.minimum(*ends) < 1, UPSTREAM * np.minimum(*ends), np.inf)
    places = np.linspace(layout.FIRST_PROBE, 1, layout.PROBES)[:, None]
    # Errors fade where the stress has fallen close to zero. A laminar run's weak stress counts.
    strength = np.minimum(stress / (WEAKEST * np.fmax.accumulate(stress)), 1)
    # Where heat transfer passes through zero, its error counts against its size elsewhere.
    middle = np.isfinite(thermal).sum(axis=0, keepdims=True) // 2
    usual = np.take_along_axis(np.sort(thermal, axis=0), middle, 0)
    floor = 0.02 * usual + (0.008 * stress if isinstance(flow.wall, WallTemperature) else 0.03)
    with np.errstate(all="ignore"):
        change = np.maximum(stress_change / stress, thermal_change / np.maximum(thermal, floor))
        change = np.maximum(
            np.where(places < reach, change * strength**2, 0).max(axis=0),
            0.4 * np.abs(ends[0] / ends[1] - 1),
        )
    failed = (coarse[0] == Status.NOT_CONVERGED) | (fine[0] == Status.NOT_CONVERGED)
    return np.where(failed | np.isnan(change), 1e9, change)
