"""The one entry point."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
import xarray as xr

from roughgpu.backends.choice import choose_backend
from roughgpu.cases.ducts import Duct
from roughgpu.cases.sections import Section
from roughgpu.core import limits
from roughgpu.core.arrays import Array
from roughgpu.core.checks import as_array
from roughgpu.core.errors import InputError, choose
from roughgpu.core.variables import check_names
from roughgpu.core.version import __version__
from roughgpu.solver.flows import Flow, solve_flow
from roughgpu.solver.pack_march import Request
from roughgpu.solver.resolution import RESOLUTIONS

DEFAULT_POSITIONS = 40


def solve(
    cases: Flow,
    x: Any = None,
    *,
    backend: str = "auto",
    accuracy: str = "standard",
    precision: str = "float32",
    threads: int | None = None,
    profiles: Any = None,
    relative: bool = False,
    device: int | None = None,
    on_device: bool = False,
    variables: Sequence[str] | None = None,
) -> xr.Dataset:
    """Solve every case, and return a Dataset with dimensions (case, x).

    x: where to give results, in metres, or as x / length with `relative`. The default is 40 even
        places, relative if the cases differ in extent. A section's are always relative,
        along each side. Ducts take none.
    backend: "auto", "cuda", "cpu" or "numpy".
    accuracy: "fast", "standard" or "fine": within 2, 0.5 or 0.1 % of the converged solution.
    precision: "float32" or "float64".
    threads: for the CPU back end; all cores by default.
    profiles: True for profiles at every x (or across a duct), or a list of places.
    device: the CUDA device's number.
    on_device: leave the results on that device, as CuPy arrays.
    variables: the results to compute and keep, such as ["cf", "stanton"]; all by default.
        `status` and `outside_range` always come.
    """
    if not isinstance(cases, Flow):
        raise InputError(
            f"solve takes a BoundaryLayer, Section, Pipe or Channel, not {cases!r:.60}."
        )
    choose("accuracy", accuracy, RESOLUTIONS)
    choose("precision", precision, ("float32", "float64"))
    names = _names(variables)
    wanted = requested(cases, x, profiles, relative)
    request = Request(
        np.unique(wanted.positions), np.unique(wanted.profile_positions), wanted.relative, names
    )
    chosen = choose_backend(backend, threads, device, on_device)
    with chosen.current():
        result = solve_flow(cases, request, RESOLUTIONS[accuracy], precision, chosen)
        for name, places in (("x", wanted.positions), ("profile_x", wanted.profile_positions)):
            if (np.diff(places) <= 0).any():
                result = result.sel({name: places})
    if missing := [name for name in names or () if name not in result]:
        raise InputError(
            f"variables holds {missing[0]!r}, which these cases do not have. Leave it out, or see "
            "the reference for the flows, walls and profiles that give it."
        )
    result.attrs = {
        "backend": chosen.name,
        "accuracy": accuracy,
        "precision": precision,
        "roughgpu_version": __version__,
    }
    return result


def _names(variables: Sequence[str] | None) -> tuple[str, ...] | None:
    if variables is None:
        return None
    if isinstance(variables, str) or not isinstance(variables, Iterable):
        raise InputError(f'variables is {variables!r:.60}: give a list, such as ["cf"].')
    check_names(names := tuple(variables))
    return names


def requested(flow: Flow, x: Any, profiles: Any, relative: bool) -> Request:
    """The checked places, in the caller's order."""
    if isinstance(flow, Duct):
        if x is not None or relative or not isinstance(profiles, bool | None):
            raise InputError(
                "A fully developed duct has no x. Leave it out; profiles is True or False."
            )
        return Request(np.empty(0), np.zeros(int(bool(profiles))))
    if isinstance(flow, Section):
        flow, relative = flow._sides()["upper"], True
    listed = not isinstance(profiles, bool | np.bool_ | None)
    ends = [np.ravel(flow._first_x()), np.ravel(flow._last_x())]
    if x is None and not listed and any(np.unique(end).size > 1 for end in ends):
        relative = True
    if relative:
        ends = [np.ravel(end / flow.length) for end in ends]
    first, last = (ends[0].min(), ends[1].max()) if len(flow) else (0.0, np.inf)
    if x is None:
        x = np.linspace(first, last if len(flow) else 1, DEFAULT_POSITIONS + 1)[1:]
    positions = _places("x", x, first, last)
    if listed:
        return Request(positions, _places("profiles", profiles, first, last), relative)
    return Request(positions, positions if profiles else np.empty(0), relative)


def _places(name: str, given: Any, first: float, last: float) -> Array:
    places = np.atleast_1d(as_array(name, given))
    limits.check_size(f"Places in {name}", len(places), limits.POSITIONS, "Ask for fewer.")
    inside = (places >= first * (1 - 1e-9)) & (places <= last * (1 + 1e-9))
    if not inside.all():
        raise InputError(
            f"{name} holds {places[np.argmin(inside)]:g}, which is off the wall. "
            f"Give places from {first:g} to {last:g}."
        )
    return places
