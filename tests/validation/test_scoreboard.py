"""The targets for lives against tests."""

import json
from functools import cache

import numpy as np
import pytest
import scoreboard
import tomli_w
from click.testing import CliRunner

from notchwise import fit_notched, run
from notchwise.cli.app import app
from notchwise.life.calibration.prediction import predict
from notchwise.life.methods import METHODS
from notchwise.life.methods.total_life.method import METHOD_SCATTER
from notchwise.life.methods.total_life.strength import TUNING
from notchwise.materials import load_material
from notchwise.validation import lives
from notchwise.validation.check import table_rows
from notchwise.validation.handbook import alloys, specimen_table
from notchwise.validation.left_out import fit_tuning

pytestmark = pytest.mark.slow

BLUNT, SHARP = lives.ONE_SERIES
ROWS = list(table_rows("mil-hdbk-5j.csv"))


@cache
def scores():
    return {(score.known, score.method): score for score in lives.handbook_scores()}


def case_of(row, material):
    load = {"section": "net", "tension": {"amplitude": row["tension"], "ratio": row["ratio"]}}
    return {"geometry": specimen_table(row), "material": material, "load": load}


def calibration(folder, material, *figures):
    series = []
    for index, figure in enumerate(figures):
        rows = [row for row in ROWS if row["figure"] == figure]
        lines = ["tension,ratio,cycles", *(f"{row['tension']},{row['ratio']},{row['cycles']}" for row in rows)]
        (folder / f"{index}.csv").write_text("\n".join(lines))
        notch = {} if rows[0]["shape"] == "plain" else {"geometry": specimen_table(rows[0]), "section": "net"}
        series.append({"tests": f"{index}.csv", **notch})
    (folder / "fit.toml").write_text(tomli_w.dumps({"material": material, "series": series}))
    return folder / "fit.toml"


@pytest.mark.parametrize("method", ["total-life", lives.LEFT_OUT])
@pytest.mark.parametrize(("known", "share"), [(lives.STRENGTHS, 0.8), (lives.PLAIN, 0.8), (BLUNT, 0.9), (SHARP, 0.9)])
def test_total_life_meets_its_targets_on_the_handbook(known, share, method):
    assert scores()[known, method].within(3) >= share
    assert scores()[known, method].too_long <= 0.05


@pytest.mark.parametrize("known", [lives.STRENGTHS, lives.PLAIN, BLUNT, SHARP])
def test_no_life_is_ten_times_too_long_even_for_aluminium_near_its_knee(known):
    assert max(scores()[known, lives.LEFT_OUT].ratios) < 10


def test_the_plain_curves_make_it_no_worse():
    assert scores()[lives.PLAIN, "total-life"].within(3) >= scores()[lives.STRENGTHS, "total-life"].within(3)


def test_the_constants_that_ship_are_those_of_the_fit():
    assert fit_tuning(alloys()) == TUNING


@pytest.mark.parametrize(("kind", "known"), [("estimated", [lives.STRENGTHS]), ("calibrated", [BLUNT, SHARP])])
def test_the_band_is_that_of_the_misses_on_alloys_left_out(kind, known):
    misses = np.log10(np.concatenate([scores()[each, lives.LEFT_OUT].ratios for each in known]))
    assert METHOD_SCATTER[kind] == pytest.approx(np.sqrt(np.mean(misses**2)), abs=0.02)


def test_a_run_gives_the_life_that_is_scored():
    for alloy in alloys()[::3]:
        test = alloy.notches[0][1]
        row = next(row for row in ROWS if row["figure"] in test.series and row["cycles"] == test.cycles)
        scored = predict(METHODS["total-life"], [test], alloy.material)[0]
        assert run(case_of(row, alloy.material)).answer.cycles == pytest.approx(scored, rel=1e-3)


def test_the_command_prints_the_scores_and_plots_them(tmp_path, monkeypatch):
    first = next(iter(scores().values()))
    monkeypatch.setattr(lives, "handbook_scores", lambda: [first])
    done = CliRunner().invoke(app, ["validate", "--lives", "--json", "--out", str(tmp_path)])
    assert json.loads(done.stdout)["scores"][0]["within_3"] == first.within(3)
    assert len((tmp_path / "lives.csv").read_text().splitlines()) == 200 and list(tmp_path.glob("*.png"))


def test_one_series_calibrates_total_life(tmp_path):
    material = {"family": "aluminium", "tensile_strength": 496, "yield_strength": 427}
    fit = fit_notched(calibration(tmp_path, material, "3.7.4.1.8(b)"))
    row = next(row for row in ROWS if row["figure"] == "3.7.4.1.8(b)" and row["cycles"] == 1e5)
    before, after = (run(case_of(row, each)).answer for each in (material, fit.material))
    assert before.cycles > 3e5 and 0.5e5 < after.cycles < 2.5e5
    assert "calibrated on notched tests" in after.reason


def test_an_l_from_a_blunt_notch_gives_no_answer_for_a_sharp_one(tmp_path):
    material = fit_notched(calibration(tmp_path, {}, "3.2.3.1.8(e)", "3.2.3.1.8(f)")).material
    for row in (row for row in ROWS if row["figure"] == "3.2.3.1.8(i)"):
        result = run(case_of(row, material))
        assert result.answer.method is None and "sharper-than-calibrated" in result.answer.reason
        assert result.life.critical_distance.cycles < 3 * row["cycles"]


def test_a_knee_that_contradicts_the_plain_curve_gives_no_answer():
    curve = {"ratio": -1, "coefficient": 1720, "exponent": -0.171}  # through the plain 2024-T3 sheet
    rows = [row for row in ROWS if row["figure"] == "3.2.3.1.8(g)" and row["ratio"] == -1]
    results = [run(case_of(row, {"name": "2024-T351", "sn_curves": [curve]})) for row in rows]
    assert all("plastic-knee is outside its validity (knee-contradicts-curve" in each.answer.reason for each in results)
    ratios = [each.life.plastic_knee.cycles / row["cycles"] for each, row in zip(results, rows, strict=True)]
    assert np.median(ratios) < 3


@pytest.mark.parametrize("constants", scoreboard.KEYHOLE_STEELS)
def test_the_keyhole_histories(shared, constants):
    steels = [load_material(name) for name in scoreboard.KEYHOLE_STEELS[constants]]
    score = scoreboard.keyhole_score(shared / "experiments", constants, "total-life", steels)
    assert score.within(3) >= 0.85 and score.too_long <= 0.1
    safe = scoreboard.keyhole_score(shared / "experiments", constants, "total-life", steels, survival=0.95)
    assert np.mean(safe.ratios < 1) >= 0.95
