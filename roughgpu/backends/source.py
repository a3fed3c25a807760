"""One self-contained source text for each kernel variant, so that a cache can key on all of it."""

from __future__ import annotations

import functools
import re
from pathlib import Path

from roughgpu.backends import layout
from roughgpu.backends.job import Variant

# Inside the package in a wheel, and beside it in a checkout.
_PACKAGE = Path(__file__).parents[1]
KERNELS = (_PACKAGE if (_PACKAGE / "kernels").is_dir() else _PACKAGE.parent) / "kernels"


def _expanded(name: str, variant: Variant) -> str:
    text = (KERNELS / name.format(**variant._asdict())).read_text(encoding="utf-8")
    text = text.replace("#pragma once\n", "\n")
    return re.sub(r'#include "(\S+)"', lambda match: _expanded(match[1], variant), text)


@functools.cache
def kernel_source(entry: str, variant: Variant) -> str:
    """`entry` is cpu.cpp or cuda.cu. The variant's words only choose among the headers."""
    single = variant.precision == "float32"
    choices = [
        f"typedef {'float' if single else 'double'} Scalar;",
        f"typedef unsigned {'int' if single else 'long long'} Word;",
        f"#define KERNEL {variant.kernel:d}",
        f"#define DUAL {variant.dual:d}",
        f"constexpr int MODEL = {variant.model:d}, OPPOSITE_MODEL = {variant.opposite_model:d};",
        f"constexpr bool GENERAL = {variant.general:d}, GAS = {variant.gas:d};",
        "constexpr int FIXED_NODES = {:d}, FIXED_CANOPY = {:d}, FIXED_FAR = {:d};".format(
            *variant.grid
        ),
        f"constexpr bool PIPE = {variant.pipe:d};",
    ]
    return "\n".join([*choices, layout.header(), _expanded(entry, variant)])
