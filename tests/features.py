"""A small batch for every physical feature, for the tests that compare back ends and batches."""

import numpy as np
from common import AIR, ROUGH, WATER, plate

import roughgpu as rg

SPEEDS = np.array([20.0, 45.0, 70.0])
SIZES = np.array([0.5e-3, 1e-3, 2e-3])
STEP = rg.Along([0, 0.8, 1.6], np.outer(SIZES, [0, 1, 0]), "steps")
HAN = rg.SandGrain(height=SIZES, model="han", thermal_model=1)
SAND = rg.SandGrain(height=SIZES)
CONSTANT, OLDER = rg.Closure(damping_law="constant"), rg.Closure(duct_law="1983")
SPALART = rg.Closure(turbulence="spalart-allmaras")
FLUX = rg.WallHeatFlux(rg.Along([0, 0.5], [0, 2e3], "steps"))


def edge(values, kind="smooth"):
    return rg.Along(np.linspace(0, 2.4, len(values)), np.outer(SPEEDS, values), kind)


def cebeci_chang(height):
    return rg.SandGrain(height=height, model="cebeci-chang")


def switched(**options):
    return rg.Transition(criterion="abu-ghannam-shaw", **options)


def case(**changes):
    return plate(**{"velocity": SPEEDS} | changes)


LAYERS = {
    "hemispheres": case(),
    "smooth": case(surface=rg.Smooth()),
    "spheres": case(surface=rg.Spheres(diameter=SIZES, spacing=6e-3)),
    "segments": case(surface=rg.SphericalSegments(diameter=4e-3, height=SIZES, spacing=8e-3)),
    "cones": case(surface=rg.Cones(diameter=2e-3, height=SIZES, apex_height=3e-3, spacing=6e-3)),
    "cylinders": case(surface=rg.Cylinders(diameter=1e-3, height=SIZES, spacing=6e-3)),
    "packed": case(surface=rg.PackedSpheres(diameter=SIZES)),
    "stalled canopy": case(surface=rg.Cylinders(diameter=1e-3, height=SIZES, spacing=1.4e-3)),
    "populations": case(surface=rg.random_population(diameter=1e-3, spacing=3e-3, seed=[1, 2, 3])),
    "own constants": case(
        closure=rg.Closure(
            kappa=[0.38, 0.4, 0.42], drag_exponent=[0, -0.1, -0.2], nusselt_exponent=0.6, damping=24
        )
    ),
    "1983 law": case(closure=rg.Closure(nusselt_law="1983")),
    "adiabatic": case(wall=rg.Adiabatic()),
    "flux step": case(wall=FLUX),
    "conduction": case(conduction=rg.ElementConduction(conductivity=0.2, contact_resistance=500)),
    "stagnation": case(velocity=edge([0, 0.7, 1, 0.95]), closure=CONSTANT),
    "separation": case(velocity=edge([1, 0.2], "linear"), surface=rg.Smooth(), closure=CONSTANT),
    "cone": case(radius=rg.Along([0, 2.4], [0, 0.4])),
    "transition": case(
        transition=rg.Transition(onset=[0.1, 0.2, 0.3]),
        surface=rg.Hemispheres(diameter=SIZES / 5, spacing=2e-3),
    ),
    "onset on sand": case(
        transition=rg.Transition(onset=[0.1, 0.2, 0.3]), surface=cebeci_chang(SIZES / 10)
    ),
    "kays-moffat": case(
        velocity=edge([1, 1.2, 1.1], "linear"), closure=rg.Closure(damping_law="kays-moffat")
    ),
    "predicted onset": case(transition=switched(), surface=cebeci_chang(SIZES / 10)),
    "blowing": case(
        blowing=[-0.05, 0.02, 0.1], closure=rg.Closure(damping_law="cebeci"), surface=rg.Smooth()
    ),
    "roughness step": case(surface=rg.Hemispheres(diameter=STEP, spacing=5e-3)),
    "measured start": case(start=rg.Start(0.1, 1e-3, 1.6)),
    "wake": case(wake=2.0),
    "cebeci-chang": case(surface=cebeci_chang(STEP)),
    "blown sand": case(surface=cebeci_chang(SIZES), blowing=[-0.05, 0.02, 0.1], closure=CONSTANT),
    "han 1": case(surface=HAN, wake=1.0),
    "han 2": case(
        surface=rg.SandGrain(height=SIZES, model="han", thermal_model=2, roughness_type="hama"),
        wall=FLUX,
    ),
    "nikuradse": case(surface=rg.SandGrain(height=STEP), velocity=edge([1, 1.1, 1])),
    "colebrook": case(surface=rg.SandGrain(height=SIZES / 30, model="colebrook")),
    "own table": case(surface=rg.RoughnessFunction(SIZES, [3, 30, 900], [0.5, 5, 13], [0.3, 2, 1])),
    "ribs": case(surface=rg.Ribs(SIZES, 0.02)),
    "han like sand": case(surface=rg.SandGrain(height=SIZES, model="han")),
    "sheltered": case(closure=rg.Closure(elements="sheltered")),
    "patches": case(
        surface=rg.Patches(
            ROUGH, [[0, 1.0], [0.1, 0.5], [0.5, 2]], [[0.2, 2.0], [0.6, 2.0], [0.7, 3]]
        )
    ),
    # No place lies within the short zone, where no accuracy is promised.
    "waves": case(
        velocity=[30.0, 45.0, 70.0],
        surface=rg.Smooth(),
        transition=rg.Transition(turbulence_intensity=5e-4),
    ),
    "bypass on sand": case(
        velocity=edge([0, 1, 1.2, 1.3]),
        surface=rg.SandGrain(height=SIZES / 20),
        transition=rg.Transition(turbulence_intensity=rg.Along([0, 2.4], [0.05, 0.03])),
    ),
    "bubble": case(
        velocity=rg.Along([0, 0.05, 0.1, 2.4], np.outer(SPEEDS, [1, 1, 0.9, 0.9]), "smooth"),
        surface=rg.Smooth(),
        transition=rg.Transition(onset=1.0),
    ),
    "cooled wall": case(wall=rg.CooledWall(coolant=280.0, resistance=0.005), surface=SAND),
    "radiating wall": case(
        velocity=SPEEDS * 25,
        fluid=rg.Air(pressure=2e3),
        surface=SAND,
        wall=rg.RadiatingWall(emissivity=0.8, surroundings=200.0),
    ),
    "spalart-allmaras": case(surface=SAND, closure=SPALART),
    "drag only": case(temperature=None, wall=rg.Adiabatic()),
    "spalart-allmaras in a gas": case(
        velocity=edge([8, 9, 10]),
        fluid=rg.Air(),
        surface=rg.Smooth(),
        closure=SPALART,
        transition=rg.Transition(onset=0.05),
    ),
    "gas": case(velocity=SPEEDS * 15, fluid=rg.Air(pressure=2e4)),
    "gas in a gradient": case(
        velocity=edge([8, 9, 10]),
        fluid=rg.Air(),
        surface=cebeci_chang(SIZES / 10),
        closure=CONSTANT,
        wall=rg.Adiabatic(),
    ),
}
SPHERES = rg.Spheres(diameter=SIZES, spacing=8e-3)
DUCTS = {
    "pipe": rg.Pipe(
        diameter=0.05, velocity=[0.01, 1, 10], fluid=WATER, surface=SPHERES, closure=OLDER
    ),
    "sand pipe": rg.Pipe(
        diameter=0.05,
        pressure_gradient=SPEEDS * 10,
        fluid=AIR,
        surface=cebeci_chang(SIZES),
        closure=OLDER,
    ),
    "channel": rg.Channel(
        gap=0.04,
        width=0.17,
        max_velocity=SPEEDS / 10,
        fluid=WATER,
        surface=SPHERES,
        opposite=HAN,
        closure=OLDER,
    ),
    "isothermal pipe": rg.Pipe(
        diameter=0.05, reynolds=[500, 6e3, 1e6], fluid=WATER, surface=SAND, heating="temperature"
    ),
    "rough rectangle": rg.Channel(
        gap=0.04,
        width=0.06,
        pressure_gradient=[0.01, 50, 5e3],
        fluid=WATER,
        surface=SPHERES,
        opposite=HAN,
        sides=SAND,
        heating="temperature",
        length=2.0,
    ),
}
EVERYTHING = LAYERS | DUCTS


def solve(name, cases=None, **options):
    x = [0.3, 0.85, 2.4] if name in LAYERS else None
    if name in ("wake", "han 1"):
        x.append(3.2)
    return rg.solve(EVERYTHING[name] if cases is None else cases, x, profiles=True, **options)


def difference(found, expected):
    """The largest difference in any variable, relative to its largest value in the case."""
    worst = 0.0
    for name, values in expected.items():
        assert (found[name].isnull() == values.isnull()).all(), name
        size = expected.momentum_thickness if name == "total_enthalpy_thickness" else values
        if name == "transition_onset":  # at the nose, it is wherever the first station lies
            size = values + expected.x[0]
        scale = abs(size).max([dim for dim in values.dims if dim != "case"]) + 1e-20
        worst = max(worst, float((abs(found[name].astype(float) - values) / scale).fillna(0).max()))
    return worst


def without_profiles(result):
    return result.drop_vars([name for name in result if name.startswith("profile_")])


def profile_difference(found, expected, norm=np.max):
    """The same for the profiles, at equal heights, since each grid follows its own solution."""
    names = [name for name in expected if name.startswith("profile_") and name != "profile_y"]
    worst = 0.0
    for index in np.ndindex(expected.profile_y.shape[:-1]):
        y, own_y = expected.profile_y.values[index], found.profile_y.values[index]
        assert np.isnan(y).any() == np.isnan(own_y).any()
        for name in names * (not np.isnan(y).any()):
            values = expected[name].values[index]
            moved = np.interp(y, own_y, found[name].values[index])
            scale = np.abs(expected[name].isel(case=index[0])).max().item() + 1e-20
            worst = max(worst, norm(np.abs(moved - values)) / scale)
    return worst
