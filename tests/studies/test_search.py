"""Design search."""

import math
import tomllib

import pytest

import notchwise
from notchwise.studies import design_search
from notchwise.studies.crossing import Explorer

# With Kt = 2 and no mean stress, the life is N = (1000/(2·S))^10 cycles.
BASQUIN = {
    "geometry": {"shape": "known-kt", "kt": 2},
    "material": {"sn_curves": [{"ratio": -1, "coefficient": 1000, "exponent": -0.1}]},
    "load": {"tension": {"amplitude": 100}},
    "analysis": {"methods": ["critical-distance"]},
}
SCALE = {"vary": "load.scale", "bounds": [0.1, 4], "cycles": 1e6}
HOLE = {"geometry": {"shape": "plate-hole", "width": 20}}
KT = {"vary": "geometry.radius", "bounds": [0.5, 30], "kt": 3.74, "section": "gross"}


def test_the_load_and_the_safety_factors_match_the_closed_form():
    found = notchwise.search(BASQUIN | {"search": SCALE}).search
    exact = 5 * 1e6**-0.1
    assert exact * (1 - 2e-4) <= found.value <= exact
    assert (found.reached, found.outcome, found.given_value) == (True, "found", 1)
    assert found.given_safety_factor_load == pytest.approx(exact, rel=2e-4)
    assert found.given_safety_factor_life == pytest.approx(5**10 / 1e6, rel=1e-6)
    assert 1 <= found.safety_factor_load <= found.safety_factor_life <= 1.002


def test_the_example_run_as_an_ordinary_case_meets_its_target(request):
    path = request.config.rootpath / "examples" / "smallest-shoulder-radius.toml"
    result, case = notchwise.run(path), tomllib.loads(path.read_text())
    del case["search"]
    lives = []
    for share in (1, 0.99):
        case["geometry"]["radius"] = share * result.search.value
        lives.append(notchwise.run(case).life.strain_life.cycles)
    assert lives[1] < 1e6 <= lives[0] == result.life.strain_life.cycles < 1.01e6
    assert f"{result.search.value} is the smallest" in str(result) and "as given" in str(result)


def test_a_kt_is_found_among_impossible_shapes():
    result = notchwise.search(HOLE | {"search": KT})
    assert result.search.value == pytest.approx(4, rel=0.02)  # Howland: 3.74 at d/W = 0.4
    assert 3.74 * 0.999 < result.kt.tension.gross <= 3.74
    assert any("gave no result" in warning for warning in result.warnings)


def test_it_says_when_nothing_or_everything_reaches_the_target():
    never = notchwise.search(BASQUIN | {"search": SCALE | {"bounds": [2, 3]}})
    assert (never.search.reached, never.search.value, never.search.run_at) == (False, None, 2)
    assert never.warnings[0].startswith("No load.scale from 2 to 3 reaches")
    always = notchwise.search(BASQUIN | {"search": SCALE | {"bounds": [0, 1]}}).search
    assert (always.reached, always.outcome, always.value) == (True, "everywhere", 1)
    endless = notchwise.search(BASQUIN | {"search": SCALE | {"bounds": [0.001, 0.01]}}).search
    assert endless.value == 0.01 and "no failure is predicted" in endless.message


def test_a_study_of_searches():
    study = BASQUIN | {"geometry": {"shape": "known-kt", "kt": [2, 4]}, "search": SCALE}
    values = notchwise.study(study, jobs=1).column("search.value")
    assert values == pytest.approx([10 / kt * 1e6**-0.1 for kt in (2, 4)], rel=2e-4)


@pytest.mark.parametrize(
    ("margin", "expected"),
    [
        (lambda x: math.inf if x < 3 else -1.0, 3),  # a fatigue limit
        (lambda x: 0.01 - (x - 4.2) ** 2, 4.1),  # a peak between two values of the scan
        (lambda x: x - 5 + 0.004 * math.sin(1e4 * x), 5),  # mesh noise
        (lambda x: math.nan if x > 7.1 else x - 7, 7),  # beside impossible shapes
        (lambda x: math.nan if x < 2.2 else (x - 2.25) * (x - 8), 2.25),  # the lower of two
    ],
)
def test_awkward_responses_end_on_the_safe_side(margin, expected):
    explorer = Explorer(margin)
    explorer.survey(1, 10, 13)
    found = explorer.close_in(*explorer.crossings()[0], 1e-4)
    assert margin(found) >= 0 and found == pytest.approx(expected, rel=1e-3)


@pytest.mark.parametrize(
    ("case", "message"),
    [
        (HOLE, "search: missing"),
        (HOLE | {"search": KT | {"vary": "geometry.radios"}}, "did you mean 'geometry.radius'"),
        (HOLE | {"search": KT | {"bounds": [3, 1]}}, "lowest and the highest"),
        (HOLE | {"search": KT | {"bounds": [11, 30]}}, "no value within them is possible"),
        (HOLE | {"search": KT | {"cycles": 1e6}}, "one target"),
        (HOLE | {"search": KT | {"section": None}}, "search.section: missing"),
        (HOLE | {"search": KT | {"kt": None, "section": None, "cycles": 1e6}}, "needs a .load."),
        (BASQUIN | {"search": SCALE | {"method": "energy"}}, "master_curve"),
    ],
)
def test_bad_searches_are_refused(case, message):
    with pytest.raises(notchwise.InputError, match=message):
        notchwise.search(case)


def test_a_search_says_which_trial_it_is_on(monkeypatch):
    monkeypatch.setattr(design_search, "report", (trials := []).append)
    found = notchwise.search(BASQUIN | {"search": SCALE}).search
    assert trials == [f"searching load.scale: trial {trial + 1}" for trial in range(found.evaluations)]
