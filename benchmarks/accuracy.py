"""The largest error of each accuracy over random plates, against a converged solution."""

from __future__ import annotations

import dataclasses
from typing import Any

import numpy as np
from random_cases import SHAPES, plates

import roughgpu as rg
from roughgpu.backends.choice import choose_backend
from roughgpu.solver.boundary_layers import solve_boundary_layers
from roughgpu.solver.pack_march import Request
from roughgpu.solver.resolution import RESOLUTIONS

X = np.linspace(0.24, 2.4, 37)


def converged(cases: Any, x: Any = X) -> Any:
    """Twice the nodes and stations of "fine", in float64; hard cases get twice that again."""
    resolution = dataclasses.replace(RESOLUTIONS["fine"].refined(2), finest_level=2, error=3e-4)
    request = Request(np.asarray(x, float), np.empty(0))
    return solve_boundary_layers(cases, request, resolution, "float64", choose_backend("cpu"))


def largest_error(result: Any, exact: Any) -> float:
    return float(np.max([abs(result[name] / exact[name] - 1) for name in ("cf", "stanton")]))


def main(count: int = 1000) -> int:
    print(f"Largest error in Cf or St for x/L >= 0.1, over {count:,} plates of each shape")
    print(f"{'':14}", *(f"{name:>9}" for name in RESOLUTIONS))
    missed = False
    for shape in SHAPES:
        cases = plates(shape, count)
        exact = converged(cases)
        errors = {
            name: largest_error(rg.solve(cases, X, accuracy=name), exact) for name in RESOLUTIONS
        }
        missed |= not all(error <= RESOLUTIONS[name].error for name, error in errors.items())
        print(f"{shape:14}", *(f"{error:9.2%}" for error in errors.values()), flush=True)
    return int(missed)


if __name__ == "__main__":
    raise SystemExit(main())
