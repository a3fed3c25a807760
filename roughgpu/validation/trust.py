"""The default models' errors by use, against the model error that their results carry."""

from __future__ import annotations

from typing import Any

import numpy as np

from roughgpu.core.arrays import Array
from roughgpu.validation.comparison import HEAT, USES, Comparison

NINETY_PERCENT = 1.645
HEADER = (
    "Use", "Quantity", "Median error", "RMS of the points that set it", "Model error given",
    "Other points", "Inside the 90 % interval",
)  # fmt: skip


def _points(group: list[Comparison]) -> Array:
    """Rows of ln(predicted / measured), the model error given, and whether held out."""
    with np.errstate(divide="ignore"):
        rows = [
            np.broadcast_arrays(np.log1p(one.errors), one.claimed, one.held_out) for one in group
        ]
    return np.hstack(rows)


def coverage(group: list[Comparison]) -> tuple[int, float]:
    """How many points took no part in setting the model error, and the share of them inside it."""
    miss, claimed, held_out = _points(group)
    scored = (held_out > 0) & np.isfinite(claimed)
    inside = abs(miss[scored]) < NINETY_PERCENT * claimed[scored]
    return len(inside), inside.mean() if len(inside) else np.nan


def _row(use: str, quantity: str, group: list[Comparison]) -> tuple[str, ...]:
    (miss, claimed, held_out), (count, share) = _points(group), coverage(group)
    setting = (held_out == 0) & np.isfinite(miss)
    spread = np.sqrt(np.mean(miss[setting] ** 2)) if setting.any() else np.nan
    ends = dict.fromkeys(f"{100 * end(claimed):.2g}" for end in (np.nanmin, np.nanmax))
    return (
        use,
        quantity,
        _percent(np.median(abs(miss))),
        _percent(spread),
        f"{' to '.join(ends)} %",
        str(count),
        _percent(share),
    )


def _percent(share: Any) -> str:
    return "" if np.isnan(share) else f"{100 * share:.0f} %"


def by_use(comparisons: list[Comparison]) -> list[str]:
    """The lines of a table."""
    rows: list[tuple[str, ...]] = [HEADER, ("---",) * len(HEADER)]
    for use in USES:
        for quantity, heat in (("friction", False), ("heat", True)):
            if group := [
                one for one in comparisons if one.use == use and (one.quantity in HEAT) == heat
            ]:
                rows.append(_row(use, quantity, group))
    count, share = coverage([one for one in comparisons if one.use])
    rows.append(("All", "", "", "", "", str(count), _percent(share)))
    return [f"| {' | '.join(row)} |" for row in rows]
