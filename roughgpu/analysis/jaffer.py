"""Jaffer's correlations for a whole plate from its RMS height. Re is on its length."""

from __future__ import annotations

import numpy as np
from scipy import special

from roughgpu.analysis.arguments import formula, physical, within
from roughgpu.core.arrays import Array, Number

__all__ = [
    "admissible_height",
    "bilevel_nusselt",
    "friction",
    "nusselt",
    "sand_geometry",
    "scaled_colebrook",
]


def _fully_rough(rq: Array, length: Array) -> Array:
    ratio = physical(rq < length, "rq / length", rq / length, "give a height below the length")
    return 1 / (16 * np.log10(ratio) ** 2)


@formula()
def friction(*, rq: Number, length: Number) -> Array:
    """The mean skin-friction coefficient (eq. 8). Length / Rq: 100 to 1e6."""
    within("length / rq", length / rq, 99, 1e6)
    return _fully_rough(rq, length)


@formula()
def nusselt(*, reynolds: Number, prandtl: Number, rq: Number, length: Number) -> Array:
    """The mean Nusselt number (eq. 9). It was measured in air from Re = 5,000 to 50,000."""
    within("reynolds", reynolds, 5e3, 5e4)
    return reynolds * np.cbrt(prandtl) * _fully_rough(rq, length) / 2


@formula(zero=("rq",))
def scaled_colebrook(*, reynolds: Number, rq: Number, length: Number) -> Array:
    """The Darcy factor, 4 Cf, of the scaled Colebrook-White equation (eq. 7). Re from 22,000."""
    within("reynolds", reynolds, 9.5 * 2300, np.inf)
    ratio = physical(rq < length, "rq / length", rq / length, "give a height below the length")
    # In closed form, through Wright's omega function.
    scale = 2 / np.log(10) * 9.5 * 2.51 / reynolds
    return (2 * np.log10(scale * special.wrightomega(ratio / scale - np.log(scale)))) ** -2


@formula()
def bilevel_nusselt(
    *,
    reynolds: Number,
    prandtl: Number,
    rq: Number,
    length: Number,
    post_height: Number,
    post_length: Number,
    post_spacing: Number,
) -> Array:
    """The mean Nusselt number of a plate of square posts (eq. 15). Re: 5,000 to 80,000."""
    within("reynolds", reynolds, 5e3, 8e4)
    share = physical(
        post_length <= post_spacing,
        "post_length / post_spacing",
        post_length / post_spacing,
        "the posts overlap",
    )
    rough = np.minimum(
        reynolds, post_height / post_length * (post_height / length * 121e3 / 0.37) ** 1.25
    )
    shortness = (length / post_length) ** 0.2
    tops = (1 - share + share**2 * shortness) * 0.037 * (reynolds**0.8 - rough**0.8)
    sides = 2 * post_height * share / post_spacing * shortness * 0.0231 * prandtl ** (1 / 21)
    sides = (
        sides
        * (post_height / length) ** (9 / 35)
        * (reynolds ** (149 / 175) - rough ** (149 / 175))
    )
    return np.cbrt(prandtl) * (rough * _fully_rough(rq, length) / 2 + tops + sides)


@formula(zero=("glue",))
def sand_geometry(*, glue: Number, cell_area: Number) -> dict[str, Array]:
    """Spheres of unit radius, one to each `cell_area`, in glue of depth 0 to 2 (section 6).

    Gives the `mean_height` in radii, and `ra` and `rq` in diameters.
    """
    glue = physical(glue < 2, "glue", glue, "give a depth below 2 radii")
    area = physical(
        cell_area >= 2 * np.sqrt(3),
        "cell_area",
        cell_area,
        "the grains overlap; give at least 3.46",
    )
    # A ring whose height over the centre is t has the area 2 pi t dt.
    low = np.maximum(glue - 1, 0)
    flat = area - np.pi * (1 - low**2)
    mean = (np.pi * (1 - low**2 + 2 / 3 * (1 - low**3)) + flat * glue) / area
    level = mean - 1

    def moments(t: Array) -> tuple[Array, Array]:
        return t**3 / 3 - level * t**2 / 2, t**4 / 4 - 2 * level * t**3 / 3 + level**2 * t**2 / 2

    top, crossing, bottom = moments(np.ones(())), moments(np.clip(level, low, 1)), moments(low)
    ra = 2 * np.pi * (top[0] - 2 * crossing[0] + bottom[0]) + flat * abs(mean - glue)
    variance = 2 * np.pi * (top[1] - bottom[1]) + flat * (mean - glue) ** 2
    return {"mean_height": mean, "ra": ra / area / 2, "rq": np.sqrt(variance / area) / 2}


@formula()
def admissible_height(
    *, velocity: Number, kinematic_viscosity: Number, schlichting: bool = False
) -> Array:
    """The tallest element that adds no drag, by Jaffer (eq. 17) or Schlichting (eq. 16)."""
    return (100 if schlichting else 30) * kinematic_viscosity / velocity
