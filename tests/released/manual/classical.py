import numpy as np

import roughgpu as rg
from roughgpu.analysis import correlations, diagnostics, jaffer, superposition

x = np.linspace(0.1, 2.4, 24)
cf = correlations.mills_hang(x=x, sand_height=0.5e-3)
mean_cf = jaffer.friction(rq=0.1e-3, length=2.4)

isothermal = correlations.smooth_stanton(reynolds=58 * x / 1.5e-5, prandtl=0.71)  # or from solve
excess = rg.Along([0, 0.75], [0, 15], "steps")
flux = superposition.heat_flux(x=x, isothermal=isothermal, excess=excess, capacity=1.2 * 58 * 1005)

y = np.linspace(0, 0.03, 200)
layer = diagnostics.thicknesses(y=y, velocity=58 * (y / 0.03) ** (1 / 7))
