"""The one entry point."""

from __future__ import annotations

import functools
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any

import numpy as np
import xarray as xr

from roughgpu.backends.choice import choose_backend
from roughgpu.cases.ducts import Duct
from roughgpu.cases.sections import Section
from roughgpu.core import limits
from roughgpu.core.arrays import Array
from roughgpu.core.checks import as_array, common_count
from roughgpu.core.errors import InputError, choose
from roughgpu.core.variables import attributes, check_names
from roughgpu.core.version import __version__
from roughgpu.solver import parts
from roughgpu.solver.derivatives import Nudge, step_for, with_derivatives
from roughgpu.solver.flows import Flow, solve_flow
from roughgpu.solver.pack_march import Request
from roughgpu.solver.resolution import RESOLUTIONS

DEFAULT_POSITIONS = 40


def solve(
    cases: Flow | Callable[..., Flow],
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
    derivatives: Sequence[str] = (),
    inputs: Mapping[str, Any] | None = None,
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
    variables: the results to compute and keep, such as ["cf", "heat_load_over_smooth"]; the usual
        ones by default. `status` and `outside_range` always come.
    derivatives: inputs such as "surface.diameter". Each result gains NAME_derivative by them.
    inputs: arrays by name, from which a function given as `cases` builds them. An impossible case
        then gets the status INVALID_INPUT, and the others are solved.
    """
    choose("accuracy", accuracy, RESOLUTIONS)
    choose("precision", precision, ("float32", "float64"))
    by = _listed("derivatives", derivatives, "velocity")
    names = None if variables is None else result_names(_listed("variables", variables, "cf"), by)
    others: dict[str, tuple[Flow, Array]]
    if inputs is None:
        if not isinstance(cases, Flow):
            raise InputError(
                f"solve takes a BoundaryLayer, Section, Pipe or Channel, not {cases!r:.60}."
            )
        flow, others = cases, {name: cases._nudged(name, step_for) for name in by}
    else:
        flow, others, places, reasons = _from_inputs(cases, inputs, by, on_device)
    wanted = requested(flow, x, profiles, relative)
    request = Request(
        np.unique(wanted.positions), np.unique(wanted.profile_positions), wanted.relative, names
    )

    def solver(one: Flow) -> Any:
        return functools.partial(solve_flow, one, request, RESOLUTIONS[accuracy], precision)

    nudges = {name: Nudge(solver(other), step) for name, (other, step) in others.items()}
    chosen = choose_backend(backend, threads, device, on_device)
    with chosen.current():
        result = with_derivatives(solver(flow), nudges, precision, chosen)
        for name, asked in (("x", wanted.positions), ("profile_x", wanted.profile_positions)):
            if len(asked) > 1 and (np.diff(asked) <= 0).any():
                result = result.sel({name: asked})
    check_given(names or (), result)
    if inputs is not None:
        result = parts.with_invalid([(places, result)], reasons)
        result["case"] = "case", np.arange(len(reasons)), attributes("case")
    result.attrs = {
        "backend": chosen.name,
        "accuracy": accuracy,
        "precision": precision,
        "roughgpu_version": __version__,
    }
    return result


def _listed(name: str, given: Any, example: str) -> tuple[str, ...]:
    if isinstance(given, str) or not isinstance(given, Iterable):
        raise InputError(f'{name} is {given!r:.60}: give a list, such as ["{example}"].')
    return tuple(dict.fromkeys(map(str, given)))


def result_names(variables: Sequence[str], derivatives: Sequence[str]) -> tuple[str, ...]:
    """The results to solve for. A derivative comes with its own result."""
    check_names(variables)
    if not derivatives and any(name.endswith("_derivative") for name in variables):
        raise InputError('A derivative needs its inputs, such as derivatives=["velocity"].')
    return tuple(name.removesuffix("_derivative") for name in variables)


def check_given(names: Iterable[str], result: xr.Dataset) -> None:
    if missing := [name for name in names if name not in result]:
        raise InputError(
            f"variables holds {missing[0]!r}, which these cases do not have. Leave it out, or see "
            "the reference for the flows, walls and profiles that give it."
        )


def _from_inputs(
    function: Any, inputs: Mapping[str, Any], by: Sequence[str], on_device: bool
) -> tuple[Flow, dict[str, tuple[Flow, Array]], Array, Array]:
    """The valid cases, those nudged in each input, their places, and why others are invalid."""
    if not callable(function) or not isinstance(inputs, Mapping) or on_device:
        raise InputError(
            "`inputs` is a dict of arrays, and goes with a function that builds the cases from "
            "them. Its results cannot stay on the device."
        )
    arrays = {name: np.atleast_1d(as_array(name, one, 2)) for name, one in inputs.items()}
    count = common_count({name: len(one) for name, one in arrays.items()})
    values = {name: np.broadcast_to(one, (count, *one.shape[1:])) for name, one in arrays.items()}

    def build(own: parts.Values) -> Flow:
        return function(**own)

    reasons = np.full(count, "", object)
    places, flow = parts.valid_part(build, values, np.arange(count), reasons)
    if flow is None:
        raise InputError(f"None of the {count:,} cases is valid. {''.join(reasons[:1])}")
    for name in by:
        choose("An input in derivatives", name, [key for key in values if values[key].ndim == 1])
    others = {name: parts.nudged(build, values, places, name)[::2] for name in by}
    return flow, others, places, reasons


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
