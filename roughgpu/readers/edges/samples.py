"""What every format's reader returns: named columns of points on a wall, in any order."""

from __future__ import annotations

import re
from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from roughgpu.core.arrays import Array
from roughgpu.core.errors import InputError
from roughgpu.readers.header import Column

UPPER, LOWER = 1, -1
SIDE_WORDS = dict.fromkeys(("upper", "up", "u", "top", "suction", "ss", "extrados"), UPPER)
SIDE_WORDS |= dict.fromkeys(("lower", "low", "lo", "l", "bottom", "bot", "pressure", "ps"), LOWER)
SIDE_WORDS |= {"intrados": LOWER}


def side_of(label: str) -> int:
    """What a zone's name says of its side; 0 if nothing."""
    found = {SIDE_WORDS[word] for word in re.findall("[a-z]+", label.lower()) if word in SIDE_WORDS}
    return found.pop() if len(found) == 1 else 0


@dataclass
class Samples:
    format: str
    columns: list[Column]
    read: Callable[[int], Array]
    sides: Array | None = None  # UPPER or LOWER for each point, where the file says
    upper_first: bool = False  # the format fixes the order of the points
    karman_tsien: bool = False  # its Cp is from that rule, and not isentropic
    mach: float | None = None
    si: bool = False  # the format fixes the units
    used: list[str] = field(default_factory=list)

    @staticmethod
    def of(format: str, columns: list[Column], zones: list[tuple[str, Array]]) -> Samples:
        """From named zones, each shaped (point, column)."""
        if not zones or not sum(len(values) for _, values in zones):
            raise InputError("it has no points.")
        table = np.vstack([values for _, values in zones])
        sides = np.concatenate([np.full(len(values), side_of(name)) for name, values in zones])
        return Samples(
            format, columns, lambda index: table[:, index], sides if sides.all() else None
        )

    def find(self, *names: str) -> int | None:
        """The column with the first of these names. Solvers repeat some columns."""
        for name in names:
            found = [index for index, column in enumerate(self.columns) if column.name == name]
            if any(not np.array_equal(self.read(found[0]), self.read(one)) for one in found[1:]):
                raise InputError(f"two columns are named {name!r}. Rename or remove one.")
            if found:
                return found[0]
        return None

    def values(self, index: int) -> Array:
        values = self.read(index)
        if not np.isfinite(values).all():
            raise InputError(
                f"point {np.argmin(np.isfinite(values)) + 1} has no {self.columns[index].title}. "
                "Is the file truncated?"
            )
        return values

    def titles(self) -> str:
        return ", ".join(column.title for column in self.columns) or "its unnamed columns"


def numbers_in(text: str) -> Array:
    """Separated by white space or commas, as programs write them."""
    words = re.sub(r"(?<=[\d.])[dD](?=[-+\d])", "e", text).replace(",", " ").split()
    try:
        return np.array(words, float)
    except ValueError as error:
        raise InputError(f"a value is not a number ({error!s:.80}). Mend or remove it.") from None
