"""The models against data. docs/validation.md has every comparison, with the misses."""

import numpy as np
import pytest
from common import outside

import roughgpu as rg
from roughgpu.validation import page, pipes, rough_plates, schlichting, smooth_walls


@pytest.mark.parametrize(
    "compare",
    [
        rough_plates.reference,
        rough_plates.mississippi,
        rough_plates.han_table,
        rough_plates.awad,
        schlichting.as_published,
    ],
)
def test_targets_on_the_projects_own_data(compare):
    found = [one for one in compare() if one.target]
    assert found and not [(one.data, one.scores) for one in found if not one.met]


@pytest.mark.parametrize(
    ("compare", "model", "count"),
    [
        (smooth_walls.flat_plates, "mixing length", 2),
        (smooth_walls.compressible, "mixing length", 4),
        (smooth_walls.pressure_gradients, "Kays and Moffat's A+", 2),
        (smooth_walls.transpiration, "Kays and Moffat's A+", 3),
        (pipes.pipes, "mixing length", 1),
        (pipes.pipes, "Han", 1),
    ],
)
def test_the_targets_met_on_outside_data_stay_met(compare, model, count):
    assert (
        sum(one.met for one in compare(outside("data")) if one.target and one.model == model)
        >= count
    )


def test_a_refit_never_sees_the_plate_it_is_scored_on():
    runs = schlichting.Runs()
    own = runs.data["plate"] == runs.data["plate"][0]
    first = runs.refit(("drag",), ~own)
    runs.data["cf_measured"][own] *= 3
    assert runs.refit(("drag",), ~own) == first
    assert runs.refit(("drag",), np.ones_like(own)) > 1.05 * first


def test_missing_data_is_named(tmp_path):
    with pytest.raises(rg.InputError, match=r"lacks wieghardt\.csv"):
        page.regenerate(tmp_path, tmp_path)
