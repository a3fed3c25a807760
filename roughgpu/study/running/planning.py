"""Trying a study's first cases: where its results are wanted, and what identifies it."""

from __future__ import annotations

import dataclasses
import hashlib
import json
import re
from collections.abc import Iterator
from typing import Any

import numpy as np

from roughgpu.cases.boundary_layer import BoundaryLayer
from roughgpu.cases.ducts import Duct
from roughgpu.core.errors import InputError
from roughgpu.solver.flows import Flow
from roughgpu.solver.pack_march import Request
from roughgpu.solver.solve import DEFAULT_POSITIONS, requested, result_names
from roughgpu.study.definition.values import read_places
from roughgpu.study.running.batches import flows
from roughgpu.study.sampling.study import Study

TRIAL_CASES = 128


def _trials(study: Study) -> list[Flow]:
    cases = np.arange(len(study) if study.table.rows else min(len(study), TRIAL_CASES))
    reasons = np.full(len(cases), "", object)
    if trials := [flow for _, flow in flows(study, study.values(cases), reasons)]:
        return trials
    raise InputError(f"None of the first {len(cases):,} cases is valid. {reasons[0]}")


def _extents_vary(study: Study, trials: list[Flow]) -> bool:
    layers = [one for one in trials if isinstance(one, BoundaryLayer)]
    if study.settings.flow:
        return any(re.match(r"length|wake|start\.", one.name) for one in study.varying)
    return any(
        np.unique(np.hstack([0, *map(end, layers)])[1:]).size > 1
        for end in (BoundaryLayer._first_x, BoundaryLayer._last_x)
    )


def plan(study: Study) -> Request:
    settings, trials = study.settings, _trials(study)
    names = None
    if settings.variables is not None:
        own = [name for name in settings.variables if name not in study.derived]
        names = result_names(own, settings.derivatives)
        # A store keeps every profile or none.
        names = tuple(name for name in names if not re.match("profile_(?!drag)", name))
    if len({isinstance(one, Duct) for one in trials}) > 1:
        raise InputError("A study cannot mix ducts with boundary layers. Make one for each.")
    extents = _extents_vary(study, trials)
    layers = [one for one in trials if isinstance(one, BoundaryLayer)]
    relative = settings.relative or not (layers or isinstance(trials[0], Duct))
    relative |= (
        bool(layers) and extents and settings.x is None and isinstance(settings.profiles, bool)
    )
    if isinstance(settings.x, bool):
        raise InputError("x must be a list, or a table of start, stop and count.")
    x, profiles = (
        given
        if isinstance(given, bool | None)
        else read_places(given, name, "" if relative else "m")
        for name, given in (("x", settings.x), ("profiles", settings.profiles))
    )
    if x is None and layers and extents and relative:
        x = np.linspace(0, 1, DEFAULT_POSITIONS + 1)[1:]
    longest = max(layers, key=lambda flow: np.max(flow._last_x())) if layers else trials[0]
    wanted = requested(longest, x, profiles, relative and not isinstance(longest, Duct))
    places = np.unique(wanted.positions), np.unique(wanted.profile_positions)
    return Request(*places, wanted.relative, names, model_error=True)


def fingerprint(study: Study) -> str:
    """The order of the inputs matters. Comments do not, nor do settings that are added later. A
    function may read anything, so it is known by the cases that it builds."""
    essence = [study.settings.model_dump(exclude_defaults=True), study.files]
    digest = hashlib.sha256(json.dumps(essence, default=str).encode())
    built = [] if study.settings.flow else [list(study.inputs), _trials(study)]
    for piece in _pieces([*built, *study.derived.items()]):
        digest.update(piece)
    return digest.hexdigest()


def _pieces(value: Any) -> Iterator[bytes]:
    inside: Any = ()
    if isinstance(value, list | tuple):
        inside = value
    elif dataclasses.is_dataclass(value):
        yield type(value).__name__.encode()
        inside = [getattr(value, one.name) for one in dataclasses.fields(value)]
    elif isinstance(value, np.ndarray):
        yield value.tobytes()
    elif isinstance(value, str | bytes | int | float | None):
        yield repr(value).encode()
    elif code := getattr(value, "__code__", None):
        cells = [cell.cell_contents for cell in value.__closure__ or ()]
        read = [*cells, *map(value.__globals__.get, code.co_names)]
        numbers = [one for one in read if isinstance(one, int | float)]
        inside = code.co_code, code.co_consts, code.co_names, numbers
    for one in inside:
        yield from _pieces(one)
