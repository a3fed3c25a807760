"""How a case ended, and which of the models' ranges it left. Stores keep these numbers."""

from enum import IntEnum, IntFlag


class Status(IntEnum):
    SOLVED = 0
    SEPARATED = 1
    NOT_CONVERGED = 2
    INVALID_INPUT = 3


ADVICE = {
    Status.SEPARATED: "the layer separated; results hold upstream of `separation`",
    Status.NOT_CONVERGED: 'the march failed; try accuracy="fine" with precision="float64"',
    Status.INVALID_INPUT: "the sampled inputs describe no real case; narrow the distributions",
}


class OutsideRange(IntFlag):
    DRAG_LAW = 1  # Re_d above 25,000
    NUSSELT_LAW = 2  # Re_d above 2,200, or 1,000 for the 1983 law
    SAND_GRAIN_LAW = 4  # k+ above 2,000 for Cebeci-Chang
    LAYER_BELOW_CRESTS = 8
    TRANSITIONAL_DUCT = 16  # Reynolds number from 2,300 to 4,000
    UNRESOLVED = 32  # the estimated numerical error is over the accuracy's bound
    STALLED_CANOPY = (
        64  # the flow among the elements stops, and first-order steps crossed the place
    )
