"""How much arithmetic a case takes, and how much a core can do."""

from __future__ import annotations

import ctypes
import re
from typing import Any
from unittest import mock

from measuring import in_turn

import roughgpu as rg
from roughgpu.backends import compiler, cpu
from roughgpu.backends.source import kernel_source

EXPORT = 'extern "C" __attribute__((visibility("default")))'
CHAINS, ROUNDS = 12, 20_000_000
# Enough independent multiply-adds to fill the pipelines.
PEAK = """
typedef float Vector __attribute__((vector_size({size})));
{export} float spin(int rounds) {{
  Vector sums[{chains}], factor = Vector{{}} + 1.0f / rounds;
  for (int k = 0; k < {chains}; ++k) sums[k] = factor * float(k);
  for (int round = 0; round < rounds; ++round)
    _Pragma("GCC unroll 16") for (int k = 0; k < {chains}; ++k) sums[k] = sums[k] * factor + factor;
  for (int k = 1; k < {chains}; ++k) sums[0] += sums[k];
  float total = 0;
  for (int i = 0; i < {size} / 4; ++i) total += sums[0][i];
  return total;
}}"""


def peak_rate(lanes: int) -> float:
    """Float32 operations per second, with a multiply-add as two."""
    spin = ctypes.CDLL(
        str(compiler.build(PEAK.format(size=4 * lanes, chains=CHAINS, export=EXPORT)))
    ).spin
    return 2 * lanes * CHAINS * ROUNDS / in_turn({1: lambda: spin(ROUNDS)})[1]


def operations_per_case(cases: Any) -> float:
    """Each +, -, * and / that the kernel's source executes in a lane, exp and log included."""
    libraries, load = [], cpu.load

    def counting(variant: Any) -> ctypes.CDLL:
        source = re.sub(
            r"(Real operator[-+*/]\(Real a, Real b\) \{)",
            r"\1 counted += WIDTH;",
            kernel_source("cpu.cpp", variant),
        )
        library = ctypes.CDLL(
            str(compiler.build(f"{EXPORT} long long counted;\nlong long counted;\n{source}"))
        )
        library.solve_blocks.argtypes = load(variant).solve_blocks.argtypes
        libraries.append(library)
        return library

    with mock.patch.object(cpu, "load", counting):
        rg.solve(cases, backend="cpu", threads=1)
    distinct = {library._name: library for library in libraries}.values()
    return sum(ctypes.c_longlong.in_dll(one, "counted").value for one in distinct) / len(cases)
