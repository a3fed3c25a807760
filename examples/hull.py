"""The power that patches of fouling add to a ship, and which input decides it. Writes hull.html."""

import numpy as np
import xarray as xr
from scipy import stats

import roughgpu as rg

LENGTH, GIRTH, EFFICIENCY = 200.0, 45.0, 0.7


def hull(
    speed: np.ndarray, sea: np.ndarray, sand: np.ndarray, cover: np.ndarray
) -> rg.BoundaryLayer:
    fouling = rg.SandGrain(height=sand, model="colebrook")
    patches = rg.random_patches(fouling, length=LENGTH, count=4, coverage=cover, seed=1)
    return rg.BoundaryLayer(
        length=LENGTH, velocity=speed, fluid=rg.Water(sea, salinity=0.035), surface=patches
    )


def added_power(result: xr.Dataset) -> xr.DataArray:
    added_drag = GIRTH * result.friction_drag * (1 - 1 / result.friction_drag_over_smooth)
    return added_drag * result.input_speed / EFFICIENCY


inputs = {
    "speed": (stats.norm(7.7, 0.4), "m/s"),
    "sea": (stats.uniform(278, 22), "K"),
    "sand": (stats.loguniform(1e-4, 3e-3), "m"),
    "cover": stats.beta(2, 4),
}
study = rg.Study(
    hull,
    inputs,
    samples=6144,
    design="saltelli",
    variables=["friction_drag", "friction_drag_model_error", "friction_drag_over_smooth"],
    derived={"added_power": (added_power, "W")},
    title="A fouled hull",
)
result = rg.run_study(study)
rg.write_report(result, "hull.html", overwrite=True)

print("Added power, MW:", (rg.statistics(result, "added_power").quantiles.values / 1e6).round(2))
print(rg.sobol_indices(result, "added_power").total.to_series().round(2))
