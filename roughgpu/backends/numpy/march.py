"""The march along the wall: march.h in arrays. Every update is masked, case by case."""

from __future__ import annotations

import numpy as np

from roughgpu.backends import layout
from roughgpu.backends.job import Job
from roughgpu.backends.layout import HUGE_NUMBER, Regrid
from roughgpu.backends.numpy.energy import WallState, solve_energy
from roughgpu.backends.numpy.history import History, integrate
from roughgpu.backends.numpy.laws import clamp, exp
from roughgpu.backends.numpy.momentum import correct_momentum
from roughgpu.backends.numpy.past import Past
from roughgpu.backends.numpy.recorder import Recorder
from roughgpu.backends.numpy.setup import set_conditions, set_grid
from roughgpu.backends.numpy.station import Edge, Layer, Station
from roughgpu.backends.numpy.stepper import Stepper, assign
from roughgpu.backends.numpy.tally import Tally, keep_station
from roughgpu.backends.numpy.transition import onset_measure
from roughgpu.core.arrays import Array
from roughgpu.core.status import Status
from roughgpu.surfaces.base import Model


def finite(values: Array) -> Array:
    return abs(values) < HUGE_NUMBER


class March:
    layer: Layer

    def __init__(self, job: Job) -> None:
        self.job, self.at, self.stepper = job, Station(job), Stepper(job)
        self.past, self.history, self.recorder = (
            Past(job),
            History(job),
            Recorder(job, self.stepper),
        )
        self.tally = Tally(self.recorder)
        self.status, self.running = (
            np.full(job.cases, Status.NOT_CONVERGED),
            np.ones(job.cases, bool),
        )
        self.lost = np.ones(job.cases, bool)
        self.past_measure = np.full(job.cases, 1e-9)
        self.past_push, self.rescues = np.zeros((2, job.cases))

    def predict(self, lead: Array, first: bool) -> None:
        at, past, layer = self.at, self.past, self.layer
        if (past.starting & self.lost).any():
            self.history.guess(at, past.layer.thickness, past.starting & self.lost)
        if first:
            assign(
                layer,
                past.starting,
                friction=np.sqrt(layer.friction**2 + 0.4 * at.grid.total_frontal),
            )
        if past.fresh.any():
            self.history.remap(at, past.fresh)
            assign(past.layer, past.fresh, thickness=layer.thickness)
            assign(past, past.fresh, grid_ratio=1, fresh=False)
        self.history.predict(
            at, np.where(self.stepper.taken > 1.5, np.fmin(lead, 1.5) * (1 - self.stepper.leap), 0)
        )

    def converge(self, wall: WallState) -> Array:
        job, open_ = self.job, self.running
        tolerance, size = job.number("tolerance"), np.zeros(job.cases)
        for iteration in range(layout.MOST_ITERATIONS):
            change = correct_momentum(self.at, self.layer, open_)
            if job.variant.gas:
                damped = iteration >= layout.UNDAMPED_ITERATIONS and iteration % 2 == 0
                change += 3 * solve_energy(self.at, self.layer, open_, damped, wall)
            size = np.where(open_, change, size)
            open_ = open_ & (size >= tolerance)
            if not open_.any():
                break
        if not job.variant.gas:
            solve_energy(self.at, self.layer, self.running, False, wall)
        return self.running & (size < tolerance) & finite(wall.heat_flux + wall.excess)

    def predict_onset(self, solved: Array, x: Array, momentum: Array) -> Array:
        """Where the criterion is first met, places the onset behind x and asks for a retry."""
        stepper, measure, before = (
            self.stepper,
            onset_measure(self.at, momentum),
            self.stepper.position,
        )
        found = solved & (stepper.onset > 0.5 * HUGE_NUMBER) & (measure >= 1) & ~self.at.wake
        share = clamp(np.log(self.past_measure) / np.log(self.past_measure / measure), 0.01, 1)
        behind = found & (stepper.taken > 0.5)
        assign(stepper, found, onset=np.where(behind, before * exp(share * np.log(x / before)), x))
        assign(self, solved & ~found, past_measure=measure)
        assign(
            stepper,
            found & ~self.past.starting,
            target=stepper.onset,
            landing=stepper.landing | ~behind,
        )
        return behind

    def pushed(self) -> Array:
        return ((self.at.acceleration < 0) | (self.at.blowing > 0)) & ~self.at.wake

    def retreat(self, failed: Array) -> None:
        stepper, past = self.stepper, self.past
        collapsing = (past.layer.thickness < 4 * self.at.grid.crest) & (
            stepper.step < 0.1 * stepper.pace * stepper.distance
        )
        at_break = (stepper.origin > stepper.start) & (stepper.distance < 0.01 * stepper.origin)
        at_break &= stepper.step < 0.2 * stepper.first_step
        attached = (self.past_push < 0.5) | (at_break & ~self.pushed())
        stuck = failed & ~past.starting & (collapsing | at_break) & attached
        stuck &= self.rescues < layout.MOST_RESCUES - 1
        self.rescues += (failed & past.starting) | stuck
        assign(stepper, failed & ~past.starting, step=0.4 * stepper.step)
        restart = np.where(
            at_break, np.fmin(2 * self.rescues**2 * stepper.first_step, 0.01 * stepper.origin), 0
        )
        assign(stepper, stuck, step=0.25 * self.rescues * stepper.distance + restart, leap=1)

    def end_stalled(self, failed: Array) -> None:
        stepper, past = self.stepper, self.past
        run = stepper.distance + np.fmin(stepper.first_step, self.job.number("first_station"))
        stalled = ~past.starting & (stepper.step < layout.STALL * stepper.pace * run)
        stalled = self.running & (stalled | ((past.layer.friction < 3e-4) & ~failed))
        falling = (
            (past.friction_trend < -2)
            | (self.past_push > 3)
            | (failed & (self.layer.friction < 0.5 * past.layer.friction))
        )
        self.status[stalled & falling & self.pushed()] = Status.SEPARATED
        self.running = self.running & ~stalled & (self.rescues < layout.MOST_RESCUES)

    def conclude(self, x: Array, solved: Array, failed: Array) -> None:
        stepper, regrid = self.stepper, self.job.options["regrid"]
        landed = solved & stepper.landing
        self.recorder.flush(landed | (solved & (stepper.taken > 2.5)), np.fmin(x, stepper.end))
        finished = landed & (x >= stepper.end)
        self.status[finished] = Status.SOLVED
        self.running = self.running & ~finished
        self.end_stalled(failed)
        landed &= self.running
        if landed.any():
            stepper.restart(landed)
            self.past.fresh = (
                landed & bool(regrid) & ((regrid == Regrid.AT_EVERY_BREAK) | (x >= stepper.length))
            )
            assign(self.past, landed, friction_trend=0, thickness_trend=0)

    def attempt(self, first: bool) -> None:
        job, at, stepper, past = self.job, self.at, self.stepper, self.past
        x = stepper.propose()
        edge = Edge(job, x)
        set_conditions(at, stepper, past, edge, x)
        flow, far_weight = edge.mass_flux * job.sample("radius", x), at.weights[2]
        at.weights[1:] = at.weights[1:] * past.flow / flow
        stride = np.where(stepper.taken > 0.5, np.log1p(stepper.step / stepper.distance), 0)
        past_stride = self.recorder.kept["place"][0] - self.recorder.kept["place"][1]
        layer = self.layer = set_grid(at, stepper, past, x, stride, first)
        self.predict(stride / past_stride, first)

        expected, wall = layer.thickness, WallState(job.cases)
        solved = self.converge(wall)
        sums, miss = integrate(at), 2 * abs(np.log(layer.thickness / expected))
        stress_miss = 2 * abs(
            np.log(layer.friction / past.layer.friction) - past.friction_trend * stride
        )
        abrupt = (stepper.taken > 1.5) & (stepper.leap <= 0) & (stress_miss > 0.7)
        self.lost = ~(miss < np.where(past.starting, 0.4, 1))
        solved &= ~self.lost & ~abrupt
        failed = self.running & ~solved
        if job.options.get("predict_onset"):
            solved &= ~self.predict_onset(solved, x, sums.momentum)

        moved = solved | (failed & past.starting & finite(sums.momentum + sums.energy))
        self.retreat(failed)
        self.history.advance(at, moved)
        self.recorder.keep(solved, place=np.log(stepper.distance + stepper.step))
        keep_station(self.recorder, at, layer, edge, wall, sums, solved)
        self.tally.add(at, layer, edge, wall, x, far_weight, solved)

        rate = past.unrest(at, stepper, x, np.hypot(stress_miss, miss), (stride, past_stride), flow)
        if job.variant.general and at.model == Model.HAN:
            rate = rate + past.kink_unrest(at, stepper, layer.friction, solved)
        past.set_trends(at, layer, stride, stepper.taken > 0.5, solved)
        past.move(at, layer, moved)
        past.accept(at, edge, flow, sums.heat_reach, solved)
        assign(self, solved, past_push=past.push(at, sums.displacement))
        stepper.advance(rate, past.collapse(at, stepper.pace, self.past_push), solved)
        self.conclude(x, solved, failed)


def run(job: Job) -> Array:
    march = March(job)
    for attempt in range(job.options["most_attempts"]):
        march.attempt(attempt == 0)
        if not march.running.any():
            break
    march.tally.write(march.status)
    return march.recorder.outputs
