"""Measured and synthetic surfaces."""

import numpy as np
import pytest
from common import ROUGH, error, plate
from hypothesis import given
from hypothesis import strategies as st

import roughgpu as rg

X = [0.5, 2.4]
pytestmark = pytest.mark.filterwarnings("ignore::roughgpu.RangeWarning")


def flow(surface, **closure):
    result = rg.solve(plate(surface=surface, closure=rg.Closure(**closure)), X)
    return np.array([result.cf, result.stanton])


def raster(points):
    """The Mississippi State plate, as a map of four by four elements."""
    step = 2.54e-3 / points
    x = (np.arange(4 * points) + 0.37) * step % 2.54e-3 - 1.27e-3
    return rg.HeightMap(
        np.sqrt(np.maximum(0.635e-3**2 - x[:, None] ** 2 - x**2, 0)), step, wall="floor"
    )


def field(**changes):
    given = {"rq": 1e-4, "correlation_length": 5e-4, "step": 4e-5, "seed": 3}
    return rg.random_field(**given | changes)


def test_a_rasterised_array_matches_the_exact_one():
    assert error(flow(raster(64)), flow(ROUGH)) < 0.02


def test_halving_the_pixels_of_a_resolved_map_changes_little():
    fine = field(points=512)
    assert error(flow(rg.HeightMap(fine.heights[::2, ::2], 8e-5)), flow(fine)) < 0.01


@pytest.mark.parametrize(
    "surface",
    [
        rg.ElementList(shape="hemisphere", diameter=[1.27e-3] * 3, area=3 * 2.54e-3**2),
        rg.ElementList(
            shape=["hemisphere", "segment"], diameter=1.27e-3, height=0.635e-3, area=2 * 2.54e-3**2
        ),
        rg.DiameterTable(
            y=0.635e-3 * np.sin(np.linspace(0, np.pi / 2, 50)),
            diameter=1.27e-3 * np.cos(np.linspace(0, np.pi / 2, 50)),
            spacing=2.54e-3,
        ),
        rg.random_population(diameter=1.27e-3, spacing=2.54e-3, spread=0.0, seed=1),
    ],
    ids=["list", "mixed list", "table", "population"],
)
def test_tabulated_hemispheres_match_the_exact_ones(surface):
    assert error(flow(surface), flow(ROUGH)) < 0.005


def test_a_pair_of_traces_stands_for_a_map():
    scan = field(points=512)
    along, across = (
        rg.HeightMap(heights.ravel(), 4e-5) for heights in (scan.heights.T, scan.heights)
    )
    pair = rg.TracePair(along=along, across=across)
    assert error(flow(pair, elements="1983"), flow(scan, elements="1983")) < 0.005


def test_the_flow_direction_turns_the_map():
    heights = field().heights
    turned = rg.HeightMap(heights, (4e-5, 1.2e-4), direction=90)
    assert (flow(turned) == flow(rg.HeightMap(heights.T, (1.2e-4, 4e-5)))).all()
    assert (flow(turned)[0] < 0.95 * flow(rg.HeightMap(heights, (4e-5, 1.2e-4)))[0]).all()
    assert error(flow(rg.HeightMap(heights, 4e-5, direction=30)), flow(field())) < 0.02


def test_each_case_can_have_its_own_surface_scale_or_patch():
    first, second = field(), field(seed=4, rq=2e-4)
    assert (flow(rg.stack_surfaces([first, second]))[:, 1] == flow(second)[:, 0]).all()
    assert (
        error(flow(first.scaled([1, 2]))[:, 1], flow(rg.HeightMap(2 * first.heights, 8e-5))[:, 0])
        < 1e-4
    )
    assert (
        flow(first.patches(2, 2))[:, 1] == flow(rg.HeightMap(first.heights[:128, 128:], 4e-5))[:, 0]
    ).all()


def test_statistics_of_a_sine():
    x = np.arange(10_000) * 1e-6
    found = rg.HeightMap(3e-6 * np.sin(2 * np.pi * x / 2e-4), 1e-6).statistics()
    expected = {
        "ra": 6e-6 / np.pi,
        "rq": 3e-6 / 2**0.5,
        "rz": 6e-6,
        "kurtosis": 1.5,
        "effective_slope": 0.06,
        "correlation_length": np.arccos(0.2) / np.pi * 1e-4,
    }
    assert error([found[name] for name in expected], list(expected.values())) < 0.005
    assert abs(found["skewness"]) < 1e-6


@given(
    skewness=st.floats(-2, 2),
    seed=st.integers(0, 2**31),
    spectrum=st.sampled_from(["gaussian", "exponential"]),
)
def test_a_random_field_has_what_was_asked(skewness, seed, spectrum):
    found = field(
        skewness=skewness, seed=seed, spectrum=spectrum, points=96, step=1.2e-4
    ).statistics()
    assert found["rq"] == pytest.approx(1e-4)
    assert found["skewness"] == pytest.approx(skewness, abs=1e-3)
    assert error(found["correlation_length"], 5e-4) < 0.2


def test_a_population_depends_only_on_its_own_seed():
    many = flow(rg.random_population(diameter=1e-3, spacing=3e-3, seed=np.arange(400)))
    assert (
        many[:, 399] == flow(rg.random_population(diameter=1e-3, spacing=3e-3, seed=399))[:, 0]
    ).all()
    assert len(np.unique(many[0, :, 0])) > 390


def test_preparation_recovers_the_roughness_and_reports_each_step():
    rough, x = field(rq=1e-6).heights, np.linspace(-1, 1, 256)
    spoiled = rough + 1e-4 * (x[:, None] + x**2)
    spoiled[30, 40], spoiled[100:102, 7] = 1e-4, np.nan
    scan = rg.HeightMap(spoiled, 4e-5)
    prepared = scan.prepared(form="curvature", spikes=5, fill=True)
    assert scan.rq > 5e-5 and error(prepared.rq, 1e-6) < 0.02
    assert "replaced 1 spikes" in prepared.preparation[1] and "filled 2" in prepared.preparation[2]


def test_the_gaussian_filter_halves_a_wave_at_its_cutoff():
    wave = rg.HeightMap(np.sin(2 * np.pi * np.arange(8000) / 200), 1e-6)
    assert error(abs(wave.prepared(cutoff=2e-4).heights[1000:-1000]).max(), 0.5) < 0.002


@pytest.mark.parametrize(
    ("doubt", "scan"),
    [
        ("too coarse", field(step=4e-4)),
        ("too small", field(points=48)),
        ("wavy", field(rq=1e-5)),
        ("ribbed", rg.HeightMap(np.tile(field().heights[:, :1], 50), 4e-5)),
        ("Tilt", rg.HeightMap(field().heights + np.linspace(0, 1e-3, 256), 4e-5)),
    ],
)
def test_a_doubtful_scan_warns_when_it_is_solved(doubt, scan):
    with pytest.warns(rg.RangeWarning) as caught:
        flow(scan)
    assert any(doubt in str(warning.message) for warning in caught)
    assert not field().doubts()


def test_a_flat_scan_is_a_smooth_wall():
    assert error(flow(rg.HeightMap(np.ones((8, 8)), 1e-5)), flow(rg.Smooth())) < 0.005


@pytest.mark.parametrize("shape", ["hemisphere", "sphere", "segment", "cone", "cylinder"])
def test_a_random_population_is_the_list_of_its_elements(shape):
    seed, variance = 2**35 + 7, np.log1p(0.3**2)
    sizes = np.exp(
        np.sqrt(variance) * np.random.default_rng(seed).standard_normal(100) - variance / 2
    )
    height = 4e-4 if shape in ("segment", "cone", "cylinder") else None
    drawn = rg.random_population(
        shape=shape, diameter=1e-3, height=height, spacing=3e-3, spread=0.3, seed=seed
    )
    listed = rg.ElementList(
        shape=shape, diameter=1e-3 * sizes, height=height and height * sizes, area=9e-4
    )
    found, expected = (rg.solve(plate(surface=one), [1.0]) for one in (drawn, listed))
    assert error([found.cf, found.stanton], [expected.cf, expected.stanton]) < 1e-3
