"""The column that tells the edge velocity, and that velocity in m/s."""

from __future__ import annotations

import warnings
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from roughgpu.core import units
from roughgpu.core.arrays import Array
from roughgpu.core.errors import InputError
from roughgpu.readers.edges.samples import Samples

_FREE = ("vinf", "uinf", "u_inf", "v_inf", "qinf", "u0", "uref", "u_ref", "u∞", "v∞")
_TOTALS = ("p0", "pt", "p_0", "p_t", "p01", "pt1", "ptot", "p_total")
EDGE_SPEEDS = ("ue", "u_e", "edge_velocity")
RATIOS = tuple(f"{top}/{bottom}" for top in ("ue", "u_e", "u", "v", "q") for bottom in _FREE)
SPEEDS = ("velocity_magnitude", "velocity", "speed", "u_magnitude", "mag(u)", "u", "v")
COMPONENTS = (
    "{letter}", "u{axis}", "u_{axis}", "v{axis}", "v_{axis}", "u:{number}", "u_{number}",
    "{axis}_velocity", "velocity_{axis}", "velocity{axis}", "velocity:{number}",
    "velocity_{number}",
)  # fmt: skip
CP = ("cp", "c_p", "pressure_coefficient", "coefpressure", "cpv", "cpi", "_cp")
EDGE_MACH = (
    "me", "m_e", "mis", "m_is", "mach_is", "ma_is", "m_isen", "mach_isentropic", "isentropic_mach",
    "isentropic_mach_number",
)  # fmt: skip
MACH = ("mach", "ma", "mach_number", "m")
OVER_TOTAL = tuple(
    f"{top}{bar}{total}"
    for top in ("p", "ps", "p_s")
    for bar in ("/", "_over_")
    for total in _TOTALS
)
PRESSURES = ("p", "pressure", "static_pressure", "absolute_pressure")
# In (Ue / Vinf)^2. Solvers overshoot the stagnation pressure by up to the first; beyond the second
# something else is wrong.
USUAL_OVERSHOOT, LARGEST_OVERSHOOT = 0.03, 0.12


@dataclass
class Stream:
    """What the caller says of the free stream. It notes which of that is used."""

    given: dict[str, float | None]
    used: set[str] = field(default_factory=set)

    def get(self, name: str, default: float | None = None) -> float | None:
        self.used.add(name)
        return default if self.given[name] is None else self.given[name]

    def needed(self, name: str, title: str) -> float:
        if (value := self.get(name)) is None:
            raise MissingError(f"its column {title!r} needs `{name}`. Give it.")
        return value

    @property
    def gamma(self) -> float:
        return self.get("heat_capacity_ratio") or 1.4


class MissingError(InputError):
    """This column cannot be used as things are, but another may be."""


class Candidate(NamedTuple):
    indices: list[int]
    convert: Callable[[Samples, Stream, list[int]], Array]


def read_speed(samples: Samples, given: dict[str, float | None]) -> tuple[Array, Array | None]:
    """The speed at each point, which may be signed, and its components if the file has them."""
    listed = list(_candidates(samples))
    listed = [one for one in listed if np.isfinite(samples.read(one.indices[0])).all()] or listed
    varying = [one for one in listed if any(np.ptp(samples.values(i)) > 0 for i in one.indices)]
    constant = [one for one in listed if one not in varying and samples.values(one.indices[0])[0]]
    if not varying + constant:
        raise InputError(
            f"the column of Ue, Ue/Vinf, Cp, Mach or p/p0 is missing among {samples.titles()}."
            + " Those there are zero, as on a wall without slip; export the pressure."
            * bool(listed)
        )
    if varying:  # then a constant speed is the free stream's
        given = given | _free_stream(samples, constant, given["velocity"])
    failures = []
    for one in varying or constant:
        stream = Stream(given)
        try:
            speed = one.convert(samples, stream, one.indices)
        except MissingError as error:
            failures.append(error)
            continue
        samples.used += [samples.columns[index].title for index in one.indices]
        for name in [name for name, value in given.items() if value and name not in stream.used]:
            title = samples.columns[one.indices[0]].title
            warnings.warn(f"`{name}` is not used: the column {title!r} needs none.", stacklevel=4)
        return (speed, None) if speed.ndim == 1 else (np.linalg.norm(speed, axis=0), speed)
    raise InputError(str(failures[0]))


def _candidates(samples: Samples) -> Iterator[Candidate]:
    """The best first."""
    pressure = samples.find(*CP, *OVER_TOTAL, *PRESSURES)
    groups = (
        [
            samples.find(form.format(letter=letter, axis=axis, number=n))
            for n, (letter, axis) in enumerate(zip("uvw", "xyz", strict=True))
        ]
        for form in COMPONENTS
    )
    vectors = [[i for i in group if i is not None] for group in groups if group[0] is not None]

    def named(names: tuple[str, ...], convert: Callable[..., Array]) -> list[Candidate]:
        found = (samples.find(name) for name in names)
        return [Candidate([index], convert) for index in found if index is not None]

    def outer(candidates: list[Candidate]) -> list[Candidate]:
        """Beside a wall without slip, a velocity is not the edge's and follows no pressure."""
        if pressure is None or not np.ptp(falling := samples.read(pressure)) > 0:
            return candidates
        squares = (sum(samples.values(i) ** 2 for i in one.indices) for one in candidates)
        return [
            one
            for one, square in zip(candidates, squares, strict=True)
            if not np.ptp(square) or abs(np.corrcoef(square, falling)[0, 1]) > 0.9
        ]

    yield from named(EDGE_SPEEDS, _from_speed)
    whole = [Candidate(one, _from_vector) for one in vectors if len(one) > 1]
    parts = {index for one in whole for index in one.indices}
    yield from outer(
        whole + [one for one in named(SPEEDS, _from_speed) if one.indices[0] not in parts]
    )
    yield from named(RATIOS, _from_ratio) + named(("qv",), _from_panels) + named(CP[:-2], _from_cp)
    yield from named(("qi",), _from_panels) + named(CP[-2:], _from_cp)
    yield from named(EDGE_MACH, _from_mach) + outer(named(MACH, _from_mach))
    yield from named(OVER_TOTAL, _from_pressure_ratio) + named(PRESSURES, _from_pressure)


def _free_stream(
    samples: Samples, constant: list[Candidate], given: float | None
) -> dict[str, float]:
    for one in constant:
        if one.convert is _from_speed and samples.columns[one.indices[0]].unit not in (None, "-"):
            speed = float(_from_speed(samples, Stream({}), one.indices)[0])
            if given is not None and abs(given / speed - 1) > 0.01:
                raise InputError(
                    f"its free stream is {speed:g} m/s, but `velocity` says {given:g}."
                )
            samples.used.append(samples.columns[one.indices[0]].title)
            return {"velocity": speed}
    return {}


def _from_speed(samples: Samples, stream: Stream, indices: list[int]) -> Array:
    title, _, unit = samples.columns[indices[0]]
    if unit == "-":
        return _from_ratio(samples, stream, indices)
    if not (unit or samples.si):
        raise MissingError(
            f'it gives no unit for {title!r}. Add one, as in "Ue [m/s]", or name it Ue/Vinf.'
        )
    return units.convert(samples.values(indices[0]), unit or "m/s", "m/s", f"its column {title!r}")


def _from_vector(samples: Samples, stream: Stream, indices: list[int]) -> Array:
    parts = [_from_speed(samples, stream, [index]) for index in indices]
    return np.array([*parts, 0 * parts[0]][:3])


def _from_ratio(samples: Samples, stream: Stream, indices: list[int]) -> Array:
    return stream.needed("velocity", samples.columns[indices[0]].title) * samples.values(indices[0])


def _free_mach(samples: Samples, stream: Stream) -> float:
    mach = stream.get("mach", samples.mach) or 0.0
    if samples.mach is not None and abs(mach - samples.mach) > 0.005:
        raise InputError(
            f"it is for Mach {samples.mach:g}, but `mach` says {mach:g}. Leave that out."
        )
    if samples.karman_tsien and mach >= 1:
        raise InputError(f"`mach` is {mach:g}, but a panel code's flow is subsonic.")
    return mach


def _karman_tsien(incompressible: Array, mach: float) -> Array:
    factor = mach**2 / (1 + np.sqrt(1 - mach**2)) ** 2
    return incompressible * (1 - factor) / (1 - factor * incompressible**2)


def _from_panels(samples: Samples, stream: Stream, indices: list[int]) -> Array:
    ratio = _karman_tsien(samples.values(indices[0]), _free_mach(samples, stream))
    return stream.needed("velocity", samples.columns[indices[0]].title) * ratio


def _from_cp(samples: Samples, stream: Stream, indices: list[int]) -> Array:
    title, name, _ = samples.columns[indices[0]]
    cp = samples.values(indices[0]) * (-1 if name == "_cp" else 1)  # a column of -Cp
    return stream.needed("velocity", title) * _speed_ratio(cp, samples, stream)


def _speed_ratio(cp: Array, samples: Samples, stream: Stream) -> Array:
    mach, squared = _free_mach(samples, stream), 1 - cp
    if samples.karman_tsien:
        root = np.sqrt(1 - mach**2)
        squared = 1 - cp * root / (1 - cp * mach**2 / (2 + 2 * root))
    elif mach:
        gamma = stream.gamma
        pressure = np.maximum(1 + gamma / 2 * mach**2 * cp, 0)
        squared = 1 - 2 / ((gamma - 1) * mach**2) * (pressure ** (1 - 1 / gamma) - 1)
    doubt = f"Cp reaches {cp.max():g}, above its stagnation value. Give `mach`, or check its sign."
    if squared.min() < -LARGEST_OVERSHOOT:
        raise InputError(doubt)
    if squared.min() < -USUAL_OVERSHOOT:
        warnings.warn(f"{doubt} It is taken for the stagnation point.", stacklevel=6)
    ratio = np.sqrt(np.maximum(squared, 0))
    return _karman_tsien(ratio, mach) if samples.karman_tsien else ratio


def _at_mach(mach: Array, stream: Stream, title: str) -> Array:
    total, gamma = stream.needed("total_temperature", title), stream.gamma
    constant = stream.get("gas_constant") or 287.05
    return mach * np.sqrt(gamma * constant * total / (1 + (gamma - 1) / 2 * mach**2))


def _from_mach(samples: Samples, stream: Stream, indices: list[int]) -> Array:
    return _at_mach(samples.values(indices[0]), stream, samples.columns[indices[0]].title)


def _from_pressure_ratio(samples: Samples, stream: Stream, indices: list[int]) -> Array:
    (title, _, unit), gamma = samples.columns[indices[0]], stream.gamma
    ratio = samples.values(indices[0]) * (0.01 if unit == "%" else 1)
    if ratio.min() <= 0 or ratio.max() > 1 + USUAL_OVERSHOOT:
        raise InputError(
            f"its column {title!r} must lie from 0 to 1, as static over total pressure."
        )
    squared = 2 / (gamma - 1) * (np.fmin(ratio, 1) ** (1 / gamma - 1) - 1)
    return _at_mach(np.sqrt(squared), stream, title)


def _from_pressure(samples: Samples, stream: Stream, indices: list[int]) -> Array:
    (title, _, unit), values = samples.columns[indices[0]], samples.values(indices[0])
    values = units.convert(values, unit, "Pa", f"its column {title!r}") if unit else values
    head, density = 0.5 * stream.needed("velocity", title) ** 2, stream.get("density")
    static = stream.get("pressure")
    # OpenFOAM's p is often over the density and from the free stream's. Its peak shows whether.
    if samples.si and density is None and 0.9 < (values.max() - (static or 0)) / head < 1.05:
        return np.sqrt(2 * head) * _speed_ratio((values - (static or 0)) / head, samples, stream)
    if density is None or static is None:
        raise MissingError(
            f"its column {title!r} is a pressure. Give the free stream's `pressure` and `density` "
            "(1 for a kinematic pressure), or export Cp."
        )
    return np.sqrt(2 * head) * _speed_ratio((values - static) / (density * head), samples, stream)
