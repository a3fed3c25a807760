"""Fully developed flow from one wall to the velocity maximum: duct_side.h in arrays."""

from __future__ import annotations

import numpy as np

from roughgpu.backends import layout
from roughgpu.backends.job import Job
from roughgpu.backends.layout import HUGE_NUMBER, TINY
from roughgpu.backends.numpy.grid import Grid, column, stretch
from roughgpu.backends.numpy.laws import ElementLaws, Properties, exp
from roughgpu.backends.numpy.sand_heat import han_conductivity, wall_resistance
from roughgpu.backends.numpy.standalone import thomas
from roughgpu.backends.numpy.wall_law import WallLaw, rounded_minimum
from roughgpu.core.arrays import Array, ordered_sum
from roughgpu.surfaces.base import Model


def _above(faces: Array) -> Array:
    """For each node from 1 on, the value on the face above it."""
    return np.vstack([faces[1:], np.zeros_like(faces[:1])])


class DuctSide:
    def __init__(self, job: Job, model: Model, prefix: str) -> None:
        self.job, self.model, self.prefix, self.laws = job, model, prefix, ElementLaws(job)
        self.grid = Grid(
            job.options["nodes"] - 1,
            job.options["canopy_cells"] * (model == Model.ELEMENTS),
            job.cases,
        )
        self.viscosity, self.turbulent = (
            job.number("viscosity") / job.number("density"),
            job.number("turbulent"),
        )
        self.curvature, self.sand_height = (
            2 * job.variant.pipe / job.number("gap"),
            job.number(f"{prefix}height"),
        )
        self.velocity, self.form_drag = np.zeros_like(self.grid.volume), np.zeros(job.cases)
        if model == Model.ELEMENTS:
            inner, height = job.number("wall_spacing"), self.sand_height
            top = np.where(
                height > 0,
                np.fmax(height, 0.002 * inner),
                np.fmin(2 * inner, 0.1 * job.number("gap")),
            )
            lengths = [job.number(prefix + name) for name in layout.SURFACE_FIELDS[:5]]
            self.grid.lay_canopy(job, self.laws, lengths, top, inner, self.curvature, prefix)

    @property
    def peak(self) -> Array:
        return self.velocity[-1]

    @property
    def flow(self) -> Array:
        return ordered_sum(self.velocity * self.grid.volume)

    def lay_grid(self, depth: Array, gradient: Array) -> None:
        grid, first, curvature = self.grid, self.grid.crest_node, self.curvature
        cells, inner = grid.last - first, grid.top + self.job.number("wall_spacing")
        t = (column(cells) + 0.5) / cells
        heights, slope = stretch(
            depth - grid.top, inner, layout.DUCT_EVENNESS, 1, t + t**3 * (1 - t)
        )
        grid.face_height[first:], grid.spacing[first:] = (
            grid.top + heights,
            slope / cells * (1 + t**2 * (3 - 4 * t)),
        )
        grid.opening[first:] = 1 - curvature * grid.face_height[first:]
        edges = np.vstack([grid.top, grid.face_height[first:], depth])
        grid.volume[first:] = np.diff(edges, axis=0) * (
            1 - 0.5 * curvature * (edges[1:] + edges[:-1])
        )
        grid.volume[first] += grid.crest_volume
        self.volume = depth * (1 - 0.5 * curvature * depth) - (
            grid.blocked - 0.5 * curvature * grid.top**2
        )
        self.depth, self.friction = depth, np.sqrt(gradient * self.volume)
        self.law = WallLaw(
            self.job,
            self.model,
            self.friction,
            self.viscosity,
            Properties(),
            self.sand_height,
            self.prefix,
        )

    def heights(self) -> Array:
        return np.vstack([self.grid.heights()[:-1], self.depth])

    def guess(self) -> None:
        unit, y = self.viscosity / self.friction, self.heights()
        self.velocity = self.friction * np.fmin(
            y / unit, 2.5 * np.log1p(y / (0.11 * unit + 0.03 * self.sand_height))
        )

    def _transport(self) -> tuple[Array, Array, Array, Array]:
        """At the faces: the rise in velocity, the eddy viscosity, its slope, the inner length."""
        grid, rise = self.grid, np.diff(self.velocity, axis=0)
        inner = self.law.length(grid.face_height, self.velocity[:-1] + 0.5 * rise, Properties())
        if self.job.variant.pipe:  # nearly a parabola across the pipe
            share = 1 - 0.48 * grid.face_height * self.curvature
            length = inner.value * share
        else:
            length, share = rounded_minimum(
                inner.value, self.job.number("outer_length") * self.depth, 0.4 * grid.spacing
            )
        half_slope = self.turbulent * length * abs(rise) / grid.spacing
        return rise, half_slope * length, 2 * half_slope * share * inner.by_velocity, inner.value

    def _drag(self) -> tuple[Array, Array]:
        """Among the elements: log Re_d, and the drag over the velocity."""
        speed = abs(self.velocity[self.grid.rough])
        reynolds = self.grid.log_reynolds(speed / self.viscosity)
        return reynolds, 0.5 * self.grid.frontal * self.laws.drag(reynolds) * speed

    def correct(self, gradient: Array, open_: Array) -> Array:
        """One Newton step. Returns its size relative to the maximum velocity."""
        grid, (rise, eddy, by_velocity, _) = self.grid, self._transport()
        area, (reynolds, resistance) = grid.opening / grid.spacing, self._drag()
        flux, by_rise = area * (self.viscosity + eddy) * rise, area * (self.viscosity + 2 * eddy)
        by_mean = 0.5 * area * rise * by_velocity
        right = _above(flux) - flux + gradient * grid.volume[1:]
        diagonal = by_mean + by_rise + _above(by_rise - by_mean)
        right[: grid.crest_node] -= resistance * self.velocity[grid.rough]
        diagonal[: grid.crest_node] += resistance * (2 + self.laws.drag_slope(reynolds))
        step = thomas(by_mean - by_rise, diagonal, -_above(by_rise + by_mean), right)
        largest = np.fmax.reduce(abs(step), initial=0)
        limit = np.where(
            (self.turbulent > 0.5) & (self.model == Model.HAN), 1.5 * self.friction, HUGE_NUMBER
        )
        self.velocity[1:] += np.where(open_, np.fmin(limit / (largest + TINY), 1) * step, 0)
        return largest / abs(self.peak)

    def scale_velocity(self, open_: Array, log_factor: Array) -> None:
        self.velocity *= np.where(open_, exp(log_factor), 1)

    def by_gradient(self) -> Array:
        smooth = 1 / (1 + 0.1 * self.sand_height * self.friction / self.viscosity)
        return np.where(
            self.turbulent > 0.5, np.fmin(0.5 + 1.4 * smooth * self.friction / self.peak, 1), 1
        )

    def by_depth(self) -> Array:
        return self.by_gradient() + np.where(
            self.turbulent > 0.5, np.fmin(2.5 * self.friction / self.peak, 1), 1
        )

    def solve_heat(self, uptake: Array) -> None:
        """Finds (wall temperature - temperature) rho cp / heat flux."""
        job, grid, law, (rise, eddy, _, length) = self.job, self.grid, self.law, self._transport()
        diffusivity, mixing = (
            self.viscosity / job.number("prandtl"),
            1 / job.number("turbulent_prandtl"),
        )
        if self.model == Model.HAN:
            mixing = han_conductivity(job, law, grid.face_height, length, rise, self.prefix)
        area = grid.opening / grid.spacing
        links = area * (diffusivity + eddy * mixing)
        self.shear = area * (self.viscosity + eddy) * rise / (1 - self.curvature * grid.face_height)
        diagonal, right = links + _above(links), uptake * (self.velocity * grid.volume)[1:]
        right[-1] += 1 - uptake * self.flow
        self.roughness_reynolds = law.height_plus
        if grid.crest_node:
            reynolds, resistance = self._drag()
            self.form_drag = ordered_sum(resistance * abs(self.velocity[grid.rough]))
            self.roughness_reynolds = grid.largest_reynolds(reynolds)
            diagonal[: grid.crest_node] += diffusivity * grid.exchange(
                self.laws, self.velocity, reynolds
            )
        self.deficit = np.vstack(
            [np.zeros(job.cases), thomas(-links, diagonal, -_above(links), right)]
        )
        self.warmth = ordered_sum((self.deficit[-1] - self.deficit) * self.velocity * grid.volume)
        if self.model == Model.CEBECI_CHANG:
            self.deficit[1:] += (
                self.turbulent
                * wall_resistance(law.height_plus, job.number("prandtl"))
                / self.friction
            )

    def profile(self) -> Array:
        shear = [
            self.friction**2 - self.form_drag,
            0.5 * (self.shear[:-1] + self.shear[1:]),
            np.zeros(self.job.cases),
        ]
        rows = [
            self.heights(),
            self.velocity,
            self.deficit,
            np.vstack(shear) * self.job.number("density"),
        ]
        return np.stack(rows, axis=1).reshape(-1, self.job.cases)
