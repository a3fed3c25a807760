"""Reading edge velocities from what solvers and people write."""

from __future__ import annotations

import dataclasses
import warnings
from typing import Any, NamedTuple

import numpy as np

from roughgpu.cases.sections import SectionEdges
from roughgpu.core import limits, noise
from roughgpu.core.arrays import Array
from roughgpu.core.checks import one_number
from roughgpu.core.errors import InputError, choose
from roughgpu.readers.edges import outline, sides
from roughgpu.readers.edges.formats import read_samples
from roughgpu.readers.edges.positions import MOST_CHORDS, read_coordinates, read_positions
from roughgpu.readers.edges.samples import UPPER, Samples
from roughgpu.readers.edges.sides import EdgeFlow
from roughgpu.readers.edges.speeds import read_speed
from roughgpu.readers.edges.wall import Wall, find_wall, warn_of_guess
from roughgpu.readers.files import reading

SIDES = ("upper", "lower", "suction", "pressure")
# The options of `read_edge`: numbers with their units, and words.
STREAM = {
    "velocity": "m/s", "mach": "", "total_temperature": "K", "pressure": "Pa", "density": "kg/m^3",
    "heat_capacity_ratio": "", "gas_constant": "J/(kg K)",
}  # fmt: skip
NUMBERS = STREAM | {"chord": "m"}
WORDS = ("side", "unit", "encoding", "decimal", "sheet", "smooth")
# The name of an open wall's one side.
WHOLE = "wall"


class Understood(NamedTuple):
    format: str
    used: list[str]
    unused: list[str]
    flows: dict[str, EdgeFlow]  # WHOLE, or "upper" and "lower"

    def side(self, name: str | None) -> EdgeFlow:
        if WHOLE in self.flows:
            return self.flows[WHOLE]
        if name is None:
            raise InputError(
                'it holds both sides of a body. Choose one with side="upper" or "lower".'
            )
        return (
            self.flows.get(name) or sorted(self.flows.values(), key=_mean_speed)[name == "suction"]
        )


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
    pressure: float | None = None,
    density: float | None = None,
    heat_capacity_ratio: float | None = None,
    gas_constant: float | None = None,
    smooth: bool = False,
) -> EdgeFlow:
    """Ue, Cp, Mach number or pressure against arc length, or against x and y.

    side: for a file that goes round a body: "upper" or "lower"; or "suction" or "pressure", which
        are the faster and the slower side. A wake is dropped.
    velocity: the free stream's, for Cp or Ue/Vinf.
    chord, unit: the scale of lengths that the file gives in chords, or with no unit.
    mach: the free stream's, for a compressible Cp.
    total_temperature: for Mach numbers or p/p0.
    coordinates: an aerofoil file of x and y in the same scale, where the file has only x.
    pressure, density: the free stream's, for a column of pressures.
    heat_capacity_ratio, gas_constant: of a gas other than air.
    smooth: take the noise out.
    """
    options = dict(locals())
    with reading(options.pop("path"), limits.TEXT_FILE_BYTES) as file:
        return understand(file, **options).side(side)


def read_section(path: Any, *, velocity: float, chord: float, **options: Any) -> SectionEdges:
    """Both sides of a body, for a `Section`. `velocity` and `chord` are the free stream's and the
    section's; the other options are those of `read_edge`."""
    for name in options:
        choose("An option of read_section", name, {*NUMBERS, *WORDS, "coordinates"} - {"side"})
    with reading(path, limits.TEXT_FILE_BYTES) as file, warnings.catch_warnings():
        warnings.filterwarnings("ignore", "`(velocity|chord)` is not used")
        scale: dict[str, Any] = {"chord": None if options.get("unit") else chord}
        flows = understand(file, velocity=velocity, **scale, **options).flows
        if WHOLE in flows:
            raise InputError("it holds only one side. Give a file that goes round the section.")
        sizes = one_number("velocity", velocity), one_number("chord", chord)
        return SectionEdges(flows["upper"].velocity, flows["lower"].velocity, *sizes)


def understand(
    file: Any,
    side: str | None = None,
    chord: float | None = None,
    unit: str | None = None,
    coordinates: Any = None,
    encoding: str | None = None,
    decimal: str | None = None,
    sheet: str | None = None,
    smooth: bool = False,
    **stream: float | None,
) -> Understood:
    """Every side in the file. The options are those of `read_edge`."""
    choose("side", side, (None, *SIDES))
    choose("smooth", smooth, (False, True))
    rules = {"mach": "not negative", "pressure": "finite"}
    given = dict.fromkeys(STREAM) | {
        name: one_number(name, value, rules.get(name, "positive"))
        for name, value in stream.items()
        if value is not None
    }
    chord = None if chord is None else one_number("chord", chord)
    samples = read_samples(file, encoding, decimal=decimal, sheet=sheet)
    at, (speed, vector) = read_positions(samples, chord, unit), read_speed(samples, given)
    limits.check_size("its points", len(speed), limits.TABLE_POINTS, "Thin the table.")
    shape = None if coordinates is None else read_coordinates(coordinates) * at.scale
    wall = find_wall(samples, at, speed, shape, side)
    if at.in_chords and chord:
        _check_chord(wall, chord)
    heading = None if vector is None else (at.axes @ vector).T[wall.rows]
    flows = _flows(samples, wall, speed[wall.rows], heading, side)
    if side and WHOLE in flows and coordinates is None:
        _check_side(samples, side)
    for name, flow in flows.items():
        if smooth:
            flows[name] = dataclasses.replace(flow, velocity=noise.smoothed(flow.velocity))
        elif side in (None, name) or WHOLE in flows or side not in flows:
            noise.warn_if_noisy(flow.velocity, "The edge velocity", "Give smooth=True")
    unused = [one.title for one in samples.columns if one.title not in samples.used]
    return Understood(samples.format, samples.used, unused, flows)


def _mean_speed(flow: EdgeFlow) -> float:
    return float(np.trapezoid(flow.velocity.values, flow.velocity.x)) / flow.length


def _check_chord(wall: Wall, chord: float) -> None:
    size = outline.extent(wall.x[:, None] if wall.y is None else np.column_stack([wall.x, wall.y]))
    if size > MOST_CHORDS * chord or (wall.closed and not 0.75 < size / chord < 2):
        warnings.warn(
            f"The wall comes out {size / chord:.3g} times `chord` long. If the file's lengths are "
            "not in chords, give `unit` instead.",
            stacklevel=4,
        )


def _check_side(samples: Samples, side: str) -> None:
    if samples.sides is None:
        warnings.warn(
            f"The file holds one side only, which is taken for side={side!r}.", stacklevel=4
        )
    elif (samples.sides[0] == UPPER) != (side in ("upper", "suction")):
        raise InputError(f"it holds only the other side, not side={side!r}.")


def _flows(
    samples: Samples, wall: Wall, speed: Array, heading: Array | None, side: str | None
) -> dict[str, EdgeFlow]:
    labelled = samples.sides is not None and bool(np.ptp(samples.sides))
    signed = wall.arc[0] < 0 < wall.arc[-1]
    origin, at_rest = sides.stagnation_point(wall, speed, labelled or signed), True
    if origin is None and (wall.closed or labelled):
        warnings.warn(
            "No stagnation point shows in the file, so it is split at its nose.", stacklevel=4
        )
        origin, at_rest = 0.0 if signed else wall.arc[np.argmin(wall.x)], False
    if origin is None:
        return {WHOLE: sides.one_side(wall, speed, _runs_backwards(wall, speed, heading))}
    both = sides.split(wall, speed, origin, at_rest)
    if (upper_first := wall.upper_first) is None:
        upper_first = _mean_speed(both[0]) >= _mean_speed(both[1])
        warn_of_guess(side)
    return dict(zip(("upper", "lower"), both if upper_first else both[::-1], strict=True))


def _runs_backwards(wall: Wall, speed: Array, heading: Array | None) -> bool:
    """Whether the flow goes towards smaller x or s."""
    if heading is not None:
        path = np.column_stack([wall.x, 0 * wall.x if wall.y is None else wall.y])
        return bool((np.diff(path, axis=0) * heading[1:]).sum() < 0)
    at_rest = abs(speed[[0, -1]]) < sides.SLOW_ON_A_WALL * abs(speed).max()
    if wall.arc[-1] <= 0 and at_rest[1]:  # one side of a signed s
        return True
    if speed.max() <= 0:
        return not at_rest[0]
    if (np.diff(wall.rows) < 0).all() and not at_rest[0]:
        warnings.warn(
            "The rows run backwards along the wall. The flow is taken towards greater x or s; "
            "for the other direction, make the velocity negative.",
            stacklevel=5,
        )
    return False
