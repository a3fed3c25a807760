"""The constants of the turbulence and element models."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from roughgpu.core.arrays import Number
from roughgpu.core.checks import require
from roughgpu.core.component import Component, Usual, number
from roughgpu.core.errors import InputError, choose
from roughgpu.surfaces.base import Geometry, Model, Surface

NUSSELT_1990 = {"nusselt_coefficient": 1.7, "nusselt_exponent": 0.49, "prandtl_exponent": 0.4}
ELEMENT_CONSTANTS = ("drag_coefficient", "drag_exponent", *NUSSELT_1990)


@dataclass(frozen=True, eq=False, kw_only=True)
class Closure(Component):
    """Model constants, the published ones by default. Each may differ from case to case.

    C_D = drag_coefficient Re_d^drag_exponent, and Nu_d = nusselt_coefficient Re_d^nusselt_exponent
    Pr^prandtl_exponent. `nusselt_law="1983"` takes the four-piece law, scaled by
    nusselt_coefficient / 1.7. A `damping_law` of "cebeci" or "kays-moffat" lets a boundary
    layer's A+ follow its pressure gradient and blowing; "constant" holds it. `turbulence` is
    "mixing-length" or "spalart-allmaras".

    `elements` is "1983" or "sheltered", whose C_D is 1 unless it is given. By default height maps
    are sheltered, unless a constant of the elements or the map's wall is given. `duct_law="1983"`
    leaves out the corrections for low Reynolds numbers, a channel's core and a rectangle's corners.
    """

    drag_coefficient: Number = number("", "not negative", Usual(10**0.375))
    drag_exponent: Number = number("", "finite", Usual(-0.125))
    nusselt_coefficient: Number = number("", "not negative", Usual(1.7))
    nusselt_exponent: Number = number("", "not negative", Usual(0.49))
    prandtl_exponent: Number = number("", "finite", Usual(0.4))
    kappa: Number = number("", default=0.40)
    damping: Number = number("", default=26.0)
    outer_length: Number = number("", default=Usual(0.09))
    turbulent_prandtl: Number = number("", default=0.9)
    nusselt_law: str = "1990"
    damping_law: str = "cebeci"
    elements: str | None = None
    duct_law: str = "corrected"
    turbulence: str = "mixing-length"

    def _geometries(self, *surfaces: Surface) -> list[Geometry]:
        """The walls of one flow, which share one closure for their elements."""
        plain = [surface._geometry() for surface in surfaces]
        if self.turbulence == "spalart-allmaras":
            if not all(one.is_sand or one.model == Model.SMOOTH for one in plain):
                raise InputError(
                    "Spalart-Allmaras has its own rough wall. Give Smooth() or "
                    "SandGrain(height=...), "
                    "perhaps with a height from equivalent_sand_height."
                )
            return [replace(one, model=Model.SPALART_ALLMARAS, shift_table=None) for one in plain]
        rough = [
            one for one, own in zip(surfaces, plain, strict=True) if own.model == Model.ELEMENTS
        ]
        older = self._is_given(*ELEMENT_CONSTANTS) or self.nusselt_law == "1983"
        usual = not older and all(one._prefers_sheltered() for one in rough)
        if self.elements == "sheltered" or (self.elements is None and usual):
            return [surface._sheltered() for surface in surfaces]
        return plain

    def _check(self) -> None:
        self._set("nusselt_law", str(self.nusselt_law))
        choose("Closure.nusselt_law", self.nusselt_law, ("1990", "1983"))
        choose("Closure.damping_law", self.damping_law, ("constant", "cebeci", "kays-moffat"))
        choose("Closure.elements", self.elements, (None, "sheltered", "1983"))
        choose("Closure.turbulence", self.turbulence, ("mixing-length", "spalart-allmaras"))
        own = {"kappa": 0.4, "damping": 26.0, "outer_length": 0.09, "damping_law": "cebeci"}
        for name, usual in own.items():
            if self.turbulence != "mixing-length" and np.any(getattr(self, name) != usual):
                raise InputError(f"Closure.{name} belongs to the mixing length. Leave it out.")
        choose("Closure.duct_law", self.duct_law, ("corrected", "1983"))
        for name in ("drag_exponent", "nusselt_exponent", "prandtl_exponent"):
            value = getattr(self, name)
            require(abs(value) <= 1, f"Closure.{name}", value, "give a value from -1 to 1")
        for name in ("nusselt_exponent", "prandtl_exponent"):
            if self.nusselt_law == "1983" and (getattr(self, name) != NUSSELT_1990[name]).any():
                raise InputError(
                    f"Closure.{name} belongs to the 1990 law; the 1983 law has its own exponents. "
                    'Leave it out, or use nusselt_law="1990".'
                )
