"""The kernels and the host read a table as SciPy does."""

import numpy as np
import pytest
from common import plate
from scipy.interpolate import PchipInterpolator

import roughgpu as rg
from roughgpu.core.track import Track, combine

X = np.linspace(0.05, 2.4, 48)


@pytest.mark.parametrize("points", [2, 3, 9])
def test_a_smooth_table_is_scipys_pchip(points, backend):
    rng = np.random.default_rng(points)
    knots = np.concatenate([[0], np.sort(rng.uniform(0.2, 2.2, points - 2)), [2.4]])
    table = rg.Along(knots, rng.uniform(310, 330, (5, points)), "smooth")
    expected = PchipInterpolator(knots, table.values, axis=1)(X)
    result = rg.solve(plate(wall=rg.WallTemperature(table)), X, backend=backend, accuracy="fast")
    np.testing.assert_allclose(result.wall_temperature, expected, rtol=1e-6)
    for place, values in zip(X, expected.T, strict=True):
        np.testing.assert_allclose(Track.of(table).at(place), values, rtol=1e-12)


def test_a_combined_table_jumps_where_its_parts_do():
    both = combine(np.multiply, rg.Along([0, 1], [2, 3], "steps"), rg.Along([0, 2], [1, 2]))
    assert both.jumps.tolist() == [1.0]
    sides = [both.at(1.0), both.at(1.0, "right"), both.at(2.0)]
    np.testing.assert_allclose(np.ravel(sides), [3, 4.5, 6])
