"""Reading scans."""

import contextlib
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


def lines(table, between="\t"):
    return "".join(between.join(f"{value:g}" for value in row) + "\n" for row in table)


def marked(value):
    return np.where(HEIGHTS[2, 0] == HEIGHTS, value, HEIGHTS)


NOTES = "# Step: 5 um\n# Unit: um\n"
ALONG, ACROSS = 5.0 * np.arange(12), 5.0 * np.arange(7)
WITH_AXES = lines([ACROSS], ",") + lines(np.column_stack([ALONG, HEIGHTS]), ",")
GRID = np.array([[5 * i, 5 * j, z] for (i, j), z in np.ndenumerate(HEIGHTS)])
FLAT = HEIGHTS.ravel()
KINDS = {
    "axes": ("# Unit: um\n," + WITH_AXES, HEIGHTS),
    "axes with a zero in the corner": (f"{NOTES}0,{WITH_AXES}", HEIGHTS),
    "axes with x along the top": ("# Unit: um\ny\\x," + WITH_AXES, HEIGHTS.T),
    "row numbers": (NOTES + lines(np.column_stack([np.arange(12), HEIGHTS])), HEIGHTS),
    "column numbers": (NOTES + lines([np.arange(7), *HEIGHTS]), HEIGHTS),
    "counts": (NOTES + "12\t7\n" + lines(HEIGHTS), HEIGHTS),
    "counts on two lines": (NOTES + "7\n12\n" + lines(HEIGHTS), HEIGHTS),
    "a trace's count": (NOTES + "84\n" + lines(FLAT[:, None]), FLAT),
    "a stated no-data value": (f"{NOTES}NODATA_value 7\n{lines(marked(7))}", marked(np.nan)),
    "an infinity near the top": (NOTES + lines(marked(np.inf)), marked(np.nan)),
    "French notes": (
        "# Largeur: 35 µm\n# Hauteur: 60 µm\n# Unités: µm\n" + lines(HEIGHTS),
        HEIGHTS.T,
    ),
    "numbered points": ("No.,x [um],y [um]\n" + lines(np.c_[1:85, 0:420:5, FLAT], ","), FLAT),
    "numbered points, unnamed": ("# Unit: um\n" + lines(np.c_[1:85, 0:420:5, FLAT]), FLAT),
}
WARNED = {
    "taken to be missing": (NOTES + lines(marked(-9999)), marked(np.nan)),
    "Not used: column 4, 5": ("# Unit: um\n" + lines(np.c_[GRID, 0:84, 1:85]), HEIGHTS),
    "Not used: column grey": (
        "x [um],y [um],z [um],grey\n" + lines(np.c_[GRID, 0:84], ","),
        HEIGHTS,
    ),
}


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("kind", [*KINDS, *WARNED])
def test_only_heights_become_heights(tmp_path, kind):
    text, heights = (KINDS | WARNED)[kind]
    with pytest.warns(match=kind) if kind in WARNED else contextlib.nullcontext():
        scan = rg.read_surface(save(tmp_path, text))
    np.testing.assert_allclose(scan.heights, 1e-6 * heights, rtol=1e-9)
    assert error(scan.step, 5e-6) < 1e-9


@pytest.mark.parametrize(
    ("message", "change"),
    [("line 4, column 1", "oops\t1\t2\t3\t4\t5\t6"), ("line 4 has 2", "1.5 2")],
)
def test_no_row_of_a_matrix_is_dropped(tmp_path, message, change):
    rows = lines(HEIGHTS, " " if " " in change else "\t").splitlines()
    with pytest.raises(rg.InputError, match=message):
        rg.read_surface(save(tmp_path, NOTES + "\n".join([rows[0], change, *rows[2:], ""])))


def test_a_file_is_known_by_its_content_and_infinite_gaps_are_gaps(tmp_path):
    scan = rg.read_surface(x3p(tmp_path / "scan.txt", marked(-np.inf).T.tobytes()))
    np.testing.assert_allclose(scan.heights, 1e-6 * marked(np.nan))
    assert rg.read_surface(save(tmp_path, TRACE, name="scan.001")).heights.shape == (84,)
    header = "# File Format = ASCII\n# x-pixels = 7\n# y-pixels = 12\n# x-length = 35\n"
    text = f"{header}# y-length = 60\n# z-unit = nm\n# Start of Data:\n{lines(HEIGHTS)}"
    assert error(rg.read_surface(save(tmp_path, text)).rq, 1e-9 * HEIGHTS.std()) < 1e-9


def test_a_workbook_with_a_sheet_of_settings_needs_no_options(tmp_path):
    import openpyxl

    book = openpyxl.load_workbook(path := save(tmp_path, TRACE, "xlsx"))
    for row in (["Setting", "Value"], ["Cut-off", 0.8], ["Speed", 0.5]):
        (book["Settings"] if "Settings" in book else book.create_sheet("Settings", 0)).append(row)
    book.save(path)
    assert error(rg.read_surface(path).heights, 1e-6 * FLAT) < 1e-9


def test_a_mitutoyo_workbook_has_its_units_on_another_sheet(tmp_path):
    import openpyxl

    book = openpyxl.Workbook()
    certificate, data = book.active, book.create_sheet("DATA")
    certificate.title, certificate["E2"], certificate["E48"] = "Certificate", "2-May-2026", "0.8 mm"
    for index, height in enumerate(FLAT, 1):
        data.append(["Ra 1.5 µm" if index == 1 else None, None, None, None, index * 0.002, height])
    book.save(tmp_path / "tester.xlsx")
    scan = rg.read_surface(tmp_path / "tester.xlsx")
    assert error(scan.heights, 1e-6 * FLAT) < 1e-9 and error(scan.step, 2e-6) < 1e-9


@pytest.mark.filterwarnings("error")
def test_an_absurd_size_is_questioned_and_step_overrides_it(tmp_path):
    path = save(tmp_path, "# Step: 0.5 m\n# Unit: um\n" + lines(HEIGHTS))
    with pytest.warns(match="6 m wide"):
        rg.read_surface(path)
    assert rg.read_surface(path, step=5e-7).step == 5e-7


def test_a_polished_surface_has_a_sand_height_in_proportion():
    rough, polished = (rg.HeightMap(HEIGHTS * size, 5 * size) for size in (1e-4, 1e-9))
    with pytest.warns(rg.RangeWarning):
        heights = [rg.equivalent_sand_height(scan) for scan in (rough, polished)]
    assert error(heights[1] * 1e5, heights[0]) < 0.01
