"""The models against data. docs/validation.md has every comparison, with the misses."""

import numpy as np
import pytest
from common import outside

import roughgpu as rg
from roughgpu.validation import aerofoils, page, rough_plates, schlichting, smooth_walls, trust

# The comparisons that miss their targets, by their data and then their quantity or model.
MISSES = {
    "Schlichting, 79 runs": ("sheltered", "refit"),
    "Table A-1": ("ks",),
    "Stanford 1100": ("θ",),
    "Stanford 1200": ("Cf", "θ"),
    "Stanford 1300": ("θ",),
    "Stanford 2200": ("Cf", "θ"),
    "Andersen, blowing": ("Cf",),
    "Andersen, suction": ("θ",),
    "C3X": ("h",),
}


def unexpected(comparisons):
    aimed = [one for one in comparisons if one.target]
    assert aimed

    def known(one):
        kinds = next((kinds for data, kinds in MISSES.items() if one.data.startswith(data)), ())
        return one.quantity.startswith(kinds) or one.model.startswith(kinds)

    return [(one.data, one.model, one.scores) for one in aimed if not one.met and not known(one)]


@pytest.mark.parametrize(
    "compare",
    [
        rough_plates.reference,
        rough_plates.mississippi,
        rough_plates.han_table,
        rough_plates.awad,
        schlichting.as_published,
        smooth_walls.nasa_plate,
        aerofoils.xfoil,
    ],
)
def test_targets_on_the_projects_own_data(compare):
    assert not unexpected(compare())


@pytest.mark.slow
def test_targets_and_the_model_error_on_all_data():
    everything = [one for part in page.sections(outside("data")).values() for one in part]
    assert not unexpected(everything)
    assert 0.8 <= trust.coverage([one for one in everything if one.use])[1] <= 0.97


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
