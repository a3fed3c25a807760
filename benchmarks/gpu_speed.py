"""Parity and speed of the CUDA back end, where there is a device."""

from __future__ import annotations

import functools
from collections.abc import Iterator

from accuracy import X, largest_error
from measuring import Figure, in_turn
from random_cases import plates

import roughgpu as rg
from roughgpu.backends.choice import describe


def figures(count: int = 2**20) -> Iterator[Figure]:
    try:
        print(f"  {describe('cuda')}")
    except rg.BackendError as error:
        print(f"  not measured: {error}")
        return
    cases = plates("hemispheres", count)
    some = cases._take(slice(max(1, count // 64)))
    for precision, bound in (("float32", 1e-3), ("float64", 1e-8)):
        results = (rg.solve(some, X, backend=name, precision=precision) for name in ("cuda", "cpu"))
        yield Figure(
            f"{precision}: largest difference from the CPU", largest_error(*results), most=bound
        )
    solving = functools.partial(rg.solve, cases, X, backend="cuda")
    times = in_turn(
        {
            "results fetched": solving,
            # Reading one value waits for the device.
            "results left on the device": lambda: solving(on_device=True).cf.data[:1].get(),
            "core": lambda: rg.solve(some, X, backend="cpu", threads=1),
        },
        3,
    )
    core = times.pop("core") / len(some)
    for name, seconds in times.items():
        yield Figure(f"{name}: cases per second", count / seconds)
        yield Figure(f"{name}: over one CPU core", core * count / seconds, "x")
