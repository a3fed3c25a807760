"""Results at the requested x, by a parabola through three stations: recorder.h in arrays."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from roughgpu.backends import layout
from roughgpu.backends.job import Job
from roughgpu.backends.layout import HUGE_NUMBER, NUDGE, TINY
from roughgpu.backends.numpy.laws import clamp, exp
from roughgpu.backends.numpy.station import Edge
from roughgpu.backends.numpy.stepper import Stepper
from roughgpu.core.arrays import Array


class Recorder:
    def __init__(self, job: Job, stepper: Stepper) -> None:
        self.job, self.stepper, options = job, stepper, job.options
        self.outputs = np.full((job.output_rows, job.cases), np.nan)
        self.kept = {"place": np.zeros((3, job.cases))}
        shapes = {
            "results": (options["result_count"], options["position_count"]),
            "profiles": (len(layout.PROFILES) * options["nodes"], options["profile_count"]),
            "probes": (2, options["probe_count"]),
        }
        self.blocks, first = {}, len(layout.SUMMARY)
        for name, (rows, places) in shapes.items():
            self.blocks[name] = self.outputs[first : first + rows * places].reshape(
                rows, places, job.cases
            )
            first += rows * places
        self.cursors = {name: np.zeros(job.cases, int) for name in shapes}

    def keep(self, where: Array, **values: Array) -> None:
        for name, value in values.items():
            old = self.kept.setdefault(name, np.zeros((3, *value.shape)))
            self.kept[name] = np.where(where, [value, old[0], old[1]], old)

    def parabola(self, x: Array) -> Callable[[str], Array]:
        now, taken = self.kept["place"][0], self.stepper.taken
        last, earlier = self.kept["place"][1:] - now
        place = np.log(np.fmax(x - self.stepper.origin, TINY)) - now
        place = clamp(place, np.where(taken > 2.5, earlier, last), 0)
        far = np.where(taken > 2.5, place * (place - last) / (earlier * (earlier - last)), 0)
        near = np.where(taken > 1.5, (place - far * earlier) / last, 0)

        def at(name: str) -> Array:
            kept = self.kept[name]
            return kept[0] + near * (kept[1] - kept[0]) + far * (kept[2] - kept[0])

        return at

    def flush(self, where: Array, x: Array) -> None:
        """Writes every result up to x."""
        for name, values in (
            ("results", self._results),
            ("profiles", self._profiles),
            ("probes", self._probes),
        ):
            block, cursor = self.blocks[name], self.cursors[name]
            while block.shape[1]:
                place = np.where(cursor < block.shape[1], self._place(name, cursor), HUGE_NUMBER)
                due = where & (place <= x * (1 + 0.25 * NUDGE * (name != "probes")))
                if not due.any():
                    break
                shown = np.flatnonzero(due & (place >= self.stepper.start))
                block[:, cursor[shown], shown] = values(np.fmin(place, x))[: len(block), shown]
                cursor += due

    def _place(self, name: str, cursor: Array) -> Array:
        stepper = self.stepper
        if name != "probes":
            places = self.job.rows("positions" if name == "results" else "profile_positions")[:, 0]
            return places.take(cursor, mode="clip") * self.job.number("position_scale")
        run = stepper.length - stepper.start
        place = stepper.start + run * (
            layout.FIRST_PROBE + cursor * ((1 - layout.FIRST_PROBE) / (layout.PROBES - 1))
        )
        clearance = layout.PROBE_CLEARANCE * run
        moved = clamp(stepper.origin + clearance, place, place + clearance)
        return np.fmin(np.where(stepper.origin == stepper.onset, place, moved), stepper.length)

    def _singular(self, x: Array) -> Array:
        return (x < self.job.number("first_station")) & (not self.job.options.get("measured_start"))

    def _probes(self, x: Array) -> Array:
        at, edge = self.parabola(x), Edge(self.job, x)
        thermal = at("excess") if self.job.options["wall_flux"] else at("heat_flux") / edge.capacity
        return np.array([exp(at("log_stress")), thermal / edge.kinetic])

    def _profiles(self, x: Array) -> Array:
        edge, rows = Edge(self.job, x), self.parabola(x)("profiles")
        velocity, temperature = (
            rows[layout.PROFILES.index(name)] for name in ("velocity", "temperature")
        )
        temperature += self.job.number("total_temperature") - edge.kinetic * velocity**2
        velocity *= edge.velocity
        return np.where(self._singular(x), np.nan, rows.reshape(-1, self.job.cases))

    def _results(self, x: Array) -> Array:
        job, at, edge = self.job, self.parabola(x), Edge(self.job, x)
        nose, wake = self._singular(x), self.stepper.origin >= self.stepper.length
        thickness, total = exp(at("log_thickness")), job.number("total_temperature")
        wall = {"excess": at("excess"), "heat_flux": at("heat_flux")}
        if job.variant.general:
            given = "heat_flux" if job.options["wall_flux"] else "excess"
            wall[given] = np.where(wake, wall[given], job.sample("wall", x))
        excess, energy = wall["excess"], at("energy") * thickness
        surface = excess - edge.kinetic * at("centre") ** 2

        def over(value: Array, difference: Array) -> Array:
            return np.where(
                abs(difference) > layout.SAME_TEMPERATURE * total, value / difference, np.nan
            )

        results = {
            "cf": np.where(nose, np.nan, np.where(wake, 0, 2 * exp(at("log_stress")))),
            "stanton": np.where(nose, np.nan, over(wall["heat_flux"] / edge.capacity, excess)),
            "heat_flux": wall["heat_flux"],
            "wall_temperature": total + surface,
            "momentum_thickness": at("momentum") * thickness,
            "displacement_thickness": at("displacement") * thickness,
            "enthalpy_thickness": over(
                energy + edge.kinetic * at("dissipation") * thickness, surface + edge.kinetic
            ),
            "total_enthalpy_thickness": over(energy, excess),
            "thickness": thickness,
            "shape_factor": at("displacement") / at("momentum"),
            "form_drag_fraction": at("form_share"),
            "recovery_factor": np.where(wake | nose, np.nan, 1 + excess / edge.kinetic),
            "centreline_velocity": at("centre") * edge.velocity,
        }
        blank = nose & (job.number("start_exponent") < 0.5)
        return np.where(blank, np.nan, [results[name] for name in layout.RESULTS])
