"""The roughness of a printed channel from its pressure drops, and then its heat transfer in
service. The measurements are made up. Writes channel.html."""

import numpy as np
from scipy import stats

import roughgpu as rg


def channel(sand: np.ndarray, mass_flow: np.ndarray, water: np.ndarray = 293.0) -> rg.Channel:
    return rg.Channel(
        gap=1.5e-3,
        width=3e-3,
        length=0.2,
        mass_flow=mass_flow,
        fluid=rg.Water(water),
        walls=rg.SandGrain(height=sand),
    )


drops = np.array([60e3, 139e3, 252e3, 391e3])
bench = {
    "mass_flow": [0.02, 0.03, 0.04, 0.05],
    "pressure_drop": drops,
    "pressure_drop_sd": 0.02 * drops,
}
found = rg.posterior(rg.Study(channel, {"sand": (stats.loguniform(5e-6, 3e-4), "m")}, table=bench))
print("Sand height, um:", (1e6 * found.sand.quantile([0.05, 0.5, 0.95]).values).round())

inputs = {
    "sand": found.sand,
    "mass_flow": (stats.norm(0.035, 0.002), "kg/s"),
    "water": (stats.uniform(310, 30), "K"),
}
shown = ["pressure_drop", "heat_transfer_coefficient", "nusselt_over_smooth"]
kept = [*shown, "heat_transfer_coefficient_model_error"]
result = rg.run_study(rg.Study(channel, inputs, variables=kept, title="A printed channel"))
rg.write_report(result, "channel.html", variables=shown, overwrite=True)

band = rg.statistics(result, "heat_transfer_coefficient", model_error=True).quantiles.values
print("h with the model's error, kW/(m^2 K):", (band / 1e3).round())
