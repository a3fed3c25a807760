"""Random functions and patches along the wall."""

import numpy as np
import pytest
from common import error, plate

import roughgpu as rg

COUNT = 20_000
X = np.linspace(0, 2, 21)


def test_a_random_function_has_its_mean_spread_and_correlation():
    mean = rg.Along([0, 2], [1.0, 3.0])
    values = rg.random_along(
        X, mean=mean, spread=0.3, correlation_length=0.4, seed=np.arange(COUNT)
    ).values
    bound, ratio = 4 / np.sqrt(COUNT), values / (1 + X)
    assert error(ratio.mean(axis=0), 1) < 0.3 * bound and error(ratio.std(axis=0), 0.3) < bound
    assert (
        abs(np.corrcoef(np.log(values).T) - np.exp(-(((X[:, None] - X) / 0.4) ** 2))).max() < bound
    )


def test_a_case_depends_only_on_its_seed_and_not_on_the_places():
    given = {"mean": 2.0, "spread": 0.3, "correlation_length": 0.4}
    many, one = (
        rg.random_along(X, seed=[4, 5, 6], **given),
        rg.random_along(X[::2], seed=5, **given),
    )
    assert (many.values[1, ::2] == one.values[0]).all() and (many.values[0] != many.values[1]).all()


def test_random_patches_cover_their_share():
    sand = rg.SandGrain(height=1e-3)
    patches = rg.random_patches(sand, length=2.4, count=3, coverage=0.25, seed=np.arange(COUNT))
    assert error((patches.end - patches.start).sum(axis=1), 0.6) < 1e-12
    assert (patches.start[:, 1:] > patches.end[:, :-1]).all() and patches.end.max() < 2.4
    assert error(patches.start[:, 0].mean(), 1.8 / 4) < 4 / np.sqrt(COUNT)


def test_patches_are_a_table_of_steps():
    steps = rg.SandGrain(height=rg.Along([0, 0.5, 1.2], [0, 1e-3, 0], "steps"))
    patches = rg.Patches(rg.SandGrain(height=1e-3), [[0.5, 0.7]], [[0.9, 1.2]])
    assert (
        error(*(rg.solve(plate(surface=one), [0.3, 1.0, 2.0]).cf for one in (patches, steps)))
        < 1e-4
    )


@pytest.mark.parametrize(
    ("name", "value"), [("spread", -1), ("correlation_length", 0), ("seed", 0.5)]
)
def test_bad_input_is_named(name, value):
    with pytest.raises(rg.InputError, match=name):
        rg.random_along(
            X, **{"mean": 1, "spread": 0.1, "correlation_length": 1, "seed": 1, name: value}
        )
