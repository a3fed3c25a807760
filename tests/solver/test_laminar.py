"""Laminar layers against their exact solutions."""

import numpy as np
import pytest
from common import AIR, COLD_AIR, NU, error, plate
from scipy.integrate import solve_bvp

import roughgpu as rg

X = np.array([0.2, 0.5, 1.0])
EXACT = 0.003


def laminar(x=X, **changes):
    defaults = {"length": 1.0, "velocity": 10.0, "fluid": COLD_AIR, "surface": rg.Smooth()}
    cases = plate(**defaults | {"transition": rg.Laminar()} | changes)
    return rg.solve(cases, x, accuracy="fine").isel(case=0)


def similarity(exponent, prandtl=0.71):
    """Cf sqrt(Re_x) and St sqrt(Re_x) for Ue ~ x^exponent, from the Falkner-Skan equation."""
    half = (exponent + 1) / 2

    def slopes(_, state):
        f, u, shear, _, flux = state
        bend = -half * f * shear - exponent * (1 - u * u)
        return np.array([u, shear, bend, flux, -prandtl * half * f * flux])

    def ends(wall, edge):
        return np.array([wall[0], wall[1], edge[1] - 1, wall[3], edge[3] - 1])

    eta = np.linspace(0, 14, 200)
    decay = np.exp(-eta / 2)
    guess = np.array([eta - 2 * (1 - decay), 1 - decay, decay / 2, 1 - decay, decay / 2])
    wall = solve_bvp(slopes, ends, eta, guess, tol=1e-7, max_nodes=10_000).y[:, 0]
    return 2 * wall[2], wall[4] / prandtl


def test_blasius():
    result, root = laminar(), np.sqrt(10 * X / NU)
    assert error(result.cf * root, 0.66411) < EXACT
    assert error(result.momentum_thickness * root / X, 0.66411) < EXACT
    assert error(result.shape_factor, 2.5911) < EXACT
    assert error(result.thickness * root / X, 4.91) < 0.01
    assert error(result.mean_cf * root[-1], 1.32823) < EXACT


@pytest.mark.parametrize("prandtl", [0.5, 0.71, 7.0, 100.0])
def test_pohlhausen(prandtl):
    fluid = rg.Fluid(density=1.2, viscosity=1.8e-5, specific_heat=1e9, prandtl=prandtl)
    found = laminar(fluid=fluid).stanton * np.sqrt(10 * X / NU)
    assert error(found, similarity(0, prandtl)[1]) < EXACT


@pytest.mark.parametrize("exponent", [-0.05, 1 / 3, 1.0])
def test_falkner_skan_and_hiemenz(exponent):
    x = np.geomspace(1e-7, 1, 600)
    speeds = np.append(10 * x[0] ** exponent * (exponent < 0), 10 * x**exponent)
    result = laminar(velocity=rg.Along(np.append(0, x), speeds, "smooth"))
    root, (cf, stanton) = np.sqrt(10 * X ** (1 + exponent) / NU), similarity(exponent)
    assert error(result.cf * root, cf) < EXACT
    assert error(result.stanton * root, stanton) < EXACT


def test_the_stagnation_point_itself_has_a_heat_flux_and_a_thickness():
    result = laminar([0.0, 0.5], velocity=rg.Along([0, 1], [0, 10]))
    assert error(result.momentum_thickness, 0.29234 * np.sqrt(NU / 10)) < EXACT
    assert error(result.heat_flux[0], result.heat_flux[1]) < EXACT
    assert np.isnan(result.cf[0])


def test_asymptotic_suction():
    result = laminar([1.0], blowing=-1.2 * 0.1)
    assert error(result.cf, 2 * 0.1 / 10) < EXACT
    assert error(result.stanton, 0.1 / 10) < EXACT
    assert error(result.displacement_thickness, NU / 0.1) < EXACT
    assert error(result.shape_factor, 2) < EXACT


def test_manglers_cone_factor():
    cone, flat = laminar(radius=rg.Along([0, 1], [0, 0.2])), laminar()
    assert error(cone.cf / flat.cf, np.sqrt(3)) < EXACT
    assert error(cone.stanton / flat.stanton, np.sqrt(3)) < EXACT


def test_recovery_factor():
    # Pohlhausen's exact value at Pr = 0.71; sqrt(Pr) is 0.8426.
    assert error(laminar(fluid=AIR, wall=rg.Adiabatic()).recovery_factor, 0.8417) < EXACT


def test_constant_heat_flux():
    # Nu_x = 0.4637 sqrt(Re_x) Pr^(1/3) in the limit of high Pr.
    fluid = rg.Fluid(density=1.2, viscosity=1.8e-5, specific_heat=1e3, prandtl=100.0)
    result = laminar(fluid=fluid, velocity=1.0, wall=rg.WallHeatFlux(100.0))
    assert error(result.stanton * np.sqrt(X / NU) * 100 ** (2 / 3), 0.4637) < EXACT


def test_a_gas_whose_viscosity_follows_crocco():
    # At Pr = 1 total temperature is linear in velocity, so St = Cf / 2 at any Mach number.
    result = laminar(fluid=rg.Air(pressure=2e3, prandtl=1.0), velocity=1400.0)
    assert error(result.stanton, result.cf / 2) < EXACT
    # van Driest's 1952 solution falls below Blasius's, as density times viscosity does.
    reynolds = 2e3 / (287.05 * 300) * 1400 * X / 1.846e-5
    assert (result.cf * np.sqrt(reynolds) < 0.66).all()


@pytest.mark.parametrize("accuracy", ["standard", "fine"])
def test_howarths_retarded_flow_separates_alone(accuracy):
    velocity = rg.Along([0, 0.2], [[10, 8], [10, 10]])
    cases = plate(length=0.2, velocity=velocity, surface=rg.Smooth(), transition=rg.Laminar())
    result = rg.solve(cases, [0.05, 0.11, 0.13], accuracy=accuracy)
    assert result.status.values.tolist() == [rg.Status.SEPARATED, rg.Status.SOLVED]
    assert error(result.separation[0], 0.1198) < 0.02
    assert np.isfinite(result.cf).values.tolist() == [[True, True, False], [True] * 3]
