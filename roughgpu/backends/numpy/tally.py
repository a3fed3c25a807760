"""What each accepted station adds to the results, and the summary: tally.h in arrays."""

from __future__ import annotations

import numpy as np

from roughgpu.backends import layout
from roughgpu.backends.numpy.energy import WallState
from roughgpu.backends.numpy.history import Integrals, open_heights
from roughgpu.backends.numpy.laws import positive
from roughgpu.backends.numpy.recorder import Recorder
from roughgpu.backends.numpy.station import Edge, Layer, Station
from roughgpu.backends.numpy.stepper import assign
from roughgpu.core.arrays import Array
from roughgpu.core.status import OutsideRange, Status


def keep_station(
    recorder: Recorder,
    at: Station,
    layer: Layer,
    edge: Edge,
    wall: WallState,
    sums: Integrals,
    where: Array,
) -> None:
    names = ("momentum", "displacement", "energy", "dissipation")
    recorder.keep(where, **{name: getattr(sums, name) / layer.thickness for name in names})
    recorder.keep(
        where,
        log_stress=2 * np.log(layer.friction),
        log_thickness=np.log(layer.thickness),
        heat_flux=wall.heat_flux * edge.capacity,
        excess=wall.excess,
        form_share=wall.form_drag / layer.friction**2,
        centre=at.velocity[0],
    )
    if not at.job.options["profile_count"]:
        return
    flux = -at.conductance * np.diff(at.excess - at.gas.kinetic * at.velocity**2, axis=0)
    shear, heat = np.zeros((2, *at.velocity.shape))
    shear[1:-1], heat[1:-1] = (0.5 * (faces[:-1] + faces[1:]) for faces in (at.shear, flux))
    shear[0] = np.where(at.wake, 0, layer.friction**2 - wall.form_drag)
    heat[0] = np.where(
        at.wake, 0, flux[0] - at.gas.kinetic * at.shear[0] * (at.velocity[0] + at.velocity[1])
    )
    stress, heat = shear * edge.mass_flux * edge.velocity, heat * edge.capacity
    recorder.keep(
        where,
        profiles=np.array(
            [at.grid.heights(), open_heights(at), at.velocity, at.excess, stress, heat]
        ),
    )


class Tally:
    def __init__(self, recorder: Recorder) -> None:
        self.recorder, cases = recorder, recorder.job.cases
        # Integrals of the force, the dynamic pressure, the heat and the heat capacity.
        self.sums, self.last = np.zeros((2, 4, cases))
        self.largest_reynolds, self.submerged = np.zeros((2, cases))
        self.leapt_force, self.leapt_share = np.zeros((2, cases))
        self.last_reynolds, self.last_margin = np.zeros((2, cases))

    def add(
        self,
        at: Station,
        layer: Layer,
        edge: Edge,
        wall: WallState,
        x: Array,
        far_weight: Array,
        where: Array,
    ) -> None:
        radius, on_wall = at.job.sample("radius", x), where & ~at.wake
        pressure, capacity = radius * edge.mass_flux * edge.velocity, radius * edge.capacity
        values = [
            pressure * layer.friction**2,
            0.5 * pressure,
            capacity * wall.heat_flux,
            capacity * wall.excess,
        ]
        last = (values + far_weight * self.last) / at.weights[0]
        assign(self, on_wall, last=last, sums=self.sums + last)
        force, _, heat, heat_capacity = self.sums / self.sums[1]
        self.recorder.keep(
            where,
            mean_stress=force,
            mean_heat=heat * edge.velocity,
            mean_capacity=heat_capacity * edge.velocity,
        )
        self.add_doubts(at, layer, x, wall.roughness_reynolds, on_wall)

    def add_doubts(
        self, at: Station, layer: Layer, x: Array, reynolds: Array, on_wall: Array
    ) -> None:
        """What the flags are raised by."""
        stepper = self.recorder.stepper
        run = stepper.length - stepper.start
        from_nose = x - stepper.start - layout.FIRST_PROBE * run
        margin = np.fmin(from_nose, x - stepper.origin - layout.PROBE_CLEARANCE * run)
        developed, clear = on_wall & (from_nose >= 0), on_wall & (margin >= 0)
        assign(self, developed & (layer.thickness <= 1.01 * at.grid.crest), submerged=1)

        assign(self, on_wall, leapt_force=self.leapt_force + stepper.leap * self.last[0])
        share = np.fmax(self.leapt_force / self.sums[0], np.where(clear, stepper.leap, 0))
        assign(self, developed, leapt_share=np.fmax(share, self.leapt_share))

        entered = clear & (self.last_margin < 0) & (stepper.taken > 0.5)
        back = np.where(entered, margin / (margin - self.last_margin), 0)
        peak = np.fmax(reynolds + back * (self.last_reynolds - reynolds), reynolds)
        largest = np.fmax(peak, self.largest_reynolds)
        assign(self, clear | (developed & stepper.landing), largest_reynolds=largest)
        assign(self, on_wall, last_reynolds=reynolds, last_margin=margin)

    def write(self, status: Array) -> None:
        job, stepper = self.recorder.job, self.recorder.stepper
        last, solved = self.recorder.parabola(stepper.end), status == Status.SOLVED
        least = (
            2
            * layout.SAME_TEMPERATURE
            * job.number("total_temperature")
            * job.number("specific_heat")
        )
        capacity = last("mean_capacity")
        summary = {
            "status": status,
            "mean_cf": np.where(solved, last("mean_stress"), np.nan),
            "mean_stanton": np.where(
                solved & (abs(capacity) > least), last("mean_heat") / capacity, np.nan
            ),
            "separation": np.where(status == Status.SEPARATED, stepper.position, np.nan),
            "transition": np.where(stepper.onset < stepper.length, positive(stepper.onset), np.nan),
            "roughness_reynolds": self.largest_reynolds,
            "doubts": self.submerged * int(OutsideRange.LAYER_BELOW_CRESTS),
            "leapt": self.leapt_share,
        }
        self.recorder.outputs[: len(summary)] = [summary[name] for name in layout.SUMMARY]
