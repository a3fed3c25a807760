"""Classical correlations. Arguments are keywords, and broadcast as in NumPy.

"Han" is Han and Delpassand (1990), and "Taylor" is Taylor, Hosni, Garner and Coleman (1990).
Where a source states no range, the one given here is the customary one.
"""

from __future__ import annotations

import numpy as np

from roughgpu.analysis.arguments import formula, physical, within
from roughgpu.core.arrays import Array, Number

__all__ = [
    "dipprey_sabersky",
    "kader_yaglom",
    "mills_hang",
    "norris",
    "owen_thomson",
    "prandtl_schlichting",
    "sand_height_dirling",
    "sand_height_from_rms",
    "sand_height_from_skewness",
    "schultz_grunow",
    "smooth_stanton",
    "vilemas_adomaitis",
]


def _slenderness(x: Array, sand_height: Array) -> Array:
    return physical(
        x > sand_height, "x / sand_height", x / sand_height, "give a length above the sand height"
    )


def _log_reynolds(reynolds: Array) -> Array:
    return np.log10(physical(reynolds > 1, "reynolds", reynolds, "give a value above 1"))


@formula()
def prandtl_schlichting(*, x: Number, sand_height: Number, mean: bool = False) -> Array:
    """Local or `mean` Cf of a fully rough plate (Jaffer, eq. 1). x / ks: 100 to 1e6."""
    ratio = _slenderness(x, sand_height)
    within("x / sand_height", ratio, 1e2, 1e6)
    return (1.89 + 1.62 * np.log10(ratio) if mean else 2.87 + 1.58 * np.log10(ratio)) ** -2.5


@formula()
def mills_hang(*, x: Number, sand_height: Number, mean: bool = False) -> Array:
    """Local or `mean` Cf of a fully rough plate (Jaffer, eq. 2). x / ks: 150 to 1.5e7."""
    ratio = _slenderness(x, sand_height)
    within("x / sand_height", ratio, 150, 1.5e7)
    return (
        (2.635 + 0.618 * np.log(ratio)) ** -2.57
        if mean
        else (3.476 + 0.707 * np.log(ratio)) ** -2.46
    )


@formula()
def schultz_grunow(*, reynolds: Number) -> Array:
    """Local Cf of a smooth plate (Schultz-Grunow 1940). Re_x: 1e5 to 1e9."""
    within("reynolds", reynolds, 1e5, 1e9)
    return 0.370 * _log_reynolds(reynolds) ** -2.584


@formula()
def smooth_stanton(*, reynolds: Number, prandtl: Number) -> Array:
    """Local St of a smooth isothermal plate (Taylor, eq. 24). Re_x: 1e5 to 1e9; Pr: 0.5 to 1."""
    within("reynolds", reynolds, 1e5, 1e9)
    within("prandtl", prandtl, 0.5, 1)
    return 0.185 * prandtl**-0.4 * _log_reynolds(reynolds) ** -2.584


@formula()
def norris(*, friction_ratio: Number, prandtl: Number) -> Array:
    """Rough over smooth St, from that ratio of Cf (Han, eqs. 14 and 15). Pr: 0.7 to 6.

    As in Han, it rises no further beyond a friction ratio of 3.
    """
    within("friction_ratio", friction_ratio, 1, 3)
    within("prandtl", prandtl, 0.7, 6)
    return np.minimum(friction_ratio, 3) ** (0.68 * prandtl**0.215)


@formula()
def kader_yaglom(*, reynolds: Number, cf: Number, pipe: bool = False) -> Array:
    """Nu of air on a plate's Re_x, or a `pipe`'s Re_D (Han, eqs. 18 and 17). Re: 1e4 to 1e9."""
    within("reynolds", reynolds, 1e4, 1e9)
    resistance = (
        4.3 * np.log(reynolds * np.sqrt(cf)) - 2 if pipe else 4.3 * np.log(reynolds * cf) + 3.8
    )
    return (
        reynolds
        * np.sqrt(cf)
        / physical(
            resistance > 0, "The denominator", resistance, "give a turbulent Reynolds number"
        )
    )


@formula(zero=("k_plus",))
def vilemas_adomaitis(*, displacement_reynolds: Number, k_plus: Number) -> tuple[Array, Array]:
    """Cf and St of air on a rough plate (Han, eqs. 19 and 20). Re on displacement: 500 to 1e5."""
    within("displacement_reynolds", displacement_reynolds, 500, 1e5)
    return (
        0.021 * displacement_reynolds**-0.2 - 0.0032 * np.expm1(-0.05 * k_plus),
        0.0146 * displacement_reynolds**-0.24 - 0.0025 * np.expm1(-0.07 * k_plus),
    )


def _with_resistance(cf: Array, resistance: Array) -> Array:
    total = 1 + np.sqrt(cf / 2) * resistance
    return (
        cf / 2 / physical(total > 0, "Cf / 2 St", total, "give the Cf and k+ of a fully rough wall")
    )


@formula()
def dipprey_sabersky(*, cf: Number, k_plus: Number, prandtl: Number) -> Array:
    """St of a fully rough pipe (Han, eqs. 21 and 22, corrected). k+ from 70; Pr: 0.7 to 6."""
    within("k_plus", k_plus, 70, np.inf)
    within("prandtl", prandtl, 0.7, 6)
    return _with_resistance(cf, 5.19 * k_plus**0.2 * prandtl**0.44 - 8.48)


@formula()
def owen_thomson(*, cf: Number, k_plus: Number, prandtl: Number) -> Array:
    """St of a fully rough wall (Owen and Thomson 1963). k+ from 70; Pr: 0.7 to 6."""
    within("k_plus", k_plus, 70, np.inf)
    within("prandtl", prandtl, 0.7, 6)
    return _with_resistance(cf, 0.52 * k_plus**0.45 * prandtl**0.8)


@formula()
def sand_height_dirling(*, height: Number, spacing: Number, windward_ratio: Number) -> Array:
    """ks by Dirling's density parameter, as Han refitted it (eqs. 9 and 12). Parameter: 1 to 100.

    `spacing` is the root of the plan area per element. `windward_ratio` is an element's windward
    surface over its frontal area: 2 for spheres and hemispheres.
    """
    density = spacing / height * windward_ratio ** (4 / 3)
    within("Dirling's parameter", density, 1, 100)
    return height * 180 * density**4 / (12_000 + density**6)


@formula(zero=("rq",))
def sand_height_from_rms(*, rq: Number) -> Array:
    """ks of a honed or sand-like surface (Afzal and others, in Jaffer's section 6)."""
    return 5.333 * rq


@formula(zero=("rq",), signed=("skewness",))
def sand_height_from_skewness(*, rq: Number, skewness: Number) -> Array:
    """ks of an irregular surface (Flack and Schultz 2010). Skewness: -0.5 to 2."""
    skewness = physical(skewness > -1, "skewness", skewness, "give a value above -1")
    within("skewness", skewness, -0.5, 2)
    return 4.43 * rq * (1 + skewness) ** 1.37
