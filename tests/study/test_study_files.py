"""A study file gives what the same classes give in Python, or an error that names its fault."""

import numpy as np
import pytest
import studies
from common import AIR, ROOT, WATER, error, plate
from saving import EVERY_STYLE, save
from studies import hemispheres

import roughgpu as rg
from roughgpu.study.running.planning import fingerprint

X = [1.0, 2.4]
SCAN = ROOT / "examples" / "scan.txt"
MIRRORED = {
    "units": (
        {"temperature": '"26.85 degC"', "surface": hemispheres('"0.05 in"', '"2540 µm"')},
        {},
    ),
    "closure": (
        {"closure": '{ kappa = 0.41, nusselt_law = "1983" }'},
        {"closure": rg.Closure(kappa=0.41, nusselt_law="1983")},
    ),
    "flux steps": (
        {
            "wall": (
                '{ kind = "WallHeatFlux", value = { x = [0, "50 cm"], values = [0, '
                '"2 kW/m^2"], kind = "steps" } }'
            )
        },
        {"wall": rg.WallHeatFlux(rg.Along([0, 0.5], [0, 2e3], "steps"))},
    ),
    "start, blowing and conduction": (
        {
            "start": '{ x = 0.1, momentum_thickness = "1 mm" }',
            "blowing": "0.02",
            "conduction": "{ conductivity = 0.2 }",
        },
        {
            "start": rg.Start(0.1, 1e-3),
            "blowing": 0.02,
            "conduction": rg.ElementConduction(conductivity=0.2),
        },
    ),
    "han": (
        {"surface": '{ kind = "sand grain", height = "1 mm", model = "han", thermal_model = 2 }'},
        {"surface": rg.SandGrain(height=1e-3, model="han", thermal_model=2)},
    ),
    "scan": (
        {
            "surface": (
                f"{{ kind = 'file', path = '{SCAN}', form = 'tilt', direction = 90, scale = 2 }}"
            )
        },
        {"surface": rg.read_surface(SCAN, direction=90).prepared(form="tilt").scaled(2)},
    ),
    "element list": (
        {
            "surface": (
                '{ kind = "ElementList", shape = ["sphere", "hemisphere"], '
                'diameter = ["1 mm", "2 mm"], area = "40 mm^2" }'
            )
        },
        {
            "surface": rg.ElementList(
                shape=["sphere", "hemisphere"], diameter=[1e-3, 2e-3], area=4e-5
            )
        },
    ),
    "diameter table": (
        {
            "surface": (
                '{ kind = "DiameterTable", y = [0, "1 mm"], diameter = ["2 mm", "1 mm"], '
                'spacing = "6 mm" }'
            )
        },
        {"surface": rg.DiameterTable(y=[0, 1e-3], diameter=[2e-3, 1e-3], spacing=6e-3)},
    ),
    "population": (
        {
            "surface": (
                '{ kind = "random_population", diameter = "1 mm", spacing = "3 mm", seed = 4 }'
            )
        },
        {"surface": rg.random_population(diameter=1e-3, spacing=3e-3, seed=4)},
    ),
}


@pytest.mark.parametrize("name", MIRRORED)
def test_a_file_mirrors_the_classes(tmp_path, name):
    written, changes = MIRRORED[name]
    store = studies.run(tmp_path, "samples = 3", **written)
    direct = rg.solve(plate(velocity=store.input_velocity.values, **changes), X)
    assert error(store.cf, direct.cf) < 1e-5 and error(store.heat_flux, direct.heat_flux) < 1e-5


def test_ducts_and_their_profiles(tmp_path):
    fluid = "{ density = 1000, viscosity = 1e-3, specific_heat = 4180, prandtl = 7 }"
    absent = dict.fromkeys(("length", "wall", "surface"))
    store = studies.run(
        tmp_path,
        "samples = 5\nprofiles = true",
        None,
        kind='"Pipe"',
        diameter='"5 cm"',
        fluid=fluid,
        **absent,
    )
    direct = rg.solve(
        rg.Pipe(diameter=0.05, velocity=store.input_velocity.values, fluid=WATER), profiles=True
    )
    for name in ("friction_factor", "nusselt", "profile_velocity"):
        np.testing.assert_array_equal(store[name], direct[name])


def test_the_model_can_be_a_choice(tmp_path):
    surfaces = (
        f'{{ choice = [{hemispheres()}, {{ kind = "SandGrain", '
        f'height = "1 mm" }}], weights = [3, 1] }}'
    )
    store = studies.run(tmp_path, "samples = 64\nchunk = 3\nprofiles = [2.4]", surface=surfaces)
    assert store.input_surface.flag_meanings == "Hemispheres SandGrain"
    sand = store.isel(case=store.input_surface.values == 1)
    assert sand.sizes["case"] == 16
    direct = rg.solve(
        plate(velocity=sand.input_velocity.values, surface=rg.SandGrain(height=1e-3)), X
    )
    np.testing.assert_array_equal(sand.cf, direct.cf)


@pytest.mark.parametrize(
    "surface",
    [
        '{ kind = "random_population", diameter = "1 mm", spacing = "3 mm" }',
        '{ kind = "random_field", rq = "0.1 mm", step = "0.1 mm", correlation_length = "0.5 mm", '
        "points = 64 }",
    ],
)
def test_each_case_draws_its_own_surface_whatever_the_chunk(tmp_path, surface):
    whole, parts = (
        studies.run(tmp_path, f"samples = 6\nchunk = {size}", velocity=58, surface=surface)
        for size in (6, 1)
    )
    assert len(np.unique(whole.cf[:, 0])) == 6
    np.testing.assert_array_equal(whole.cf, parts.cf)


@pytest.mark.parametrize("chunk", [1, 64])
def test_invalid_samples_get_a_status_and_the_rest_go_on(tmp_path, chunk):
    surface = hemispheres('{ distribution = "uniform", low = "-1 mm", high = "4 mm" }')
    store = studies.run(tmp_path, f"samples = 32\nchunk = {chunk}", velocity=58, surface=surface)
    size = store.input_surface_diameter.values
    negative, overlapping = size < 0, size > 2.54e-3 / np.sqrt(0.866 * 0.995)
    valid = ~negative & ~overlapping
    np.testing.assert_array_equal(store.status, np.where(valid, 0, rg.Status.INVALID_INPUT))
    assert store.cf[~valid].isnull().all()
    direct = rg.solve(plate(surface=rg.Hemispheres(diameter=size[valid], spacing=2.54e-3)), X)
    np.testing.assert_array_equal(store.cf[valid], direct.cf)
    reasons = {
        name: count for name, count in rg.outcomes(store).items() if name.startswith("invalid:")
    }
    assert {"overlap" in name: count for name, count in reasons.items()} == {
        True: overlapping.sum(),
        False: negative.sum(),
    }


@pytest.mark.parametrize("style", EVERY_STYLE)
def test_a_case_table_drives_a_study_and_keeps_its_labels(tmp_path, style):
    text = (
        "Run ID,Velocity [km/h],Diameter [µm],Wall temperature "
        "[°C]\n007,72.0,500.5,40.0\nB2,,750.5,50.0\nC3,144.0,1000.5,60.0\n"
    )
    store = studies.run(tmp_path, f'table = "{save(tmp_path, text, style).name}"', velocity=None)
    assert store.run_id.values.tolist() == ["007", "B2", "C3"]
    assert store.status.values.tolist() == [0, rg.Status.INVALID_INPUT, 0]
    surface = rg.Hemispheres(diameter=[500.5e-6, 1000.5e-6], spacing=2.54e-3)
    cases = plate(
        velocity=[20, 40], fluid=AIR, surface=surface, wall=rg.WallTemperature([313.15, 333.15])
    )
    assert error(store.heat_flux[[0, 2]], rg.solve(cases, X).heat_flux) < 1e-5


@pytest.mark.parametrize(
    ("message", "top", "flow"),
    [
        ("Did you mean 'samples'", "sampels = 4", {}),
        ("flow.velocty is not a known key. Did you mean 'velocity'", "", {"velocty": 3}),
        ("Did you mean 'Hemispheres'", "", {"surface": '{ kind = "Hemisphere" }'}),
        ("Did you mean 'normal'", "", {"velocity": '{ distribution = "nromal" }'}),
        ("flow.velocity.sd is missing", "", {"velocity": '{ distribution = "normal", mean = 3 }'}),
        (
            "no valid distribution",
            "",
            {"velocity": '{ distribution = "uniform", low = 3, high = 1 }'},
        ),
        ("flow.length.* such as m", "", {"length": '"3 kg"'}),
        ("flow.length cannot be nan", "", {"length": "nan"}),
        ("temperature is missing", "", {"temperature": None}),
        ("needs quotes", "", {"length": "2 m"}),
        ("elements overlap", "", {"surface": hemispheres('"3 mm"')}),
        ("off the wall", "", {"length": "2"}),
        ("there is no file", "", {"surface": '{ kind = "file", path = "none.x3p" }'}),
        ("samples cannot be 10000000000", "samples = 10_000_000_000", {}),
        ("Did you mean 'stanton'", 'variables = ["stantn"]', {}),
    ],
)
def test_a_faulty_study_names_its_cause_and_writes_nothing(tmp_path, message, top, flow):
    with pytest.raises(rg.InputError, match=message):
        studies.run(tmp_path, top, **flow)
    assert not (tmp_path / "out.zarr").exists()


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_a_study_saved_by_windows_is_the_same_study(tmp_path, encoding):
    path = studies.write(tmp_path, surface=hemispheres('"1270 µm"'))
    clean = fingerprint(rg.load_study(path))
    path.write_text(path.read_text("utf-8"), encoding, newline="\r\n")
    assert fingerprint(rg.load_study(path)) == clean
