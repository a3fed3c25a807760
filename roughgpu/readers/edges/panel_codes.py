"""XFOIL, XFLR5 and MSES. Their files are tables, with conventions of their own."""

from __future__ import annotations

import dataclasses
import re

import numpy as np

from roughgpu.core.errors import InputError
from roughgpu.readers.edges.samples import LOWER, UPPER, Samples
from roughgpu.readers.table import Table


def _names(samples: Samples) -> list[str]:
    return [column.name for column in samples.columns]


def xfoil(samples: Samples, table: Table) -> Samples | None:
    """CPWR and DUMP go from the upper side's trailing edge round the nose."""
    names, titled = _names(samples), any("alfa" in line.lower() for line in table.preamble)
    commented = table.separator is None and table.text.lstrip().startswith("#")
    if names[:5] == ["s", "x", "y", "ue/vinf", "dstar"]:
        return dataclasses.replace(samples, format="XFOIL DUMP", columns=samples.columns[:4])
    if names not in (["x", "cp"], ["x", "y", "cp"]) or not (titled or commented):
        return None
    return dataclasses.replace(samples, format="XFOIL CPWR", upper_first=True, karman_tsien=True)


def xflr5(samples: Samples, table: Table) -> Samples | None:
    if not {"cpi", "cpv"} <= set(_names(samples)):
        return None
    stated = re.search(r"\bMa\s*=[\s,;]*(\d*[.,]?\d+)", " ".join(table.preamble))
    mach = float(stated[1].replace(",", ".")) if stated else None
    return dataclasses.replace(
        samples, format="XFLR5", upper_first=True, karman_tsien=True, mach=mach
    )


def mses(samples: Samples, table: Table) -> Samples | None:
    """Each side runs from the stagnation point on into the wake, where there is no friction."""
    if _names(samples)[:4] != ["x", "y", "s", "b0"]:
        return None
    x, s = samples.values(0), samples.values(2)
    if len(starts := np.flatnonzero(np.diff(s) < 0) + 1) > 1:
        raise InputError("it holds several elements. Keep the rows of one.")
    friction = samples.find("cf", "cf/2", "tau")
    on_wall = x <= 1 + 1e-6 if friction is None else samples.values(friction) != 0
    parts = np.split(np.arange(len(s)), starts)
    rows = [part[: np.flatnonzero(on_wall[part]).max(initial=-1) + 1] for part in parts]
    kept, sides = np.concatenate(rows), np.repeat([UPPER, LOWER][: len(rows)], [*map(len, rows)])
    return Samples("MSES", samples.columns, lambda index: samples.read(index)[kept], sides)
