"""What `roughgpu benchmark` found best for each GPU, kept beside the compiled kernels."""

from __future__ import annotations

import json
import os
from pathlib import Path

from roughgpu.backends.compiler import cache_folder

# Warps on a multiprocessor; 0 is as many as fit.
RESIDENT_WARPS = (0, 2, 4, 6, 8)


def _path() -> Path:
    return cache_folder() / "resident-warps.json"


def _remembered() -> dict[str, int]:
    try:
        found = json.loads(_path().read_bytes())
        return {name: int(warps) for name, warps in found.items() if warps in RESIDENT_WARPS}
    except (OSError, ValueError, AttributeError):
        return {}


def resident_warps(device_name: str) -> int:
    return _remembered().get(device_name, 0)


def remember(device_name: str, warps: int) -> None:
    partial = _path().with_suffix(f".{os.getpid()}")
    partial.write_text(json.dumps(_remembered() | {device_name: warps}), encoding="utf-8")
    partial.replace(_path())
