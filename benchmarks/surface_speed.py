"""Reducing large scans, and building many surfaces."""

from __future__ import annotations

import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from measuring import Figure, in_a_process, seconds

import roughgpu as rg

REDUCE = """
import sys, time, roughgpu as rg
read, stack = rg.read_surface, rg.stack_surfaces
began = time.perf_counter()
stack([read(sys.argv[1], unit="m", step=1e-5).prepared(form="tilt")])
print(time.perf_counter() - began)"""


def figures() -> Iterator[Figure]:
    tile, costs = rg.random_field(rq=2e-5, step=1e-5, correlation_length=8e-5, seed=1).heights, {}
    with tempfile.TemporaryDirectory() as folder:
        for points in (2048, 4096):
            np.save(path := Path(folder, "map.npy"), np.tile(tile, (points // len(tile),) * 2))
            _, size, output = in_a_process([sys.executable, "-c", REDUCE, path])
            costs[points] = float(output)
    yield Figure("4096 x 4096 map: read, level, describe and slice", costs[4096], "s", most=5)
    yield Figure("4096 x 4096 map: peak memory", size, "GB", most=1)
    yield Figure("its time over that of a quarter of the points", costs[4096] / costs[2048], "x")
    taken = seconds(
        lambda: rg.random_population(diameter=1e-3, spacing=3e-3, seed=np.arange(10_000))
    )
    yield Figure("10,000 element populations", taken, "s", most=5)
