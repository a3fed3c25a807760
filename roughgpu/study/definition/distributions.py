"""Distributions of inputs, as maps from a probability to a value."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import stats

from roughgpu.core import units
from roughgpu.core.arrays import Array
from roughgpu.core.errors import InputError, suggest
from roughgpu.study.definition.values import check_keys, read_list, read_number

# Common distributions in plain words: their parameters, and SciPy's form of them.
PLAIN: dict[str, tuple[tuple[str, ...], Any]] = {
    "normal": (("mean", "sd"), lambda mean, sd: stats.norm(mean, sd)),
    "uniform": (("low", "high"), lambda low, high: stats.uniform(low, high - low)),
    "loguniform": (("low", "high"), stats.loguniform),
    "lognormal": (
        ("mean", "sd"),
        lambda mean, sd: stats.lognorm(
            np.sign(sd) * np.sqrt(np.log1p((sd / mean) ** 2)), 0, mean / np.hypot(1, sd / mean)
        ),
    ),
    "triangular": (
        ("low", "mode", "high"),
        lambda low, mode, high: stats.triang((mode - low) / (high - low), low, high - low),
    ),
}
COMMON_KEYS = ("distribution", "min", "max", "unit", "levels")
# Keeps unbounded distributions finite.
EDGE = 2.0**-40


@dataclass(frozen=True)
class Choices:
    values: Array
    weights: Array

    @staticmethod
    def read(given: dict[str, Any], values: Any, name: str) -> Choices:
        check_keys(given, name, ("choice", "weights"))
        listed = read_list(given.get("weights", [1] * len(values)), f"{name}.weights")
        weights = np.array([read_number(weight, "", f"{name}.weights") for weight in listed])
        if len(weights) != len(values) or weights.min() <= 0:
            raise InputError(f"{name}.weights needs one weight above zero for each choice.")
        return Choices(np.asarray(values), weights / weights.sum())

    def at(self, probability: Array) -> Array:
        return self.values[np.searchsorted(np.cumsum(self.weights)[:-1], probability, "right")]

    def grid(self) -> Array:
        return self.values


@dataclass(frozen=True)
class Draws:
    """Equally likely values. Those of one `posterior` are picked together."""

    values: Array
    posterior: str

    def at(self, probability: Array) -> Array:
        return self.values[(np.fmin(probability, 1 - EDGE) * len(self.values)).astype(int)]

    def grid(self) -> Array:
        raise InputError("a grid cannot hold a posterior. Use another design.")


@dataclass(frozen=True)
class Distribution:
    frozen: Any
    low: float = 0.0  # the probabilities at which it is cut off
    high: float = 1.0
    factor: float = 1.0  # from the unit it was written in to SI
    offset: float = 0.0
    levels: int = 5

    def _inverse(self, probability: Any) -> Array:
        """SciPy's newer distributions call it icdf."""
        return (getattr(self.frozen, "ppf", None) or self.frozen.icdf)(probability)

    def is_logarithmic(self) -> bool:
        return getattr(getattr(self.frozen, "dist", None), "name", "") in (
            "loguniform",
            "reciprocal",
        )

    def at(self, probability: Array) -> Array:
        probability = self.low + (self.high - self.low) * np.clip(probability, EDGE, 1 - EDGE)
        return self.offset + self.factor * self._inverse(probability)

    def grid(self) -> Array:
        """Even in probability: from end to end if it has ends, else the middles of equal parts."""
        ends = self._inverse([self.low, self.high])
        if (
            np.isfinite(ends).all()
            and self.levels > 1
            and hasattr(getattr(self.frozen, "dist", self.frozen), "pdf")
        ):
            return self.offset + self.factor * self._inverse(
                np.linspace(self.low, self.high, self.levels)
            )
        return self.at((np.arange(self.levels) + 0.5) / self.levels)


def _family(given: dict[str, Any], name: str) -> tuple[tuple[str, ...], tuple[str, ...], Any]:
    """The parameters that a distribution takes, those it needs, and its constructor."""
    kind = str(given["distribution"]).lower()
    known = {
        key: value
        for key, value in vars(stats).items()
        if isinstance(value, stats.rv_continuous | stats.rv_discrete)
    }
    if kind in PLAIN and not (kind in known and {"loc", "scale", "a"} & set(given)):
        return (
            PLAIN[kind][0],
            PLAIN[kind][0],
            lambda **values: PLAIN[kind][1](*(values[key] for key in PLAIN[kind][0])),
        )
    if kind not in known:
        raise InputError(
            f"{name}.distribution cannot be {kind!r}. {suggest(kind, [*PLAIN, *known])}"
        )
    shapes = tuple((known[kind].shapes or "").replace(",", " ").split())
    return (
        (*shapes, "loc", "scale")[: len(shapes) + 1 + hasattr(known[kind], "pdf")],
        shapes,
        known[kind],
    )


def read_distribution(given: dict[str, Any], unit: str, name: str) -> Distribution:
    keys, needed, construct = _family(given, name)
    check_keys(given, name, (*keys, *COMMON_KEYS), needed)
    offset, one = (
        units.convert(value, str(given.get("unit", unit)), unit, name) for value in (0.0, 1.0)
    )
    values = {}
    for key in set(given) - {"distribution", "unit"}:
        if "unit" in given and isinstance(given[key], str):
            raise InputError(f"{name}.{key} has a unit, and so has {name}.unit. Keep one of them.")
        values[key] = np.float64(
            read_number(
                given[key], "" if key == "levels" else unit, f"{name}.{key}", key in ("sd", "scale")
            )
        )
    lowest, highest, levels = (
        values.pop("min", -np.inf),
        values.pop("max", np.inf),
        values.pop("levels", 5),
    )
    with np.errstate(all="ignore"):
        frozen = construct(**values)
        low, high = frozen.cdf([np.nextafter(lowest, -np.inf), highest])
        if not np.isfinite(frozen.median()):
            raise InputError(
                f"{name} is no valid distribution. Spreads must be above zero, and low below high."
            )
    if not high - low > 1e-9:
        raise InputError(
            f"{name} has no values from its min to its max. Are they in the same unit as the rest?"
        )
    if levels % 1 or not 1 <= levels <= 1e6:
        raise InputError(f"{name}.levels is {levels:g}: give a whole number from 1 to a million.")
    return Distribution(frozen, low, high, one - offset, offset, int(levels))
