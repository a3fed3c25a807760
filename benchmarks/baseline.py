"""The 1983 method in scalar C at -O3: the yardstick for every speed ratio."""

from __future__ import annotations

import ctypes
import functools
import subprocess
import tempfile
from pathlib import Path
from typing import Any

import numpy as np

STEPS = 240


@functools.cache
def _library() -> ctypes.CDLL:
    with tempfile.TemporaryDirectory() as folder:
        source, built = Path(__file__).with_suffix(".c"), Path(folder, "baseline.so")
        flags = ["-O3", "-march=native", "-shared", "-fPIC"]
        subprocess.run(["cc", *flags, str(source), "-o", str(built), "-lm"], check=True)
        library = ctypes.CDLL(str(built))
    library.march.restype = ctypes.c_double
    library.march.argtypes = [*[ctypes.c_double] * 4, ctypes.c_void_p, ctypes.c_void_p]
    return library


def march(plates: Any) -> tuple[Any, Any, float]:
    """Cf and St at 240 even stations, and the mean iterations per step.

    The plates have hemispheres, the air of random_cases.py, and a wall 15 K above it.
    """
    surface = plates.surface
    inputs = np.broadcast_arrays(plates.length, plates.velocity, surface.diameter, surface.spacing)
    cf, stanton = np.empty((2, len(plates), STEPS))
    iterations = [
        _library().march(*case, cf[index].ctypes.data, stanton[index].ctypes.data)
        for index, case in enumerate(np.column_stack(inputs))
    ]
    return cf, stanton, float(np.mean(iterations))
