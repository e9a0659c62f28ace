"""The search of a history that is long enough to have an excerpt."""

import numpy as np
import pytest
from notch_profiles import PLAIN, scaled

from notchwise.core import threads
from notchwise.life.cycles.loading import History
from notchwise.life.cycles.rainflow import count_cycles
from notchwise.life.methods.critical_plane import METHOD, plane_search, worst_plane
from notchwise.life.methods.critical_plane.condensing import excerpt
from notchwise.life.methods.critical_plane.paths import LONG_PATH, load_path
from notchwise.life.problem import Options, Problem
from notchwise.materials.catalogue import load_material
from notchwise.materials.constants import Material

SAMPLES = LONG_PATH + 2000
MAXIMUM_SHEAR = Material.parse(
    {"critical_plane": {"findley": {"coefficient": 1000, "exponent": -0.2, "normal_sensitivity": 0}}}
)
EVENT = 9000


def torsion_with_one_pull(pull):
    """The two do equal damage at a pull of about 670 MPa, on different planes."""
    signal = np.random.default_rng(1).normal(0, [4, 35], (SAMPLES, 2))
    signal[EVENT : EVENT + 2] = [[pull, 0], [-pull, 0]]
    return signal


def life_by_a_sweep(signal):
    """The shear along any line of a plane is at most (σ/2)·cos θ + τ·sin θ, for some θ."""
    shears = (signal @ [np.cos(angle) / 2, np.sin(angle)] for angle in np.linspace(0, np.pi, 90, endpoint=False))
    return 1 / max(np.sum((count_cycles(shear, repeating=True).range / 2000) ** 5) for shear in shears)


def repeats(signal):
    return METHOD.assess(Problem(PLAIN, History(signal), MAXIMUM_SHEAR, Options())).repeats


@pytest.mark.parametrize("pull", [0, 600, 740])
def test_the_worst_plane_is_found_whether_one_event_or_many_small_cycles_set_it(pull):
    signal = torsion_with_one_pull(pull)
    assert repeats(signal) == pytest.approx(life_by_a_sweep(signal), rel=2e-3)


def test_an_excerpt_counts_a_rare_event_once_and_stands_for_the_small_cycles():
    signal = torsion_with_one_pull(600)
    shares = excerpt(load_path(History(signal)))
    assert shares[EVENT : EVENT + 2].tolist() == [1, 1]
    assert np.count_nonzero(shares) < SAMPLES / 8
    assert shares @ signal[:, 1] ** 6 == pytest.approx(np.sum(signal[:, 1] ** 6), rel=0.05)


def test_an_excerpt_that_misleads_is_not_followed(monkeypatch):
    signal, shares = torsion_with_one_pull(600), np.zeros(SAMPLES)
    shares[EVENT - 100 : EVENT + 100] = 50
    monkeypatch.setattr(worst_plane, "excerpt", lambda path: shares)
    assert repeats(signal) == pytest.approx(life_by_a_sweep(signal), rel=2e-3)


def test_the_life_does_not_depend_on_the_number_of_threads(monkeypatch):
    monkeypatch.delenv("NUMBA_NUM_THREADS", raising=False)
    signal, lives = np.random.default_rng(2).normal([20, 15], 40, (SAMPLES, 2)), []
    for cores in (1, 3):
        monkeypatch.setattr(threads, "usable_cores", lambda cores=cores: cores)
        problem = Problem(scaled(PLAIN, [2, 2]), History(signal), load_material("34CrNiMo6"), Options())
        lives.append(METHOD.assess(problem))
    assert (lives[0].repeats, lives[0].values) == (lives[1].repeats, lives[1].values)


def test_a_search_reports_how_far_it_has_come(monkeypatch):
    monkeypatch.setattr(plane_search, "report", (reports := []).append)
    repeats(torsion_with_one_pull(0)[:300])
    assert reports[0] == "critical-plane: 0 % of the planes" and "refining the worst planes" in reports[-1]
