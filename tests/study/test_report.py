"""The report, as its reader sees it."""

import html
import json
import re
import shutil
import subprocess

import numpy as np
import pytest
from common import WATER, plate
from scipy import stats

import roughgpu as rg
from roughgpu.core.status import MEANINGS
from roughgpu.study.results import plots
from roughgpu.study.results.statistics import both_bands

BROWSER = next(
    filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None
)
TITLE = "<img src=x onerror=\"document.title='run'\">"
# The report allows no script, so a page around it does the measuring.
FRAME = """<iframe src="page.html" width="{width}" height="800"></iframe><pre></pre><script>
onload = () => {{
  const page = frames[0].document;
  page.querySelector("summary").click();
  document.querySelector("pre").textContent = JSON.stringify({{
    heading: page.querySelector("h1").innerText, text: page.body.innerText,
    images: [...page.images].map(one => one.naturalWidth),
    overflow: page.documentElement.scrollWidth - page.documentElement.clientWidth,
    fetched: frames[0].performance.getEntriesByType("resource").length}});
}}</script>"""


@pytest.fixture(scope="module")
def result():
    def build(sand, fall):
        speed = rg.Along([0, 2.4], 50 * np.column_stack([1 + 0 * fall, 1 - fall]))
        return plate(velocity=speed, surface=rg.SandGrain(height=sand))

    inputs = {"sand": (stats.loguniform(1e-5, 5e-2), "m"), "fall": stats.uniform(0, 0.7)}
    names = ["cf", "cf_model_error", "friction_drag"]
    return rg.run_study(rg.Study(build, inputs, samples=256, variables=names, title=TITLE))


@pytest.fixture(scope="module")
def page(result, tmp_path_factory):
    path = tmp_path_factory.mktemp("report") / "page.html"
    rg.write_report(result, path, variables=["cf", "friction_drag"])
    return path


def test_it_counts_only_what_it_plots_and_explains_its_flags(result, page):
    text, plotted = html.unescape(page.read_text("utf-8")), int(result.friction_drag.count())
    assert 0 < plotted < 256 and f"friction drag (N m-1): {plotted}." in text
    assert "Where cases drop out" in text and "no data give the model's error" in text
    for flag, meaning in MEANINGS.items():
        assert (meaning in text) == (result.outside_range & flag.value).any()


def test_a_log_uniform_input_has_a_log_axis_in_a_readable_unit(result):
    sand, fall = plots.scatter(
        [result.input_sand, result.input_fall], result.friction_drag, ""
    ).axes
    assert (sand.get_xscale(), sand.get_xlabel(), fall.get_xscale()) == (
        "log",
        "sand (mm)",
        "linear",
    )


def test_a_ducts_spread_is_drawn():
    def build(velocity):
        return rg.Pipe(diameter=0.1, velocity=velocity, fluid=WATER)

    summary = both_bands(
        rg.run_study(rg.Study(build, {"velocity": stats.uniform(1, 2)})), "nusselt"
    )
    narrow, wide = plots.bands([summary]).axes[0].patches
    assert narrow.get_width() == np.ptp(summary.quantiles.values) < wide.get_width()


@pytest.mark.skipif(BROWSER is None, reason="Chromium is not installed")
@pytest.mark.parametrize("width", [400, 1200])
def test_in_a_browser(page, width, tmp_path):
    frame = page.with_name(f"{width}.html")
    frame.write_text(FRAME.format(width=width))
    options = [
        "--headless",
        "--no-sandbox",
        "--allow-file-access-from-files",
        "--disable-background-networking",
        f"--user-data-dir={tmp_path}",
    ]
    shown = subprocess.run(
        [BROWSER, *options, "--dump-dom", frame.as_uri()],
        capture_output=True,
        text=True,
        timeout=120,
    )
    seen = json.loads(html.unescape(re.search("<pre>(.*?)</pre>", shown.stdout)[1]))
    assert seen["heading"] == TITLE and "with model error" in seen["text"]
    assert len(seen["images"]) == 5 and min(seen["images"]) > 0
    assert seen["overflow"] == seen["fetched"] == 0
