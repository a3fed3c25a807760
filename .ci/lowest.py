"""Prints each library of the package and of its `scans` extra, pinned to its lower bound."""

import tomllib
from pathlib import Path

project = tomllib.loads(Path("pyproject.toml").read_text("utf-8"))["project"]
for requirement in (*project["dependencies"], *project["optional-dependencies"]["scans"]):
    print(requirement.replace(">=", "=="))
