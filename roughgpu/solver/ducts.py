"""Solving pipes and channels: packing them, and naming their results."""

from __future__ import annotations

import numpy as np
import xarray as xr

from roughgpu.backends import layout
from roughgpu.backends.choice import Backend
from roughgpu.backends.job import Job, Variant
from roughgpu.backends.layout import Drive, Kernel
from roughgpu.cases.ducts import DRIVES, Channel, Duct
from roughgpu.core import limits
from roughgpu.core.arrays import Array
from roughgpu.core.status import OutsideRange, Status
from roughgpu.solver.dataset import Variables, chosen, labelled, range_flags
from roughgpu.solver.pack_models import pack_closure, pack_surface
from roughgpu.solver.resolution import Resolution, wall_spacing
from roughgpu.surfaces.base import Model

CRITICAL_REYNOLDS = 2_300
TURBULENT_REYNOLDS = 4_000


def _section(duct: Duct) -> tuple[Array, Array]:
    """The gap over the width, and the hydraulic diameter."""
    if not isinstance(duct, Channel):
        return np.zeros(()), duct._size()
    aspect = np.zeros(()) if duct.width is None else duct.gap / duct.width
    return aspect, 2 * duct.gap / (1 + aspect)


def _estimate(duct: Duct, density: Array, viscosity: Array) -> tuple[Array, Array]:
    """Whether each case is turbulent, and a first guess of its friction velocity."""
    channel, diameter = isinstance(duct, Channel), _section(duct)[1]
    drive, laminar_product = duct._drive(), 96 if channel else 64
    value = np.abs(getattr(duct, drive))
    if drive == "pressure_gradient":
        friction = np.sqrt(value / density * diameter / 4)
        bulk = 8 * friction**2 * diameter / (laminar_product * viscosity)
    else:
        bulk = value if drive == "velocity" else value / (1.5 if channel else 2)
    reynolds = np.atleast_1d(bulk * diameter / viscosity)
    turbulent = (
        (reynolds >= CRITICAL_REYNOLDS) if duct.regime == "auto" else duct.regime == "turbulent"
    )
    if drive != "pressure_gradient":
        height = sum(surface._geometry().height.largest() for surface in duct._surfaces())
        ratio = -2.2 * np.log(0.1 * height / diameter + 6.9 / np.maximum(reynolds, 500))
        laminar = bulk * np.sqrt(laminar_product / (8 * reynolds))
        friction = np.where(turbulent, np.maximum(value / ratio, laminar), laminar)
    return turbulent + np.zeros_like(reynolds), friction


def pack_duct(duct: Duct, resolution: Resolution, precision: str, profiles: bool) -> Job:
    density, viscosity, _ = duct.fluid._state(duct.temperature)
    geometries = [surface._geometry() for surface in duct._surfaces()]
    nodes = 2 * (resolution.canopy_cells + resolution.outer_cells) + 1
    walls, drive = len(geometries), Drive(DRIVES.index(duct._drive()))
    opposite = geometries[1].model if walls == 2 else Model.SMOOTH
    variant = Variant(Kernel.DUCT, precision, geometries[0].model, opposite, pipe=walls == 1)
    job = Job(variant, len(duct))
    job.options |= {
        "nodes": nodes,
        "canopy_cells": 2 * resolution.canopy_cells,
        "profile_count": profiles,
        "drive": drive,
    }
    turbulent, friction = _estimate(duct, density, viscosity / density)
    unit = viscosity / density / friction
    spacing = np.minimum(
        *(wall_spacing(unit, duct.fluid.prandtl, geometries[side]) for side in (0, -1))
    )
    value = np.abs(getattr(duct, duct._drive()))
    job.put(
        gap=duct._size(),
        inverse_width=_section(duct)[0] / duct._size(),
        drive_value=value / density if drive == Drive.BY_GRADIENT else value,
        turbulent=turbulent,
        density=density,
        viscosity=viscosity,
        start_friction=friction,
        wall_spacing=np.where(turbulent > 0, spacing, duct._size()),
        tolerance=1e-11 if precision == "float64" else 1.5e-4,
    )
    pack_closure(job, duct.closure, duct.fluid.prandtl)
    for prefix, geometry in zip(("", "opposite_"), geometries, strict=False):
        pack_surface(job, geometry, duct.fluid.prandtl, prefix)
    return job


def solve_ducts(
    duct: Duct,
    profiles: bool,
    resolution: Resolution,
    precision: str,
    backend: Backend,
    names: tuple[str, ...] | None = None,
) -> xr.Dataset:
    job = pack_duct(duct, resolution, precision, profiles)
    size = job.output_rows * job.cases * 8
    limits.check_size("Bytes of results", size, limits.RESULT_BYTES, "Solve fewer cases at a time.")
    outputs = backend.to_host(backend.run(job)).astype(float)
    status = outputs[0].astype(np.int8)
    outputs[:, status != Status.SOLVED] = np.nan
    count, first = len(duct._surfaces()), len(layout.DUCT)
    last = first + count * len(layout.DUCT_WALL)
    whole = dict(zip(layout.DUCT, outputs, strict=False))
    walls = [
        dict(zip(layout.DUCT_WALL, rows, strict=True))
        for rows in np.split(outputs[first:last], count)
    ]

    density, viscosity, _ = duct.fluid._state(duct.temperature)
    (aspect, diameter), bulk = _section(duct), whole["bulk"]
    reference = whole["peak"] if duct.max_velocity is not None else bulk
    stress = whole["gradient"] * sum(wall["volume"] for wall in walls) / (count * (1 + aspect))
    values = {
        "friction_factor": 8 * stress / bulk**2,
        "bulk_velocity": bulk,
        "max_velocity": whole["peak"],
        "pressure_gradient": density * whole["gradient"],
        "reynolds": density * bulk * diameter / viscosity,
        "roughness_reynolds": np.maximum(*(walls[side]["roughness_reynolds"] for side in (0, -1))),
    }
    flags = np.zeros(job.cases, np.uint8)
    for prefix, wall, surface in zip(("", "opposite_"), walls, duct._surfaces(), strict=False):
        values[f"{prefix}cf"] = 2 * wall["stress"] / reference**2
        values[f"{prefix}form_drag_fraction"] = wall["form_drag"] / wall["stress"]
        values[f"{prefix}nusselt"] = (
            diameter * density * duct.fluid.prandtl / (viscosity * wall["resistance"])
        )
        flags |= range_flags(surface._geometry().model, duct.closure, wall["roughness_reynolds"])
    values["viscous_fraction"] = 1 - values["form_drag_fraction"]
    doubtful = (job.number("turbulent") > 0) & (values["reynolds"] < TURBULENT_REYNOLDS)
    flags[doubtful] |= np.uint8(OutsideRange.TRANSITIONAL_DUCT)

    if profiles:
        sides = outputs[last:].reshape(
            count, job.options["nodes"], len(layout.DUCT_PROFILE), job.cases
        )
        values |= _join_sides(sides, duct._size(), walls[0]["resistance"])
    variables: Variables = {
        name: (("case", "node")[: value.ndim], backend.to_device(value.astype(precision)))
        for name, value in values.items()
    }
    variables |= {"status": (("case",), status), "outside_range": (("case",), flags)}
    return labelled(chosen(variables, names), {"case": np.arange(job.cases)})


def _join_sides(sides: Array, gap: Array, resistance: Array) -> dict[str, Array]:
    """Profiles from the wall to a pipe's axis, or to a channel's opposite wall."""
    y, velocity, temperature, shear = sides[0].swapaxes(0, 1)
    if len(sides) == 2:
        far = sides[1, ::-1].swapaxes(0, 1)
        y, velocity = np.vstack([y, gap - far[0, 1:]]), np.vstack([velocity, far[1, 1:]])
        temperature = np.vstack([temperature, far[2, 1:] - far[2, 0] + temperature[-1]])
        shear = np.vstack([shear, -far[3, 1:]])
    return {
        "profile_y": y.T,
        "profile_velocity": velocity.T,
        "profile_temperature_deficit": (temperature / resistance).T,
        "profile_shear_stress": shear.T,
    }
