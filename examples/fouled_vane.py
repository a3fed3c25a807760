"""How much more heat a cooled vane's suction side takes once it is fouled. Writes vane.html."""

from pathlib import Path

import numpy as np
from scipy import stats

import roughgpu as rg

edge = rg.read_edge(Path(__file__).with_name("blade_edge.csv"))


def vane(sand: np.ndarray, turbulence: np.ndarray, coolant: np.ndarray) -> rg.BoundaryLayer:
    return rg.BoundaryLayer(
        length=edge.length,
        velocity=edge.velocity,
        temperature=1400.0,
        fluid=rg.Air(pressure=12e5),
        surface=rg.SandGrain(height=sand),
        wall=rg.CooledWall(coolant=coolant, resistance=3e-4),
        transition=rg.Transition(turbulence_intensity=turbulence),
    )


inputs = {
    "sand": (stats.loguniform(2e-6, 60e-6), "m"),
    "turbulence": stats.uniform(0.04, 0.06),
    "coolant": (stats.norm(750, 15), "K"),
}
shown = ["heat_transfer_coefficient", "wall_temperature", "heat_load", "heat_load_over_smooth"]
kept = [*shown, "heat_transfer_coefficient_model_error", "heat_load_model_error"]
result = rg.run_study(rg.Study(vane, inputs, samples=1024, variables=kept, title="A fouled vane"))
rg.write_report(result, "vane.html", variables=shown, overwrite=True)

low, middle, high = rg.statistics(result, "heat_load_over_smooth").quantiles.values - 1
print(f"The heat load rises by {middle:.0%} (90 % of the vanes: {low:.0%} to {high:.0%}).")
