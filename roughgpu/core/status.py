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
    DRAG_LAW = 1
    NUSSELT_LAW = 2
    SAND_GRAIN_LAW = 4
    LAYER_BELOW_CRESTS = 8
    TRANSITIONAL_DUCT = 16
    UNRESOLVED = 32
    STALLED_CANOPY = 64
    IMPOSSIBLE_TEMPERATURE = 128
    COMPRESSIBLE_DUCT = 256
    UNVALIDATED_FLUID = 512
    LAMINAR_BUBBLE = 1024
    TRAILING_EDGE_SEPARATION = 2048
    TRANSITION_CRITERION = 4096


MEANINGS = {
    OutsideRange.DRAG_LAW: "Re_d is above 25,000, where the drag law was not checked",
    OutsideRange.NUSSELT_LAW: "Re_d is above 2,200, or 1,000 for the 1983 law",
    OutsideRange.SAND_GRAIN_LAW: "k+ is outside the range of the sand model, the ribs or the table",
    OutsideRange.LAYER_BELOW_CRESTS: "the roughness is as tall as the layer",
    OutsideRange.TRANSITIONAL_DUCT: "turbulent flow is assumed at a Reynolds number under 4,000",
    OutsideRange.UNRESOLVED: "the estimated numerical error is over the accuracy's bound",
    OutsideRange.STALLED_CANOPY: "the flow among the elements stops; first-order steps crossed it",
    OutsideRange.IMPOSSIBLE_TEMPERATURE: "the heat flux takes the wall below 0 K",
    OutsideRange.COMPRESSIBLE_DUCT: "a duct's gas passes Mach 0.3, or loses 10 % of its pressure",
    OutsideRange.UNVALIDATED_FLUID: "Pr is under 0.5, or a gas is below 120 K at rest (degrees C?)",
    OutsideRange.LAMINAR_BUBBLE: "the laminar layer separates in a short bubble",
    OutsideRange.TRAILING_EDGE_SEPARATION: "the layer separates near its end; totals stop there",
    OutsideRange.TRANSITION_CRITERION: "the onset is predicted beyond the criteria's Mach 1.2",
}
