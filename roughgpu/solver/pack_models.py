"""Packing what marches and ducts share: the closure and the surfaces."""

from __future__ import annotations

import numpy as np

from roughgpu.backends.job import Job
from roughgpu.backends.layout import Kernel
from roughgpu.cases.closure import NUSSELT_1990, Closure
from roughgpu.core.arrays import Array
from roughgpu.surfaces.base import Geometry, Model
from roughgpu.surfaces.sand import han_thermal_constant
from roughgpu.surfaces.wall_shift import SmoothWall

SHELTERED = {"drag_coefficient": 1.0, "drag_exponent": 0.0}


def pack_closure(job: Job, closure: Closure, prandtl: Array, sheltered: bool = False) -> None:
    if closure.nusselt_law == "1983":
        factor = closure.nusselt_coefficient / NUSSELT_1990["nusselt_coefficient"]
    else:
        factor = closure.nusselt_coefficient * np.exp(closure.prandtl_exponent * np.log(prandtl))
    # A duct has its own law, and Cebeci's changes nothing on a plate.
    idle = closure.damping_law == "cebeci" and not job.variant.general
    damping = "constant" if idle or job.variant.kernel != Kernel.MARCH else closure.damping_law
    job.variant = job.variant._replace(nusselt_law=closure.nusselt_law, damping_law=damping)
    job.put(
        drag_coefficient=closure.drag_coefficient,
        drag_exponent=closure.drag_exponent,
        nusselt_factor=factor,
        nusselt_exponent=closure.nusselt_exponent,
        kappa=closure.kappa,
        damping=closure.damping,
        outer_length=closure.outer_length,
        turbulent_prandtl=closure.turbulent_prandtl,
        prandtl=prandtl,
    )
    if sheltered:
        job.put(**{name: value for name, value in SHELTERED.items() if not closure._is_given(name)})


def pack_surface(job: Job, geometry: Geometry, prefix: str = "") -> None:
    """After the closure."""
    wall = SmoothWall(*(job.rows(name)[0] for name in SmoothWall._fields))
    names = ("height", "diameter", "pitch", "span", "apex")
    job.put(**{prefix + name: track for name, track in zip(names, geometry.tracks(), strict=True)})
    job.options |= {
        f"{prefix}shape": geometry.shape,
        f"{prefix}han_thermal": geometry.thermal_model,
    }
    tables, *shape = geometry.sections.shape
    job.put_rows(f"{prefix}sections", geometry.sections.reshape(tables, np.prod(shape)).T)
    if geometry.shift_table:
        job.put_rows(f"{prefix}sections", geometry.shift_table(wall))
    if geometry.model == Model.HAN:
        thermal = han_thermal_constant(geometry.thermal_model, wall.prandtl)
        job.put(**{f"{prefix}sand_slope": geometry.sand_slope, f"{prefix}sand_thermal": thermal})
