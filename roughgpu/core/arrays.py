"""Array types, and a sum whose rounding does not depend on the size of the batch."""

from typing import Any, TypeAlias

import numpy as np
import numpy.typing as npt

Array: TypeAlias = npt.NDArray[Any]
# One number, or one for each case. Constructors take anything array-like and keep an array.
Number: TypeAlias = Any
# A Number, or an Along.
Quantity: TypeAlias = Any


def ordered_sum(values: Array, axis: int = 0) -> Array:
    """Add from first to last. `np.sum` picks its order from the array's shape."""
    return np.take(np.cumsum(values, axis=axis), -1, axis=axis)


def ramp(value: Array, low: float, high: float) -> Array:
    """0 below `low` and 1 above `high`, with no corner between."""
    share = np.minimum(np.maximum((value - low) / (high - low), 0), 1)
    return share * share * (3 - 2 * share)
