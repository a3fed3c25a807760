"""Skin friction and heat transfer over rough walls, thousands to millions of cases at a time.

Names load on first use, so that the command line starts at once.
"""

import importlib
from typing import TYPE_CHECKING, Any

from roughgpu.version import __version__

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
