import math

import pytest
import tubes
from click.testing import CliRunner

import notchwise
from notchwise.cli.commands.fit import fit

HEADER = "strain_amplitude,shear_strain_amplitude,phase,stress_amplitude,shear_stress_amplitude\n"
BASE = notchwise.Material(
    youngs_modulus=200000, cyclic={"coefficient": 1200, "exponent": 0.2}, critical_plane={"fatemi_socie": 0.6}
)


def table(folder, rows):
    (folder / "tubes.csv").write_text(HEADER + "\n".join(rows), encoding="utf-8")
    return folder / "tubes.csv"


def circle(strain, coefficient):
    """A row from a material with this K' and no extra hardening."""
    material = {"youngs_modulus": 200000, "cyclic": {"coefficient": coefficient, "exponent": 0.2}}
    load = {"strain": {"amplitude": strain}, "shear_strain": {"amplitude": math.sqrt(3) * strain, "phase": 90}}
    case = {"geometry": {"shape": "plain-specimen"}, "load": load, "analysis": {"methods": []}}
    found = notchwise.run(case | {"material": material | {"critical_plane": {"extra_hardening": 0}}}).specimen
    return f"{strain},{math.sqrt(3) * strain},90,{found.stress_amplitude},{found.shear_stress_amplitude}"


def test_the_command_finds_the_factor_on_the_curve_and_saves_it_beside_the_other_constants(tmp_path):
    tests, steel = table(tmp_path, [circle(0.003, 1800), circle(0.008, 1800), "0.004,,,350,"]), tmp_path / "steel.toml"
    notchwise.save_material(BASE, steel)
    done = CliRunner().invoke(fit, ["extra-hardening", str(tests), "--base", str(steel), "--out", str(steel)])
    assert "1 of the 3 tests: left out as proportional" in done.stderr
    saved = notchwise.load_material(steel)
    assert saved.critical_plane.extra_hardening == pytest.approx(0.5, abs=0.005)
    assert (saved.critical_plane.fatemi_socie, saved.cyclic) == (0.6, BASE.cyclic)
    assert (tmp_path / "steel-extra-hardening.png").is_file()


def test_a_softer_batch_gives_no_hardening_and_a_warning(tmp_path):
    found = notchwise.fit_extra_hardening(table(tmp_path, [circle(0.005, 1000)]), base=BASE)
    assert found.material.critical_plane.extra_hardening == 0
    assert "stopped at its bound" in found.warnings[0]


@pytest.mark.parametrize(
    ("row", "words"),
    [
        ("0.4,0.6,90,400,230", "row 2: has a strain of 0.6"),
        ("0.004,0.006,1.57,300,170", "no test is out of phase"),
        ("0.004,0.006,90,400,", "row 2: a stress is missing"),
        (",0.006,90,400,230", "row 2: a strain is missing"),
        ("0.002,0.003,90,600,340", "far above the elastic stress"),
        ("0.0004,0.0006,90,80,46", "almost elastic"),
    ],
)
def test_bad_tests_are_named(tmp_path, row, words):
    with pytest.raises(notchwise.InputError, match=words):
        notchwise.fit_extra_hardening(table(tmp_path, [row]), base=BASE)


def test_the_base_needs_a_cyclic_curve(tmp_path):
    with pytest.raises(notchwise.InputError, match=r"base\.cyclic: missing"):
        notchwise.fit_extra_hardening(table(tmp_path, []), base=notchwise.Material(youngs_modulus=200000))


@pytest.mark.slow
def test_three_quarters_of_the_tubes_out_of_phase_are_within_a_factor_of_two(shared):
    rows = tubes.tube_lives(shared / "experiments", kinds=("out of phase",))
    for label in ("Fatemi-Socie", "Fatemi-Socie" + tubes.LEFT_OUT):
        within = [0.5 <= row.predicted / row.measured <= 2 for row in rows if row.method == label]
        assert len(within) == 28 and sum(within) >= 0.75 * 28
