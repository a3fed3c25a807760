"""What a wall function needs of a surface, from a deep channel solved with and without it."""

from __future__ import annotations

import dataclasses
from typing import Any

import numpy as np
import xarray as xr

from roughgpu.backends.numpy import spalart
from roughgpu.cases.closure import Closure
from roughgpu.cases.ducts import Channel
from roughgpu.cases.fluids import Fluid
from roughgpu.core.arrays import Array, Number
from roughgpu.core.checks import as_array, check_range, common_count
from roughgpu.core.errors import InputError
from roughgpu.solver.dataset import labelled
from roughgpu.solver.solve import solve
from roughgpu.surfaces.base import Smooth, Surface
from roughgpu.surfaces.wall_shift import NIKURADSE_INTERCEPT, SmoothWall, sand_resistance

# The channel's half gap over the roughness height, and the least that is in wall units.
DEPTH, LEAST_DEPTH_PLUS = 1000, 5000
DEFAULT_K_PLUS = tuple(np.geomspace(1, 1e4, 25))


def _centre(
    surface: Surface, depth: Array, unit: Array, prandtl: Array, closure: Closure, backend: str
) -> tuple[Array, Array, xr.Dataset]:
    """u+ and T+ on the centreline, where the wall unit is `unit` and the friction velocity 1."""
    fluid = Fluid(density=1.0, viscosity=unit, specific_heat=1.0, prandtl=prandtl)
    channel = Channel(
        gap=2 * depth,
        surface=surface,
        opposite=surface,
        fluid=fluid,
        pressure_gradient=1 / depth,
        closure=closure,
        regime="turbulent",
    )
    result = solve(channel, accuracy="fine", profiles=True, backend=backend)
    bulk = 4 * depth * prandtl / (unit * result["nusselt"].values)
    centre = result["profile_temperature_deficit"].values[:, result.sizes["node"] // 2]
    return result["max_velocity"].values, bulk * centre, result


def _at_constant_stress(
    surface: Surface, plus: Array, prandtl: Array, closure: Closure
) -> xr.Dataset:
    """Spalart and Allmaras's variable is then exactly kappa u_tau d, so the profiles are
    integrals."""
    height = closure._geometries(surface)[0].height.largest()[:, None] + 0 * prandtl[:, None]
    y, profiles = np.geomspace(1e-4, 1e10, 700)[:, None, None], []
    for size in (0 * plus, plus * (height > 0)):
        eddy = spalart.eddy_viscosity(spalart.KARMAN * (y + spalart.ORIGIN * size), 1.0, y, size)
        conductivity = 1 / prandtl[:, None] + eddy / np.reshape(closure.turbulent_prandtl, (-1, 1))
        speed, warmth = (
            np.trapezoid(y / one, np.log(y), axis=0) for one in (1 + eddy, conductivity)
        )
        profiles.append((speed, warmth + sand_resistance(np.fmax(size, 1), prandtl[:, None])))
    values = {
        "velocity_shift": profiles[0][0] - profiles[1][0] + 0 * height,
        "temperature_shift": profiles[0][1] - profiles[1][1],
        "sand_height": height + 0 * plus,
        "status": np.zeros((len(height), len(plus)), np.int8),
        "outside_range": np.zeros((len(height), len(plus)), np.uint16),
    }
    variables: dict[str, Any] = {name: (("case", "k_plus"), one) for name, one in values.items()}
    return labelled(variables, {"case": np.arange(len(height)), "k_plus": plus})


def roughness_function(
    surface: Surface,
    k_plus: Any = DEFAULT_K_PLUS,
    *,
    prandtl: Number = 0.71,
    closure: Closure | None = None,
    backend: str = "auto",
) -> xr.Dataset:
    """`velocity_shift` and `temperature_shift` against k+, which is on the height of the crests.

    `sand_height` is that of the fully rough sand with the same velocity shift. It means little
    until it is some 70 wall units high.
    """
    if not isinstance(surface, Surface) or any(
        track.varies for track in surface._geometry().tracks()
    ):
        raise InputError("Give a surface that does not vary along the wall.")
    closure, plus, prandtl = (
        closure or Closure(),
        np.atleast_1d(as_array("k_plus", k_plus)),
        as_array("prandtl", prandtl),
    )
    check_range("k_plus", plus, "positive")
    count = common_count(
        {"surface": surface._count(), "closure": closure._count(), "prandtl": prandtl.size}
    )
    if closure.turbulence == "spalart-allmaras":
        return _at_constant_stress(surface, plus, np.broadcast_to(prandtl, count), closure)
    # Both channels have the same core, whichever closure the elements have.
    elements = "sheltered" if closure._geometries(surface)[0].sheltered else "1983"
    closure = dataclasses.replace(closure, elements=elements, duct_law="1983")
    case, row = np.repeat(np.arange(count), len(plus)), np.tile(plus, count)
    height = np.broadcast_to(surface._geometry().height.largest(), count)[case]
    unit = np.where(height > 0, height, 1e-3) / row
    shared = (
        unit * np.maximum(DEPTH * row, LEAST_DEPTH_PLUS),
        unit,
        np.broadcast_to(prandtl, count)[case],
        closure._take(case),
        backend,
    )
    rough, smooth = _centre(surface._take(case), *shared), _centre(Smooth(), *shared)
    shift, intercept = (
        smooth[0] - rough[0],
        np.broadcast_to(
            SmoothWall(closure.kappa, closure.damping, prandtl, prandtl).intercept(), count
        )[case],
    )
    # Han's model has a smooth wall of its own.
    own = smooth
    if not isinstance(surface._smooth(), Smooth):
        own = _centre(surface._smooth(), *shared)
    values = {
        "velocity_shift": own[0] - rough[0],
        "temperature_shift": own[1] - rough[1],
        "sand_height": (height > 0)
        * unit
        * np.exp(closure._take(case).kappa * (shift + NIKURADSE_INTERCEPT - intercept)),
        "status": np.maximum(rough[2]["status"].values, smooth[2]["status"].values),
        "outside_range": rough[2]["outside_range"].values,
    }
    variables: dict[str, Any] = {
        name: (("case", "k_plus"), value.reshape(count, len(plus)))
        for name, value in values.items()
    }
    return labelled(variables, {"case": np.arange(count), "k_plus": plus})


def equivalent_sand_height(
    surface: Surface,
    k_plus: float = 1000.0,
    *,
    closure: Closure | None = None,
    backend: str = "auto",
) -> Array:
    """One height for each case. It falls slowly with k+, as the elements' drag coefficient does."""
    return roughness_function(surface, [k_plus], closure=closure, backend=backend)[
        "sand_height"
    ].values[:, 0]
