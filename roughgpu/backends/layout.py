"""The layout of the packed arrays, and the constants that every back end shares."""

from __future__ import annotations

import math
from enum import IntEnum
from typing import Final

from roughgpu.core.status import Status
from roughgpu.core.variables import ALONG_THE_WALL, ASKED_ALONG
from roughgpu.surfaces import base
from roughgpu.surfaces.base import Model, Shape

RESULTS: Final = [*ALONG_THE_WALL, *ASKED_ALONG]
OPTIONS: Final = [
    "nodes", "canopy_cells", "far_cells", "most_attempts", "position_count", "profile_count",
    "profile_thinning", "jump_count", "result_count", "shape", "opposite_shape", "han_thermal",
    "opposite_han_thermal", "wall_flux", "conduction", "measured_start", "predict_onset", "regrid",
    "drive", "isothermal", "patch_edges", "graded_onset", "wall_balance", "drag_only", "value_rows",
    # Each result's place among the outputs, counted from 1; 0 leaves it out.
    *(f"slot_{name}" for name in RESULTS),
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
    "onset", "zone", "turbulence", "critical_roughness", "jumps", "first_knot", "patches",
    "stream_turbulence", "approach_velocity", "wall_conductance", "emissivity",
    "gap", "inverse_width", "drive_value", "turbulent", "corner_share", "low_reynolds",
    # A measured start, and a duct's first guess
    "start_thickness", "start_friction", "start_excess", "start_heat_reach", "start_profile",
    # Resolution and requests
    "wall_spacing", "edge_sharpness", "step_tolerance", "tolerance",
    "positions", "profile_positions", "position_scale", "arguments", "home",
]  # fmt: skip
# The settings hold the options, and then these for each field.
ENTRIES: Final = ["offset", "per_case", "knots", "points", "kind", "tangents"]

# The march writes the summary, then each result at each x, then each profile's nodes at each x.
SUMMARY: Final = [
    "status", "mean_cf", "mean_stanton", "separation", "transition_onset", "roughness_reynolds",
    "friction_drag", "heat_load", "last_momentum_thickness", "last_shape_factor",
    "last_edge_velocity", "bubble", "below_crests", "coldest", "retardation", "stalled_share",
    "step_error", "grid_error", "iterations",
]  # fmt: skip
# These rows only say how a march went.
DIAGNOSES: Final = slice(SUMMARY.index("bubble"), len(SUMMARY))
PROFILES: Final = ["y", "open_height", "velocity", "temperature", "shear_stress", "heat_flux"]
# A duct writes these, then each wall's, then each wall's nodes.
DUCT: Final = ["status", "gradient", "bulk", "peak"]
DUCT_WALL: Final = [
    "stress",
    "form_drag",
    "resistance",
    "heat_flux",
    "volume",
    "roughness_reynolds",
]
DUCT_PROFILE: Final = ["y", "velocity", "temperature", "shear_stress"]
CLOSURES: Final = ["drag_coefficient", "nusselt", "mixing_length_plus"]

# Scratch: these at each node, then three stations' worth of the kept values and the profiles.
# Their number is odd, or every node of an array would compete for the same few cache sets.
ARRAYS: Final = [
    "face_height", "spacing", "inverse_spacing", "volume", "velocity", "excess", "factor", "offset",
    "offset_1", "offset_2", "offset_3", "mass", "past_mass", "drag", "flux_by_velocity",
    "past_momentum", "past_energy", "velocity_1", "velocity_2", "excess_1", "excess_2", "mass_1",
    "mass_2", "drag_slope", "opening", "frontal", "log_diameter", "count", "blocked_below",
    "open_height_1", "shear", "conductance", "eddy",
]  # fmt: skip
KEPT: Final = [
    "place", "log_stress", "log_thickness", "heat_flux", "excess", "momentum", "displacement",
    "energy", "dissipation", "form_share", "centre", "mean_stress", "mean_heat", "mean_capacity",
    "force", "load", "intermittency",
]  # fmt: skip


class Kernel(IntEnum):
    MARCH = 0
    DUCT = 1
    TRIDIAGONAL = 2
    CLOSURES = 3


class TableKind(IntEnum):
    LINEAR = 0
    STEPS = 1
    SMOOTH = 2


class Regrid(IntEnum):
    NEVER = 0
    FOR_WAKE = 1
    AT_EVERY_JUMP = 2


class Onset(IntEnum):
    """The criteria beyond Abu-Ghannam and Shaw's, and the switch at the crests."""

    SWITCHED = 0
    WITH_WAVES = 1
    WITH_ROUGHNESS = 2


class Drive(IntEnum):
    BY_BULK = 0
    BY_PEAK = 1
    BY_GRADIENT = 2


PI: Final = math.pi
TINY: Final = 1e-30
HUGE_NUMBER: Final = 1e30
WARP: Final = 32
# Where the published drag law reaches its plateau of 0.6, close to Re_d = 60,000.
LOG_DRAG_LIMIT: Final = 8 * math.log(10**0.375 / 0.6)
# A cell's diameter is a power mean, which drowns in rounding at exponents closer to zero than this.
LEAST_EXPONENT: Final = 0.05
# Temperatures closer than this share of the total temperature leave St undefined.
SAME_TEMPERATURE: Final = 1e-7
# Places closer than this share of x are the same place.
NUDGE: Final = 1e-6
# The accuracy holds from these shares of the wall's length behind the nose, and behind a jump.
CLEAR_OF_NOSE: Final = 0.1
CLEAR_OF_JUMPS: Final = 0.02
# How soon each part of the grid turns from geometric to even.
CANOPY_EVENNESS: Final = 2.5
OUTER_EVENNESS: Final = 4.8
DUCT_EVENNESS: Final = 2.5
# The grid's top, in thicknesses, beyond where even spacing would put it.
FAR_REACH: Final = 1.5
# Acceleration can leave the thermal layer far thicker than the velocity layer. The grid spans at
# least this many times the height of its centroid.
HEAT_SPAN: Final = 1.6
# One over the widest span, in the root of the velocity deficit, across which the edge is found.
LEAST_EDGE_SHARPNESS: Final = 5.0
# In a Gaussian tail, y'' / y' is about -8.5 by that root. A span w has a variance of w^2 / 20, so
# it finds the edge where the root is too small by this times w^2.
TAIL_BIAS: Final = 8.5 / 40
# N in the middle of transition is at most the first. The zone starts so far ahead, and spans so
# far.
QUIETEST_N, N_AHEAD, N_ACROSS = 9.0, 0.5, 3.0
# d ln N / d ln H on a plate. Extrapolating H from two grids leaves about as much as it corrects.
WAVE_GAIN: Final = 15.0
# Bypass takes over from this turbulence intensity up to five times as much.
QUIET_STREAM, LOG_BYPASS_RANGE = 0.001, math.log(5)
# In that criterion, the weight of the intensity at the nose against the local one.
INLET_WEIGHT: Final = 0.25
# Roughness alone trips a layer at this Re_theta (Ue k / nu)^2. Below Feindt's Ue k / nu it fades
# out, to nothing at half of that.
ROUGH_ONSET, HARMLESS_ROUGHNESS = 1.95e7, 120.0
# No bypass transition starts in an acceleration nu Ue' / Ue^2 beyond about this (Mayle).
RELAMINARISING: Final = 3e-6
# Thwaites's shear parameter at which a bubble forms (H = 3.4; Blasius has 0.22), and the length of
# its transition in momentum thicknesses. A layer with more spots than this is turbulent already.
BUBBLE_SHEAR, BUBBLE_ZONE, TURBULENT_SPOTS = 0.05, 20.0, 1.5
CLEAR_SHEAR: Final = 0.2  # below this, the accuracy that is promised fades out
# Mayle's constant for a short bubble, and the largest share of Ue that is lost over one.
BUBBLE_LENGTH, BUBBLE_FALL = 700.0, 0.1
# The integral of 1 - u^2 over that of u^2 (1 - u), in a separating profile.
BUBBLE_FORCE: Final = 8.3
UNACCELERATED: Final = 0.02
# A layer that separates beyond this share of its wall still has its totals.
TRAILING_EDGE: Final = 0.95
STEFAN_BOLTZMANN: Final = 5.670374419e-8
# Spalart and Allmaras's working variable in the free stream, over the viscosity.
STREAM_EDDY: Final = 3.0
# Its front lies beyond the 99 % thickness, as does the heat in a stream of this turbulence
# intensity. The grid takes those in.
WIDER_SPAN, STIRRING = 1.3, 0.06
# A laminar profile's tail must lie within it too, or two grids misjudge their error.
LAMINAR_SPAN: Final = 1.12
# The correction for a duct's low Reynolds number stops growing below this depth in wall units.
LEAST_DEPTH_PLUS: Final = 60.0
# The lowest crest node, over the spacing at the wall: thinner cells would drown in rounding.
THINNEST_CANOPY: Final = 0.002


def profile_nodes(options: dict[str, int]) -> int:
    return (options["nodes"] - 1) // options.get("profile_thinning", 1) + 1


def output_rows(kernel: Kernel, options: dict[str, int], pipe: bool) -> int:
    if kernel in (Kernel.TRIDIAGONAL, Kernel.CLOSURES):
        return options["nodes"] if kernel == Kernel.TRIDIAGONAL else len(CLOSURES)
    nodes = options["profile_count"] * profile_nodes(options)
    if kernel == Kernel.DUCT:
        return len(DUCT) + (1 if pipe else 2) * (len(DUCT_WALL) + nodes * len(DUCT_PROFILE))
    results = options["result_count"] * options["position_count"]
    return len(SUMMARY) + results + nodes * len(PROFILES)


def scratch_rows(kernel: Kernel, options: dict[str, int], pipe: bool) -> int:
    nodes = options["nodes"] * (2 if kernel == Kernel.DUCT and not pipe else 1)
    if kernel != Kernel.MARCH:
        return nodes * len(ARRAYS)
    kept = len(KEPT) + (nodes * len(PROFILES) if options["profile_count"] else 0)
    return (nodes + nodes // 2 + 1) * len(ARRAYS) + 3 * kept


def header() -> str:
    """The same layout and constants in C++."""
    groups = {
        "OPTION_COUNT": ("", OPTIONS), "FIELD_COUNT": ("", FIELDS), "ARRAY_COUNT": ("", ARRAYS),
        "ENTRY_COUNT": ("ENTRY_", ENTRIES), "SUMMARY_ROWS": ("SUMMARY_", SUMMARY),
        "PROFILE_ROWS": ("PROFILE_", PROFILES), "KEPT_COUNT": ("KEPT_", KEPT),
        "DUCT_ROWS": ("DUCT_", DUCT), "DUCT_WALL_ROWS": ("DUCT_WALL_", DUCT_WALL),
        "DUCT_PROFILE_ROWS": ("DUCT_PROFILE_", DUCT_PROFILE),
    }  # fmt: skip
    numbers: dict[str, float] = {"SURFACE_FIELDS": len(SURFACE_FIELDS)}
    for count, (prefix, names) in groups.items():
        numbers |= {prefix + name.upper(): index for index, name in enumerate(names)}
        numbers[count] = len(names)
    numbers |= {member.name: int(member) for member in (*Model, *Shape, *Regrid, *Onset, *Drive)}
    numbers |= {f"KIND_{member.name}": int(member) for member in TableKind}
    numbers |= {f"STATUS_{member.name}": int(member) for member in Status}
    numbers |= {
        name: value
        for name, value in (vars(base) | globals()).items()
        if name.isupper() and isinstance(value, int | float)
    }
    lines = [f"#define KERNEL_{member.name} {member.value}" for member in Kernel]
    for name, value in numbers.items():
        lines.append(
            f"constexpr {'int' if isinstance(value, int) else 'Scalar'} {name} = {value!r};"
        )
    return "\n".join(lines) + "\n"
