"""Bad input gets an error that names the field, the case and the fix."""

import numpy as np
import pytest
from common import WATER, plate

import roughgpu as rg

FAULTS = {
    r"velocity is -1 in case 2: give zero or more": lambda: plate(velocity=[1, 2, -1]),
    r"velocity is 0: give a value above zero": lambda: plate(velocity=0),
    r"length is nan in case 1 \(and in 1 more\): give a finite": lambda: plate(
        length=[1, np.nan, np.inf]
    ),
    r"temperature must be a number in SI": lambda: plate(temperature="300 K"),
    r"velocity has 3, surface.diameter has 2": lambda: plate(
        velocity=[1, 2, 3], surface=rg.PackedSpheres(diameter=[1e-3, 2e-3])
    ),
    r"velocity has shape \(2, 2\).*ravel": lambda: plate(velocity=np.ones((2, 2))),
    r"spacing is 0.0009 in case 1: the elements overlap; widen": lambda: rg.Spheres(
        diameter=1e-3, spacing=[2e-3, 9e-4]
    ),
    r"height is 0.001: give at most half": lambda: rg.SphericalSegments(
        diameter=1e-3, height=1e-3, spacing=3e-3
    ),
    r"wall cannot be 315.*WallTemperature": lambda: plate(wall=315),
    r"Did you mean 'cebeci-chang'": lambda: rg.SandGrain(height=1e-3, model="Cebeci Chang"),
    r"not sorted: point 2 is 1, after 2": lambda: rg.Along([0, 2, 1], [1, 1, 1]),
    r"repeats 1 at point 2.*steps": lambda: rg.Along([0, 1, 1], [1, 1, 2]),
    r"table for velocity covers only x = 0 to 2; extend": lambda: plate(
        velocity=rg.Along([0, 2], [5, 5])
    ),
    r"table for wall.value covers only x = 0.1": lambda: plate(
        wall=rg.WallTemperature(rg.Along([0.1], [310], "steps"))
    ),
    r"length cannot vary along the wall": lambda: plate(length=rg.Along([0, 1], [1, 1])),
    r"expands the gas to below 1 K": lambda: plate(
        fluid=rg.Air(), velocity=rg.Along([0, 2.4], [10, 900])
    ),
    r"SandGrain has no elements": lambda: plate(
        surface=rg.SandGrain(height=1e-3), conduction=rg.ElementConduction(conductivity=1)
    ),
    r"exactly one of velocity.*but got none": lambda: rg.Pipe(diameter=0.1, fluid=WATER),
    r"roughness height is 1.*both in metres": lambda: rg.Pipe(
        diameter=0.1, velocity=1, fluid=WATER, surface=rg.SandGrain(height=1)
    ),
    r"x holds 3, which is off the wall": lambda: rg.solve(plate(), [1, 3]),
    r"accuracy cannot be 'fien'. Did you mean 'fine'": lambda: rg.solve(plate(), accuracy="fien"),
    r"threads is 0": lambda: rg.solve(plate(), threads=0),
    r"Bytes of results.*over the limit": lambda: rg.solve(
        plate(velocity=np.ones(10**5)), np.linspace(0, 2, 10**5)
    ),
    r"duct has no x": lambda: rg.solve(rg.Pipe(diameter=0.1, velocity=1, fluid=WATER), [1.0]),
}


@pytest.mark.parametrize("message", FAULTS)
def test_the_error_says_what_is_wrong(message):
    with pytest.raises(rg.InputError, match=message):
        FAULTS[message]()


def test_cases_keep_their_own_copy_of_an_array():
    speeds = np.array([10.0, 20.0])
    cases = plate(velocity=speeds)
    speeds[0] = -1
    assert cases.velocity[0] == 10


def test_every_public_name_loads():
    assert all(getattr(rg, name) is not None for name in rg.__all__)
    with pytest.raises(AttributeError, match="Hemisphere"):
        _ = rg.Hemisphere
