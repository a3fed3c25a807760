"""Mixed elements: listed, tabulated, or drawn at random."""

from __future__ import annotations

import functools
from dataclasses import dataclass
from typing import Any

import numpy as np

from roughgpu.core import limits
from roughgpu.core.arrays import Array, Number
from roughgpu.core.checks import as_array, as_seeds, check_range, common_count, one_number, require
from roughgpu.core.counters import standard_normals
from roughgpu.core.errors import InputError, choose
from roughgpu.surfaces.base import DRAG_POWER, HEAT_POWER, LEVELS, Shape, Surface
from roughgpu.surfaces.sections import LEVEL_SHARES, section, sums
from roughgpu.surfaces.sliced import Irregular, Slices

# Each shape's outline, and its height over its diameter where that is fixed.
SHAPES: dict[str, tuple[Shape, float | None]] = {
    "hemisphere": (Shape.BALL, 0.5),
    "sphere": (Shape.BALL, 1.0),
    "segment": (Shape.SEGMENT, None),
    "cone": (Shape.CONE, None),
    "cylinder": (Shape.CYLINDER, None),
}
# Touching circles cover 0.907 of the plane.
MOST_BLOCKED = 0.912
GROUP_ELEMENTS = 2**15
# Similar elements are interpolated between this many even sizes, up to the largest.
SIZES = 512


def _heights(shape: str, diameter: Array, height: Array | None) -> Array:
    choose("shape", shape, SHAPES)
    ratio = SHAPES[shape][1]
    if ratio is not None:
        return ratio * diameter
    if height is None:
        raise InputError(f"A {shape} needs a height.")
    if shape == "segment":
        require(
            height <= 0.503 * diameter,
            "A segment's height",
            height,
            "give at most half its diameter",
        )
    return height


def _tabulate(shape: str, diameter: Array, height: Array, area: Array, crest: Array) -> Array:
    """Tables for elements shaped (element, case) that stand on a plan `area`."""
    diameter, height = np.broadcast_arrays(diameter, height)
    case = np.broadcast_to(np.arange(len(crest)), height.shape).ravel()
    diameter, height, rows = diameter.ravel(), height.ravel(), []
    for share in LEVEL_SHARES:
        # Only the elements that reach a level count there. bincount adds them in their order.
        reach = height > share * crest[case]
        diameter, height, case = diameter[reach], height[reach], case[reach]
        lengths = [height, diameter, np.ones(1), np.ones(1), height]
        _, count, width = section(SHAPES[shape][0], lengths, np.empty(0), share * crest[case])
        rows.append([np.bincount(case, row, len(crest)) / area for row in sums(count, width)])
    return np.array(rows).T


@functools.cache
def _table_by_size(shape: str) -> Array:
    """The flat table of one element of each size, where the largest is 1 high and 1 wide."""
    size = np.linspace(0, 1, SIZES + 1)[None]
    ratio, one = SHAPES[shape][1] or 1.0, np.ones(SIZES + 1)
    return _tabulate(shape, size, ratio * size, one, ratio * one).reshape(SIZES + 1, -1)


def _tabulate_similar(shape: str, sizes: Array, widest: Array, area: Array) -> Array:
    """The same for elements whose `sizes`, shaped (case, element), are shares of the largest."""
    from scipy import sparse

    place = sizes * SIZES
    below = np.minimum(place.astype(np.int32), SIZES - 1)
    entries = np.hstack([below + 1 - place, place - below]), np.hstack([below, below + 1])
    starts = np.arange(len(sizes) + 1) * 2 * sizes.shape[1]
    # A sparse product adds each case's terms in their own order, whatever the batch.
    shares = sparse.csr_array((*map(np.ravel, entries), starts), (len(sizes), SIZES + 1))
    scale = np.exp(np.log(widest)[:, None] * [2, DRAG_POWER, HEAT_POWER]) / area[:, None]
    return (shares @ _table_by_size(shape)).reshape(-1, 3, LEVELS) * scale[..., None]


def _checked(crest: Array, tables: Array, fix: str) -> Slices:
    blocked = tables[:, 0].max(axis=1)
    require(
        blocked <= MOST_BLOCKED,
        "The share of the wall under elements",
        blocked,
        f"they overlap; {fix}",
    )
    return Slices(crest, tables)


@dataclass(frozen=True, eq=False, kw_only=True)
class ElementList(Irregular):
    """The elements that stand on a plan `area`. Here arrays run over elements, not cases.

    `shape` is "hemisphere", "sphere", "segment", "cone" or "cylinder", or a list of these. The
    first two take their height from their diameter.
    """

    shape: Any
    diameter: Any
    height: Any = None
    area: float

    def _check(self) -> None:
        _ = self._slices

    def _slice(self) -> Slices:
        given = {"shape": np.atleast_1d(self.shape)}
        for name in ("diameter", "height")[: 1 + (self.height is not None)]:
            given[name] = np.atleast_1d(as_array(f"ElementList.{name}", getattr(self, name)))
            check_range(f"ElementList.{name}", given[name], "positive")
        count = common_count({name: len(values) for name, values in given.items()})
        if not count:
            raise InputError("ElementList has no elements. Use Smooth().")
        given = {name: np.broadcast_to(values, count) for name, values in given.items()}
        groups = []
        for shape in dict.fromkeys(given["shape"].tolist()):
            own = {name: values[given["shape"] == shape, None] for name, values in given.items()}
            groups.append(
                (shape, own["diameter"], _heights(shape, own["diameter"], own.get("height")))
            )
        crest = np.array([max(height.max() for *_, height in groups)])
        area = np.array([one_number("ElementList.area", self.area)])
        tables = np.sum([_tabulate(*group, area, crest) for group in groups], axis=0)
        return _checked(crest, tables, "give the whole area, in square metres")


@dataclass(frozen=True, eq=False, kw_only=True)
class DiameterTable(Irregular):
    """A staggered array of equal elements, with any `diameter` at heights `y` from 0 upwards."""

    y: Any
    diameter: Any
    spacing: float
    spanwise_spacing: float | None = None

    def _check(self) -> None:
        _ = self._slices

    def _slice(self) -> Slices:
        y, diameter = (
            np.atleast_1d(as_array(f"DiameterTable.{name}", getattr(self, name)))
            for name in ("y", "diameter")
        )
        if len(y) != len(diameter) or len(y) < 2 or y[0] != 0 or not (np.diff(y) > 0).all():
            raise InputError(
                "DiameterTable.y must rise from 0 to the crest, with a diameter at each y."
            )
        check_range("DiameterTable.y", y[None], "not negative")
        check_range("DiameterTable.diameter", diameter[None], "not negative")
        span = self.spacing if self.spanwise_spacing is None else self.spanwise_spacing
        area = one_number("DiameterTable.spacing", self.spacing) * one_number(
            "DiameterTable.spanwise_spacing", span
        )
        rows = sums(np.array(1 / area), np.interp(LEVEL_SHARES * y[-1], y, diameter))
        return _checked(y[-1:], np.array([rows]), "widen the spacing")


def random_population(
    *,
    diameter: Number,
    spacing: Number,
    seed: Number,
    shape: str = "hemisphere",
    height: Number = None,
    spread: Number = 0.2,
    elements: int = 100,
) -> Surface:
    """Similar elements of log-normal sizes, one for each `spacing` squared of the wall.

    `diameter` and `height` are means, and `spread` is the standard deviation over the mean. Any
    of these, and the seed, may be an array: each case then has its own population.
    """
    given = {"diameter": diameter, "spacing": spacing, "spread": spread}
    values = {
        name: as_array(name, value)
        for name, value in (given if height is None else given | {"height": height}).items()
    }
    for name, value in values.items():
        check_range(name, value, "not negative" if name == "spread" else "positive")
    values["seed"] = as_seeds(seed)
    values["height"] = _heights(shape, values["diameter"], values.get("height"))
    cases = common_count({name: value.size for name, value in values.items()})
    elements = int(one_number("elements", elements, "whole"))
    fix = "Draw fewer elements, or fewer cases at a time."
    limits.check_size(
        "Elements", cases * max(elements, 3 * LEVELS), limits.POPULATION_ELEMENTS, fix
    )
    crest, tables = np.empty(cases), np.empty((cases, 3, LEVELS))
    size = max(1, GROUP_ELEMENTS // elements)
    for first in range(0, cases, size):
        group = slice(first, first + size)
        own = {name: np.broadcast_to(value, cases)[group] for name, value in values.items()}
        normal = standard_normals(own["seed"], elements)
        variance = np.log1p(own["spread"] ** 2)[:, None]
        sizes = np.exp(np.sqrt(variance) * normal - variance / 2)
        largest, area = sizes.max(axis=1), elements * own["spacing"] ** 2
        crest[group] = own["height"] * largest
        if shape == "segment":  # its outline changes with its height over its diameter
            lengths = sizes.T * own["diameter"], sizes.T * own["height"]
            tables[group] = _tabulate(shape, *lengths, area, crest[group])
        else:
            widest = largest * own["diameter"]
            tables[group] = _tabulate_similar(shape, sizes / largest[:, None], widest, area)
    return _checked(crest, tables, "widen the spacing, or reduce the diameter or the spread")
