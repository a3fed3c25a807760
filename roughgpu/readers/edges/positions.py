"""The columns that place the points, in metres, and aerofoil coordinate files."""

from __future__ import annotations

import warnings
from typing import Any, NamedTuple

import numpy as np

from roughgpu.core import limits, units
from roughgpu.core.arrays import Array
from roughgpu.core.errors import InputError
from roughgpu.readers.edges.samples import Samples
from roughgpu.readers.files import reading
from roughgpu.readers.table import read_table

ARC_NAMES = ("s", "arc_length", "arclength", "arc", "distance", "surface_distance")
AXIS_NAMES = (
    "{axis}", "points:{number}", "points_{number}", "coordinates:{number}", "coordinate{axis}",
    "{axis}_coordinate", "{axis}_coord", "coord_{axis}", "{axis}_position", "position_{axis}",
)  # fmt: skip
OVER_CHORD = ("/c", "/chord", "_over_c", "/cx", "/cax", "/c_ax")
# No wall is this many chords long; such a column is in per cent, or in millimetres.
MOST_CHORDS = 10
# Of the extent: points this close to a plane, or to each other, are on it.
FLAT = 1e-4


class Positions(NamedTuple):
    arc: Array | None
    x: Array | None
    y: Array | None
    axes: Array  # the directions of x and y in the file's frame
    scale: float  # metres for each of the file's units
    in_chords: bool


def read_positions(samples: Samples, chord: float | None, unit: str | None) -> Positions:
    found, scales = {}, {}
    for number, axis in enumerate("xyzs"):
        names = [name.format(axis=axis, number=number) for name in AXIS_NAMES]
        names = list(ARC_NAMES) if axis == "s" else names
        index = samples.find(*names, *(name + end for name in names for end in OVER_CHORD))
        if index is not None:
            scales[axis] = _scale(samples, index, chord, unit)
            found[axis] = samples.values(index) * scales[axis][0]
            samples.used.append(samples.columns[index].title)
    if not found.keys() & {"x", "s"}:
        raise InputError(
            f"the column of positions is missing among {samples.titles()}. Name it s, or x."
        )
    sources = {source for _, source in scales.values()}
    for name, value in {"chord": chord, "unit": unit}.items():
        if value is not None and name not in sources:
            warnings.warn(f"`{name}` is not used: the file's lengths need none.", stacklevel=4)
    arc, (scale, source) = found.pop("s", None), scales.get("x") or scales["s"]
    if "x" not in found or len(found) == 1:
        return Positions(arc, found.get("x"), None, np.eye(3)[:2], scale, source == "chord")
    points = np.transpose([found.get(axis, 0 * found["x"]) for axis in "xyz"])
    axes = _plane(points)
    x, y = axes @ points.T
    return Positions(arc, x, y, axes, scale, source == "chord")


def _scale(
    samples: Samples, index: int, chord: float | None, unit: str | None
) -> tuple[float, str]:
    """The factor to metres, and the argument that gave it."""
    title, name, written = samples.columns[index]
    relative = name.endswith(OVER_CHORD) or written in ("-", "%")
    if relative or (chord is not None and not written):
        if chord is None:
            raise InputError(f"its column {title!r} needs `chord`. Give it.")
        largest = np.ptp(samples.values(index))
        if relative and written != "%" and largest > MOST_CHORDS:
            raise InputError(
                f"its column {title!r} spans {largest:g} chords. If per cent, add [%]."
            )
        return chord * (0.01 if written == "%" else 1), "chord"
    if not (known := written or unit or "m" * samples.si):
        raise InputError(
            f"it gives no unit for {title!r}. Give `chord` if it is in chords, or else `unit`."
        )
    return units.convert(1.0, known, "m", f"its column {title!r}"), "" if written else "unit"


def _plane(points: Array) -> Array:
    """Two directions in the plane of the wall: the nearest to x, and then to y or z."""
    extent, axes = np.ptp(points, axis=0).max(), np.eye(3)
    for normal in (2, 1):
        if np.ptp(points[:, normal]) <= FLAT * extent:
            return np.delete(axes, normal, 0)
    for normal in (2, 1):  # a mesh that is one cell deep, or a wall that is the same along its span
        copies = np.unique(np.delete(points, normal, 1).round(9), axis=0, return_counts=True)[1]
        if copies.min() > 1:
            return np.delete(axes, normal, 0)
    across = np.linalg.svd(points - points.mean(axis=0), full_matrices=False)[2][-1]
    if np.ptp(points @ across) > 10 * FLAT * extent or abs(across[0]) > 0.9:
        raise InputError("its points vary in x, y and z. Export one plane slice along the flow.")
    first = axes[0] - across[0] * across
    second = np.cross(across, first)
    second *= np.sign(second[np.argmax(abs(second))])
    return np.array([first, second]) / np.linalg.norm(first)


def read_coordinates(path: Any) -> Array:
    """The points of a Selig, a Lednicer or an MSES file, in any order, shaped (point, 2)."""
    with reading(path, limits.TEXT_FILE_BYTES) as file:
        table = read_table(file)
        rows = list(table.rows())
        # MSES first gives the four bounds of its grid, and Lednicer the counts of the two sides.
        rows = rows[len(rows[0].cells) > len(rows[-1].cells) :]
        points = np.array([[table.number(row, index) for index in (0, 1)] for row in rows])
        if points[0].sum() == len(points) - 1 and not (points[0] % 1).any() and points[0].min() > 1:
            points = points[1:]
        if (points == 999).all(axis=1).any():
            raise InputError("it holds several elements. Keep the points of one.")
        if np.isnan(points).any():
            raise InputError("it must list x and y for both sides of the body.")
        return points
