"""Correlations, superposition and profile diagnostics."""

import numpy as np
import pytest
from common import COLD_AIR, NU, error, plate

import roughgpu as rg
from roughgpu.analysis import correlations, diagnostics, jaffer, superposition

X = np.linspace(0.3, 2.4, 43)
CAPACITY = 1.2 * 58 * 1e9


@pytest.mark.parametrize(
    ("area", "glue", "mean", "name", "inverse"),
    [
        (4.2, 0.0, 1.25, "ra", 3.14), (4.2, 0.7, 1.42, "ra", 4.97), (4.2, 1.0, 1.5, "ra", 6.38),
        (4.2, 0.0, 1.25, "rq", 2.66), (4.2, 0.87, 1.47, "rq", 4.98), (4.2, 1.0, 1.5, "rq", 5.64),
        (8.77, 0.0, 0.6, "ra", 2.61), (8.77, 0.9, 1.17, "ra", 5.65), (8.77, 1.5, 1.57, "ra", 17.98),
        (8.77, 0.0, 0.6, "rq", 2.46), (8.77, 0.99, 1.23, "rq", 5.65),
        (8.77, 1.5, 1.57, "rq", 13.95),
    ],
)  # fmt: skip
def test_jaffers_tables_2_to_5(area, glue, mean, name, inverse):
    found = jaffer.sand_geometry(glue=glue, cell_area=area)
    assert abs(found["mean_height"] - mean) < 0.006
    assert error(1 / found[name], inverse) < 0.01


def test_jaffers_formulas():
    assert error(4 * jaffer.friction(rq=1.0, length=150.0), 0.0528) < 1e-3
    assert (
        error(jaffer.nusselt(reynolds=1e4, prandtl=0.729, rq=1.0, length=100.0), 1e4 * 0.9 / 128)
        < 1e-9
    )
    reynolds = np.array([1e5, 1e12])
    factor = jaffer.scaled_colebrook(reynolds=reynolds, rq=1.0, length=150.0)
    assert (
        error(factor**-0.5, -2 * np.log10(1 / 150 + 9.5 * 2.51 / (reynolds * factor**0.5))) < 1e-9
    )
    assert (
        error(
            jaffer.admissible_height(velocity=15.0, kinematic_viscosity=NU, schlichting=True), 1e-4
        )
        < 1e-9
    )


def test_the_bilevel_plate_is_fully_rough_up_to_its_threshold_and_gains_less_beyond():
    posts = {"post_height": 2e-3, "post_length": 8.28e-3, "post_spacing": 11.7e-3}
    given = {"reynolds": np.array([5e3, 5e4]), "prandtl": 0.71, "rq": 1e-3, "length": 0.305}
    ratio = jaffer.bilevel_nusselt(**given, **posts) / jaffer.nusselt(**given)
    assert ratio[1] < ratio[0] and 0.5 < ratio[1] < 1.2


@pytest.mark.parametrize("formula", [correlations.prandtl_schlichting, correlations.mills_hang])
def test_a_mean_friction_formula_is_the_mean_of_its_local_one(formula):
    x = np.geomspace(0.15, 100, 2000)
    drag = x * formula(x=x, sand_height=1e-3, mean=True)
    assert error(drag[-1] - drag[0], np.trapezoid(formula(x=x, sand_height=1e-3), x)) < 0.04


def test_the_plate_formulas_are_near_the_solver():
    x = np.array([1.0, 2.4])
    smooth, sand = (
        rg.solve(plate(surface=surface, fluid=COLD_AIR), x).isel(case=0)
        for surface in (rg.Smooth(), rg.SandGrain(height=1e-3))
    )
    reynolds, cf = 58 * x / NU, sand.cf.values
    rough = {"cf": cf, "k_plus": 58e-3 * np.sqrt(cf / 2) / NU, "prandtl": 0.71}
    assert error(correlations.mills_hang(x=x, sand_height=1e-3), cf) < 0.1
    assert (
        error(correlations.smooth_stanton(reynolds=reynolds, prandtl=0.71), smooth.stanton) < 0.02
    )
    assert (
        error(
            correlations.kader_yaglom(reynolds=reynolds, cf=smooth.cf) / (0.71 * reynolds),
            smooth.stanton,
        )
        < 0.1
    )
    assert (
        error(
            correlations.norris(friction_ratio=cf / smooth.cf, prandtl=0.71),
            sand.stanton / smooth.stanton,
        )
        < 0.15
    )
    assert error(correlations.dipprey_sabersky(**rough), sand.stanton) < 0.1
    assert error(correlations.owen_thomson(**rough), sand.stanton) < 0.15
    found = correlations.vilemas_adomaitis(
        displacement_reynolds=58 * sand.displacement_thickness / NU, k_plus=0.0
    )
    assert error(found[0], smooth.cf) < 0.15 and error(found[1], smooth.stanton) < 0.2


def test_dipprey_sabersky_matches_the_ht_package():
    ht = pytest.importorskip("ht")
    found = correlations.dipprey_sabersky(cf=0.01, k_plus=1e5 * 0.02 * np.sqrt(0.005), prandtl=3.0)
    assert (
        error(found * 3e5, ht.turbulent_Dipprey_Sabersky(Re=1e5, Pr=3.0, fd=0.04, eD=0.02)) < 1e-9
    )


def test_sand_height_formulas_are_near_the_solver():
    solver = rg.equivalent_sand_height(rg.Hemispheres(diameter=2e-3, spacing=5e-3))
    assert (
        error(correlations.sand_height_dirling(height=1e-3, spacing=5e-3, windward_ratio=2), solver)
        < 0.25
    )
    assert (
        error(
            correlations.sand_height_from_skewness(rq=1.0, skewness=0.145),
            correlations.sand_height_from_rms(rq=1.0),
        )
        < 1e-3
    )


def test_bad_arguments_raise_alone_give_nan_in_an_array_and_warn_outside_the_range():
    with pytest.raises(rg.InputError, match="reynolds is -1"):
        correlations.schultz_grunow(reynolds=-1)
    with pytest.warns(rg.RangeWarning, match="at index 1"):
        assert np.isnan(correlations.schultz_grunow(reynolds=[1e6, -1])).tolist() == [False, True]
    with pytest.warns(rg.RangeWarning, match="outside the formula's range"):
        correlations.schultz_grunow(reynolds=1e3)


def test_superposition_follows_the_solver_on_a_ramp_and_under_a_given_flux():
    isothermal = rg.solve(plate(fluid=COLD_AIR), X).stanton[0]
    given, ramp = {"x": X, "isothermal": isothermal, "capacity": CAPACITY}, np.array([5, 10, 30])
    marched = rg.solve(
        plate(fluid=COLD_AIR, wall=rg.WallTemperature(rg.Along([0, 1, 2.4], 300 + ramp))), X
    )
    assert (
        error(
            superposition.heat_flux(**given, excess=rg.Along([0, 1, 2.4], ramp)),
            marched.heat_flux[0],
        )
        < 0.04
    )
    # Eq. 23.
    assert (
        error(
            1e9 / (CAPACITY * superposition.wall_excess(**given, heat_flux=1e9)), 1.1 * isothermal
        )
        < 0.06
    )


def test_a_ramp_is_the_limit_of_many_steps():
    given, knots = {"x": [1.0003], "isothermal": [0.003], "capacity": 7e4}, np.linspace(0, 2, 4001)
    ramp, steps = rg.Along([0, 2], [0, 20]), rg.Along(knots, 10 * knots + 0.0025, "steps")
    assert (
        error(
            superposition.heat_flux(**given, excess=steps),
            superposition.heat_flux(**given, excess=ramp),
        )
        < 2e-3
    )
    assert (
        error(
            superposition.wall_excess(**given, heat_flux=steps),
            superposition.wall_excess(**given, heat_flux=ramp),
        )
        < 2e-3
    )


def test_thicknesses_of_a_power_law():
    y = np.linspace(0, 1, 3001) ** 3
    found = diagnostics.thicknesses(
        y=y, velocity=5 * y ** (1 / 7), temperature=310 - 10 * y ** (1 / 7)
    )
    expected = {
        "displacement_thickness": 1 / 8,
        "momentum_thickness": 7 / 72,
        "energy_thickness": 7 / 40,
        "enthalpy_thickness": 7 / 72,
        "thickness": 0.99**7,
    }
    assert error([found[name] for name in expected], list(expected.values())) < 1e-4


def test_the_integral_equations_and_clausers_parameters_on_a_computed_layer():
    result = rg.solve(
        plate(fluid=COLD_AIR, velocity=rg.Along([0, 2.4], [58, 46])), X, accuracy="fine"
    )
    speed, inner = 58 - 5 * X, slice(2, None)
    cf = diagnostics.cf_from_momentum(
        x=X,
        momentum_thickness=result.momentum_thickness,
        shape_factor=result.shape_factor,
        velocity=speed,
    )
    stanton = diagnostics.stanton_from_energy(
        x=X, enthalpy_thickness=result.enthalpy_thickness, velocity=speed
    )
    assert error(cf[:, inner], result.cf[:, inner]) < 0.005
    assert error(stanton[:, inner], result.stanton[:, inner]) < 0.005
    beta = diagnostics.clauser_beta(
        displacement_thickness=result.displacement_thickness,
        cf=result.cf,
        velocity=speed,
        velocity_gradient=-5,
    )
    # Nash's equilibrium locus.
    assert (
        error(
            diagnostics.clauser_shape(shape_factor=result.shape_factor, cf=result.cf),
            6.1 * np.sqrt(beta + 1.81) - 1.7,
        )
        < 0.15
    )
    # A rising pressure costs a layer more of its friction than of its heat transfer.
    assert (np.diff(diagnostics.reynolds_analogy(stanton=result.stanton, cf=result.cf)) > 0).all()
    assert error(diagnostics.reynolds_analogy(stanton=0.003, cf=0.005), 1.2) < 1e-12


def test_defect_forms_are_normalised():
    result = rg.solve(plate(surface=rg.Smooth(), fluid=COLD_AIR), [2.0], profiles=True).squeeze()
    given = {"y": result.profile_y, "velocity": result.profile_velocity, "cf": result.cf}
    y, defect = diagnostics.velocity_defect(**given)
    assert error(np.trapezoid(defect, y), 1) < 1e-6
    y, warm = diagnostics.temperature_defect(
        **given, temperature=result.profile_temperature, stanton=result.stanton
    )
    assert error(warm[0], np.sqrt(result.cf / 2) / result.stanton) < 1e-4
    assert error(np.trapezoid(warm, y), result.cf / (2 * result.stanton)) < 1e-4


def test_the_log_law_fit_recovers_its_parameters():
    y = np.linspace(2e-3, 1e-2, 20)
    found = diagnostics.fit_log_law(
        y=y, velocity=1.5 * (2.5 * np.log((y + 4e-4) / 1.6e-3) + 8.48), kinematic_viscosity=NU
    )
    assert (
        error(
            [found[name] for name in ("friction_velocity", "origin", "sand_height")],
            [1.5, -4e-4, 1.6e-3],
        )
        < 1e-4
    )
    assert error(found["velocity_shift"], 2.5 * np.log(160) - 2.98) < 1e-4


def test_the_internal_layer_and_the_side_wall_correction():
    height = diagnostics.internal_layer_height(x=0.3, sand_height=1.59e-3)
    assert error(1.2 * height * (5.75 * np.log10(height / 1.59e-3) + 8.5), 0.3) < 1e-9
    stress = diagnostics.side_wall_correction(
        pressure_gradient=-1000, smooth_stress=11, gap=0.04, width=0.16
    )
    assert error(stress, 40 - 1.5 * 10) < 1e-9
