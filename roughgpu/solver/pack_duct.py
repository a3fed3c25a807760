"""Pipes and channels as jobs. A rectangle is solved on its middle plane."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from roughgpu.backends.job import Job, Variant
from roughgpu.backends.layout import Drive, Kernel
from roughgpu.cases.ducts import Channel, Duct
from roughgpu.core.arrays import Array, ordered_sum
from roughgpu.solver import rectangles
from roughgpu.solver.pack_models import pack_closure, pack_surface
from roughgpu.solver.resolution import Resolution, wall_spacing
from roughgpu.surfaces.base import Geometry, Model
from roughgpu.surfaces.sections import sliced

CRITICAL_REYNOLDS = 2_300
# In A+ (1 + this / depth+); set on Prandtl's law for smooth pipes.
LOW_REYNOLDS = 60.0
# The outer mixing length of a channel over its depth; set on the centre velocity of DNS.
CHANNEL_LENGTH = 0.112


class Bore(NamedTuple):
    """The duct between the walls that the closure sees."""

    geometries: list[Geometry]
    gap: Array
    aspect: Array  # the gap over the width
    diameter: Array  # hydraulic

    @staticmethod
    def of(duct: Duct) -> Bore:
        sides = duct._rough_sides()
        geometries = duct.closure._geometries(*duct._surfaces(), *[sides] if sides else [])
        gap = duct._size() - geometries[0].floor - geometries[isinstance(duct, Channel)].floor
        if not isinstance(duct, Channel):
            return Bore(geometries, gap, np.zeros(1), gap)
        aspect = np.zeros(1)
        if duct.width is not None:
            aspect = np.fmin(gap / (duct.width - 2 * (geometries[2].floor if sides else 0)), 1)
        return Bore(geometries, gap, np.atleast_1d(aspect), 2 * gap / (1 + aspect))

    @property
    def has_older_elements(self) -> bool:
        return any(one.model == Model.ELEMENTS and not one.sheltered for one in self.geometries)

    def open_area(self, pipe: bool) -> Array:
        melted = [_melted(one) for one in self.geometries]
        if pipe:
            return np.pi * self.gap * (self.gap / 4 - melted[0])
        return (self.gap - sum(melted[:2])) * (self.gap / self.aspect - 2 * sum(melted[2:]))


def _melted(geometry: Geometry) -> Array:
    """The elements' volume per plan area."""
    lengths = np.broadcast_arrays(*(track.largest() for track in geometry.tracks()))
    if geometry.model != Model.ELEMENTS:
        return np.zeros(1)
    blocked = sliced(geometry, list(lengths), lengths[0]).blocked
    return lengths[0] * ordered_sum(blocked) / len(blocked)


def _drive(duct: Duct, bore: Bore, density: Array, viscosity: Array) -> tuple[Drive, Array]:
    """A velocity, or the pressure gradient over the density."""
    name = duct._drive()
    value = np.abs(getattr(duct, name))
    if name == "mass_flow":
        return Drive.BY_BULK, value / (density * bore.open_area(not isinstance(duct, Channel)))
    if name == "reynolds":
        return Drive.BY_BULK, value * viscosity / bore.diameter
    if name == "pressure_gradient":
        return Drive.BY_GRADIENT, value / density
    return Drive.BY_BULK if name == "velocity" else Drive.BY_PEAK, value


def _estimate(
    duct: Duct, bore: Bore, drive: Drive, value: Array, viscosity: Array
) -> tuple[Array, Array]:
    """Whether each case is turbulent, and a first guess of its friction velocity."""
    channel, diameter, aspect = isinstance(duct, Channel), bore.diameter, bore.aspect
    product, peak = np.full(1, 96 if channel else 64), np.full(1, 1.5 if channel else 2)
    if duct.closure.duct_law != "1983" and aspect.any():
        product = product / ((1 + aspect) ** 2 * rectangles.bulk_velocity(aspect))
        peak = peak * rectangles.max_velocity(aspect) / rectangles.bulk_velocity(aspect)
    if drive == Drive.BY_GRADIENT:
        friction = np.sqrt(value * diameter / 4)
        bulk = 8 * friction**2 * diameter / (product * viscosity)
    else:
        bulk = value if drive == Drive.BY_BULK else value / peak
    reynolds = np.atleast_1d(bulk * diameter / viscosity)
    turbulent = (
        (reynolds >= CRITICAL_REYNOLDS) if duct.regime == "auto" else duct.regime == "turbulent"
    )
    if drive != Drive.BY_GRADIENT:
        height = sum(one.height.largest() for one in bore.geometries[:2])
        ratio = -2.2 * np.log(0.1 * height / diameter + 6.9 / np.maximum(reynolds, 500))
        laminar = bulk * np.sqrt(product / (8 * reynolds))
        friction = np.where(turbulent, np.maximum(value / ratio, laminar), laminar)
    return turbulent + np.zeros_like(reynolds), friction


def pack_duct(
    duct: Duct, bore: Bore, resolution: Resolution, precision: str, profiles: bool
) -> Job:
    density, dynamic, _ = duct.fluid._state(duct.temperature)
    closure, viscosity = duct.closure, dynamic / density
    walls, corrected = bore.geometries[: len(duct._surfaces())], closure.duct_law != "1983"
    drive, value = _drive(duct, bore, density, viscosity)
    job = Job(Variant(Kernel.DUCT, precision, Model.SMOOTH, pipe=len(walls) == 1), len(duct))
    job.options |= {
        "nodes": 2 * (resolution.canopy_cells + resolution.outer_cells) + 1,
        "canopy_cells": 2 * resolution.canopy_cells,
        "profile_count": profiles,
        "drive": drive,
        "drag_only": duct.fluid.prandtl is None,
        "isothermal": duct.heating == "temperature",
    }
    turbulent, friction = _estimate(duct, bore, drive, value, viscosity)
    # A laminar rectangle is the plane channel, times the exact solution's ratios.
    exact = bore.aspect * (turbulent == 0) * corrected
    if exact.any() and drive != Drive.BY_GRADIENT:
        value = value / (
            rectangles.max_velocity if drive == Drive.BY_PEAK else rectangles.bulk_velocity
        )(exact)
    job.put(
        gap=bore.gap,
        exact_aspect=exact,
        inverse_width=(bore.aspect - exact) / bore.gap,
        # A logarithmic profile's mean lies 2.5 u_tau under its maximum, and in a square 3.75.
        corner_share=0.5 * (bore.aspect - exact) * corrected,
        low_reynolds=LOW_REYNOLDS * corrected,
        drive_value=value,
        turbulent=turbulent,
        density=density,
        viscosity=dynamic,
        start_friction=friction,
        tolerance=1e-11 if precision == "float64" else 1.5e-4,
    )
    pack_closure(job, closure, duct.fluid._prandtl(), any(one.sheltered for one in bore.geometries))
    # The 1983 elements were calibrated with that report's outer length, and keep it.
    older = bore.has_older_elements or closure.elements == "1983"
    if corrected and not (older or closure._is_given("outer_length")):
        job.put(outer_length=CHANNEL_LENGTH)
    put_walls(job, walls)
    return job


def put_walls(job: Job, walls: list[Geometry]) -> None:
    opposite = walls[1].model if len(walls) == 2 else Model.SMOOTH
    job.variant = job.variant._replace(model=walls[0].model, opposite_model=opposite)
    unit = job.rows("viscosity")[0] / (job.rows("density")[0] * job.rows("start_friction")[0])
    spacing = np.minimum(*(wall_spacing(unit, job.rows("prandtl")[0], walls[n]) for n in (0, -1)))
    job.put(wall_spacing=np.where(job.rows("turbulent")[0] > 0, spacing, job.rows("gap")[0]))
    for prefix, geometry in zip(("", "opposite_"), walls, strict=False):
        pack_surface(job, geometry, prefix)
