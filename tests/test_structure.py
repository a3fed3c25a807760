"""Data flows one way through the package."""

import ast

import pytest
from common import ROOT

# A folder may import itself and those before it.
ORDER = [
    "core", "surfaces", "cases", "readers", "backends", "solver", "analysis", "study.definition",
    "study.sampling", "study.running", "study.results", "validation", "cli",
]  # fmt: skip
# These two use the package as its users do.
USERS = ("validation", "cli")


def imported(path):
    for node in ast.walk(ast.parse(path.read_text("utf-8"))):
        if isinstance(node, ast.ImportFrom):
            yield from (f"{node.module}.{name.name}" for name in node.names)
        if isinstance(node, ast.Import):
            yield from (name.name for name in node.names)


@pytest.mark.parametrize("folder", ORDER)
def test_no_import_points_upwards(folder):
    allowed = tuple(f"roughgpu.{name}." for name in ORDER[: ORDER.index(folder) + 1])
    files = list((ROOT / "roughgpu" / folder.replace(".", "/")).rglob("*.py"))
    assert files
    for path in files:
        for name in imported(path):
            if name.startswith("roughgpu") and not (name == "roughgpu" and folder in USERS):
                assert name.startswith(allowed), f"{path.name} imports {name}"
