"""Skin friction and heat transfer over rough walls, thousands to millions of cases at a time.

Names load on first use, so that the command line starts at once.
"""

import importlib
from typing import TYPE_CHECKING, Any

from roughgpu.version import __version__

if TYPE_CHECKING:
    from roughgpu.analysis.roughness_function import equivalent_sand_height, roughness_function
    from roughgpu.cases.along import Along
    from roughgpu.cases.boundary_layer import BoundaryLayer
    from roughgpu.cases.closure import Closure
    from roughgpu.cases.ducts import Channel, Pipe
    from roughgpu.cases.fluids import Air, Fluid, IdealGas
    from roughgpu.cases.regimes import Laminar, Start, Transition, Tripped
    from roughgpu.cases.walls import Adiabatic, ElementConduction, WallHeatFlux, WallTemperature
    from roughgpu.errors import BackendError, InputError, RangeWarning
    from roughgpu.readers.case_tables import read_cases
    from roughgpu.readers.edges import read_edge
    from roughgpu.readers.scans import read_surface
    from roughgpu.solver.solve import solve
    from roughgpu.solver.standalone import evaluate_closures, solve_tridiagonal
    from roughgpu.solver.status import OutsideRange, Status
    from roughgpu.study.calibration import calibrate
    from roughgpu.study.export import export
    from roughgpu.study.report import write_report
    from roughgpu.study.run import rerun_failed, run_study
    from roughgpu.study.sensitivity import local_sensitivities, sobol_indices
    from roughgpu.study.statistics import outcomes, statistics
    from roughgpu.study.store import open_store
    from roughgpu.study.study import load_study
    from roughgpu.surfaces.base import Smooth
    from roughgpu.surfaces.fields import random_field
    from roughgpu.surfaces.height_map import HeightMap, TracePair
    from roughgpu.surfaces.populations import DiameterTable, ElementList, random_population
    from roughgpu.surfaces.sand import SandGrain
    from roughgpu.surfaces.shapes import (
        Cones,
        Cylinders,
        Hemispheres,
        PackedSpheres,
        Spheres,
        SphericalSegments,
    )
    from roughgpu.surfaces.sliced import stack_surfaces

_PUBLIC = {
    "analysis.roughness_function": ["equivalent_sand_height", "roughness_function"],
    "cases.along": ["Along"],
    "cases.boundary_layer": ["BoundaryLayer"],
    "cases.closure": ["Closure"],
    "cases.ducts": ["Channel", "Pipe"],
    "cases.fluids": ["Air", "Fluid", "IdealGas"],
    "cases.regimes": ["Laminar", "Start", "Transition", "Tripped"],
    "cases.walls": ["Adiabatic", "ElementConduction", "WallHeatFlux", "WallTemperature"],
    "errors": ["BackendError", "InputError", "RangeWarning"],
    "readers.case_tables": ["read_cases"],
    "readers.edges": ["read_edge"],
    "readers.scans": ["read_surface"],
    "solver.solve": ["solve"],
    "solver.standalone": ["evaluate_closures", "solve_tridiagonal"],
    "solver.status": ["OutsideRange", "Status"],
    "study.calibration": ["calibrate"],
    "study.export": ["export"],
    "study.report": ["write_report"],
    "study.run": ["rerun_failed", "run_study"],
    "study.sensitivity": ["local_sensitivities", "sobol_indices"],
    "study.statistics": ["outcomes", "statistics"],
    "study.store": ["open_store"],
    "study.study": ["load_study"],
    "surfaces.base": ["Smooth"],
    "surfaces.fields": ["random_field"],
    "surfaces.height_map": ["HeightMap", "TracePair"],
    "surfaces.populations": ["DiameterTable", "ElementList", "random_population"],
    "surfaces.sliced": ["stack_surfaces"],
    "surfaces.sand": ["SandGrain"],
    "surfaces.shapes": [
        "Cones",
        "Cylinders",
        "Hemispheres",
        "PackedSpheres",
        "Spheres",
        "SphericalSegments",
    ],
}
_HOMES = {name: module for module, names in _PUBLIC.items() for name in names}
__all__ = ["__version__", *_HOMES]


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'roughgpu' has no attribute {name!r}")
    value = globals()[name] = getattr(importlib.import_module(f"roughgpu.{_HOMES[name]}"), name)
    return value


def __dir__() -> list[str]:
    return sorted(__all__)
