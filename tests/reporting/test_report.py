"""The reports: their words, and how a browser takes them."""

import base64
import html
import math
import re
from xml.etree import ElementTree

import numpy as np
import pytest

import notchwise
from notchwise.core.charts import Chart, Series
from notchwise.geometries import shape_from
from notchwise.life.methods import METHODS
from notchwise.materials.constants import Material
from notchwise.reporting.report import write_study_report
from notchwise.reporting.report.page import typeset
from notchwise.reporting.report.sketch import sketch
from notchwise.reporting.report.words import INPUTS, labelled, number

MARKUP = "<script>alert('&')</script>{{ 7*7 }}"
CASE = {
    "name": MARKUP,
    "notes": MARKUP,
    "geometry": {"shape": "plate-notch", "width": 25, "depth": 4, "radius": 0.5, "angle": 60},
    "material": {"name": "34CrNiMo6", "source": MARKUP},
    "load": {"section": "gross", "tension": {"amplitude": 130}},
    "analysis": {"methods": ["strain-life", "stress-life"]},
}


def words(path):
    page = re.sub(r"<style>.*</style>", "", path.read_text(encoding="utf-8"), flags=re.S)
    return " ".join(html.unescape(re.sub(r"<[^>]*>", " ", page)).split())


@pytest.fixture(scope="module")
def case(tmp_path_factory):
    folder = tmp_path_factory.mktemp("case")
    return notchwise.run(CASE, folder), folder / "report.html"


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    path = tmp_path_factory.mktemp("study") / "report.html"
    answers = [f"kt.{load}.{key}" for load in ("tension", "bending", "torsion") for key in ("gross", "net", "error")]
    write_study_report(
        path,
        title=MARKUP,
        notes=MARKUP,
        inputs={"geometry": {"radius": {"from": 1, "to": 4, "count": 900}}, "material": {"name": [MARKUP, "b"]}},
        columns=["case", "geometry.radius", "material.name", *answers, "life.energy.cycles", "life.energy.runout"],
        rows=[
            [1, 1.0, MARKUP, *[3.25] * 9, 123456.0, False],
            [2, 2.0, "b", *[2.5] * 9, None, True],
            [3, 9.0, "b"] + [None] * 11,
        ],
        total=900,
        failed=[(3, MARKUP)],
        failed_count=70,
        warnings={MARKUP: 12},
        charts=[Chart("c", MARKUP, "x", "y", (Series("a", [1, 2], [3, 4]),))],
        geometry={"shape": "bar-groove", "diameter": 10, "depth": 1, "radius": 0.01},
        materials=[Material(name=MARKUP, youngs_modulus=70000)],
        methods=["energy"],
    )
    return path


def faults_in_browser(browser, path):
    """Console messages, requests for anything but the page, broken images, and overflow at a phone's width."""
    page, faults = browser.new_page(viewport={"width": 360, "height": 700}, offline=True), []
    page.on("console", lambda message: faults.append(f"console: {message.text}"))
    page.on("pageerror", lambda error: faults.append(f"console: {error}"))
    page.on("request", lambda r: r.url.startswith(("data:", path.as_uri())) or faults.append(f"request: {r.url}"))
    page.goto(path.as_uri())
    faults += ["broken image"] * page.evaluate("[...document.images].filter(image => !image.naturalWidth).length")
    faults += ["script"] * page.evaluate("document.scripts.length")
    faults += ["overflow"] * page.evaluate("document.documentElement.scrollWidth > 360")
    page.close()
    return faults


def test_reports_open_offline_with_no_error(browser, case, study):
    assert faults_in_browser(browser, case[1]) == []
    assert faults_in_browser(browser, study) == []


@pytest.mark.parametrize(
    ("addition", "keep_policy", "fault"),
    [
        ('<img src="absent.png">', False, "request"),
        ('<script>throw new Error("x")</script>', False, "console"),
        ("<script>document.title = 1</script>", True, "console"),
        ('<p style="width: 900px">x</p>', True, "overflow"),
    ],
)
def test_the_browser_check_can_fail(browser, study, tmp_path, addition, keep_policy, fault):
    page = study.read_text(encoding="utf-8").replace("</main>", addition + "</main>")
    (tmp_path / "bad.html").write_text(page if keep_policy else re.sub("<meta http-equiv.*", "", page), "utf-8")
    assert any(found.startswith(fault) for found in faults_in_browser(browser, tmp_path / "bad.html"))


def test_users_words_stay_text(case, study):
    for path, uses in ((case[1], 4), (study, 8)):
        assert "<script" not in path.read_text(encoding="utf-8")
        assert words(path).count(MARKUP) >= uses


def test_the_answer_comes_first_and_the_working_follows(case):
    result, path = case
    text, titles = words(path), re.findall(r"<h2><span>\d+</span> (.*)</h2>", path.read_text(encoding="utf-8"))
    assert titles[:6] == [
        "Answer",
        "Warnings",
        "What was allowed for",
        "The notch",
        "Inputs",
        "Kt and mesh convergence",
    ]
    headline = f"{float(f'{result.answer.cycles:.3g}'):,.0f} cycles by {result.answer.method}"
    assert headline in text.split("2 Warnings")[0]
    assert "Young's modulus E 209,800 MPa" in text and f"{result.convergence[-1].kt.tension:.4f}" in text
    assert f"Local maximum stress {result.life.strain_life.stress_max:.4g} MPa" in text
    assert all(METHODS[name].citation in text for name in result.life) and "Smith-Watson-Topper: σ max" in text
    assert (
        f"Line method {result.kf.line.value:.3f}" in text
        and "Not asked for in analysis.methods: total-life, energy" in text
    )


def test_every_picture_is_embedded_once(case):
    result, path = case
    embedded = [base64.b64decode(png) for png in re.findall(r'base64,([^"]*)"', path.read_text(encoding="utf-8"))]
    assert sorted(embedded) == sorted((path.parent / n).read_bytes() for n in result.files if n.endswith(".png"))


def test_a_known_kt_under_a_history_ignores_a_stray_picture(tmp_path):
    (tmp_path / "field.png").write_bytes(b"someone else's")
    load = {"tension": {"history": [0, 300, -200, 150, -50]}}
    result = notchwise.run(
        {"geometry": {"shape": "known-kt", "kt": 3}, "material": CASE["material"], "load": load}, tmp_path
    )
    text = words(tmp_path / "report.html")
    assert "error not known" in text and " blocks" in text.split("2 Warnings")[0] and "tension −200 300" in text
    assert all(warning in text for warning in result.warnings) and all(why in text for why in result.skipped.values())
    assert base64.b64encode(b"someone else's").decode() not in (tmp_path / "report.html").read_text(encoding="utf-8")


def test_a_search_leads_the_report(tmp_path):
    goal = {"vary": "geometry.kt", "bounds": [1, 9], "cycles": 1e5}
    result = notchwise.run(CASE | {"geometry": {"shape": "known-kt", "kt": 2}, "search": goal}, tmp_path)
    text = words(tmp_path / "report.html")
    assert f"1 Answer {result.search.message}" in text and "Reserve on load 1" in text


def test_a_study_says_what_it_leaves_out(study):
    text = words(study)
    assert "830 gave a result" in text and "The first 1 of 70" in text and "(12 cases)" in text
    assert "Over the first 3 of 900 cases" in text and "life, energy, cycles 123,000 1 run-out 2" in text


def test_units_follow_the_input():
    rows = labelled({"bending": {"amplitude": 400, "unit": "N*m"}, "torsion": {"mean": 60}}, INPUTS["load"])
    assert ["Bending, amplitude", "400", "N*m"] in rows and ["Torsion, mean", "60", "MPa"] in rows
    rows = labelled({"cyclic": {"coefficient": 900}, "master_curve": {"coefficient": 1600}}, INPUTS["material"])
    assert [unit for *_, unit in rows] == ["MPa", "MJ/m³"]


def test_numbers_and_formulas():
    assert [number(x) for x in (-0.0, 123456.7, 1.5e-7, -2.5, 3e12)] == ["0", "123,500", "1.5e−7", "−2.5", "3e12"]
    assert typeset("σ_max < k(2N)^(b+c)·N^-0.07, yield_strength") == (
        "σ<sub>max</sub> &lt; k(2N)<sup>b+c</sup>·N<sup>−0.07</sup>, yield_strength"
    )


def views(table):
    return [ElementTree.fromstring(view) for view in sketch(shape_from(table), ["tension", "bending"], 0.0)[0].views]


def edges(view):
    lines = (path.get("d")[1:].split() for path in view.iter("path") if path.get("class") == "edge")
    return [np.array([stop.split(",") for stop in line], dtype=float) for line in lines]


@pytest.mark.parametrize("radius", [0.004, 3.5])
@pytest.mark.parametrize(
    "table",
    [
        {"shape": "plate-hole", "width": 40},
        {"shape": "plate-notch", "width": 40, "depth": 7, "angle": 60, "sides": 2},
        {"shape": "plate-fillet", "width": 40, "depth": 7},
        {"shape": "bar-groove", "diameter": 40, "depth": 7, "angle": 60},
        {"shape": "bar-shoulder", "diameter": 40, "depth": 7},
        {"shape": "bar-notch", "diameter": 40, "depth": 7},
        {"shape": "bar-hole", "diameter": 40},
    ],
    ids=lambda table: table["shape"],
)
def test_a_sketch_has_every_dimension_and_a_root_that_can_be_seen(table, radius):
    drawn = views(table | {"radius": radius})
    labels = {text.text.strip("⌀°") for view in drawn for text in view.iter("text")}
    assert {f"R{radius}", *(str(v) for key, v in table.items() if key not in ("shape", "sides"))} <= labels
    assert max(np.ptp(edges(view)[0], axis=0).max() for view in drawn[: 1 + (radius < 1)]) > 8
    if "depth" in table:
        root, height = -edges(drawn[0])[0][0, 1], np.ptp(np.vstack(edges(drawn[0]))[:, 1])
        assert root / height == pytest.approx(13 / 40, abs=0.002)


def test_the_detail_keeps_the_angle_of_the_flanks():
    flank = edges(views({"shape": "plate-notch", "width": 25, "depth": 4, "radius": 0.0025, "angle": 60})[1])[1]
    assert math.degrees(math.atan2(*np.abs(flank[1] - flank[0]))) == pytest.approx(30, abs=0.2)
