"""The surfaces of a study file that are read, listed or drawn at random."""

from __future__ import annotations

import dataclasses
import functools
from typing import TYPE_CHECKING, Any

import numpy as np

from roughgpu.core.errors import InputError
from roughgpu.readers.scans import read_surface
from roughgpu.study.definition.distributions import Choices
from roughgpu.study.definition.template import Fixed, Made, Node
from roughgpu.study.definition.values import check_keys, read_list, read_number
from roughgpu.surfaces.fields import random_field
from roughgpu.surfaces.height_map import TracePair
from roughgpu.surfaces.patches import Patches
from roughgpu.surfaces.populations import DiameterTable, ElementList, random_population
from roughgpu.surfaces.random_walls import random_patches
from roughgpu.surfaces.sand import RoughnessFunction
from roughgpu.surfaces.sliced import Slices, stack_surfaces

if TYPE_CHECKING:
    from roughgpu.study.definition.parser import Parser

SCALES = ("scale", "plan_scale")
READING = ("unit", "channel", "encoding", "decimal", "sheet")
PREPARING = {"spikes": "", "cutoff": "m"}


def _scaled(slices: Slices, scale: Any, plan_scale: Any = None, patch: Any = None) -> Slices:
    if patch is not None:
        slices = slices._take(np.atleast_1d(patch).astype(int))
    plan = scale if plan_scale is None else plan_scale
    return dataclasses.replace(slices, height_scale=scale, plan_scale=plan)


def _with_scales(
    parser: Parser, given: dict[str, Any], path: str, slices: Any, **more: Node
) -> Node:
    scales = {
        key: parser.number(given.get(key, default), "", f"{path}.{key}", True)
        for key, default in zip(SCALES, (1, None), strict=True)
    }
    return Made(functools.partial(_scaled, slices), scales | more)


def _lengths(given: Any, name: str) -> Any:
    return (
        [read_number(value, "m", name) for value in given]
        if isinstance(given, list)
        else read_number(given, "m", name)
    )


def _scan(parser: Parser, given: dict[str, Any], path: str, key: str) -> Any:
    options = {name: given[name] for name in (*READING, "wall", "direction") if name in given}
    if "step" in given:
        options["step"] = _lengths(given["step"], f"{path}.step")
    if not str(options.get("wall", "mean")).isalpha():
        options["wall"] = read_number(options["wall"], "m", f"{path}.wall")
    steps = {
        name: read_number(given[name], unit, f"{path}.{name}")
        for name, unit in PREPARING.items()
        if name in given
    }
    scan = read_surface(parser.file(given[key], f"{path}.{key}"), **options)
    scan = scan.prepared(form=given.get("form"), fill=given.get("fill", False), **steps)
    parser.notes += [f"{given[key]}: {note}" for note in (*scan.preparation, *scan.doubts())]
    return scan


def _file(parser: Parser, given: dict[str, Any], path: str) -> Node:
    known = (
        "path",
        "across",
        "step",
        "wall",
        "direction",
        "form",
        "fill",
        "patches",
        *READING,
        *PREPARING,
        *SCALES,
    )
    check_keys(given, path, known, ["path"])
    scan = _scan(parser, given, path, "path")
    if "across" in given:
        if "patches" in given:
            raise InputError(f"{path} cannot have both across and patches. Leave one out.")
        return _with_scales(
            parser,
            given,
            path,
            TracePair(along=scan, across=_scan(parser, given, path, "across"))._cut(),
        )
    if "patches" not in given:
        return _with_scales(parser, given, path, scan._cut())
    patches = scan.patches(*read_list(given["patches"], f"{path}.patches")[:2])
    chosen = Choices.read({}, np.arange(patches._count()), path)
    return _with_scales(
        parser,
        given,
        path,
        patches,
        patch=parser.add(f"{path}.patch", value=0, distribution=chosen),
    )


def _element_list(parser: Parser, given: dict[str, Any], path: str) -> Node:
    check_keys(
        given, path, ("shape", "diameter", "height", "area", *SCALES), ("shape", "diameter", "area")
    )
    lengths = {
        key: _lengths(given[key], f"{path}.{key}") for key in ("diameter", "height") if key in given
    }
    surface = ElementList(
        shape=given["shape"], area=read_number(given["area"], "m^2", f"{path}.area"), **lengths
    )
    return _with_scales(parser, given, path, surface._slices)


def _diameter_table(parser: Parser, given: dict[str, Any], path: str) -> Node:
    keys = ("y", "diameter", "spacing", "spanwise_spacing")
    check_keys(given, path, (*keys, *SCALES), keys[:3])
    surface = DiameterTable(
        **{key: _lengths(given[key], f"{path}.{key}") for key in keys if key in given}
    )
    return _with_scales(parser, given, path, surface._slices)


def _drawn(
    parser: Parser,
    given: dict[str, Any],
    path: str,
    factory: Any,
    numbers: dict[str, str],
    words: tuple[str, ...],
    needed: int,
) -> Node:
    """Each case has its own surface, unless the file gives one seed for all."""
    check_keys(given, path, (*numbers, *words, "seed"))
    arguments = {
        key: parser.number(given.get(key), unit, f"{path}.{key}", needed=index < needed)
        for index, (key, unit) in enumerate(numbers.items())
    }
    arguments |= {key: parser.word(given[key], f"{path}.{key}") for key in words if key in given}
    return Made(factory, arguments | {"seed": parser.seeds(given, path)})


def _population(parser: Parser, given: dict[str, Any], path: str) -> Node:
    numbers = {"diameter": "m", "spacing": "m", "height": "m", "spread": ""}
    return _drawn(parser, given, path, random_population, numbers, ("shape", "elements"), 2)


def _fields(**arguments: Any) -> Any:
    columns, surfaces = np.broadcast_arrays(*map(np.atleast_1d, arguments.values())), []
    for index, row in enumerate(zip(*columns, strict=True)):
        try:
            surfaces.append(
                random_field(
                    **{key: value.item() for key, value in zip(arguments, row, strict=True)}
                )._cut()
            )
        except InputError as error:
            raise InputError(str(error), np.arange(len(columns[0])) == index) from None
    return stack_surfaces(surfaces)


def _field(parser: Parser, given: dict[str, Any], path: str) -> Node:
    numbers = {"rq": "m", "step": "m", "correlation_length": "m", "skewness": ""}
    return _drawn(parser, given, path, _fields, numbers, ("spectrum", "points"), 3)


def _roughness_function(parser: Parser, given: dict[str, Any], path: str) -> Node:
    keys = ("height", "k_plus", "velocity_shift", "temperature_shift")
    check_keys(given, path, keys, keys[:3])
    tables: dict[str, Node] = {
        key: Fixed(
            [
                read_number(one, "", f"{path}.{key}")
                for one in read_list(given[key], f"{path}.{key}")
            ]
        )
        for key in keys[1:]
        if key in given
    }
    height = parser.number(given["height"], "m", f"{path}.height", True)
    return Made(RoughnessFunction, tables | {"height": height})


def _patches(parser: Parser, given: dict[str, Any], path: str) -> Node:
    check_keys(given, path, ("surface", "start", "end"), ("surface", "end"))
    arguments = {"surface": parser.part(given["surface"], "surface", f"{path}.surface")}
    for key in ("start", "end"):
        if isinstance(places := given.get(key, 0), list):
            named = {
                str(n): parser.number(one, "m", f"{path}.{key}.{n}") for n, one in enumerate(places)
            }
            arguments[key] = Made(_side_by_side, named)
        else:
            arguments[key] = parser.number(places, "m", f"{path}.{key}")
    return Made(Patches, arguments)


def _side_by_side(**places: Any) -> Any:
    return np.column_stack(np.broadcast_arrays(*places.values()))


def _random_patches(parser: Parser, given: dict[str, Any], path: str) -> Node:
    keys = ("surface", "length", "coverage", "count")
    check_keys(given, path, (*keys, "seed"), keys)
    arguments = {
        "surface": parser.part(given["surface"], "surface", f"{path}.surface"),
        "length": parser.number(given["length"], "m", f"{path}.length"),
        "coverage": parser.number(given["coverage"], "", f"{path}.coverage"),
        "count": parser.word(given["count"], f"{path}.count"),
    }
    return Made(random_patches, arguments | {"seed": parser.seeds(given, path, True)})


KINDS = {
    "Patches": _patches,
    "random_patches": _random_patches,
    "RoughnessFunction": _roughness_function,
    "file": _file,
    "ElementList": _element_list,
    "DiameterTable": _diameter_table,
    "random_population": _population,
    "random_field": _field,
}
