import numpy as np

import roughgpu as rg

scan = rg.read_surface("examples/scan.txt")  # as read: scan.heights in metres, and scan.rq
scan = scan.prepared(form="tilt", spikes=5)
print(scan.preparation, scan.statistics(), scan.doubts())

flow = {"length": 1.0, "velocity": 80.0, "temperature": 300.0, "fluid": rg.Air()}
whole = rg.solve(rg.BoundaryLayer(surface=scan, **flow))
sampling = rg.solve(rg.BoundaryLayer(surface=scan.patches(3, 3), **flow)).mean_cf.std()
worn = rg.solve(rg.BoundaryLayer(surface=scan.scaled([0.5, 1, 2], plan=1), **flow))

mixed = rg.ElementList(shape=["sphere", "hemisphere"], diameter=[1e-3, 2e-3], area=40e-6)
studs = rg.DiameterTable(y=[0, 1e-3], diameter=[2e-3, 1e-3], spacing=6e-3)
field = rg.random_field(rq=50e-6, correlation_length=0.2e-3, step=40e-6, skewness=0.5, seed=1)
each_its_own = rg.stack_surfaces([mixed, studs, field, scan])
thousand = rg.random_population(diameter=1e-3, spacing=3e-3, spread=0.2, seed=np.arange(1000))
