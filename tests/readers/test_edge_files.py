"""What solvers write, against the exact flow round a cambered Joukowski section."""

import contextlib

import numpy as np
import pytest
import studies
from common import error, plate
from saving import save

import roughgpu as rg

pytestmark = pytest.mark.filterwarnings("error::UserWarning")
CENTRE, ALPHA, SPEED = -0.1 + 0.08j, 0.1, 50.0
BETA = -np.angle(1 - CENTRE)
SCALE = {"velocity": SPEED, "chord": 1.0}


def section(angles):
    """x, y and the signed speed over the free stream's; the angle is from the trailing edge."""
    angles = np.clip(angles, 1e-6, 2 * np.pi - 1e-6)
    circle = CENTRE + (1 - CENTRE) * np.exp(1j * angles)
    place = (circle + 1 / circle + 2.0335) / 4.0335
    turn = angles - BETA - ALPHA
    return place.real, place.imag, 2 * (np.sin(turn) + np.sin(ALPHA + BETA)) / abs(1 - circle**-2)


def exact(side):
    nose = np.pi + 2 * (ALPHA + BETA)
    x, y, speed = section(np.linspace(nose, 0 if side == "upper" else 2 * np.pi, 20_000))
    return np.append(0, np.cumsum(np.hypot(np.diff(x), np.diff(y)))), SPEED * abs(speed)


ANGLES = np.linspace(0, 2 * np.pi, 161)
X, Y, Q = section(ANGLES)
CP, ZERO, NOSE = 1 - Q**2, 0 * X, int(np.argmin(X))
ARC = np.append(0, np.cumsum(np.hypot(np.diff(X), np.diff(Y))))
FROM_NOSE = np.interp(np.pi + 2 * (ALPHA + BETA), ANGLES, ARC) - ARC
TOP, BOTTOM = slice(NOSE, None, -1), slice(NOSE, None)
MIXED = np.random.default_rng(0).permutation(len(X))
TANGENT = -np.gradient(X + 1j * Y) / abs(np.gradient(X + 1j * Y))


def rows(*columns, order=slice(None), between=","):
    table = np.transpose(columns)[order]
    return "".join(between.join(f"{value:.7f}" for value in row) + "\n" for row in table)


def spaced(*columns, **options):
    return rows(*columns, between=" ", **options)


def check(edge, side, within=0.01):
    arc, speed = exact(side)
    assert error(edge.length, arc[-1]) < within / 3
    assert (
        abs(edge.velocity.values - np.interp(edge.velocity.x, arc, speed)).max()
        < 3 * within * SPEED
    )


def mses(side):
    own = np.flatnonzero(FROM_NOSE * side > 0)[::-side]
    wall = spaced(X, Y, abs(FROM_NOSE), ZERO + 1, CP, abs(Q), ZERO + 2e-3, order=own)
    return wall + spaced([1.1, 1.5], [0, 0], [1.2, 1.6], [1, 1], [0.1, 0], [0.95, 1], [0, 0])


FILES = {
    "rows in any order": "x,y,Cp\n" + rows(X, Y, CP, order=MIXED),
    "clockwise": "x,y,Cp\n" + rows(X, Y, CP, order=slice(None, None, -1)),
    "from the nose": "x,y,Cp\n" + rows(X, Y, CP, order=np.roll(np.arange(160), -NOSE)),
    "two lists": "x,y,Cp\n" + rows(X, Y, CP, order=TOP) + rows(X, Y, CP, order=BOTTOM),
    "sorted by x": "x,y,-Cp\n" + rows(X, Y, -CP, order=np.argsort(X)),
    "per cent": "x/c [%],y/c [%],Cp\n" + rows(100 * X, 100 * Y, CP),
    "nose to the right": "x,y,Cp\n" + rows(-X, Y, CP, order=MIXED),
    "Cp over 1": "x,y,Cp\n" + rows(X, Y, np.where(CP > 0.995, 1.02, CP)),
    "SU2": '"PointID","x","y","Mach","Velocity_x","Velocity_y","Pressure_Coefficient"\n'
    + rows(np.arange(161), X, Y, ZERO, ZERO, ZERO, CP, order=MIXED),
    "ParaView, one cell deep in y": '"Cp","Points:0","Points:1","Points:2"\n'
    + rows(CP, X, ZERO, Y)
    + rows(CP, X, ZERO + 0.1, Y),
    "a swept slice": "x,y,z,Cp\n" + rows(X, 0.6 * Y, 0.8 * Y, CP, order=MIXED),
    "a velocity beside the wall": "x,y,U [m/s],Cp\n" + rows(X, Y, 0.1 + X % 0.1, CP),
    "a constant U": "x,y,U [m/s],Cp\n" + rows(X, Y, ZERO + SPEED, CP),
    "Tecplot by point": 'TITLE="a"\nVARIABLES = "X"\n"Y" "CP"\nZONE T="w", I=161, F=POINT\n'
    + spaced(X, Y, CP),
    "Tecplot by block": "variables=x,y,cp\nzone N=161, E=1,\n F=FEBLOCK ET=LINESEG\n"
    + spaced(np.concatenate([X[MIXED], Y[MIXED], CP[MIXED]]))
    + "1 2\n",
    "Tecplot zones": 'VARIABLES = "x","y","cp"\nZONE T="b"\n'
    + spaced(X, Y, CP, order=BOTTOM)
    + 'ZONE T="a"\n'
    + spaced(X, Y, CP, order=TOP),
    "OpenFOAM": "# p  FACE_DATA 161\n#  x  y  z  p\n" + spaced(X, Y, ZERO, 1250 * CP, order=MIXED),
    "MSES": "# x y s b0 Cp Ue/Uinf Cf\n# 1 2 3 4 5 6 7\n" + mses(1) + mses(-1),
    "columns for each side": "x_upper,y_upper,Cp (upper),xl,yl,lower Cp\n"
    + rows(*(np.pad(one[part], (0, 100 - len(X[part])), constant_values=np.nan)
             for part in (TOP, BOTTOM) for one in (X, Y, CP))).replace("nan", ""),
    "labelled s": "surface,s/c,Ue/Uinf\n"
    + "".join(
        f"{'suction' if s > 0 else 'pressure'},{abs(s):.7f},{abs(q):.7f}\n"
        for s, q in zip(FROM_NOSE[MIXED], Q[MIXED], strict=True)
    ),
}  # fmt: skip
WITHOUT_Y = {
    "Fluent": '(title "Cp")\n(labels "Position" "Pressure Coefficient")\n\n'
    + '((xy/key/label "lower")\n'
    + spaced(X, CP, order=BOTTOM)
    + ')\n\n((xy/key/label "upper-wall")\n'
    + spaced(X, CP, order=TOP)
    + ")\n",
    "XFLR5": "Wing\nAlpha = 5.7,  Re = 1000000,  Ma= 0.0000\n\n x Cpi Cpv Qi Qv\n"
    + spaced(X, ZERO - X, CP, X, abs(Q)),
    "CPWR": "#  x  Cp\n" + spaced(X, CP),
    "lower side first": "x,Cp\n" + rows(X, CP, order=slice(None, None, -1)),
    "mixed rows": "x,Cp\n" + rows(X, CP, order=MIXED),
}
SHAPES = {
    "Selig": "Section\n" + spaced(X, Y),
    "Lednicer": f"Section\n{NOSE + 1}. {161 - NOSE}.\n\n{spaced(X, Y, order=TOP)}\n"
    + spaced(X, Y, order=BOTTOM),
    "MSES": "Section\n-2.0 3.0 -2.5 2.5\n" + spaced(X, Y),
}
BOTH = pytest.mark.parametrize("side", ["upper", "lower"])


@BOTH
@pytest.mark.parametrize("name", FILES)
def test_each_side_of_a_section(tmp_path, name, side):
    # Two points without a speed place the stagnation point only to a share of their spacing.
    within = 0.03 if name == "Cp over 1" else 0.01
    check(rg.read_edge(save(tmp_path, FILES[name]), side=side, **SCALE), side, within)


@BOTH
@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize("name", WITHOUT_Y)
def test_a_file_without_y_takes_it_from_the_coordinates(tmp_path, name, shape, side):
    coordinates = save(tmp_path, SHAPES[shape], name="shape.dat")
    path = save(tmp_path, WITHOUT_Y[name])
    with (
        pytest.warns(match="mixed|which side") if name == "mixed rows" else contextlib.nullcontext()
    ):
        edge = rg.read_edge(path, side=side, coordinates=coordinates, **SCALE)
    if name != "mixed rows":
        check(edge, side)
    else:  # the two curves cross behind the nose, where a few points change sides
        assert error(edge.velocity.values.max(), exact(side)[1].max()) < 0.01


@pytest.mark.parametrize("seed", range(6))
def test_staggered_points_on_a_cusp_and_round_a_vane_come_in_order(tmp_path, seed):
    rng = np.random.default_rng(seed)
    x, y, q = section(np.linspace(0, 2 * np.pi, 200) + np.pad(rng.uniform(-0.01, 0.01, 198), 1))
    bent = (1 + y) * np.exp(1j * (1.9 - 1.9 * x))  # a camber of 110 degrees
    for place in (x + 1j * y, bent):
        edges = [
            rg.read_edge(
                save(
                    tmp_path,
                    "x [m],y [m],Cp\n" + rows(place.real, place.imag, 1 - q**2, order=order),
                ),
                side="suction",
                velocity=SPEED,
            )
            for order in (slice(None), rng.permutation(200))
        ]
        assert error(edges[1].length, edges[0].length) < 0.002
        assert (np.diff(edges[1].velocity.values[-60:-4]) < 0).all()


def test_a_side_that_the_file_does_not_name_is_a_warned_guess(tmp_path):
    path = save(tmp_path, "s [m],Ue [m/s]\n" + rows(FROM_NOSE, SPEED * abs(Q)))
    check(rg.read_edge(path, side="pressure"), "lower")
    with pytest.warns(UserWarning, match="which side is the upper"):
        check(rg.read_edge(path, side="upper"), "upper")


@pytest.mark.parametrize("name", ["Mach", "M_is", "p/p0"])
def test_a_vane_by_its_mach_number_or_its_pressure(tmp_path, name):
    mach = SPEED * abs(Q) / np.sqrt(1.3 * 300 * (40 - (SPEED * Q) ** 2 / 2600))
    values = (1 + 0.15 * mach**2) ** (-1.3 / 0.3) if name == "p/p0" else mach
    gas = {"total_temperature": 40, "heat_capacity_ratio": 1.3, "gas_constant": 300}
    path = save(tmp_path, f"s [mm],{name}\n" + rows(1000 * FROM_NOSE, values, order=MIXED))
    check(rg.read_edge(path, side="suction", **gas), "upper")


def test_xfoils_compressible_cp_is_karman_and_tsiens(tmp_path):
    root = np.sqrt(1 - 0.25)
    cp, factor = CP / (root + 0.25 / (1 + root) * CP / 2), 0.25 / (1 + root) ** 2
    path = save(tmp_path, "Wing\n Alfa = 5.7\n#  x  y  Cp\n" + spaced(X, Y, cp))
    edge = rg.read_edge(path, side="lower", mach=0.5, **SCALE)
    q = -Q[Q < 0][-len(edge.x) + 1 :]
    assert error(edge.velocity.values[1:], SPEED * q * (1 - factor) / (1 - factor * q**2)) < 1e-3


def test_pressures_need_the_free_streams(tmp_path):
    path = save(tmp_path, "x,y,pressure [kPa]\n" + rows(X, Y, 101 + 1.5 * CP))
    check(rg.read_edge(path, side="upper", pressure=101e3, density=1.2, **SCALE), "upper")
    with pytest.raises(rg.InputError, match="is a pressure"):
        rg.read_edge(path, side="upper", **SCALE)


def test_velocity_components_give_the_speed_and_the_direction(tmp_path):
    turn = np.linspace(0, 1, 30)
    columns = np.sin(turn), 1 - np.cos(turn), -(9 + turn) * np.cos(turn), -(9 + turn) * np.sin(turn)
    edge = rg.read_edge(save(tmp_path, "x [m],y [m],u [m/s],v [m/s]\n" + rows(*columns)))
    assert error(edge.velocity.values, 10 - turn) < 1e-6 and error(edge.length, 1) < 1e-3


def test_an_open_wall_runs_towards_greater_x_whatever_its_rows(tmp_path):
    x = np.linspace(-1, 1, 161)
    edge = rg.read_edge(save(tmp_path, "x [m],Ue [m/s]\n" + rows(x, 20 + x, order=MIXED)))
    assert error(edge.velocity.values, 19 + edge.velocity.x) < 1e-6 and edge.length == 2
    with pytest.warns(UserWarning, match="run backwards"):
        edge = rg.read_edge(save(tmp_path, "x [m],y [m],Ue [m/s]\n" + rows(-x, ZERO, 20 - x)))
    assert edge.velocity.values[-1] == 21


@pytest.mark.parametrize(
    "option", [{"side": "lower"}, {"chord": 2}, {"velocity": 3}, {"sheet": "a"}]
)
def test_no_argument_is_ignored_in_silence(tmp_path, option):
    with pytest.warns(UserWarning, match=next(iter(option))):
        rg.read_edge(save(tmp_path, "s [m],Ue [m/s]\n0.0,5.0\n0.5,6.0\n1.0,7.0\n"), **option)


FAULTS = {
    "truncated: a part of its wall": "x,y,Cp\n" + rows(X, Y, CP, order=slice(140)),
    "Is it truncated": FILES["Tecplot by point"][:-300],
    "end of a zone": WITHOUT_Y["Fluent"][:-100],
    "vary in x, y and z": "x,y,z,Cp\n" + rows(X, Y, X**2, CP),
    "do not form one wall": "x,y,Cp\n"
    + rows(X, Y, CP)
    + rows(X, Y + 0.3, CP)
    + rows(X, Y + 0.6, CP),
    "wall without slip": "x,y,Mach\n" + rows(X, Y, ZERO),
    "spans 100 chords": "x/c,y/c,Cp\n" + rows(100 * X / np.ptp(X), 100 * Y, CP),
    "above its stagnation value": "x,y,Cp\n" + rows(X, Y, -CP),
}


@pytest.mark.parametrize("message", FAULTS)
def test_a_faulty_file_names_its_cause(tmp_path, message):
    with pytest.raises(rg.InputError, match=message):
        rg.read_edge(save(tmp_path, FAULTS[message]), side="upper", **SCALE)


def test_noise_is_warned_of_and_smoothed_on_request(tmp_path):
    x, noise = np.linspace(0, 2.4, 1000), np.random.default_rng(1).normal(1, 0.002, 1000)
    true = rg.Along(x, 50 + 3 * np.sin(2 * x))
    path = save(tmp_path, "x [m],Ue [m/s]\n" + rows(x, true.values * noise))
    with pytest.warns(UserWarning, match=r"noise of 0\.[12]\d%"):
        rg.read_edge(path)
    smoothed, clean = (
        plate(velocity=one) for one in (rg.read_edge(path, smooth=True).velocity, true)
    )
    assert error(rg.solve(smoothed, [0.5, 1, 2]).cf, rg.solve(clean, [0.5, 1, 2]).cf) < 0.01


def test_the_edge_command_prints_and_plots_what_was_understood(tmp_path):
    path = save(tmp_path, FILES["SU2"])
    done = studies.command(tmp_path, "edge", path, "--velocity", "180 km/h", "--chord", "2")
    assert (
        "not used: PointID, Mach, Velocity_x" in done.stdout and (tmp_path / "table.png").exists()
    )
    assert f"{2 * exact('upper')[0][-1]:.3g}" in done.stdout
