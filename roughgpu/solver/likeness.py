"""A number for each case, close for cases that take similar steps. It sets their order in a vector
or a warp, and changes no result."""

from __future__ import annotations

import numpy as np

from roughgpu.backends.job import Job
from roughgpu.backends.layout import ROUGH_ONSET
from roughgpu.core.arrays import Array
from roughgpu.surfaces.base import Model

# A tenth less speed at the end counts as much as any roughness.
SMOOTH_HEIGHT, RETARDATION_WEIGHT = 1e-7, 100
# Roughly, a plate's Re_theta at onset against the turbulence intensity.
INTENSITIES, ONSET_REYNOLDS = [0, 0.013, 0.02, 0.035], [1170, 410, 260, 163]


def _onset_reynolds(job: Job, height_reynolds: Array) -> Array:
    """Roughly, Re_x at onset on a plate."""
    smooth = np.interp(job.rows("turbulence")[0], INTENSITIES, ONSET_REYNOLDS)
    rough = height_reynolds**2 / ROUGH_ONSET
    return 1 / (0.664**2 * np.hypot(smooth**-2, rough**2))


def likeness(job: Job) -> Array:
    """First by how far they are retarded, then by their onset or their roughness. Elements count
    over the length, and sand in wall units."""
    velocity, length = job.fields["edge_velocity"], job.rows("length")[0]
    sizes = job.fields.get("height")
    height = 0.0 if sizes is None else sizes.largest()
    retarded = RETARDATION_WEIGHT * velocity.values[-1] / velocity.largest()
    if job.options.get("predict_onset"):
        per_metre = velocity.largest() * job.rows("density")[0] / job.rows("viscosity")[0]
        return retarded + np.log(_onset_reynolds(job, per_metre * height) / (per_metre * length))
    if sizes is not None and sizes.kind == "steps" and sizes.varies:
        # Patches take steps for the size of each jump.
        jumps = np.diff(np.log(job.rows("height") + SMOOTH_HEIGHT * length), axis=0)
        return retarded + abs(jumps).sum(axis=0)
    unit = length if job.variant.model == Model.ELEMENTS else job.rows("wall_spacing")[0]
    return retarded + np.log((height + SMOOTH_HEIGHT * length) / unit)
