"""Reading edge conditions and case tables."""

import numpy as np
import pytest
from common import COLD_AIR, NU, error, outside, plate
from saving import EVERY_STYLE, save

import roughgpu as rg

EDGE = "s [mm],Ue [km/h]\n0.0,0.0\n12.5,36.0\n25.0,54.0\n50.0,72.0\n"
CASES = (
    "ID,Velocity [km/h],Diameter [µm],Wall temperature "
    "[°C]\n007,36.0,250.5,40.0\nB2,72.0,500.5,60.0\nC3,90.0,750.5,80.0\n"
)
# Potential flow round a cylinder of unit diameter, from its rear over the top, at 10 degrees.
ANGLE = np.linspace(0, 2 * np.pi, 121)
X, Y, SPEED = (1 + np.cos(ANGLE)) / 2, np.sin(ANGLE) / 2, 2 * (np.sin(ANGLE - 0.17) + np.sin(0.17))


def lines(*columns, separator=","):
    return "".join(
        separator.join(f"{value:.6f}" for value in row) + "\n" for row in zip(*columns, strict=True)
    )


@pytest.mark.parametrize("style", EVERY_STYLE)
def test_tables_however_they_are_saved(tmp_path, style):
    edge = rg.read_edge(save(tmp_path, EDGE, style))
    np.testing.assert_allclose(
        [edge.velocity.x, edge.velocity.values], [[0, 0.0125, 0.025, 0.05], [0, 10, 15, 20]]
    )
    cases = rg.read_cases(save(tmp_path, CASES, style))
    assert cases.id.values.tolist() == ["007", "B2", "C3"]
    assert error(cases.velocity, [10, 20, 25]) < 1e-12
    assert error(cases.diameter, [250.5e-6, 500.5e-6, 750.5e-6]) < 1e-12
    assert error(cases.wall_temperature, [313.15, 333.15, 353.15]) < 1e-12


@pytest.mark.parametrize(("side", "turn"), [("upper", np.pi + 0.34), ("lower", np.pi - 0.34)])
@pytest.mark.parametrize("kind", ["cp", "dump", "cpwr"])
def test_a_body_is_split_at_its_stagnation_point(tmp_path, side, turn, kind):
    wake = lines([3.1415, 3.3], [1.0001, 1.2], [0, 0], [0.9, 0.95], separator="  ")
    text, more = {
        "cp": ("x/c,y/c,Cp\n" + lines(X, Y, 1 - SPEED**2), {}),
        "dump": (
            "#  s  x  y  Ue/Vinf\n" + lines(ANGLE / 2, X, Y, SPEED, separator="  ") + wake,
            {},
        ),
        "cpwr": (
            "#  x  Cp\n" + lines(X, 1 - SPEED**2, separator="  "),
            {
                "coordinates": save(
                    tmp_path, "Circle\n" + lines(X, Y, separator=" "), name="shape.dat"
                )
            },
        ),
    }[kind]
    edge = rg.read_edge(save(tmp_path, text), side=side, velocity=10.0, chord=2.0, **more)
    assert error(edge.length, turn) < 0.002
    angle = np.pi + 0.34 + edge.velocity.x * (-1 if side == "upper" else 1)
    assert abs(edge.velocity.values - 20 * abs(np.sin(angle - 0.17) + np.sin(0.17))).max() < 0.1


def test_mach_numbers_need_a_total_temperature(tmp_path):
    path = save(tmp_path, "x [m],Mach\n0.0,1.0\n0.5,2.0\n1.0,2.0\n")
    assert (
        error(rg.read_edge(path, total_temperature=360).velocity.values[:2], [347.219, 567.006])
        < 1e-5
    )
    with pytest.raises(rg.InputError, match="needs `total_temperature`"):
        rg.read_edge(path)


@pytest.mark.parametrize(
    ("message", "text"),
    [
        ("no unit for 'Ue'", EDGE.replace(" [km/h]", "")),
        ("no unit for 's'", EDGE.replace(" [mm]", "")),
        ("column of Ue.* is missing", EDGE.replace("Ue", "T")),
        ("s repeats", EDGE + "12.5,30.0\n25.0,40.0\n"),
        ("needs a unit such as m/s", EDGE.replace("km/h", "kg")),
    ],
)
def test_a_faulty_edge_file_names_its_cause(tmp_path, message, text):
    with pytest.raises(rg.InputError, match=message):
        rg.read_edge(save(tmp_path, text))


def test_momentum_thickness_on_the_naca_0012_follows_xfoil():
    path = outside("samples/xfoil_0012_turbulent_dump.txt")
    rows = np.array([line.split()[:6] for line in path.read_text().splitlines()[1:161]], float)
    chordwise, theta = rows[79::-1, 1], rows[79::-1, 5]
    # The file's Reynolds number follows from Hiemenz's theta at its stagnation point: 2 million.
    slope = (rows[79, 3] - rows[80, 3]) / (rows[80, 0] - rows[79, 0])
    reynolds = (0.2923 / theta[0]) ** 2 / slope
    assert error(reynolds, 2e6) < 0.03
    edge = rg.read_edge(path, side="upper", chord=1.0, velocity=2e6 * NU)
    places = np.linspace(0.2, 0.9, 8)
    cases = plate(length=edge.length, velocity=edge.velocity, surface=rg.Smooth(), fluid=COLD_AIR)
    found = rg.solve(cases, np.interp(places, edge.x, edge.velocity.x)).momentum_thickness[0]
    assert error(found, np.interp(places, chordwise, theta)) < 0.1


def test_a_stray_separator_is_text_and_a_total_is_no_case(tmp_path):
    cases = rg.read_cases(save(tmp_path, "id,U [m/s],d [mm]\nold;,1.5,2\nnew,2.5,3\nlast,3.5,4\n"))
    assert cases.id.values.tolist() == ["old;", "new", "last"]
    with pytest.raises(rg.InputError, match="line 5, 'Total', sums up"):
        rg.read_cases(save(tmp_path, CASES + "Total,198,1501.5,180\n"))


def test_a_prefix_keeps_its_case_and_a_stray_byte_spoils_no_other_text(tmp_path):
    text = "name,p [Mpa],mu [MPA S]\nÅsa,0.2,1.5\nM".encode() + b"\xfcller\x81,0.4,2.5\n"
    (tmp_path / "cases.csv").write_bytes(text)
    with pytest.warns(match="not UTF-8"):
        cases = rg.read_cases(tmp_path / "cases.csv")
    assert cases.name.values.tolist() == ["Åsa", "Müller\x81"]
    assert error([cases.p[0], cases.mu[0]], [2e5, 1.5e-3]) < 1e-12
