import numpy as np

import roughgpu as rg

plate = {
    "length": 2.4,
    "velocity": [30.0, 45.0, 60.0],
    "temperature": 300.0,  # static, at the edge
    "fluid": rg.Air(),
    "surface": rg.Hemispheres(diameter=1.27e-3, spacing=2.54e-3),
    "wall": rg.WallTemperature(315.0),
}
result = rg.solve(rg.BoundaryLayer(**plate), x=np.linspace(0.1, 2.4, 24), profiles=[2.4])
result.mean_cf, result.profile_velocity

changes = {
    "pressure gradient": {"velocity": rg.Along([0, 1, 2.4], [40, 55, 45], "smooth")},
    "stagnation point": {"velocity": rg.Along([0, 0.2, 2.4], [0, 50, 60], "smooth")},
    "measured start": {"start": rg.Start(x=0.3, momentum_thickness=1e-3, shape_factor=1.5)},
    "cone": {"radius": rg.Along([0, 2.4], [0, 0.4])},
    "laminar": {"transition": rg.Laminar(), "surface": rg.Smooth()},
    "given onset": {"transition": rg.Transition(onset=0.2)},
    "predicted onset": {"transition": rg.Transition(turbulence_intensity=0.02)},
    "suction": {"blowing": -0.05, "closure": rg.Closure(damping_law="kays-moffat")},
    "rough patch": {"surface": rg.SandGrain(height=rg.Along([0, 1, 2], [0, 1e-3, 0], "steps"))},
    "unheated length": {"wall": rg.WallHeatFlux(rg.Along([0, 0.7], [0, 2e3], "steps"))},
    "recovery factor": {"wall": rg.Adiabatic()},
    "plastic elements": {"conduction": rg.ElementConduction(conductivity=0.2)},
    "wake": {"wake": 5.0},
    "uncertain constants": {"closure": rg.Closure(kappa=[0.38, 0.40, 0.42])},
}
results = {name: rg.solve(rg.BoundaryLayer(**plate | more)) for name, more in changes.items()}

water = rg.Fluid(density=998.0, viscosity=1e-3, specific_heat=4180.0, prandtl=7.0)
spheres = rg.Spheres(diameter=2e-3, spacing=10e-3)
pipe = rg.solve(rg.Pipe(diameter=0.1, velocity=[1, 2], fluid=water, surface=spheres))
pipe.friction_factor, pipe.nusselt, pipe.form_drag_fraction
channel = rg.Channel(gap=0.04, width=0.17, pressure_gradient=3e3, fluid=water, surface=spheres)
rg.solve(channel, profiles=True).opposite_cf

rg.equivalent_sand_height(spheres)
shifts = rg.roughness_function(spheres, k_plus=[10, 100, 1000], prandtl=0.71)
shifts.velocity_shift, shifts.temperature_shift  # ΔU⁺ and ΔT⁺
