"""Training data for a surrogate of whole walls: random inputs along x, with results, their
derivatives and profiles. Writes walls.npz."""

import numpy as np
from scipy import stats

import roughgpu as rg

KNOTS = np.linspace(0, 1, 21)


def wall(speed: np.ndarray, sand: np.ndarray, seed: np.ndarray) -> rg.BoundaryLayer:
    def random(mean: np.ndarray, spread: float, stream: int) -> rg.Along:
        return rg.random_along(
            KNOTS, mean=mean, spread=spread, correlation_length=0.3, seed=seed + stream
        )

    return rg.BoundaryLayer(
        length=1.0,
        velocity=random(speed, 0.04, 0),
        temperature=300.0,
        fluid=rg.Fluid(density=1.2, viscosity=1.8e-5, specific_heat=1005.0, prandtl=0.71),
        surface=rg.SandGrain(height=random(sand, 0.5, 1)),
        wall=rg.WallTemperature(random(350.0, 0.02, 2)),
    )


study = rg.Study(
    wall,
    {"speed": stats.uniform(20, 60), "sand": stats.loguniform(2e-5, 1e-3)},
    samples=2048,
    x=KNOTS[1:],
    profiles=[0.5, 1.0],
    variables=["cf", "stanton"],
    derivatives=["speed", "sand"],
)
grid = np.linspace(0, 1.1, 24) ** 2
rg.export(rg.run_study(study), "walls.npz", profile_grid=grid, overwrite=True)

with np.load("walls.npz") as data:
    for name in data:
        print(name, data[name].shape)
