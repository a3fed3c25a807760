"""The engineer's own quantities, drag-only cases, real fluids and impossible cases."""

import numpy as np
import pytest
from common import COLD_AIR, NU, ROUGH, error, plate

import roughgpu as rg

X = [0.6, 2.4]
STANDARD = 0.005


@pytest.mark.parametrize("backend", ["cpu", "numpy"], indirect=True)
def test_totals_equal_what_the_layer_carries_off(backend):
    names = [
        "friction_drag",
        "heat_load",
        "momentum_thickness",
        "total_enthalpy_thickness",
        "wall_shear_stress",
        "friction_velocity",
        "cf",
    ]
    end = rg.solve(plate(velocity=20.0), [2.4], variables=names, backend=backend).squeeze()
    assert error(end.friction_drag, 1.2 * 20**2 * end.momentum_thickness) < STANDARD
    excess = 1005 * 15 - 20**2 / 2
    assert error(end.heat_load, 1.2 * 20 * excess * end.total_enthalpy_thickness) < STANDARD
    assert (
        error([end.wall_shear_stress, 1.2 * end.friction_velocity**2], 0.6 * 20**2 * end.cf.item())
        < 1e-5
    )


def test_a_cylinders_drag_is_whole():
    flat, round_ = (
        rg.solve(plate(radius=one), variables=["friction_drag"]).friction_drag
        for one in (None, 0.5)
    )
    assert error(round_, np.pi * flat) < 1e-6 and (flat.units, round_.units) == ("N m-1", "N")


def test_the_edge_is_isentropic_and_h_is_on_the_recovery_temperature():
    given = {"velocity": rg.Along([0, 2.4], [500, 600]), "fluid": rg.Air(), "surface": rg.Smooth()}
    names = [
        "edge_velocity",
        "edge_temperature",
        "edge_density",
        "heat_transfer_coefficient",
        "heat_flux",
    ]
    end = rg.solve(plate(**given), [2.4], variables=names).squeeze()
    cooled = 300 - (600**2 - 500**2) / (2 * 3.5 * 287.05)
    assert error([end.edge_velocity, end.edge_temperature], [600, cooled]) < 1e-5
    assert error(end.edge_density, 101325 / (287.05 * 300) * (cooled / 300) ** 2.5) < 1e-4
    recovery = cooled + 0.71 ** (1 / 3) * 600**2 / (2 * 3.5 * 287.05)
    assert error(end.heat_transfer_coefficient * (315 - recovery), end.heat_flux) < 1e-4


@pytest.mark.parametrize("model", ["nikuradse", "han"])
def test_a_fine_coating_is_compared_with_its_own_models_smooth_wall(model):
    cases = plate(surface=rg.SandGrain(height=[1e-8, 1e-3], model=model))
    ratio = rg.solve(cases, X, variables=["cf_over_smooth"]).cf_over_smooth
    assert error(ratio[0], 1) < 1e-3 and (ratio[1] > 1.5).all()


def test_drag_alone_needs_no_thermal_input():
    fluid = rg.Fluid(density=1.2, viscosity=1.8e-5)
    result = rg.solve(rg.BoundaryLayer(length=2.4, velocity=58.0, fluid=fluid, surface=ROUGH), X)
    assert error(result.cf, rg.solve(plate(), X).cf) < STANDARD
    assert not {"stanton", "heat_flux", "wall_temperature", "mean_stanton"} & set(result)
    pipe = rg.solve(rg.Pipe(diameter=0.1, reynolds=1000, fluid=fluid), profiles=True)
    assert error(pipe.friction_factor, 0.064) < STANDARD and "nusselt" not in pipe
    with pytest.raises(rg.InputError, match="specific_heat"):
        plate(fluid=fluid)
    with pytest.raises(rg.InputError, match="temperature is missing"):
        plate(temperature=None)


def test_sea_water_is_the_ittcs():
    sea = rg.Water([288.15, 293.15], salinity=0.035)
    assert error(sea.density, [1026.021, 1024.810]) < 1e-3
    # The two standards' viscosities are each good to 1.5 %.
    assert error(sea.viscosity / sea.density, [1.1892e-6, 1.0508e-6]) < 0.015
    fresh = rg.Water(293.15, [0, 1e-7])
    assert (
        error([fresh.density, fresh.viscosity, fresh.prandtl], [[998.21], [1.0016e-3], [7.007]])
        < 2e-3
    )


def test_a_derivative_by_a_waters_temperature_follows_its_viscosity():
    pipe = rg.Pipe(diameter=0.01, velocity=0.05, fluid=rg.Water(300.0))
    result = rg.solve(pipe, derivatives=["fluid.temperature"])
    slope = np.diff(np.log(rg.Water([299.9, 300.1]).viscosity)) / 0.2
    assert error(result.pressure_gradient_derivative / result.pressure_gradient, slope) < 0.01


def test_a_thin_real_gas_is_ideal():
    assert (
        error(
            rg.RealFluid("Nitrogen", [300, 600], 1e4).density, 1e4 / (296.8 * np.array([300, 600]))
        )
        < 1e-3
    )


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: rg.Water([290, 15]), "Water.temperature is 15 in case 1: give kelvin"),
        (lambda: rg.Water(290, 35), "kg/kg"),
        (lambda: rg.RealFluid("Nitrogn", 300, 1e5), "Did you mean 'Nitrogen'"),
        (lambda: rg.RealFluid("CO2", [300, 20], 1e5), "in case 1: CoolProp has no such state"),
    ],
)
def test_a_wrong_fluid_is_refused(make, message):
    with pytest.raises(rg.InputError, match=message):
        make()


def test_an_impossible_case_is_flagged_and_the_rest_go_on():
    def build(spacing):
        return plate(surface=rg.Hemispheres(diameter=1.27e-3, spacing=spacing))

    result = rg.solve(build, X, inputs={"spacing": [1e-3, 2.54e-3, -1]}, derivatives=["spacing"])
    assert (
        result.status.values.tolist() == [3, 0, 3] and "overlap" in result.invalid_reason[0].item()
    )
    assert (result.cf[1] == rg.solve(plate(), X).cf[0]).all() and result.cf[::2].isnull().all()
    assert (result.cf_derivative[1] < 0).all()


def test_a_cooled_wall_balances_its_coolant():
    result = rg.solve(plate(wall=rg.CooledWall(coolant=250.0, resistance=[1e-9, 0.01])), X)
    assert error(result.heat_flux[1], (250 - result.wall_temperature[1]) / 0.01) < STANDARD
    assert (
        error(result.heat_flux[0], rg.solve(plate(wall=rg.WallTemperature(250.0)), X).heat_flux)
        < STANDARD
    )


def test_a_radiating_wall_balances_its_radiation():
    wall = rg.RadiatingWall(emissivity=0.8, surroundings=200.0)
    result = rg.solve(
        plate(velocity=1500.0, fluid=rg.Air(pressure=2e3), surface=rg.Smooth(), wall=wall), X
    )
    assert (
        error(-result.heat_flux, 0.8 * 5.670374e-8 * (result.wall_temperature**4 - 200.0**4))
        < STANDARD
    )


def test_stream_turbulence_heats_a_stagnation_point_as_lowery_and_vachon_measured():
    levels, speed = np.array([0, 0.03, 0.07]), 1e5 * NU
    cases = plate(
        length=0.05, velocity=rg.Along([0, 0.1], [0, 0.4 * speed]), reference_velocity=speed,
        fluid=COLD_AIR, surface=rg.Smooth(), transition=rg.Transition(turbulence_intensity=levels),
    )  # fmt: skip
    flux, stirring = rg.solve(cases, [0.04]).heat_flux.values[:, 0], levels * np.sqrt(1e5) / 100
    # Their data scatter by a tenth about this fit.
    assert error(flux / flux[0], (1.01 + 2.624 * stirring - 3.07 * stirring**2) / 1.01) < 0.1
