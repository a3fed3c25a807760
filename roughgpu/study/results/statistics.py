"""Statistics of a store, with intervals from its design's groups."""

from __future__ import annotations

import contextlib
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
import xarray as xr
from scipy import special, stats

from roughgpu.core.arrays import Array
from roughgpu.core.checks import as_array, require
from roughgpu.core.counters import uniform
from roughgpu.core.errors import InputError, suggest
from roughgpu.core.status import OutsideRange, Status
from roughgpu.solver.model_error import SUFFIX
from roughgpu.study.results.tally import KNOWN_RANKS, Tally, beside, to_host
from roughgpu.study.running.store import blocks, design_of, open_store
from roughgpu.study.sampling.designs import Design

QUANTILES, CONFIDENCE = (0.05, 0.5, 0.95), 0.95
# So many cases fix the band with the model's error to 1 % of that error, which is itself less sure.
WIDE_CASES = 2**15


def outcomes(store: Any) -> dict[str, int]:
    """How many cases had each status, each reason for being invalid, and each range flag."""
    store, counts = open_store(store), Counter[str]({status.name.lower(): 0 for status in Status})
    for block in blocks(store["status"]):
        part = store.isel(case=block)
        status, flags = part["status"].values, part["outside_range"].values.astype(np.uint16)
        counts.update(
            {member.name.lower(): np.count_nonzero(status == member.value) for member in Status}
        )
        counts.update(
            {
                f"flagged: {str(flag.name).lower()}": np.count_nonzero(flags & flag.value)
                for flag in OutsideRange
            }
        )
        if (
            len(invalid := np.flatnonzero(status == Status.INVALID_INPUT.value))
            and "invalid_reason" in part
        ):
            counts.update(f"invalid: {reason}" for reason in part["invalid_reason"][invalid].values)
    return {name: int(count) for name, count in counts.items() if count or ":" not in name}


def numeric_variable(store: xr.Dataset, name: str) -> xr.DataArray:
    known = [str(key) for key, variable in store.items() if variable.dtype.kind == "f"]
    if name not in known:
        raise InputError(f"The store has no variable {name!r}. {suggest(name, known)}")
    return store[name]


def main_variables(store: xr.Dataset) -> list[str]:
    """Friction and heat transfer, as far as the store has them; or else what it does have."""
    usual = ("friction_factor", "nusselt", "cf", "stanton", "profile_drag")
    names = [name for name in usual if name in store]
    if "stanton" in names and "recovery_factor" in store:
        names[names.index("stanton")] = "recovery_factor"
    return (names or sorted(plain_results(store)))[:2]


def plain_results(store: xr.Dataset) -> list[str]:
    """Those that have one value in each case, or one at each x."""
    return [
        str(name)
        for name, data in store.items()
        if data.dtype.kind == "f"
        and set(data.dims) <= {"case", "x"}
        and not re.match(f"input_|along_|.*{SUFFIX}$", str(name))
    ]


def shown_variables(store: xr.Dataset, names: Sequence[str] | None = None) -> list[str]:
    """Those asked for; by default the main ones, and those that the study derives."""
    if isinstance(names, str):
        raise InputError(f'variables is {names!r}: give a list, such as ["cf"].')
    for name in names or ():
        if not set(numeric_variable(store, name).dims) <= {"case", "x"}:
            raise InputError(f"{name} does not fit a table. Use roughgpu.statistics from Python.")
    derived = [name for name in plain_results(store) if "derived" in store[name].attrs]
    return list(dict.fromkeys(names or (*main_variables(store), *derived)))


def with_model_error(values: Any, error: Any, first: int, seed: int) -> Any:
    """Values shaped (case, column), each case's times its own lognormal draw of the model's
    error."""
    score = special.ndtri(uniform(seed, 2**41, first + np.arange(len(values))) + 2.0**-54)
    factor = np.exp(to_host(error) * score).astype(values.dtype)
    return values * beside(values, factor[:, None])


def half_width(sums: Array, counts: Array, confidence: float) -> Array:
    """Of the interval for sum(sums) / sum(counts), from the scatter of the groups on axis 0."""
    used = (counts > 0).sum(axis=0)
    residual = sums - counts * sums.sum(axis=0) / counts.sum(axis=0)
    error = np.sqrt((residual**2).sum(axis=0) * used / (used - 1)) / counts.sum(axis=0)
    return np.where(
        used > 1, stats.t.ppf((1 + confidence) / 2, np.maximum(used - 1, 1)) * error, np.nan
    )


def _at_ranks(ranks: list[tuple[Array, Array]], shares: Array) -> Array:
    return np.transpose([
        np.interp(share * rank[-1], rank, edge)
        for (edge, rank), share in zip(ranks, shares.T, strict=True)
    ])  # fmt: skip


def _proportion_interval(
    share: Array, width: Array, count: Array, confidence: float
) -> list[Array]:
    """Clopper and Pearson's, for as many independent cases as would give this width."""
    normal, tail = stats.norm.ppf((1 + confidence) / 2), (1 - confidence) / 2
    size = np.where(width > 0, share * (1 - share) * (normal / width) ** 2, count + 0 * width)
    low = stats.beta.ppf(tail, size * share, size * (1 - share) + 1)
    high = stats.beta.ppf(1 - tail, size * share + 1, size * (1 - share))
    return [np.where(share == 0, 0 * size, low), np.where(share == 1, 1 + 0 * size, high)]


def statistics(
    store: Any,
    variable: str = "cf",
    *,
    quantiles: Sequence[float] = QUANTILES,
    thresholds: Sequence[float] = (),
    confidence: float = CONFIDENCE,
    model_error: bool = False,
) -> xr.Dataset:
    """Mean, standard deviation, quantiles and exceedance probabilities, each with an interval.

    Cases with no value at a place are left out there, and counted in `missing`.
    `exceedance_bounds` counts them first as below the threshold, then as above it. With
    `model_error`, each case also draws the model's own error; where no data give that, it is
    missing.
    """
    store = open_store(store)
    data, shares, limits = (
        numeric_variable(store, variable),
        np.atleast_1d(as_array("quantiles", quantiles)),
        np.atleast_1d(as_array("thresholds", thresholds)),
    )
    require((shares >= 0) & (shares <= 1), "A quantile", shares, "give a share from 0 to 1")
    require(0 < confidence < 1, "confidence", confidence, "give a share, such as 0.95")
    design, error = design_of(store), store.get(variable + SUFFIX) if model_error else None
    if model_error and error is None:
        raise InputError(f"The store has no {variable}{SUFFIX}. Add it to the study's variables.")
    stored: Any = data.variable._data  # without loading it
    with stored.device if hasattr(stored, "__cuda_array_interface__") else contextlib.nullcontext():
        tally = Tally(design, _sample(data, error, design), shares, limits)
        for first, values in _chunks(data, error, design):
            tally.add(first, values)
    return summarised(tally, data, confidence)


def _read(data: xr.DataArray, error: xr.DataArray | None, design: Design, block: slice) -> Any:
    values = data.variable[block].compute().data.reshape(-1, data[0].size)
    if error is None:
        return values
    return with_model_error(values, error.variable[block].compute().data, block.start, design.seed)


def _chunks(
    data: xr.DataArray, error: xr.DataArray | None, design: Design
) -> Iterator[tuple[int, Any]]:
    return ((block.start, _read(data, error, design, block)) for block in blocks(data))


def _sample(data: xr.DataArray, error: xr.DataArray | None, design: Design) -> Array:
    """The first cases of a random design are a fair sample. A grid or a table may be sorted."""
    if design.is_random:
        return to_host(_read(data, error, design, slice(0, KNOWN_RANKS)))
    parts = []
    for first, values in _chunks(data, error, design):
        drawn = uniform(2, first + np.arange(len(values))) * design.samples < KNOWN_RANKS
        parts.append(to_host(values[np.flatnonzero(drawn)]))
    return np.concatenate(parts)


def summarised(tally: Tally, data: xr.DataArray, confidence: float) -> xr.Dataset:
    history, origin, total = np.cumsum(tally.sums, axis=0), tally.origin, tally.design.samples
    ranks, (counts, first, second) = tally.ranks(), history[-1]
    shares, limits, marks, above = tally.shares, tally.thresholds, tally.marks, tally.above
    with np.errstate(all="ignore"):
        count = counts.sum(axis=0)
        running = origin + history[:, 1].sum(axis=1) / history[:, 0].sum(axis=1)
        widths = np.array([half_width(sums[1], sums[0], confidence) for sums in history])
        shift = running[-1] - origin
        squares = second - 2 * shift * first + shift**2 * counts
        variance, spread = (
            squares.sum(axis=0) / (count - 1),
            half_width(squares, counts, confidence),
        )
        wanted = shares[:, None] + np.zeros_like(count)
        found = _at_ranks(ranks, wanted)
        width, exceeding = (
            half_width(above, counts[:, None], confidence),
            above.sum(axis=0)[len(shares) :],
        )
        signs = np.array([-1, 1])
        results: dict[str, tuple[tuple[str, ...], Any]] = {
            "count": ((), count.astype(int)),
            "missing": ((), total - count.astype(int)),
            "mean": ((), running[-1]),
            "mean_interval": (("end",), [running[-1] + sign * widths[-1] for sign in signs]),
            "std": ((), np.sqrt(np.maximum(variance, 0))),
            "std_interval": (
                ("end",),
                [np.sqrt(np.maximum(variance + sign * spread, 0)) for sign in signs],
            ),
            "quantiles": (("quantile",), found),
            # Woodruff's method: the interval of the probability, read back through the ranks.
            "quantiles_interval": (
                ("end", "quantile"),
                [_at_ranks(ranks, wanted + sign * width[: len(shares)]) for sign in signs],
            ),
            "exceedance": (("threshold",), exceeding / count),
            "exceedance_interval": (
                ("end", "threshold"),
                _proportion_interval(exceeding / count, width[len(shares) :], count, confidence),
            ),
            "exceedance_bounds": (
                ("end", "threshold"),
                [exceeding / total, 1 - (count - exceeding) / total],
            ),
            "running_mean": (("samples",), running),
            "running_half_width": (("samples",), widths),
        }
    return labelled_like(
        data,
        results,
        {"end": ["low", "high"], "quantile": shares, "threshold": limits, "samples": marks},
        confidence,
    )


def labelled_like(
    data: xr.DataArray,
    results: dict[str, tuple[tuple[str, ...], Any]],
    coordinates: dict[str, Any],
    confidence: float,
) -> xr.Dataset:
    """Each result's last axis is unfolded into the variable's own dimensions."""
    variables = {
        name: (
            (*dims, *data.dims[1:]),
            np.reshape(values, (*np.shape(values)[:-1], *data.shape[1:])),
        )
        for name, (dims, values) in results.items()
    }
    coordinates = coordinates | {
        str(dim): data[dim].variable for dim in data.dims[1:] if dim in data.coords
    }
    return xr.Dataset(
        variables, coordinates, data.attrs | {"variable": data.name, "confidence": confidence}
    )


def both_bands(store: xr.Dataset, name: str, compute: Any = statistics) -> xr.Dataset:
    """The statistics, and if the store has the model's error, the `wide` quantiles with it."""
    summary = compute(store, name)
    summary.attrs["accuracy"] = store.attrs.get("accuracy", "standard")
    if name + SUFFIX not in store:
        return summary
    some = store.isel(case=slice(WIDE_CASES)) if design_of(store).is_random else store
    wide = statistics(some, name, quantiles=summary["quantile"].values, model_error=True)
    errors, solved = store[name + SUFFIX], store["status"]
    unknown = sum(
        int((errors[block].isnull() & (solved[block] <= Status.SEPARATED)).sum())
        for block in blocks(errors)
    )
    return summary.assign(wide=wide["quantiles"], unvalidated=unknown)
