"""Compiles each CUDA kernel family with NVRTC, which needs no device, and prints what it uses.
Then executes the march's PTX for the users' jobs, and counts what it does.

Exits with 1 if a float32 kernel spills registers or holds double-precision arithmetic, or if a
count misses its target.
"""

from __future__ import annotations

import ctypes
import re
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from typing import Any, NamedTuple

import emulation
import numpy as np
import ptx
import real_walls
from random_cases import anywhere

from roughgpu.backends import cuda
from roughgpu.backends.cuda import THREADS_PER_BLOCK
from roughgpu.backends.job import Job, Variant
from roughgpu.backends.layout import WARP, Kernel
from roughgpu.backends.source import kernel_source
from roughgpu.solver.pack_march import Request, pack_march
from roughgpu.solver.resolution import RESOLUTIONS
from roughgpu.surfaces.base import Model

MODELS = {
    "smooth": Model.SMOOTH,
    "elements": Model.ELEMENTS,
    "sand": Model.SHIFTED,
    "Cebeci-Chang": Model.CEBECI_CHANG,
    "Han": Model.HAN,
}
FAMILIES = {
    f"{'general' if general else 'plate'}{' gas' * gas}, {name}": Variant(
        Kernel.MARCH, "float32", model, general=general, gas=gas
    )
    for general in (False, True)
    for gas in (False, True)
    for name, model in MODELS.items()
}
FAMILIES |= {
    "general, Spalart-Allmaras": Variant(
        Kernel.MARCH, "float32", Model.SPALART_ALLMARAS, general=True
    )
}
FAMILIES |= {
    f"pipe, {name}": Variant(Kernel.DUCT, "float32", model, pipe=True)
    for name, model in MODELS.items()
}
FAMILIES |= {
    f"channel, elements and {name}": Variant(Kernel.DUCT, "float32", Model.ELEMENTS, model)
    for name, model in MODELS.items()
}
FAMILIES |= {
    kernel.name.lower(): Variant(kernel, "float32")
    for kernel in (Kernel.TRIDIAGONAL, Kernel.CLOSURES)
}
# A multiprocessor of sm_80 or sm_90 has this many registers, and runs up to this many threads.
REGISTERS, THREADS = 65_536, 2_048
CLASSES = ("all", "float", "integer", "memory", "move", "control")
# The first release's plate, counted in the same way.
RELEASED = {"all": 2_002_000, "kB": 925}
LONGEST_TRACE, WARPS = 2**28, 4


class Resources(NamedTuple):
    registers: int
    spilled_bytes: int
    local_bytes: int
    double_instructions: int

    @property
    def occupancy(self) -> float:
        per_block = THREADS_PER_BLOCK * 8 * -(-self.registers // 8)
        return min(1, REGISTERS // per_block * THREADS_PER_BLOCK / THREADS)


def compiled(variant: Variant, architecture: str) -> Resources:
    options = (*cuda.OPTIONS, f"-arch={architecture}", "--ptxas-options=-v")
    code, log = emulation.nvrtc_compile(
        kernel_source("cuda.cu", with_usual_grid(variant)), *options
    )
    counts = (
        max(map(int, re.findall(pattern, log)))
        for pattern in (
            r"Used (\d+) registers",
            r"(\d+) bytes spill stores",
            r"(\d+) bytes stack frame",
        )
    )
    return Resources(*counts, double_instructions=code.count(".f64"))


def with_usual_grid(variant: Variant) -> Variant:
    usual = RESOLUTIONS["standard"]
    grid = (usual.nodes(variant.model), usual.canopy_cells, usual.far_cells)
    return variant._replace(grid=grid) if variant.kernel == Kernel.MARCH else variant


def executed(cases: Any) -> dict[str, float]:
    """For some warps of grouped cases on their first grid, with 40 places: the instructions of each
    class and the kilobytes of memory traffic per case, and the share of active lanes.

    Lanes are taken to meet again at each attempt at a station, and within it to run a basic block
    as often as the busiest of them does.
    """
    request = Request(np.linspace(0, 1, 41)[1:], np.empty(0), relative=True)
    job = pack_march(cases, request, RESOLUTIONS["standard"], "float32").grouped(cuda.WINDOW)
    job.fields.pop("home", None)
    starts = WARP * ((np.arange(WARPS) + 0.5) * job.cases / (WARP * WARPS)).astype(int)
    warps = [_one_warp(job.take(slice(first, first + WARP))) for first in starts]
    found = {name: np.mean([warp.get(name, 0) for warp in warps]) for name in warps[0]}
    return found | {"active": found["all"] / found["issued"]}


def _one_warp(job: Job) -> dict[str, float]:
    library, program = emulation.emulated(cuda.source(job), cuda.OPTIONS)
    trace, cursor = np.empty(LONGEST_TRACE, np.uint16), ctypes.c_void_p.in_dll(library, "trace")
    arrays = [
        *job.pack(),
        *(np.empty((rows, WARP), np.float32) for rows in (job.output_rows, job.scratch_rows)),
    ]
    cursor.value = trace.ctypes.data
    pointers = (ctypes.c_void_p(array.ctypes.data) for array in arrays)
    library.launch(1, WARP, *pointers, ctypes.c_longlong(WARP), ctypes.c_longlong(job.scratch_rows))
    trace, cursor.value = trace[: (cursor.value - trace.ctypes.data) // 2], None
    threads = [part[:-1] for part in np.split(trace, np.flatnonzero(trace == ptx.END)[:-1] + 1)]

    found, runs = Counter[str](), np.bincount(trace)[: len(program.blocks)] / WARP
    for count, block in zip(runs, program.blocks, strict=True):
        for one in block:
            found.update({"all": count, one.category: count})
            if one.category == "memory" and "global" in one.modifiers:
                found["kB"] += count * (len(one.operands) - 1) * int(one.kind[1:]) / 8000
    head = _loop_head(threads[0])
    attempts = [np.cumsum(thread == head) for thread in threads]
    size, busiest = (
        len(program.blocks),
        np.zeros((max(one[-1] for one in attempts) + 1) * len(program.blocks)),
    )
    for attempt, thread in zip(attempts, threads, strict=True):
        busiest = np.maximum(busiest, np.bincount(attempt * size + thread, minlength=len(busiest)))
    issued = busiest.reshape(-1, size).sum(axis=0) @ [len(block) for block in program.blocks]
    return {**found, "issued": issued}


def _loop_head(thread: Any) -> int:
    """The first block whose visits span nearly the whole run is the head of the march's loop."""
    blocks, first = np.unique(thread, return_index=True)
    last = len(thread) - np.unique(thread[::-1], return_index=True)[1]
    spanning = last - first > 0.9 * len(thread)
    return blocks[spanning][np.argmin(first[spanning])]


def print_executed(seed: int = 0) -> bool:
    """Returns whether a target is missed."""
    jobs = real_walls.jobs(cuda.WINDOW, seed) | {
        "whole-range gradients": anywhere("gradient", "hemispheres", False, cuda.WINDOW, seed)
    }
    print(
        f"\n{'Per case, in thousands':28}", *(f"{name:>8}" for name in (*CLASSES, "kB", "active"))
    )
    missed = False
    with ProcessPoolExecutor() as pool:
        for name, found in zip(jobs, pool.map(executed, jobs.values()), strict=True):
            counts = (f"{found[kind] / 1000:8,.0f}" for kind in CLASSES)
            short = found["active"] < (0.4 if name.startswith("whole") else 0.8)
            if name == "plate":
                short |= (
                    found["all"] > RELEASED["all"] / 2 or found["integer"] > 0.15 * found["all"]
                )
                short |= found["kB"] > RELEASED["kB"] * 2 / 3
            print(
                f"{name:28}",
                *counts,
                f"{found['kB']:8,.0f} {found['active']:8.0%}",
                "MISSED" * bool(short),
                flush=True,
            )
            missed |= short
    return missed


def main() -> int:
    tasks = [(name, architecture) for name in FAMILIES for architecture in ("sm_80", "sm_90")]
    print(f"{'':41}registers  spills  local  doubles  occupancy")
    failed = False
    with ProcessPoolExecutor() as pool:
        results = [pool.submit(compiled, FAMILIES[name], target) for name, target in tasks]
        for (name, architecture), result in zip(tasks, results, strict=True):
            found = result.result()
            failed |= bool(found.spilled_bytes or found.double_instructions)
            figures = "{:9}{:8}{:7}{:9}".format(*found) + f"{found.occupancy:11.0%}"
            print(f"{name:35}{architecture} {figures}", flush=True)
    return int(print_executed() or failed)


if __name__ == "__main__":
    raise SystemExit(main())
