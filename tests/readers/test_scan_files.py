"""Reading scans."""

import zipfile

import numpy as np
import pytest
from common import error, outside
from saving import EVERY_STYLE, save

import roughgpu as rg

HEIGHTS = np.random.default_rng(0).normal(0, 2, (12, 7)).round(4)
TRACE = "x [mm],z [µm]\n" + "".join(
    f"{0.005 * i:.4f},{z:.4f}\n" for i, z in enumerate(HEIGHTS.ravel())
)
POINTS = "x [µm],y [µm],z [nm]\n" + "".join(
    f"{2.5 * i:.1f},{4.0 * j:.1f},{z:.4f}\n" for (i, j), z in np.ndenumerate(HEIGHTS)
)
MATRIX = "".join(",".join(f"{z:.4f}" for z in row) + "\n" for row in HEIGHTS)


def x3p(path, data=None, size=(12, 7), prologue=""):
    axis = "<C{0}><AxisType>{1}</AxisType><DataType>D</DataType><Increment>{2}</Increment></C{0}>"
    axes = axis.format("X", "I", 2e-6) + axis.format("Y", "I", 3e-6) + axis.format("Z", "A", 1e-6)
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr(
            "scan/main.xml",
            f"{prologue}<p:ISO5436_2 "
            f'xmlns:p="urn:x"><Record1><Axes>{axes}</Axes></Record1><Record3>'
            f"<MatrixDimension><SizeX>{size[0]}</SizeX><SizeY>{size[1]}</SizeY></MatrixDimension>"
            "<DataLink><PointDataLink>bindata/data.bin</PointDataLink></DataLink></Record3></p:ISO5436_2>",
        )
        archive.writestr("scan/bindata/data.bin", data or HEIGHTS.T.tobytes())
    return path


@pytest.mark.parametrize("style", EVERY_STYLE)
def test_text_scans_however_they_are_saved(tmp_path, style):
    trace = rg.read_surface(save(tmp_path, TRACE, style))
    assert error(trace.heights, 1e-6 * HEIGHTS.ravel()) < 1e-12 and error(trace.step, 5e-6) < 1e-9
    points = rg.read_surface(save(tmp_path, POINTS, style))
    assert (
        error(points.heights, 1e-9 * HEIGHTS) < 1e-12 and error(points.step, [2.5e-6, 4e-6]) < 1e-9
    )
    matrix = rg.read_surface(save(tmp_path, MATRIX, style), unit="um", step=1e-6)
    assert error(matrix.heights, 1e-6 * HEIGHTS) < 1e-12


def test_xyz_npy_and_x3p(tmp_path):
    bare = POINTS.split("\n", 1)[1].replace(",", " ")
    np.save(tmp_path / "scan.npy", HEIGHTS)
    for scan in (
        rg.read_surface(save(tmp_path, bare, name="scan.xyz"), unit="um"),
        rg.read_surface(tmp_path / "scan.npy", unit="um", step=1e-6),
        rg.read_surface(x3p(tmp_path / "scan.x3p")),
    ):
        assert error(scan.heights, 1e-6 * HEIGHTS) < 1e-12
        assert error(scan.rq, 1e-6 * HEIGHTS.std()) < 1e-12


def test_missing_points_are_nan(tmp_path):
    lines = TRACE.splitlines(keepends=True)
    lines[5], lines[9] = "", "0.0400,\n"
    assert np.flatnonzero(
        np.isnan(rg.read_surface(save(tmp_path, "".join(lines))).heights)
    ).tolist() == [4, 8]


FAULTS = {
    "gives no unit for z": TRACE.replace(" [µm]", ""),
    "'phase' is not a height": TRACE.replace("z [µm]", "Phase [deg]"),
    "no unit of length": TRACE.replace("µm", "V"),
    "column is missing": POINTS.replace("z [nm]", "w [nm]"),
    "truncated: its last line breaks off": TRACE[:-4],
    "last line of points is incomplete": POINTS.rsplit("\n", 3)[0] + "\n",
    "line 4, column .* is not a number": TRACE.replace(f"{HEIGHTS[0, 2]:.4f}", "1.2.3"),
    "line 2, column .* '#DIV/0!' is not a number": TRACE.replace("0.0000,", "#DIV/0!,"),
    "line 3, column .* 'about": TRACE.replace("0.0050,", "about 0.005,"),
    "not evenly spaced": TRACE.replace("0.0100,", "0.0125,"),
    "thousands separator": "x [um];z [nm]\n" + "".join(f"{i};1,{i}25\n" for i in range(9)),
    "the file is empty": "",
}


@pytest.mark.parametrize("message", FAULTS)
def test_a_faulty_table_names_its_cause(tmp_path, message):
    with pytest.raises(rg.InputError, match=f"table.csv: .*{message}"):
        rg.read_surface(save(tmp_path, FAULTS[message]))


@pytest.mark.parametrize(
    ("message", "fault"),
    [
        ("truncated", {"data": bytes(80)}),
        ("over the limit", {"size": (10**6, 10**6)}),
        ("defines entities", {"prologue": '<!DOCTYPE a [<!ENTITY b "c">]>'}),
    ],
)
def test_a_faulty_x3p_names_its_cause(tmp_path, message, fault):
    with pytest.raises(rg.InputError, match=message):
        rg.read_surface(x3p(tmp_path / "scan.x3p", **fault))


def test_binary_files_that_are_cut_short_or_have_no_unit(tmp_path):
    np.save(tmp_path / "scan.npy", HEIGHTS)
    with pytest.raises(rg.InputError, match="no unit"):
        rg.read_surface(tmp_path / "scan.npy", step=1e-6)
    for path in (tmp_path / "scan.npy", x3p(tmp_path / "scan.x3p")):
        path.write_bytes(path.read_bytes()[:-100])
        with pytest.raises(rg.InputError, match="truncated"):
            rg.read_surface(path, unit="m", step=1e-6)


SAMPLES = {
    "dektak-1.csv": ((9600,), 4.7636e-6, "tilt", 0.0942e-6),
    "hfm-1.hfm": ((9600,), 0.906e-6, "curvature", 0.138e-6),
    "matrix-3.txt": ((256, 256), 35.22e-9, None, 35.22e-9),
    "al3d-1.al3d": ((200, 296), 7.688e-6, "tilt", 0.2898e-6),
    "sample-land.x3p": ((918, 256), 34.33e-6, None, 34.33e-6),
}


@pytest.mark.parametrize("name", SAMPLES)
def test_real_scans(name):
    shape, rq, form, prepared = SAMPLES[name]
    scan = rg.read_surface(outside(f"samples/{name}"))
    assert scan.heights.shape == shape
    assert error(scan.rq, rq) < 6e-4 and error(scan.prepared(form=form).rq, prepared) < 4e-3


@pytest.mark.parametrize("name", ["dektak-1.csv", "hfm-1.hfm", "matrix-3.txt"])
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_real_scans_as_a_german_spreadsheet_saves_them(tmp_path, name, encoding):
    path = outside(f"samples/{name}")
    text = path.read_bytes().decode("utf-8" if name == "matrix-3.txt" else "latin-1")
    (tmp_path / name).write_bytes(text.replace(",", ";").replace(".", ",").encode(encoding))
    assert error(rg.read_surface(tmp_path / name).rq, rg.read_surface(path).rq) < 1e-12
