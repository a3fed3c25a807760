"""Every result variable's units and description."""

from __future__ import annotations

import re
from collections.abc import Iterable
from typing import Any

from roughgpu.core.errors import choose
from roughgpu.core.status import ADVICE, OutsideRange, Status

# The march writes these at each x. kernels/march/results.h computes each from its stations.
ALONG_THE_WALL = {
    "cf": ("1", "skin-friction coefficient"),
    "stanton": ("1", "Stanton number on the edge's total enthalpy"),
    "heat_flux": ("W m-2", "heat flux from the wall into the fluid"),
    "wall_temperature": ("K", "wall temperature"),
    "momentum_thickness": ("m", "momentum thickness"),
    "displacement_thickness": ("m", "displacement thickness"),
    "enthalpy_thickness": ("m", "thickness of static enthalpy"),
    "total_enthalpy_thickness": ("m", "thickness of total enthalpy"),
    "thickness": ("m", "99 % thickness"),
    "shape_factor": ("1", "displacement over momentum thickness"),
    "form_drag_fraction": ("1", "form drag's share of the wall stress"),
    "recovery_factor": ("1", "recovery factor of the adiabatic wall"),
    "centreline_velocity": ("m s-1", "velocity on the wake's centreline"),
}
# These come only when they are asked for by name.
ASKED_ALONG = {
    "wall_shear_stress": ("Pa", "wall stress, with the form drag"),
    "friction_velocity": ("m s-1", "friction velocity, on the density at the wall"),
    "heat_transfer_coefficient": ("W m-2 K-1", "heat-transfer coefficient"),
    "edge_velocity": ("m s-1", "edge velocity"),
    "edge_temperature": ("K", "static temperature at the edge"),
    "edge_density": ("kg m-3", "density at the edge"),
}
ON_REQUEST = ASKED_ALONG | {
    "friction_drag": ("N m-1", "friction drag per unit span, or whole with a radius"),
    "heat_load": ("W m-1", "heat into the fluid per unit span, or whole with a radius"),
    "last_momentum_thickness": ("m", "momentum thickness where the march ends"),
    "last_shape_factor": ("1", "shape factor where the march ends"),
    "last_edge_velocity": ("m s-1", "edge velocity where the march ends"),
}
RESULTS = {
    "status": ("1", "how the case ended"),
    "outside_range": ("1", "ranges of the models that the case left"),
    **ALONG_THE_WALL,
    **ON_REQUEST,
    "profile_drag": ("1", "drag coefficient of the section, by Squire and Young"),
    "mean_cf": ("1", "skin-friction coefficient averaged over the wall"),
    "mean_stanton": ("1", "Stanton number averaged over the wall"),
    "separation": ("m", "position of separation"),
    "transition_onset": ("m", "position of the onset of transition"),
    "roughness_reynolds": ("1", "largest element Reynolds number, or k+ of sand grain"),
    "profile_y": ("m", "distance from the wall"),
    "profile_velocity": ("m s-1", "velocity"),
    "profile_temperature": ("K", "static temperature"),
    "profile_shear_stress": ("Pa", "viscous and turbulent shear stress per plan area"),
    "profile_heat_flux": ("W m-2", "molecular and turbulent heat flux per plan area"),
    "friction_factor": ("1", "Darcy friction factor"),
    "bulk_velocity": ("m s-1", "mean velocity over the open section"),
    "max_velocity": ("m s-1", "maximum velocity"),
    "pressure_gradient": ("Pa m-1", "pressure drop per length"),
    "reynolds": ("1", "Reynolds number on bulk velocity and hydraulic diameter"),
    "nusselt": ("1", "Nusselt number on the hydraulic diameter"),
    "viscous_fraction": ("1", "viscous shear's share of the wall stress"),
    "opposite_cf": ("1", "skin-friction coefficient of the opposite wall"),
    "opposite_nusselt": ("1", "Nusselt number of the opposite wall"),
    "opposite_form_drag_fraction": ("1", "form drag's share of the opposite wall's stress"),
    "side_cf": ("1", "skin-friction coefficient of the side walls"),
    "side_nusselt": ("1", "Nusselt number of the side walls"),
    "side_form_drag_fraction": ("1", "form drag's share of the side walls' stress"),
    "pressure_drop": ("Pa", "pressure drop over the length"),
    "profile_temperature_deficit": (
        "1",
        "(wall temperature - temperature) / (wall - bulk temperature)",
    ),
}
# A drag-only case has none of these.
THERMAL = re.compile("stanton|heat|temperature|enthalpy|recovery|nusselt")
# What may follow a result's name, and what it then means.
ENDINGS = {
    "_model_error": "relative standard error of the model in the {}",
    "_over_smooth": "{} over that of the smooth wall",
    "_derivative": "derivative of the {}",
}
# A section's results for one side begin with its name.
SIDES = ("upper", "lower")
VARIABLES = {
    "case": ("1", "case number"),
    "x": ("m", "distance along the wall"),
    "input": ("1", "the input that a derivative is by"),
    "profile_x": ("m", "distance along the wall"),
    **RESULTS,
    "invalid_reason": ("1", "why the sampled inputs are invalid"),
    "rerun": ("1", "1 where the case was solved again at a finer resolution"),
    "k_plus": ("1", "roughness height in wall units"),
    "velocity_shift": ("1", "fall of the logarithmic velocity profile, in wall units"),
    "temperature_shift": ("1", "fall of the logarithmic temperature profile, in wall units"),
    "sand_height": ("m", "equivalent sand height"),
}


def check_names(names: Iterable[str]) -> None:
    for name in names:
        choose(
            "variables",
            re.sub(f"^({'|'.join(SIDES)})_|({'|'.join(ENDINGS)})+$", "", str(name)),
            RESULTS,
        )


def attributes(name: str, relative: bool = False, own: Any = None) -> dict[str, Any]:
    """`own` are those of the result ahead of the name's ending, if it is not in the tables."""
    for ending, meaning in ENDINGS.items():
        if name.endswith(ending):
            own = own or attributes(name.removesuffix(ending))
            units = f"{own['units']} per unit of the input" if ending == "_derivative" else "1"
            return {"units": units, "long_name": meaning.format(own["long_name"])}
    if (side := name.partition("_")[0]) in SIDES:
        own = attributes(name.removeprefix(f"{side}_"))
        return own | {"long_name": f"{own['long_name']}, {side} side"}
    units, long_name = VARIABLES[name]
    if relative and name in ("x", "profile_x"):
        units, long_name = "1", f"{long_name} over its length"
    attrs: dict[str, Any] = {"units": units, "long_name": long_name}
    if name == "status":
        attrs["flag_values"] = [int(member) for member in Status]
        attrs["flag_meanings"] = " ".join(member.name.lower() for member in Status)
        attrs["comment"] = ". ".join(f"{int(code)}: {text}" for code, text in ADVICE.items())
    if name == "outside_range":
        attrs["flag_masks"] = [int(member) for member in OutsideRange]
        attrs["flag_meanings"] = " ".join(str(member.name).lower() for member in OutsideRange)
    return attrs
