"""Uncertainty in a notebook: correlated inputs, the model's own error, and exact derivatives."""

import numpy as np
from scipy import stats

import roughgpu as rg


def plate(velocity: np.ndarray, diameter: np.ndarray, spacing: np.ndarray) -> rg.BoundaryLayer:
    return rg.BoundaryLayer(
        length=2.4,
        velocity=velocity,
        temperature=300.0,
        fluid=rg.Air(),
        surface=rg.Hemispheres(diameter=diameter, spacing=spacing),
        wall=rg.WallTemperature(315.0),
    )


inputs = {
    "velocity": stats.norm(58, 1.5),
    "diameter": stats.lognorm(0.3, scale=1.3e-3),
    "spacing": stats.lognorm(0.2, scale=2.5e-3),
}
study = rg.Study(plate, inputs, samples=4096, x=[2.0], correlation={("diameter", "spacing"): 0.4})
result = rg.run_study(study)

print(rg.outcomes(result))  # a few draws overlap: those get a status, and the rest go on
for model_error in (False, True):
    band = rg.statistics(result, "stanton", model_error=model_error).quantiles.values.ravel()
    print(f"St at 2 m, {'with' if model_error else 'without'} model error:", band.round(5))
print(rg.local_sensitivities(study, "stanton").elasticity.squeeze().to_series().round(2))
