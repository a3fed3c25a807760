"""Edge velocities from CSV, and from XFOIL's DUMP and CPWR files."""

from __future__ import annotations

import warnings
from dataclasses import dataclass
from typing import Any

import numpy as np

from roughgpu.core import limits, units
from roughgpu.core.along import Along
from roughgpu.core.arrays import Array
from roughgpu.core.checks import one_number
from roughgpu.core.errors import InputError, RangeWarning, choose
from roughgpu.readers import sides
from roughgpu.readers.files import reading
from roughgpu.readers.table import Table, read_table

LENGTH_NAMES = {"s": ("s", "arc_length", "arc", "distance"), "x": ("x",), "y": ("y",)}
SPEED_NAMES = {
    "speed": ("ue", "u_e", "edge_velocity", "velocity", "u", "v"),
    "ratio": tuple(
        f"{top}/{bottom}"
        for top in ("ue", "u", "v", "q")
        for bottom in ("vinf", "uinf", "u_inf", "v_inf", "qinf", "u0")
    ),
    "cp": ("cp", "c_p"),
    "mach": ("mach", "me", "m_e", "ma", "mach_number", "m"),
}
# Cp and Mach number are turned into velocities for air.
GAMMA, GAS_CONSTANT = 1.4, 287.05


@dataclass(frozen=True, eq=False)
class EdgeFlow:
    """One side's `velocity` against the distance along its wall, and the file's `x` there."""

    velocity: Along
    x: Array

    @property
    def length(self) -> float:
        return float(self.velocity.x[-1])


def read_edge(
    path: Any,
    *,
    side: str | None = None,
    velocity: float | None = None,
    chord: float | None = None,
    unit: str | None = None,
    mach: float | None = None,
    total_temperature: float | None = None,
    coordinates: Any = None,
    encoding: str | None = None,
    decimal: str | None = None,
    sheet: str | None = None,
) -> EdgeFlow:
    """Ue, Cp or Mach number against arc length, or against x and y.

    side: "upper" or "lower", for a file that goes round a body. Its wake is dropped.
    velocity: the free stream's, for Cp or Ue/Vinf.
    chord, unit: the scale of lengths that the file gives in chords, or with no unit.
    mach: the free stream's, for a compressible Cp.
    total_temperature: for a column of Mach numbers.
    coordinates: an aerofoil file of x and y in the same scale, where the file has only x.
    """
    choose("side", side, (None, "upper", "lower"))
    with reading(path, limits.TEXT_FILE_BYTES) as file:
        table = read_table(file, encoding=encoding, decimal=decimal, sheet=sheet)
        found = {key: _length(table, names, chord, unit) for key, names in LENGTH_NAMES.items()}
        speed = _speed(table, velocity, mach, total_temperature)
        limits.check_size("its points", len(speed), limits.TABLE_POINTS, "Thin the table.")
        arc, x, y = found.values()
        loop = x is not None and sides.is_loop(x)
        if x is not None and loop:
            count = sides.body_points(x, arc)
            arc, x, y = (None if values is None else values[:count] for values in (arc, x, y))
            speed = speed[:count]
        if arc is None:
            if x is None:
                raise InputError(
                    f"the column of positions is missing among {_titles(table)}. Name it s, or x."
                )
            if y is None and loop:
                y = _thickness(
                    x, coordinates, chord or units.convert(1.0, unit or "m", "m", "unit")
                )
            arc = (
                x
                if y is None and not loop
                else np.append(0, np.cumsum(np.hypot(np.diff(x), 0 if y is None else np.diff(y))))
            )
        return _one_side(arc, speed, arc if x is None else x, y, loop, side)


def _one_side(
    arc: Array, speed: Array, x: Array, y: Array | None, loop: bool, side: str | None
) -> EdgeFlow:
    if not loop and speed.min() >= 0:
        return EdgeFlow(Along(arc, speed, "smooth"), x)
    distinct = np.append(True, np.diff(arc) != 0)
    arc, speed, x = arc[distinct], speed[distinct], x[distinct]
    if speed.min() >= 0:
        speed = sides.with_signs(arc, speed)
    both = sides.split(arc, speed, x)
    if side is None:
        raise InputError('it holds both sides of a body. Choose one with side="upper" or "lower".')
    # Without y, the upper side comes first, as in XFOIL.
    swapped = y is not None and bool(
        y[distinct][both[0][3]].mean() < y[distinct][both[1][3]].mean()
    )
    distance, speed, x, _ = both[(side == "lower") != swapped]
    return EdgeFlow(Along(distance, speed, "smooth"), x)


def _titles(table: Table) -> str:
    return ", ".join(column.title for column in table.columns) or "its unnamed columns"


def _column(table: Table, index: int) -> Array:
    values = table.numbers([index])[:, 0]
    if np.isnan(values).any():
        line = list(table.rows())[int(np.isnan(values).argmax())].line
        raise InputError(f"line {line} has no {table.columns[index].title}. Is the file truncated?")
    return values


def _needed(name: str, value: float | None, title: str) -> float:
    if value is None:
        raise InputError(f"its column {title!r} needs `{name}`. Give it.")
    return one_number(name, value)


def _length(
    table: Table, names: tuple[str, ...], chord: float | None, unit: str | None
) -> Array | None:
    index = table.find(*names, *(f"{name}/c" for name in names))
    if index is None:
        return None
    column, values = table.columns[index], _column(table, index)
    if column.name.endswith("/c") or column.unit == "-" or (chord is not None and not column.unit):
        return values * _needed("chord", chord, column.title)
    if not (written := column.unit or unit):
        raise InputError(
            f"it gives no unit for {column.title!r}. "
            "Give `chord` if it is in chords, or else `unit`."
        )
    return units.convert(values, written, "m", f"its column {column.title!r}")


def _speed(table: Table, velocity: float | None, mach: float | None, total: float | None) -> Array:
    for kind, names in SPEED_NAMES.items():  # noqa: B007
        if (index := table.find(*names)) is not None:
            break
    else:
        raise InputError(
            f"the column of Ue, Ue/Vinf, Cp or Mach is missing among {_titles(table)}."
        )
    (title, _, unit), values = table.columns[index], _column(table, index)
    if kind == "speed" and unit != "-":
        if not unit:
            raise InputError(
                f'it gives no unit for {title!r}. Add one, as in "Ue [m/s]", or name it Ue/Vinf.'
            )
        return units.convert(values, unit, "m/s", f"its column {title!r}")
    if kind == "mach":
        static = _needed("total_temperature", total, title) / (1 + (GAMMA - 1) / 2 * values**2)
        return values * np.sqrt(GAMMA * GAS_CONSTANT * static)
    return _needed("velocity", velocity, title) * (
        _from_pressure(values, mach) if kind == "cp" else values
    )


def _from_pressure(cp: Array, mach: float | None) -> Array:
    squared = 1 - cp
    if mach:
        pressure = np.maximum(1 + GAMMA / 2 * one_number("mach", mach) ** 2 * cp, 0)
        squared = 1 - 2 / ((GAMMA - 1) * mach**2) * (pressure ** (1 - 1 / GAMMA) - 1)
    if squared.min() < -0.02:
        raise InputError(
            f"Cp reaches {cp.max():g}, above its stagnation value. Give `mach`, or check its sign."
        )
    return np.sqrt(np.maximum(squared, 0))


def _thickness(x: Array, coordinates: Any, scale: float) -> Array | None:
    """y at each point of a loop, from an aerofoil file that goes round the same way."""
    if coordinates is None:
        message = (
            "The file has no y, so x stands for the arc length, which is too short round the "
            "nose. Give `coordinates`."
        )
        warnings.warn(message, RangeWarning, stacklevel=3)
        return None
    with reading(coordinates, limits.TEXT_FILE_BYTES) as file:
        shape = read_table(file).numbers([0, 1]).T * scale
        if not sides.is_loop(shape[0]) or np.isnan(shape).any():
            raise InputError("it must list x and y from the trailing edge round the nose and back.")

    def unfolded(values: Array) -> Array:  # y is smooth in the root of the distance from the nose
        return np.sqrt(np.maximum(values - min(shape[0].min(), x.min()), 0)) * np.sign(
            np.arange(len(values)) - np.argmin(values) - 0.5
        )

    return np.interp(unfolded(x), unfolded(shape[0]), shape[1])
