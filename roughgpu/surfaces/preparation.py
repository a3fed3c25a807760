"""Preparing measured heights. Each step takes a 2-D array, and returns a new one and a report."""

from __future__ import annotations

import itertools

import numpy as np
from scipy import ndimage

from roughgpu.core import limits
from roughgpu.core.arrays import Array
from roughgpu.core.errors import InputError

FORM_DEGREES = {"tilt": 1, "curvature": 2}
# The Gaussian filter's standard deviation over its cut-off, at which it passes half an amplitude.
GAUSSIAN_WIDTH = np.sqrt(np.log(2) / 2) / np.pi


def remove_form(heights: Array, form: str) -> tuple[Array, str]:
    """Subtract the least-squares plane or quadric, from moments that need no design matrix."""
    degree, known = FORM_DEGREES[form], np.isfinite(heights)
    rows, columns = (
        np.vander(np.linspace(-1, 1, size), 2 * degree + 1, True) for size in heights.shape
    )
    weights = rows.T @ np.einsum("ij,jk->ik", known, columns)
    moments = rows.T @ np.where(known, heights, 0) @ columns
    terms = [term for term in itertools.product(range(degree + 1), repeat=2) if sum(term) <= degree]
    normal = [[weights[i + k, j + m] for k, m in terms] for i, j in terms]
    fitted = np.linalg.lstsq(normal, [moments[term] for term in terms], rcond=1e-10)[0]
    coefficients = np.zeros_like(moments)
    coefficients[tuple(np.transpose(terms))] = fitted
    shape = rows @ coefficients @ columns.T
    return np.subtract(heights, shape, out=shape), f"removed the {form}"


def remove_spikes(heights: Array, threshold: float) -> tuple[Array, str]:
    """A spike is further from its neighbours' median than `threshold` RMS steps between points."""
    filled = fill_missing(heights)[0]
    median = ndimage.median_filter(filled, (5, 1) if heights.shape[1] == 1 else 3, mode="mirror")
    spikes = np.abs(heights - median) > threshold * np.sqrt(np.mean(np.diff(filled, axis=0) ** 2))
    return np.where(
        spikes, median, heights
    ), f"replaced {spikes.sum():,} spikes by the local median"


def fill_missing(heights: Array) -> tuple[Array, str]:
    """Linear interpolation along axis 0, and across it for lines that have no point at all."""
    filled, missing = heights.copy(), int(np.isnan(heights).sum())
    for lines in (filled.T, filled):
        for index in np.flatnonzero(np.isnan(lines).any(axis=1)):
            known = np.flatnonzero(np.isfinite(lines[index]))
            if len(known):
                lines[index] = np.interp(np.arange(lines.shape[1]), known, lines[index, known])
    return filled, f"filled {missing:,} missing points"


def remove_waviness(heights: Array, steps: tuple[float, float], cutoff: float) -> tuple[Array, str]:
    """Subtract the Gaussian mean line. Edges and gaps are weighted by the points that exist."""
    from scipy import signal  # slow to load, and seldom needed

    if cutoff < 5 * max(steps):
        raise InputError(
            f"cutoff is {cutoff:g} m, under five steps of the scan, so no roughness would be left. "
            "Give the longest wavelength to keep, in metres."
        )
    known = np.isfinite(heights)
    mean, weight = np.where(known, heights, 0), known.astype(float)
    for axis, step in enumerate(steps):
        width = GAUSSIAN_WIDTH * cutoff / step
        points = 2 * int(min(5 * width, heights.shape[axis] - 1)) + 1
        window = np.expand_dims(signal.windows.gaussian(points, width), 1 - axis)
        mean, weight = (signal.fftconvolve(part, window, "same", axis) for part in (mean, weight))
    return heights - mean / np.where(known, weight, 1), f"removed waviness longer than {cutoff:g} m"


def turned(
    heights: Array, steps: tuple[float, float], degrees: float
) -> tuple[Array, tuple[float, float]]:
    """The map resampled along a new direction. Corners outside the scan are missing."""
    cosine, sine, step = (
        np.cos(np.radians(degrees)),
        np.sin(np.radians(degrees)),
        np.sqrt(np.prod(steps)),
    )
    rotation, ends = np.array([[cosine, -sine], [sine, cosine]]), np.array(heights.shape) - 1
    shape = np.ceil(np.abs(rotation.T) @ (ends * steps) / step).astype(int) + 1
    limits.check_size(
        "Points in the turned map", shape.prod(), 2 * limits.SCAN_POINTS, "Crop the scan."
    )
    matrix = rotation * step / np.array(steps)[:, None]
    offset = (ends - matrix @ (shape - 1)) / 2
    return ndimage.affine_transform(heights, matrix, offset, tuple(shape), order=1, cval=np.nan), (
        step,
        step,
    )
