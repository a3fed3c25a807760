"""Designs and distributions."""

import numpy as np
import pytest
import studies
from common import error
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import roughgpu as rg
from roughgpu.study.sampling.designs import Design

WARMTH = '{ distribution = "normal", mean = 300, sd = 5 }'


def drawn(folder, top="samples = 4096", **flow):
    study = rg.load_study(studies.write(folder, top, **flow))
    return study.values(np.arange(len(study)))


@given(
    st.sampled_from(["random", "lhs", "sobol", "saltelli"]),
    st.sets(st.integers(0, 999), min_size=1),
)
def test_a_case_depends_only_on_its_number(name, chosen):
    design, cases = Design(name, 1000, 3, 7, 16), np.array(sorted(chosen))
    whole = design.probabilities(np.arange(1000))
    np.testing.assert_array_equal(design.probabilities(cases), whole[:, cases])
    assert (Design(name, 1000, 3, 8, 16).probabilities(cases) != whole[:, cases]).all()


@pytest.mark.parametrize(("name", "count"), [("lhs", 37), ("sobol", 64)])
def test_each_replicate_fills_every_stratum(name, count):
    points = Design(name, 4 * count, 3, 0, 4).probabilities(np.arange(4 * count))
    strata = np.sort((points.reshape(3, count, 4) * count).astype(int), axis=1)
    assert (strata == np.arange(count)[:, None]).all()


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ('"normal", mean = "27 degC", sd = "9 degF"', stats.norm(300.15, 5)),
        ('"normal", mean = 300, sd = 5, min = 295, max = 310', stats.truncnorm(-1, 2, 300, 5)),
        ('"triangular", low = 280, mode = 290, high = 320', stats.triang(0.25, 280, 40)),
        ('"loguniform", low = 100, high = 900', stats.loguniform(100, 900)),
        (
            '"weibull_min", c = 2, loc = 10, scale = 20, unit = "degC"',
            stats.weibull_min(2, 283.15, 20),
        ),
    ],
)
def test_distributions_are_scipys(tmp_path, text, expected):
    values = drawn(tmp_path, temperature=f"{{ distribution = {text} }}")["temperature"]
    assert stats.kstest(values, expected.cdf).statistic < 0.004


def test_a_lognormal_has_the_mean_and_spread_given(tmp_path):
    values = drawn(tmp_path, velocity='{ distribution = "lognormal", mean = 50, sd = 15 }')[
        "velocity"
    ]
    assert error([values.mean(), values.std()], [50, 15]) < 0.01


def test_correlation_keeps_the_marginals(tmp_path):
    top = 'samples = 4096\ncorrelation = [{ between = ["velocity", "temperature"], value = -0.6 }]'
    values = drawn(tmp_path, top, temperature=WARMTH)
    rank = stats.spearmanr(values["velocity"], values["temperature"]).statistic
    assert abs(rank - 6 / np.pi * np.arcsin(-0.3)) < 0.01
    assert stats.kstest(values["temperature"], stats.norm(300, 5).cdf).statistic < 0.015


def test_a_grid_holds_every_combination(tmp_path):
    speed = '{ distribution = "uniform", low = 20, high = 80, levels = 3 }'
    values = drawn(
        tmp_path, 'design = "grid"', velocity=speed, temperature="{ choice = [280, 300] }"
    )
    assert values["velocity"].tolist() == [20, 20, 50, 50, 80, 80]
    assert values["temperature"].tolist() == [280, 300] * 3
