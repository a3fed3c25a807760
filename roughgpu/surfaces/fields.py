"""Seeded random height fields."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
from scipy import fft, optimize

from roughgpu.core import limits
from roughgpu.core.arrays import Array
from roughgpu.core.checks import as_seeds, one_number
from roughgpu.core.errors import InputError, choose
from roughgpu.surfaces.height_map import HeightMap

# Power against wavenumber times correlation length, for autocorrelations that fall to 0.2 there.
SPECTRA: dict[str, Callable[[Array], Array]] = {
    "gaussian": lambda q: np.exp(-q * q / (4 * np.log(5))),
    "exponential": lambda q: (1 + (q / np.log(5)) ** 2) ** -1.5,
}
SPECTRUM_PASSES = 12


def random_field(
    *,
    rq: float,
    step: float,
    seed: int,
    correlation_length: float | None = None,
    spectrum: str | Callable[[Array], Array] = "gaussian",
    skewness: float = 0.0,
    points: int = 256,
) -> HeightMap:
    """A periodic, isotropic map of `points` by `points`, with exactly this Rq and skewness.

    `spectrum` names the autocorrelation, "gaussian" or "exponential". Or it is a function that
    gives the power, to any scale, at wavenumbers in rad/m.
    """
    rq, step, points = (
        one_number("rq", rq),
        one_number("step", step),
        int(one_number("points", points, "whole")),
    )
    skewness = one_number("skewness", skewness, "finite")
    limits.check_size(
        "Points in the field", points**2, limits.FIELD_POINTS, "Ask for fewer points."
    )
    if abs(skewness) > 4 or points < 16:
        raise InputError("random_field takes a skewness from -4 to 4, and at least 16 points.")
    wavenumber = (
        2 * np.pi * np.hypot(fft.fftfreq(points, step)[:, None], fft.rfftfreq(points, step))
    )
    wavenumber[0, 0] = wavenumber[0, 1]
    if callable(spectrum):
        power = np.broadcast_to(spectrum(wavenumber), wavenumber.shape).astype(float)
    else:
        choose("spectrum", spectrum, SPECTRA)
        power = SPECTRA[spectrum](wavenumber * one_number("correlation_length", correlation_length))
    power[0, 0] = 0
    if not (np.isfinite(power).all() and power.min() >= 0 and power.max() > 0):
        raise InputError(
            "The spectrum must be finite, not negative, and have power at wavelengths from two "
            "steps "
            "to the size of the field."
        )

    def with_spectrum(heights: Array) -> Array:
        heights = fft.irfft2(
            np.sqrt(power / power.max()) * np.exp(1j * np.angle(fft.rfft2(heights))), heights.shape
        )
        return heights / heights.std()

    key = int(one_number("seed", as_seeds(seed), "not negative"))
    heights = with_spectrum(np.random.default_rng(key).standard_normal((points, points)))
    wanted = _skewed(np.sort(heights, axis=None), skewness)
    # Impose the spectrum and the heights in turn. The heights come last, so they hold exactly.
    for _ in range(SPECTRUM_PASSES if skewness else 1):
        heights = with_spectrum(heights)
        heights.ravel()[np.argsort(heights, axis=None)] = wanted
    return HeightMap(rq * heights, step)


def _skewed(normal: Array, skewness: float) -> Array:
    """The values bent exponentially until they have this skewness, with unit variance."""

    def bent(rate: float) -> Array:
        values = np.expm1(rate * normal) / rate if rate else normal
        return (values - values.mean()) / values.std()

    try:
        return bent(optimize.brentq(lambda rate: np.mean(bent(rate) ** 3) - skewness, -6, 6))
    except ValueError:
        raise InputError(
            f"So few features cannot have a skewness of {skewness:g}. Use more points."
        ) from None
