"""Cases and helpers that several test files share."""

from pathlib import Path

import numpy as np
import pytest

import roughgpu as rg
from roughgpu.backends import cpu, layout
from roughgpu.solver.pack_march import Request, pack_march
from roughgpu.solver.resolution import RESOLUTIONS

ROOT = Path(__file__).parents[1]
AIR = rg.Fluid(density=1.2, viscosity=1.8e-5, specific_heat=1005.0, prandtl=0.71)
STANDARD = RESOLUTIONS["standard"]
NU = 1.5e-5
# So large a specific heat takes viscous heating out of a case.
COLD_AIR = rg.Fluid(density=1.2, viscosity=1.8e-5, specific_heat=1e9, prandtl=0.71)
WATER = rg.Fluid(density=1000.0, viscosity=1e-3, specific_heat=4180.0, prandtl=7.0)
ROUGH = rg.Hemispheres(diameter=1.27e-3, spacing=2.54e-3)


def plate(**changes):
    arguments = {
        "length": 2.4,
        "velocity": 58.0,
        "temperature": 300.0,
        "fluid": AIR,
        "surface": ROUGH,
        "wall": rg.WallTemperature(315.0),
    }
    return rg.BoundaryLayer(**arguments | changes)


def error(found, expected):
    """The largest relative error. It is NaN, and so fails any bound, if a value is missing."""
    return float(np.max(np.abs(np.asarray(found) / np.asarray(expected) - 1)))


def one_march(cases, x, resolution=STANDARD, precision="float32", **options):
    """The kernel's own summary, Cf and St, on one grid. `options` replace the job's."""
    job = pack_march(cases, Request(np.asarray(x, float), np.empty(0)), resolution, precision)
    job.options |= options
    rows = cpu.run(job)
    cf, stanton = rows[len(layout.SUMMARY) :].reshape(-1, len(x), len(cases))[:2]
    return dict(zip(layout.SUMMARY, rows, strict=False)) | {"cf": cf.T, "stanton": stanton.T}


def outside(name):
    """A file or folder that is not part of the project."""
    path = ROOT.parent / "shared" / name
    if not path.exists():
        pytest.skip(f"third-party data is not distributed with the project: {name}")
    return path
