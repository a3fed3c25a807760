"""What the march remembers, and what that asks of the next step: past.h and pacing.h in arrays."""

from __future__ import annotations

import numpy as np

from roughgpu.backends import layout
from roughgpu.backends.job import Job
from roughgpu.backends.numpy.laws import clamp, positive
from roughgpu.backends.numpy.station import Edge, Layer, Station
from roughgpu.backends.numpy.stepper import Stepper, assign
from roughgpu.core.arrays import Array


class Past:
    def __init__(self, job: Job) -> None:
        thickness, start = job.number("start_thickness"), job.number("start")
        self.layer = Layer(job.number("start_friction"), thickness, 0.3 * thickness)
        self.friction_trend, self.thickness_trend, self.blocked = np.zeros((3, job.cases))
        self.heat_reach, self.amplification = job.number("start_heat_reach"), np.zeros(job.cases)
        self.grid_ratio, self.wall_excess = np.ones(job.cases), job.number("start_excess")
        self.flow, self.speed = np.zeros((2, 2, job.cases))
        self.fresh = np.full(job.cases, bool(job.options.get("measured_start")))
        self.starting = ~self.fresh
        if self.fresh.any():
            edge = Edge(job, start)
            self.speed[0], self.flow[0] = (
                edge.velocity,
                edge.mass_flux * job.sample("radius", start),
            )

    def set_trends(
        self, at: Station, now: Layer, stride: Array, trending: Array, where: Array
    ) -> None:
        exponent = at.job.number("start_exponent")
        outer_share = np.where(self.starting, 1 - at.grid.crest / now.thickness, 0)
        friction, thickness = (
            np.log([now.friction / self.layer.friction, now.thickness / self.layer.thickness])
            / stride
        )
        assign(
            self,
            where,
            friction_trend=np.where(trending, friction, -0.25 * (1 + exponent) * outer_share),
        )
        assign(
            self,
            where,
            thickness_trend=np.where(trending, thickness, 0.5 * (1 - exponent) * outer_share),
        )

    def move(self, at: Station, now: Layer, where: Array) -> None:
        assign(self.layer, where, **vars(now))
        assign(self, where, wall_excess=at.gas.wall_excess)

    def accept(self, at: Station, edge: Edge, flow: Array, reach: Array, where: Array) -> None:
        ratio = at.grid_thickness / np.fmax(self.layer.thickness, 1.6 * reach)
        assign(
            self, where, heat_reach=reach, grid_ratio=ratio, blocked=at.grid.blocked, starting=False
        )
        assign(self, where, flow=[flow, self.flow[0]], speed=[edge.velocity, self.speed[0]])

    def unrest(
        self,
        at: Station,
        stepper: Stepper,
        x: Array,
        miss: Array,
        strides: tuple[Array, Array],
        flow: Array,
    ) -> Array:
        """What the next step must resolve, as the square of a rate per metre."""
        run, distance = x - stepper.start, stepper.distance + stepper.step
        bend = 2 * miss / (strides[0] * (strides[0] + strides[1]) * distance**2)
        weight = np.fmin(np.sqrt(10 * run / (stepper.length - stepper.start)), 1)
        bend = np.fmin(layout.UNREST_BEND * weight * bend, 1 / (layout.SHORTEST_BEND * run) ** 2)
        total = np.where(stepper.taken > 1.5, bend, 0)
        if not stepper.general:
            return total
        stream = positive(abs(np.log(flow / self.flow[0])) / stepper.step - 1 / run)
        speed = positive(abs(at.acceleration) - 0.5 / run)
        return total + np.where(self.starting, 0, layout.UNREST_FLOW * (stream**2 + speed**2))

    def kink_unrest(self, at: Station, stepper: Stepper, friction: Array, where: Array) -> Array:
        """Han's amplification is held at 1. The steps close in on the kink that this makes."""
        now = np.log(np.fmax(at.wall_law(friction).amplification, 1e-3))
        rate = (now - self.amplification) / stepper.step * stepper.pace
        assign(self, where, amplification=now)
        allowed = 0.5 * abs(now) + layout.KINK_STEP * stepper.pace
        return np.where(stepper.taken > 0.5, (rate / allowed) ** 2, 0)

    def push(self, at: Station, displacement: Array) -> Array:
        """Adverse pressure gradient and blowing, over the wall stress."""
        return positive(at.blowing - at.acceleration * displacement) / self.layer.friction**2

    def collapse(self, at: Station, pace: Array, push: Array) -> Array:
        """Rises from 0 to 1 where drag stops the flow among dense, tall elements."""
        submerged = clamp(4 * at.grid.crest / self.layer.thickness - 1, 0, 1)
        fall = -self.friction_trend * submerged * positive(1 - 2 * push)
        limit = np.minimum(layout.COLLAPSE / np.sqrt(pace), layout.DEEPEST_COLLAPSE)
        return clamp(layout.COLLAPSE_SHARPNESS * (fall - limit), 0, 1)
