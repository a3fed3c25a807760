"""The layout of the packed arrays and the scheme's constants, declared once for every back end."""

from __future__ import annotations

import math
from enum import IntEnum
from typing import Final

from roughgpu.core.status import OutsideRange, Status
from roughgpu.surfaces.base import LEVELS, Model, Shape

OPTIONS: Final = [
    "nodes", "canopy_cells", "far_cells",  "most_attempts", "position_count",
    "profile_count", "result_count", "shape", "opposite_shape", "han_thermal",
    "opposite_han_thermal", "nusselt_1983", "damping_law", "wall_flux", "conduction",
    "measured_start", "predict_onset", "regrid", "drive", "probe_count",
]  # fmt: skip
SURFACE_FIELDS: Final = [
    "height", "diameter", "pitch", "span", "apex", "sections", "sand_slope", "sand_thermal",
]  # fmt: skip
FIELDS: Final = [
    *SURFACE_FIELDS, *(f"opposite_{name}" for name in SURFACE_FIELDS),
    # The closure and the fluid
    "drag_coefficient", "drag_exponent", "nusselt_factor", "nusselt_exponent", "kappa", "damping",
    "outer_length", "turbulent_prandtl", "density", "viscosity", "specific_heat", "prandtl",
    "sutherland", "isentropic_exponent", "reference_temperature", "total_temperature",
    # The flow
    "start", "length", "end", "edge_velocity", "radius", "blowing", "wall", "element_conductance",
    "onset", "zone", "turbulence", "critical_roughness",
    "gap", "inverse_width", "drive_value", "turbulent",
    # The first station
    "first_station", "start_exponent", "start_growth", "start_thickness", "start_friction",
    "start_excess", "start_heat_reach", "start_profile",
    # Resolution and requests
    "wall_spacing", "edge_sharpness", "pace", "tolerance", "step_limit", "next_break", "restart",
    "positions", "profile_positions", "position_scale", "arguments",
]  # fmt: skip
# The settings hold the options, and then these for each field.
ENTRIES: Final = ["offset", "per_case", "knots", "pieces", "terms"]

# The march writes the summary, then each result at each x, then each profile's nodes at each x,
# then the probes.
SUMMARY: Final = [
    "status", "mean_cf", "mean_stanton", "separation", "transition", "roughness_reynolds",
    "doubts", "leapt",
]  # fmt: skip
RESULTS: Final = [
    "cf", "stanton", "heat_flux", "wall_temperature", "momentum_thickness",
    "displacement_thickness", "enthalpy_thickness", "total_enthalpy_thickness", "thickness",
    "shape_factor", "form_drag_fraction", "recovery_factor", "centreline_velocity",
]  # fmt: skip
PROFILES: Final = ["y", "open_height", "velocity", "temperature", "shear_stress", "heat_flux"]
# A duct writes these, then each wall's, then each wall's nodes.
DUCT: Final = ["status", "gradient", "bulk", "peak"]
DUCT_WALL: Final = ["stress", "form_drag", "resistance", "volume", "roughness_reynolds"]
DUCT_PROFILE: Final = ["y", "velocity", "temperature", "shear_stress"]

# Scratch: these at each node, then three stations' worth of the kept values and the profiles.
# Their number is odd, or every node of an array would compete for the same few cache sets.
ARRAYS: Final = [
    "face_height", "spacing", "inverse_spacing", "volume", "velocity", "excess", "factor", "offset",
    "offset_1", "offset_2", "offset_3", "mass", "past_mass", "drag", "flux_by_velocity",
    "past_momentum", "past_energy", "velocity_1", "velocity_2", "excess_1", "excess_2", "mass_1",
    "mass_2", "drag_slope", "opening", "frontal", "log_diameter", "count", "blocked_below",
    "open_height_1", "shear", "conductance", "padding",
]  # fmt: skip
KEPT: Final = [
    "place", "log_stress", "log_thickness", "heat_flux", "excess", "momentum", "displacement",
    "energy", "dissipation", "form_share", "centre", "mean_stress", "mean_heat", "mean_capacity",
]  # fmt: skip


class Kernel(IntEnum):
    MARCH = 0
    DUCT = 1
    TRIDIAGONAL = 2
    CLOSURES = 3


class Regrid(IntEnum):
    NEVER = 0
    FOR_WAKE = 1
    AT_EVERY_BREAK = 2


class Damping(IntEnum):
    CONSTANT = 0
    CEBECI = 1
    KAYS_MOFFAT = 2


class Drive(IntEnum):
    BY_BULK = 0
    BY_PEAK = 1
    BY_GRADIENT = 2


PI: Final = math.pi
TINY: Final = 1e-30
HUGE_NUMBER: Final = 1e30
# Where the published drag law reaches its plateau of 0.6, close to Re_d = 60,000.
LOG_DRAG_LIMIT: Final = 8 * math.log(10**0.375 / 0.6)
# A cell's diameter is a power mean, which drowns in rounding at exponents closer to zero than this.
LEAST_EXPONENT: Final = 0.05
# Temperatures closer than this share of the total temperature leave St undefined.
SAME_TEMPERATURE: Final = 1e-7
# Places closer than this share of x are the same place.
NUDGE: Final = 1e-6
# How soon each part of the grid turns from geometric to even.
CANOPY_EVENNESS: Final = 2.5
OUTER_EVENNESS: Final = 4.0
DUCT_EVENNESS: Final = 2.5
# The grid's top, in thicknesses, beyond where even spacing would put it.
FAR_REACH: Final = 1.8
# Step sizes; all but the first are in units of the pace.
LARGEST_GROWTH: Final = 1.0
RESTART_STEP: Final = 2e-3
RESTART_GROWTH: Final = 2.0
COLLAPSE: Final = 0.27
DEEPEST_COLLAPSE: Final = 1.1
LEAP: Final = 0.5
COLLAPSE_SHARPNESS: Final = 3.0
LEAP_FADE: Final = 0.25
# BDF2 is unstable where a step is over 2.4 times the last.
LONGEST_LEAD: Final = 2.0
STALL: Final = 3e-4
UNREST_BEND: Final = 2.5
SHORTEST_BEND: Final = 0.02
UNREST_FLOW: Final = 4.0
KINK_STEP: Final = 0.2
ZONE_STEPS: Final = 3.0
# Where two resolutions are compared, in shares of the wall's length.
PROBES: Final = 31
FIRST_PROBE: Final = 0.1
PROBE_CLEARANCE: Final = 0.02
MOST_ITERATIONS: Final = 20
UNDAMPED_ITERATIONS: Final = 4
MOST_RESCUES: Final = 16
MOST_DUCT_PASSES: Final = 200


def header() -> str:
    """The same layout and constants in C++."""
    groups = {
        "OPTION_COUNT": ("", OPTIONS), "FIELD_COUNT": ("", FIELDS), "ARRAY_COUNT": ("", ARRAYS),
        "ENTRY_COUNT": ("ENTRY_", ENTRIES), "SUMMARY_ROWS": ("SUMMARY_", SUMMARY),
        "OUT_ROWS": ("OUT_", RESULTS), "PROFILE_ROWS": ("PROFILE_", PROFILES),
        "KEPT_COUNT": ("KEPT_", KEPT), "DUCT_ROWS": ("DUCT_", DUCT),
        "DUCT_WALL_ROWS": ("DUCT_WALL_", DUCT_WALL),
        "DUCT_PROFILE_ROWS": ("DUCT_PROFILE_", DUCT_PROFILE),
    }  # fmt: skip
    numbers: dict[str, float] = {"LEVELS": LEVELS, "SURFACE_FIELDS": len(SURFACE_FIELDS)}
    for count, (prefix, names) in groups.items():
        numbers |= {prefix + name.upper(): index for index, name in enumerate(names)}
        numbers[count] = len(names)
    numbers |= {
        member.name: int(member)
        for member in (*Model, *Shape, *Regrid, *Damping, *Drive, *OutsideRange)
    }
    numbers |= {f"STATUS_{member.name}": int(member) for member in Status}
    numbers |= {
        name: value
        for name, value in globals().items()
        if name.isupper() and isinstance(value, int | float)
    }
    lines = [f"#define KERNEL_{member.name} {member.value}" for member in Kernel]
    for name, value in numbers.items():
        lines.append(
            f"constexpr {'int' if isinstance(value, int) else 'Scalar'} {name} = {value!r};"
        )
    return "\n".join(lines) + "\n"
