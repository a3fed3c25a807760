"""Solving pipes and channels, and naming their results."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
import xarray as xr

from roughgpu.backends import layout
from roughgpu.backends.choice import Backend
from roughgpu.backends.job import Job
from roughgpu.backends.layout import Drive
from roughgpu.cases.ducts import Duct
from roughgpu.cases.fluids import IdealGas
from roughgpu.core import limits
from roughgpu.core.arrays import Array
from roughgpu.core.status import OutsideRange, Status
from roughgpu.solver import model_error, ranges, rectangles
from roughgpu.solver.dataset import Variables, chosen, labelled
from roughgpu.solver.pack_duct import Bore, pack_duct, put_walls
from roughgpu.solver.pack_march import Request
from roughgpu.solver.resolution import Resolution

TURBULENT_REYNOLDS = 4_000
# Beyond these a gas's density is no longer constant: a Mach number, and a share of its pressure.
LARGEST_MACH, LARGEST_DROP = 0.3, 0.1
# The share of the gradient that rough side walls bear hardly changes with the speed.
SIDE_PASSES = 5


class Solution(NamedTuple):
    whole: dict[str, Array]
    walls: list[dict[str, Array]]  # the main ones, then the rough side walls
    profiles: Array


def _run(job: Job, backend: Backend) -> Solution:
    outputs = backend.to_host(backend.run(job)).astype(float)
    outputs[1:, outputs[0] != Status.SOLVED] = np.nan
    count, first = 2 - job.variant.pipe, len(layout.DUCT)
    last = first + count * len(layout.DUCT_WALL)
    rows = np.split(outputs[first:last], count)
    walls = [dict(zip(layout.DUCT_WALL, own, strict=True)) for own in rows]
    return Solution(dict(zip(layout.DUCT, outputs, strict=False)), walls, outputs[last:])


def _with_rough_sides(job: Job, bore: Bore, backend: Backend) -> Solution:
    """The side walls are a channel of their own, with the same gap and maximum velocity."""
    inverse_width, wanted = job.number("inverse_width"), job.number("drive_value")
    job.put(inverse_width=0.0)
    sides = job.take(slice(None))
    sides.options |= {"drive": Drive.BY_PEAK, "profile_count": 0}
    put_walls(sides, bore.geometries[2:] * 2)
    for _ in range(SIDE_PASSES if job.options["drive"] == Drive.BY_GRADIENT else 1):
        whole, walls, profiles = _run(job, backend)
        sides.put(drive_value=np.nan_to_num(whole["peak"], nan=1))
        beside = _run(sides, backend)
        gradient = whole["gradient"] + 2 * inverse_width * beside.walls[0]["stress"]
        job.put(drive_value=np.nan_to_num(wanted * whole["gradient"] / gradient, nan=1))
    status = np.maximum(whole["status"], beside.whole["status"])
    return Solution(
        whole | {"gradient": gradient, "status": status}, [*walls, beside.walls[0]], profiles
    )


def solve_ducts(
    duct: Duct, request: Request, resolution: Resolution, precision: str, backend: Backend
) -> xr.Dataset:
    """A duct has no places, but gives profiles if the request has any."""
    bore, profiles = Bore.of(duct), bool(len(request.profile_positions))
    job = pack_duct(duct, bore, resolution, precision, profiles)
    size = job.output_rows * job.cases * 8
    limits.check_size("Bytes of results", size, limits.RESULT_BYTES, "Solve fewer cases at a time.")
    solution = _with_rough_sides(job, bore, backend) if duct._rough_sides() else _run(job, backend)
    values, turbulent = _results(duct, job, bore, solution), job.number("turbulent") > 0
    flags = ranges.flags(
        job.cases,
        *(
            ranges.of_surface(geometry, duct.closure, wall["roughness_reynolds"])
            for geometry, wall in zip(bore.geometries, solution.walls, strict=True)
        ),
        ranges.of_fluid(duct.fluid, duct.temperature, turbulent),
        {
            OutsideRange.TRANSITIONAL_DUCT: turbulent & (values["reynolds"] < TURBULENT_REYNOLDS),
            OutsideRange.COMPRESSIBLE_DUCT: _is_compressible(duct, values),
        },
    )
    if asked := model_error.asked(request, ("friction_factor", "nusselt")):
        values |= model_error.of_duct(bore.geometries, turbulent, bore.aspect, flags, asked)
    if profiles:
        shape = 2 - job.variant.pipe, job.options["nodes"], len(layout.DUCT_PROFILE), job.cases
        values |= _join_sides(solution.profiles.reshape(shape), bore.gap, solution.walls[0])
        values["profile_velocity"] *= (values["max_velocity"] / solution.whole["peak"])[:, None]
    variables: Variables = {
        name: (("case", "node")[: value.ndim], backend.kept(value, precision))
        for name, value in values.items()
    }
    status = solution.whole["status"].astype(np.int8)
    variables |= {"status": (("case",), status), "outside_range": (("case",), flags)}
    variables = chosen(variables, request.variables, duct.fluid.prandtl is None)
    return labelled(variables, {"case": np.arange(job.cases)})


@np.errstate(invalid="ignore", divide="ignore")  # a drag-only duct has no resistance to heat
def _results(duct: Duct, job: Job, bore: Bore, solution: Solution) -> dict[str, Array]:
    (whole, walls, _), count = solution, 2 - job.variant.pipe
    density, viscosity, specific_heat = duct.fluid._state(duct.temperature)
    exact, corner = job.rows("exact_aspect")[0], job.rows("corner_share")[0]
    bulk = whole["bulk"] * rectangles.bulk_velocity(exact)
    peak = whole["peak"] * rectangles.max_velocity(exact)
    reference = peak if duct.max_velocity is not None else bulk
    volume = sum(wall["volume"] for wall in walls[:count]) / count
    stress = whole["gradient"] * volume / (1 + bore.aspect)
    values = {
        "friction_factor": 8 * stress / bulk**2,
        "bulk_velocity": bulk,
        "max_velocity": peak,
        "pressure_gradient": density * whole["gradient"],
        "reynolds": density * bulk * bore.diameter / viscosity,
        "roughness_reynolds": np.max([wall["roughness_reynolds"] for wall in walls], axis=0),
    }
    if duct.length is not None:
        values["pressure_drop"] = values["pressure_gradient"] * duct.length
    # The corners bring the bulk temperature closer to the wall's, as they do the bulk velocity.
    closer = duct.closure.turbulent_prandtl * corner / (1 + corner) * (peak - bulk)
    gain = rectangles.heat_transfer(exact, duct.heating == "temperature")
    for prefix, wall in zip(("", "opposite_", "side_"), walls, strict=False):
        conductance = gain / (wall["resistance"] - closer / wall["stress"])
        values[f"{prefix}cf"] = 2 * wall["stress"] / ((1 + exact) * reference**2)
        values[f"{prefix}form_drag_fraction"] = wall["form_drag"] / wall["stress"]
        values[f"{prefix}nusselt"] = (
            bore.diameter * density * duct.fluid._prandtl() * conductance / viscosity
        )
        values.setdefault("heat_transfer_coefficient", density * specific_heat * conductance)
    values["viscous_fraction"] = 1 - values["form_drag_fraction"]
    values["wall_shear_stress"] = 0.5 * density * reference**2 * values["cf"]
    values["friction_velocity"] = np.sqrt(values["wall_shear_stress"] / density)
    return values


def _is_compressible(duct: Duct, values: dict[str, Array]) -> Any:
    if not isinstance(gas := duct.fluid, IdealGas):
        return False
    sound = np.sqrt(gas.heat_capacity_ratio * gas.gas_constant * duct.temperature)
    lost = values.get("pressure_drop", 0.0) / gas.pressure
    return (values["bulk_velocity"] > LARGEST_MACH * sound) | (lost > LARGEST_DROP)


@np.errstate(invalid="ignore")
def _join_sides(sides: Array, gap: Array, wall: dict[str, Array]) -> dict[str, Array]:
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
        "profile_temperature_deficit": (temperature / (wall["resistance"] * wall["heat_flux"])).T,
        "profile_shear_stress": shear.T,
    }
