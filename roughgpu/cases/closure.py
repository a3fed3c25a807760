"""The constants of the turbulence and element models."""

from __future__ import annotations

from dataclasses import dataclass

from roughgpu.core.arrays import Number
from roughgpu.core.checks import require
from roughgpu.core.component import Component, number
from roughgpu.core.errors import InputError, choose

NUSSELT_1990 = {"nusselt_coefficient": 1.7, "nusselt_exponent": 0.49, "prandtl_exponent": 0.4}


@dataclass(frozen=True, eq=False, kw_only=True)
class Closure(Component):
    """Model constants, the published ones by default. Each may differ from case to case.

    C_D = drag_coefficient Re_d^drag_exponent, and Nu_d = nusselt_coefficient Re_d^nusselt_exponent
    Pr^prandtl_exponent. `nusselt_law="1983"` takes the four-piece law, scaled by
    nusselt_coefficient / 1.7. A `damping_law` of "cebeci" or "kays-moffat" lets a boundary
    layer's A+ follow its pressure gradient and blowing.
    """

    drag_coefficient: Number = number("", "not negative", 10**0.375)
    drag_exponent: Number = number("", "finite", -0.125)
    nusselt_coefficient: Number = number("", "not negative", 1.7)
    nusselt_exponent: Number = number("", "not negative", 0.49)
    prandtl_exponent: Number = number("", "finite", 0.4)
    kappa: Number = number("", default=0.40)
    damping: Number = number("", default=26.0)
    outer_length: Number = number("", default=0.09)
    turbulent_prandtl: Number = number("", default=0.9)
    nusselt_law: str = "1990"
    damping_law: str = "constant"

    def _check(self) -> None:
        self._set("nusselt_law", str(self.nusselt_law))
        choose("Closure.nusselt_law", self.nusselt_law, ("1990", "1983"))
        choose("Closure.damping_law", self.damping_law, ("constant", "cebeci", "kays-moffat"))
        for name in ("drag_exponent", "nusselt_exponent", "prandtl_exponent"):
            value = getattr(self, name)
            require(abs(value) <= 1, f"Closure.{name}", value, "give a value from -1 to 1")
        for name in ("nusselt_exponent", "prandtl_exponent"):
            if self.nusselt_law == "1983" and (getattr(self, name) != NUSSELT_1990[name]).any():
                raise InputError(
                    f"Closure.{name} belongs to the 1990 law; the 1983 law has its own exponents. "
                    'Leave it out, or use nusselt_law="1990".'
                )
