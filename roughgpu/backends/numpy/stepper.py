"""Where each case's next station lies: stepper.h in arrays."""

from __future__ import annotations

from typing import Any

import numpy as np

from roughgpu.backends import layout
from roughgpu.backends.job import Job
from roughgpu.backends.layout import HUGE_NUMBER, NUDGE, TINY
from roughgpu.core.arrays import Array


def assign(owner: Any, where: Array, **values: Any) -> None:
    """Set attributes for some cases only."""
    for name, value in values.items():
        setattr(owner, name, np.where(where, value, getattr(owner, name)))


def beyond(x: Array) -> Array:
    return x * (1 + NUDGE) + TINY


class Stepper:
    def __init__(self, job: Job) -> None:
        self.job, self.general = job, job.variant.general
        names = ("start", "length", "end", "pace", "onset", "first_station")
        self.start, self.length, self.end, self.pace, self.onset, self.step = map(job.number, names)
        self.origin, self.target = self.start, self.length
        self.distance, self.taken, self.leap = np.zeros((3, job.cases))
        self.last_step, self.first_step = np.ones(job.cases), np.full(job.cases, HUGE_NUMBER)
        self.landing = np.zeros(job.cases, bool)
        if self.general:
            self.aim(~self.landing)

    @property
    def position(self) -> Array:
        return self.origin + self.distance

    def aim(self, where: Array) -> None:
        after = beyond(self.position)
        listed = np.fmin(self.job.sample("next_break", after), self.length)
        following = np.where(self.length > after, listed, self.end)
        following = np.where(
            (self.onset > after) & (beyond(self.onset) < following), self.onset, following
        )
        assign(
            self,
            where,
            target=np.where(
                beyond(following) < self.length, following, np.fmax(following, self.length)
            ),
        )

    def restart(self, where: Array) -> None:
        target = self.target
        listed = self.job.sample("next_break", target * (1 - 2 * NUDGE)) <= beyond(target)
        listed &= (beyond(target) < self.length) & (abs(self.onset - target) > 2 * NUDGE * target)
        first = (
            layout.RESTART_STEP
            * self.pace
            * np.fmin(self.length - self.start, 10 * (target - self.start))
        )
        first = np.where(listed, self.job.sample("restart", beyond(target)), first)
        assign(self, where, origin=target, distance=0, taken=0, leap=0)
        self.aim(where)
        first = np.fmin(first, 0.25 * (self.target - self.origin))
        assign(self, where, first_step=first, step=first)

    def propose(self) -> Array:
        left = self.target - self.origin - self.distance
        self.landing = self.step >= left
        if not self.general:
            return self.distance + self.step
        self.step = np.where(self.landing, left, np.fmin(self.step, 0.5 * left))
        x = np.where(self.landing, self.target, self.origin + (self.distance + self.step))
        return np.fmax(x, np.fmin(beyond(self.origin), self.target))

    def weights(self) -> list[Array]:
        """Variable-step BDF2, blended into backward Euler in a leap, and on a first step."""
        second_order = self.taken > np.where(self.origin > 0, 0.5, 1.5)
        ratio = self.step / self.last_step
        lead = np.where(second_order, (1 - self.leap) ** 2 * np.fmin(ratio, layout.LONGEST_LEAD), 0)
        near, far = -(1 + lead) / self.step, lead * ratio / ((1 + ratio) * self.step)
        return [-near - far, near, far]

    def advance(self, unrest: Array, collapse: Array, where: Array) -> None:
        assign(
            self,
            where,
            distance=self.distance + self.step,
            taken=self.taken + 1,
            last_step=self.step,
        )
        run, pace = self.origin - self.start + self.distance, self.pace
        density = np.fmin(np.sqrt(run / (self.length - self.start)), 1) / (pace * run) ** 2
        density += 1 / (layout.LARGEST_GROWTH * run) ** 2 + unrest / pace**2
        if self.general:
            density += 1 / (layout.RESTART_GROWTH * pace * self.distance + self.first_step) ** 2
            density += 1 / self.job.sample("step_limit", np.fmin(self.position, self.end)) ** 2
            zone, behind = self.job.number("zone"), self.position - self.onset
            zone = np.where(zone > 0, zone, self.onset)
            within = (layout.ZONE_STEPS / (pace * np.fmax(zone, behind**2 / zone))) ** 2
            density += np.where((self.onset > 0) & (behind > 0), within, 0)
        leap = np.fmax(collapse, self.leap - layout.LEAP_FADE)
        step = np.fmax(
            np.fmin(1 / np.sqrt(density), 2 * self.step), layout.LEAP * leap * self.distance
        )
        assign(self, where, leap=leap, step=step)
