"""Statistics of measured heights, and the doubts they raise. Axis 0 is along the flow."""

from __future__ import annotations

import numpy as np
from scipy import fft

from roughgpu.core.arrays import Array
from roughgpu.surfaces.preparation import remove_form
from roughgpu.surfaces.slicing import bands

# Correlation is estimated from at most about this many points, in whole lines.
SAMPLED_POINTS = 2**20


def moments(heights: Array) -> dict[str, float]:
    count = sum(int(np.isfinite(band).sum()) for band in bands(heights))
    mean = sum(np.nansum(band) for band in bands(heights)) / count
    totals = np.zeros(4)
    for band in bands(heights):
        offset = band[np.isfinite(band)] - mean
        squared = offset * offset
        totals += [
            np.abs(offset).sum(),
            squared.sum(),
            (squared * offset).sum(),
            (squared**2).sum(),
        ]
    ra, variance, third, fourth = (float(total) / count for total in totals)
    return {
        "mean": float(mean),
        "ra": ra,
        "rq": variance**0.5,
        "skewness": third / variance**1.5 if variance > 1e-40 else np.nan,
        "kurtosis": fourth / variance**2 if variance > 1e-40 else np.nan,
        "missing": 1 - count / heights.size,
    }


def peak_to_valley(heights: Array) -> float:
    """Rz: the mean range of five equal parts of every line along the flow."""
    parts = np.array_split(heights, min(5, len(heights)))
    return float(np.nanmean([np.fmax.reduce(part) - np.fmin.reduce(part) for part in parts]))


def slopes(heights: Array, step: float) -> tuple[float, float]:
    """The mean absolute slope, and the slope of the flanks: the mean weighted by slope itself."""
    count, first, second = 0, 0.0, 0.0
    for band in bands(heights, 1):
        rise = np.abs(np.diff(band, axis=0))
        rise = rise[np.isfinite(rise)]
        count, first, second = count + rise.size, first + rise.sum(), second + (rise * rise).sum()
    return first / (max(count, 1) * step), second / (first * step) if first else 0.0


def correlation_length(heights: Array, step: float, mean: float) -> float:
    """Where the autocorrelation along axis 0 first falls to 0.2; infinite if it never does."""
    lines = heights[:, :: max(1, heights.size // SAMPLED_POINTS)] - mean
    known, size = np.isfinite(lines), fft.next_fast_len(2 * len(lines), real=True)
    product, pairs = (
        fft.irfft((np.abs(fft.rfft(part, size, axis=0)) ** 2).sum(axis=1), size)[
            : len(lines) // 2 + 1
        ]
        for part in (np.where(known, lines, 0), known.astype(float))
    )
    if product[0] <= 0:
        return np.inf
    correlation = product / np.maximum(pairs, 1) / (product[0] / pairs[0])
    lag = int(np.argmax(correlation < 0.2))
    if lag == 0:
        return np.inf
    return float(
        step * (lag - (0.2 - correlation[lag]) / (correlation[lag - 1] - correlation[lag]))
    )


def describe(heights: Array, steps: tuple[float, float]) -> dict[str, float]:
    found = moments(heights)
    effective, flank = slopes(heights, steps[0])
    found |= {"rz": peak_to_valley(heights), "effective_slope": effective, "flank_slope": flank}
    found["correlation_length"] = correlation_length(heights, steps[0], found["mean"])
    if heights.shape[1] > 1:
        found["spanwise_slope"] = slopes(heights.T, steps[1])[0]
        found["spanwise_correlation_length"] = correlation_length(
            heights.T, steps[1], found["mean"]
        )
    return {name: float(value) for name, value in found.items()}


def doubts(heights: Array, steps: tuple[float, float], found: dict[str, float]) -> list[str]:
    """Why the scan, or the model, may not be fit for this surface."""
    if np.isnan(found["skewness"]):
        return []
    thinned = heights[:: max(1, len(heights) // 1024), :: max(1, heights.shape[1] // 1024)]
    form = 0.0
    if np.isfinite(thinned).any():
        form = 1 - moments(remove_form(thinned, "curvature")[0])["rq"] / found["rq"]
    length, span = found["correlation_length"], len(heights) * steps[0]
    pair = found["effective_slope"], found.get("spanwise_slope", found["effective_slope"])
    checks = {
        f"Tilt or curvature makes up {form:.0%} of Rq. Prepare the scan to remove it.": form > 0.1,
        f"The scan is too coarse: its correlation length is only {length / steps[0]:.1f} steps. "
        "Scan with at least 4.": length < 4 * steps[0],
        "The scan is too small: it spans fewer than 10 correlation lengths. Scan a longer stretch, "
        "or cut off the waviness.": span < 10 * length,
        "The surface is ribbed: its slopes along and across the flow differ more than threefold. "
        "The model is meant for three-dimensional elements.": max(pair) > 3 * min(pair),
        f"The surface is wavy: its flanks slope by only {found['flank_slope']:.2g}. The model is "
        "meant for bluff elements, and overstates the drag of waves.": found["flank_slope"] < 0.15,
        f"{found['missing']:.0%} of the points are missing, and are left out.": found["missing"]
        > 0.05,
    }
    return [text for text, holds in checks.items() if holds]
