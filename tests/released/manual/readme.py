import numpy as np

import roughgpu as rg

cases = rg.BoundaryLayer(
    length=2.4,
    velocity=np.linspace(10, 70, 10_000),  # any number may be an array: one value for each case
    temperature=300.0,
    fluid=rg.Fluid(density=1.2, viscosity=1.8e-5, specific_heat=1005.0, prandtl=0.71),
    surface=rg.Hemispheres(diameter=1.27e-3, spacing=2.54e-3),
    wall=rg.WallTemperature(315.0),
)
result = rg.solve(cases, x=[0.3, 1.0, 2.0])  # an xarray Dataset with dimensions (case, x)
print(result.cf, result.stanton, result.status)
