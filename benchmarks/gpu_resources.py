"""Compiles each CUDA kernel family with NVRTC, which needs no device, and prints what it uses.

Exits with 1 if a float32 kernel spills registers or holds double-precision arithmetic.
"""

from __future__ import annotations

import re
from concurrent.futures import ProcessPoolExecutor
from typing import NamedTuple

import numpy as np
from random_cases import plates

import roughgpu as rg
from roughgpu.backends.cuda import THREADS_PER_BLOCK
from roughgpu.backends.job import Variant
from roughgpu.backends.layout import Kernel
from roughgpu.backends.source import kernel_source
from roughgpu.solver.ducts import pack_duct
from roughgpu.solver.pack_march import Request, pack_march
from roughgpu.solver.resolution import RESOLUTIONS
from roughgpu.surfaces.base import Model

MODELS = {
    "smooth": Model.SMOOTH,
    "elements": Model.ELEMENTS,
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
    from cuda.bindings import nvrtc

    # CuPy adds -ftz=true to the back end's own options.
    options = ["--std=c++17", "-ftz=true", f"-arch={architecture}", "--ptxas-options=-v"]
    _, program = nvrtc.nvrtcCreateProgram(
        kernel_source("cuda.cu", variant).encode(), b"cuda.cu", 0, [], []
    )
    (failed,) = nvrtc.nvrtcCompileProgram(
        program, len(options), [option.encode() for option in options]
    )
    log, ptx = (
        bytes(nvrtc.nvrtcGetProgramLogSize(program)[1]),
        bytes(nvrtc.nvrtcGetPTXSize(program)[1]),
    )
    nvrtc.nvrtcGetProgramLog(program, log)
    nvrtc.nvrtcGetPTX(program, ptx)
    nvrtc.nvrtcDestroyProgram(program)
    if failed:
        raise RuntimeError(log.decode())
    counts = (
        max(map(int, re.findall(pattern, log)))
        for pattern in (
            rb"Used (\d+) registers",
            rb"(\d+) bytes spill stores",
            rb"(\d+) bytes stack frame",
        )
    )
    return Resources(*counts, double_instructions=ptx.count(b".f64"))


def bytes_per_case(variant: Variant) -> str:
    """Over the bus for a plate with 40 x, or a duct, and then the scratch on the device."""
    plate, standard = plates("hemispheres", 2), RESOLUTIONS["standard"]
    if variant.kernel == Kernel.DUCT:
        given = {"velocity": plate.velocity, "fluid": plate.fluid, "surface": plate.surface}
        duct = rg.Pipe(diameter=0.1, **given) if variant.pipe else rg.Channel(gap=0.1, **given)
        job = pack_duct(duct, standard, "float32", False)
    elif variant.kernel == Kernel.MARCH:
        if variant.model != Model.ELEMENTS:
            plate = plates("hemispheres", 2, surface=rg.SandGrain(height=[1e-3, 2e-3]))
        job = pack_march(plate, Request(np.ones(40), np.empty(0)), standard, "float32")
    else:
        return ""
    return f"{4 * (len(job.pack().inputs) + job.output_rows):7,}{4 * job.scratch_rows:9,}"


def main() -> int:
    tasks = [(name, architecture) for name in FAMILIES for architecture in ("sm_80", "sm_90")]
    print(f"{'':41}registers  spills  local  doubles  occupancy  moved  scratch (bytes per case)")
    failed = False
    with ProcessPoolExecutor() as pool:
        results = [pool.submit(compiled, FAMILIES[name], target) for name, target in tasks]
        for (name, architecture), result in zip(tasks, results, strict=True):
            found = result.result()
            failed |= bool(found.spilled_bytes or found.double_instructions)
            figures = "{:9}{:8}{:7}{:9}".format(*found) + f"{found.occupancy:11.0%}"
            print(f"{name:35}{architecture} {figures}{bytes_per_case(FAMILIES[name])}", flush=True)
    return int(failed)


if __name__ == "__main__":
    raise SystemExit(main())
