"""The classes that a study file's tables may name."""

from __future__ import annotations

from roughgpu.cases.boundary_layer import BoundaryLayer
from roughgpu.cases.closure import Closure
from roughgpu.cases.ducts import Channel, Pipe
from roughgpu.cases.fluids import Air, Fluid, IdealGas
from roughgpu.cases.real_fluids import RealFluid, Water
from roughgpu.cases.regimes import Laminar, Start, Transition, Tripped
from roughgpu.cases.sections import Section
from roughgpu.cases.walls import Adiabatic, CooledWall, RadiatingWall, WallHeatFlux, WallTemperature
from roughgpu.study.definition import surface_kinds
from roughgpu.surfaces import shapes
from roughgpu.surfaces.base import Smooth
from roughgpu.surfaces.conduction import ElementConduction
from roughgpu.surfaces.sand import Ribs, SandGrain

SURFACES = (
    Smooth, shapes.Hemispheres, shapes.Spheres, shapes.SphericalSegments, shapes.Cones,
    shapes.Cylinders, shapes.PackedSpheres, SandGrain, Ribs,
)  # fmt: skip
# The classes that each table may have, and the one it has if it names none.
TABLES: dict[str, tuple[tuple[type, ...], str | None]] = {
    "flow": ((BoundaryLayer, Pipe, Channel, Section), "BoundaryLayer"),
    "fluid": ((Fluid, Air, IdealGas, Water, RealFluid), "Fluid"),
    **dict.fromkeys(("surface", "opposite", "sides", "walls", "upper", "lower"), (SURFACES, None)),
    "wall": ((WallTemperature, WallHeatFlux, Adiabatic, CooledWall, RadiatingWall), None),
    "closure": ((Closure,), "Closure"),
    "transition": ((Tripped, Laminar, Transition), "Transition"),
    "start": ((Start,), "Start"),
    "conduction": ((ElementConduction,), "ElementConduction"),
}
CLASSES = {kind.__name__: kind for kinds, _ in TABLES.values() for kind in kinds}
# The same by name, with the surfaces that are read, listed or drawn.
PARTS = {
    table: (
        (*(kind.__name__ for kind in kinds), *(surface_kinds.KINDS if kinds is SURFACES else ())),
        default,
    )
    for table, (kinds, default) in TABLES.items()
}
