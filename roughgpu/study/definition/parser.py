"""A study file's flow as a template. Its tables mirror the Python classes."""

from __future__ import annotations

import dataclasses
import hashlib
import re
import zlib
from pathlib import Path
from typing import Any

import numpy as np

from roughgpu.core import limits
from roughgpu.core.along import Along
from roughgpu.core.errors import InputError, suggest
from roughgpu.readers.edges import reading as edges
from roughgpu.readers.files import reading
from roughgpu.study.definition import surface_kinds
from roughgpu.study.definition.distributions import Choices, read_distribution
from roughgpu.study.definition.kinds import CLASSES, PARTS
from roughgpu.study.definition.template import Fixed, Input, Made, Node, Seeds, Varying
from roughgpu.study.definition.values import check_keys, read_list, read_number, read_places
from roughgpu.surfaces.random_walls import random_along


def _squashed(kind: object) -> str:
    return re.sub(r"[\s_-]", "", str(kind).lower())


class Parser:
    def __init__(self, folder: Path, seed: int) -> None:
        self.folder, self.seed = folder, seed
        self.inputs: dict[str, Input] = {}
        self.files: dict[str, str] = {}  # SHA-256 by the path as written
        self.notes: list[str] = []

    def file(self, written: Any, name: str) -> Path:
        if not isinstance(written, str):
            raise InputError(f"{name} must be a path in quotes.")
        path = self.folder / Path(written.replace("\\", "/")).expanduser()
        if not path.is_file():
            raise InputError(
                f"{name}: there is no file {path}. Paths start from the study file's folder."
            )
        with path.open("rb") as stream:
            self.files[written] = hashlib.file_digest(stream, "sha256").hexdigest()
        return path

    def add(self, path: str, unit: str = "", **details: Any) -> Input:
        name = path.removeprefix("flow.")
        self.inputs[name] = Input(name, unit, **details)
        return self.inputs[name]

    def seeds(self, given: dict[str, Any], path: str, by_name: bool = False) -> Node:
        """Each case has its own, unless the file gives one for all. Released studies tell their
        random surfaces apart by the path's length, and must draw the same ones."""
        stream = zlib.crc32(path.encode()) if by_name else len(path)
        return Fixed(given["seed"]) if "seed" in given else Seeds(self.seed, stream)

    def choice(
        self, given: dict[str, Any], path: str, options: list[Node], labels: list[str]
    ) -> Input:
        if len(set(labels)) < len(labels):
            labels = [f"{label}_{index}" for index, label in enumerate(labels)]
        chosen = Choices.read(given, np.arange(len(options)), path)
        return self.add(path, value=0, distribution=chosen, options=options, labels=labels)

    def part(self, given: Any, role: str, path: str) -> Node:
        given = {"kind": given} if isinstance(given, str) else given
        if not isinstance(given, dict):
            raise InputError(f"{path} must be a table, such as [{path}].")
        if "choice" in given and role != "flow":
            listed = read_list(given["choice"], f"{path}.choice")
            options = [
                self.part(option, role, f"{path}.{index}") for index, option in enumerate(listed)
            ]
            labels = [
                str(option.get("kind", role) if isinstance(option, dict) else option)
                for option in listed
            ]
            return self.choice(given, path, options, labels)
        kinds, default = PARTS[role]
        written, rest = (
            given.get("kind", default),
            {key: value for key, value in given.items() if key != "kind"},
        )
        if written is None:
            raise InputError(f"{path}.kind is missing. Choose from: {', '.join(kinds)}.")
        kind = next((kind for kind in kinds if _squashed(kind) == _squashed(written)), None)
        if kind is None:
            raise InputError(f"{path}.kind cannot be {written!r}. {suggest(written, kinds)}")
        if kind in surface_kinds.KINDS:
            return surface_kinds.KINDS[kind](self, rest, path)
        return self._component(CLASSES[kind], rest, path)

    def _component(self, kind: Any, given: dict[str, Any], path: str) -> Node:
        fields = {field.name: field for field in dataclasses.fields(kind) if field.init}
        check_keys(given, path, ["kind", *fields], {"fluid", "edges", "name"} & set(fields))
        arguments: dict[str, Node] = {}
        for key, field in fields.items():
            name = f"{path}.{key}"
            if "unit" in field.metadata:
                needed = field.default is dataclasses.MISSING
                arguments[key] = self.number(
                    given.get(key), field.metadata["unit"], name, field.metadata["along"], needed
                )
            elif key == "edges":
                arguments[key] = self._section(given[key], name)
            elif key not in PARTS:
                arguments[key] = self.word(given.get(key, field.default), name)
            elif key in given or key == "closure":
                arguments[key] = self.part(given.get(key, {}), key, name)
        velocity, length = arguments.get("velocity"), self.inputs.get("length")
        if isinstance(velocity, Varying) and length and "length" not in given:
            length.value = float(velocity.x[-1])
        return Made(kind, arguments)

    def word(self, given: Any, path: str) -> Node:
        if not isinstance(given, dict):
            return self.add(path, value=0, options=[Fixed(given)], labels=[str(given)])
        listed = read_list(given.get("choice"), f"{path}.choice")
        return self.choice(
            given, path, [Fixed(option) for option in listed], [str(option) for option in listed]
        )

    def number(
        self, given: Any, unit: str, path: str, along: bool = False, needed: bool = False
    ) -> Node:
        if isinstance(given, list):
            raise InputError(
                f"{path} cannot be a list. Write {{ choice = [...] }} to sample from one."
            )
        if not isinstance(given, dict):
            return self.add(
                path,
                unit,
                value=None if given is None else read_number(given, unit, path),
                needed=needed,
            )
        if "distribution" in given or "choice" in given:
            listed = [] if "distribution" in given else read_list(given["choice"], f"{path}.choice")
            numbers = [read_number(option, unit, f"{path}.choice") for option in listed]
            drawn = (
                Choices.read(given, numbers, path)
                if listed
                else read_distribution(given, unit, path)
            )
            return self.add(
                path, unit, value=float(drawn.at(np.array([0.5]))[0]), distribution=drawn
            )
        if "fit" in given:
            check_keys(given, path, ("fit", "min", "max"))
            first = read_number(given["fit"], unit, path)
            low, high = (
                read_number(given[key], unit, f"{path}.{key}") if key in given else end
                for key, end in (("min", -np.inf), ("max", np.inf))
            )
            if not low <= first <= high or low == high:
                raise InputError(f"{path}.fit must lie between its min and its max.")
            return self.add(path, unit, value=first, bounds=(low, high))
        if along and "correlation_length" in given:
            return self._random(given, unit, path)
        if along and {"x", "values", "file"} & set(given):
            return self._varying(given, unit, path)
        forms = ("distribution", "choice", "fit", *("x", "values", "file") * along)
        near = next(
            (text for key in given if "mean" in (text := suggest(key, forms))),
            f"It needs one of: {', '.join(forms)}.",
        )
        raise InputError(f"{path} cannot be a table of {', '.join(given) or 'nothing'}. {near}")

    def _edge_options(self, given: dict[str, Any], path: str) -> dict[str, Any]:
        options: dict[str, Any] = {key: given[key] for key in edges.WORDS if key in given}
        options |= {
            key: read_number(given[key], own, f"{path}.{key}")
            for key, own in edges.NUMBERS.items()
            if key in given
        }
        if "coordinates" in given:
            options["coordinates"] = self.file(given["coordinates"], f"{path}.coordinates")
        return options

    def _section(self, given: Any, path: str) -> Node:
        """Its `file` may be a choice of several, such as one for each angle of attack."""
        if not isinstance(given, dict):
            raise InputError(f"{path} must be a table of file, velocity and chord.")
        known = ("file", "coordinates", *edges.NUMBERS, *edges.WORDS)
        check_keys(given, path, known, ("file", "velocity", "chord"))
        options, name = self._edge_options(given, path), f"{path}.file"
        files = given["file"] if isinstance(given["file"], dict) else {"choice": [given["file"]]}
        listed = read_list(files.get("choice"), f"{name}.choice")
        read: list[Node] = [
            Fixed(edges.read_section(self.file(one, name), **options)) for one in listed
        ]
        return self.choice(files, name, read, listed) if len(read) > 1 else read[0]

    def _random(self, given: dict[str, Any], unit: str, path: str) -> Node:
        units = {"mean": unit, "spread": "", "correlation_length": "m"}
        check_keys(given, path, ("x", *units, "seed"), ("x", *units))
        arguments = {
            key: self.number(given[key], own, f"{path}.{key}", along=key == "mean")
            for key, own in units.items()
        }
        arguments["x"] = Fixed(read_places(given["x"], f"{path}.x", "m"))
        return Made(random_along, arguments | {"seed": self.seeds(given, path, True)})

    def _varying(self, given: dict[str, Any], unit: str, path: str) -> Node:
        scale = self.number(given.get("scale", 1), "", f"{path}.scale")
        if "file" in given and unit == "m/s":
            check_keys(given, path, ("file", "scale", "coordinates", *edges.NUMBERS, *edges.WORDS))
            options = self._edge_options(given, path)
            with reading(self.file(given["file"], f"{path}.file"), limits.TEXT_FILE_BYTES) as file:
                found = edges.understand(file, **options)
                table = found.side(options.get("side")).velocity
            if found.unused:
                self.notes.append(f"{given['file']}: not used: {', '.join(found.unused)}")
            return Varying(table.x, [Fixed(value) for value in table.values], table.kind, scale)
        check_keys(given, path, ("x", "values", "kind", "scale"), ("x", "values"))
        x = np.array(read_places(given["x"], f"{path}.x", "m"))
        points = [
            self.number(value, unit, f"{path}.{index}")
            for index, value in enumerate(read_list(given["values"], f"{path}.values"))
        ]
        try:
            Along(x, np.zeros(len(points)), given.get("kind", "linear"))
        except InputError as error:
            raise InputError(f"{path}: {error}") from None
        return Varying(x, points, given.get("kind", "linear"), scale)
