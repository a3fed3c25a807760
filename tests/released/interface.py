"""The public interface as data. Run this file at a release, to pin what that release offers."""

import dataclasses
import enum
import importlib
import inspect
import json
from pathlib import Path

import typer

import roughgpu as rg
from roughgpu.cli.main import app

PINNED = Path(__file__).with_suffix(".json")
MODULES = ("correlations", "diagnostics", "jaffer", "superposition")


def arguments(function):
    """Each argument's place (None for a keyword) and its default ("required" for none)."""
    return {
        name: [
            None if one.kind == one.KEYWORD_ONLY else place,
            "required" if one.default is one.empty else repr(one.default),
        ]
        for place, (name, one) in enumerate(inspect.signature(function).parameters.items())
        if not name.startswith("_")
    }


def members(name, value):
    if not inspect.isclass(value):
        yield name, arguments(value) if callable(value) else {}
    elif issubclass(value, enum.Enum):
        yield name, {member.name: [None, member.value] for member in value}
    elif issubclass(value, Exception):
        yield name, {base.__name__: [None, "base"] for base in value.__mro__[1:]}
    else:
        yield name, arguments(value)
        fields = dataclasses.fields(value) if dataclasses.is_dataclass(value) else ()
        for part in set(dir(value)) - {field.name for field in fields}:
            if not part.startswith("_"):
                yield from members(f"{name}.{part}", getattr(value, part))


def interface():
    found = {}
    for name in rg.__all__:
        found |= members(name, getattr(rg, name))
    for module in (importlib.import_module(f"roughgpu.analysis.{name}") for name in MODULES):
        for name, value in inspect.getmembers(module, inspect.isfunction):
            own = value.__module__ in (module.__name__, "roughgpu.analysis.log_law")
            if own and not name.startswith("_"):
                found[f"{module.__name__}.{name}"] = arguments(value)
    for name, command in typer.main.get_command(app).commands.items():
        found[f"roughgpu {name}"] = {
            flag: [None if flag[0] == "-" else place, "required" if one.required else "optional"]
            for place, one in enumerate(command.params)
            for flag in one.opts + one.secondary_opts
        }
    return found


if __name__ == "__main__":
    lines = [f"{json.dumps(name)}: {json.dumps(one)}" for name, one in sorted(interface().items())]
    PINNED.write_text("{\n" + ",\n".join(lines) + "\n}\n", encoding="utf-8")
