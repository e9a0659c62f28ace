"""Outlines: their Kt against closed forms and the named shapes, their sections, and their faults."""

import math

import ezdxf
import numpy as np
import pytest
from drawings import write_dxf

import notchwise
from notchwise import InputError
from notchwise.geometries import (
    BarEllipticalShoulder,
    BarGroove,
    BarReliefGroove,
    BarRingGroove,
    BarShoulder,
    Lug,
    Outline,
    PlateEllipticalHole,
    PlateFillet,
    PlateHole,
    PlateNotch,
    PlateOffsetHole,
    shape_from,
)
from notchwise.geometries.outlines.pieces import Line, Span

STRIP = [[-50, -12.5], [50, -12.5], [50, 12.5], [-50, 12.5]]
SHAFT = [[0, 0], [0, 20], [70, 20], [70, 15, 2], [130, 15], [130, 0]]
TAN_30 = math.tan(math.radians(30))
TIP = 8.5 - 0.12  # of a 60° V with a radius of 0.12, whose root is at y = 8.5
MOUTH = (12.5 - TIP) * TAN_30


def plate(points=STRIP, **keys):
    return Outline(model="plane-stress", points=points, **keys)


def turned(points, **keys):
    return Outline(model="axisymmetric", points=points, **keys)


TWINS = {
    PlateHole(width=25, radius=4): plate(holes=[{"centre": [0, 0], "radius": 4}]),
    PlateNotch(width=25, depth=4, radius=0.12, angle=60): plate(
        [*STRIP[:3], [MOUTH, 12.5], [0, TIP, 0.12], [-MOUTH, 12.5], STRIP[3]]
    ),
    PlateFillet(width=30, depth=5, radius=2): plate(
        [[-50, -15], [0, -15], [0, -10, 2], [40, -10], [40, 10], [0, 10, 2], [0, 15], [-50, 15]]
    ),
    BarGroove(diameter=30, depth=5, radius=2): turned(
        [[-50, 0], [-50, 15], [-2, 15], [-2, 10, 2], [2, 10, 2], [2, 15], [50, 15], [50, 0]]
    ),
    BarShoulder(diameter=40, depth=5, radius=2): turned(SHAFT),
}


@pytest.mark.parametrize("named", TWINS, ids=lambda shape: shape.name)
def test_a_named_shape_as_an_outline_and_as_a_drawing_agrees_with_the_tuned_kernel(named, tmp_path):
    outline, expected = TWINS[named], notchwise.solve(named, solver="tuned")
    drawn = Outline(model=outline.model, file=write_dxf(outline.region.loops, tmp_path / "part.dxf", "in", seed=1))
    for shape in (outline, drawn):
        stresses = notchwise.solve(shape)
        assert not stresses.warnings
        for load in named.loads:
            ours, theirs = stresses.kt(load), expected.kt(load)
            assert ours.error <= 1e-3
            assert (ours.gross, ours.net) == pytest.approx((theirs.gross, theirs.net), rel=ours.error + theirs.error)


def test_a_small_ellipse_in_a_wide_plate_has_the_kt_of_inglis():
    stresses = notchwise.solve(PlateEllipticalHole(width=1000, semi_axis_x=0.5, semi_axis_y=2))
    assert stresses.kt().gross == pytest.approx(1 + 2 * 2 / 0.5, rel=1e-3)
    assert stresses.profile().radius == pytest.approx(0.5**2 / 2, rel=0.01)


def test_a_hole_of_splines_is_the_circle_that_they_draw(tmp_path):
    w = math.sqrt(0.5)  # a quarter circle as a rational quadratic, from 1 through 1 + i to i
    quarter = Span((1, 2 * w * (1 + 1j) - 2, 1 + 1j - 2 * w * (1 + 1j)), (1.0, 2 * w - 2, 2 - 2 * w))
    corners = [complex(*point) for point in STRIP]
    loops = [[Line(corners[n - 1], corners[n]) for n in range(4)], [quarter.moved(4 * 1j**n) for n in range(4)]]
    drawn = Outline(model="plane-stress", file=write_dxf(loops, tmp_path / "part.dxf", seed=2))
    expected = notchwise.solve(PlateHole(width=25, radius=4)).kt().gross
    assert notchwise.solve(drawn).kt().gross == pytest.approx(expected, rel=1e-3)


def test_place_and_direction_change_nothing():
    there = plate([[x + 5000, y - 300] for x, y in STRIP[::-1]], holes=[{"centre": [5000, -300], "radius": 4}])
    for load in there.loads:
        expected = notchwise.solve(PlateHole(width=25, radius=4)).kt(load).gross
        assert notchwise.solve(there).kt(load).gross == pytest.approx(expected, rel=1e-3)


@pytest.mark.parametrize(
    ("shape", "peaks"),
    [  # from NGSolve, in MPa per kN and per N·m: the rows of validation/outlines.toml
        (BarShoulder(diameter=50, depth=5, radius=1.5, bore=20), [2.7201, 0.40185, 0.13909]),
        (BarRingGroove(diameter=30, radius=0.15), [5.7461, 1.5164, 0.49518]),
        (BarReliefGroove(diameter=50, small_diameter=40), [2.8951, 0.51631, 0.17004]),
        (PlateOffsetHole(width=40, radius=5, offset=11, thickness=1), [112.13, 11.396]),
        (Lug(width=30, radius=6, thickness=1), [186.26]),
    ],
    ids=lambda each: getattr(each, "name", ""),
)
def test_the_named_outlines_have_the_peaks_of_another_solver(shape, peaks):
    stresses = notchwise.solve(shape)
    ours = [1000 * stresses.kt(load).gross / shape.gross_modulus(load) for load in shape.loads]
    assert ours == pytest.approx(peaks, rel=0.01 if shape.name == "lug" else 1e-3)


def test_an_ellipse_with_equal_axes_is_a_round_fillet():
    ellipse = notchwise.solve(BarEllipticalShoulder(diameter=40, depth=5, semi_axis_x=2, semi_axis_y=2))
    expected = notchwise.solve(BarShoulder(diameter=40, depth=5, radius=2)).kt("bending").net
    assert ellipse.kt("bending").net == pytest.approx(expected, rel=1e-3)


@pytest.mark.parametrize(("radius", "depth", "g"), [(0.4, 0.2, 1.1), (0.8, 0.3, 2.3), (1.2, 0.4, 3.4), (2.5, 0.4, 4.8)])
def test_form_f_comes_back_to_the_face_at_the_height_that_the_standard_lists(radius, depth, g):
    shape = BarReliefGroove(diameter=120, depth=10, radius=radius, groove_depth=depth, form="F")
    assert shape.corners()[1][1] - shape.net_diameter / 2 == pytest.approx(g, abs=0.05)
    assert shape.region.bounds[0].imag == 0 and not shape.region.sharp_corners


def test_standard_sizes_follow_the_diameter_and_yield_to_free_ones():
    assert BarRingGroove(diameter=40, radius=0.15).table() == pytest.approx(
        {"shape": "bar-ring-groove", "diameter": 40, "depth": 1.25, "groove_width": 1.85, "radius": 0.15}
    )
    assert BarRingGroove(diameter=40, radius=0.15, small_diameter=38).depth == 1
    assert BarReliefGroove(diameter=20, depth=3).radius == 0.4
    with pytest.raises(InputError, match="groove_width: missing; DIN 471 has no such size"):
        BarRingGroove(diameter=30.5, radius=0.15, depth=1)


def test_sections_have_their_closed_forms():
    tube = turned([[0, 10], [0, 25], [80, 25], [80, 20, 1.5], [160, 20], [160, 10]])
    named = BarShoulder(diameter=50, depth=5, radius=1.5, bore=20)
    assert tube.gross_modulus("torsion") == pytest.approx(math.pi * (50**4 - 20**4) / (16 * 50))
    assert tube.net_factor("tension") == pytest.approx((50**2 - 20**2) / (40**2 - 20**2))
    for load in tube.loads:
        assert tube.net_factor(load) == pytest.approx(named.net_factor(load))
        assert tube.shape_factor(load) == pytest.approx(named.shape_factor(load), rel=2e-3)
    one_sided, outline = list(TWINS.items())[1]
    assert outline.yield_factor("tension") == pytest.approx(one_sided.yield_factor("tension"), rel=1e-4)
    assert Lug(width=30, radius=6).net_factor("pin") == pytest.approx(30 / 18)


def test_ends_off_one_line_bend_the_part_as_a_beam():
    """The force runs through both centroids, from y = 10 at x = 0 to y = 5 at x = 200."""
    shape = plate([[0, 0], [200, 0], [200, 10], [100, 10, 5], [100, 20], [0, 20]])
    stresses = notchwise.solve(shape)
    force, lever = 20, 5 * (200 - 150) / 200
    at_top = stresses.stress_at(np.array([150, 10, 0.0]), {"tension": 1})[0, 0]
    assert at_top == pytest.approx(force / 10 + force * lever / (10**2 / 6), rel=1e-3)
    assert any("5 mm out of line" in warning for warning in stresses.warnings)


def test_an_end_near_a_notch_is_named_with_what_it_does():
    short = plate([[-12, -12.5], [50, -12.5], [50, 12.5], [-12, 12.5]], holes=[{"centre": [0, 0], "radius": 4}])
    stresses = notchwise.solve(short)
    change = stresses.kt().gross / notchwise.solve(PlateHole(width=25, radius=4)).kt().gross - 1
    (warning,) = stresses.warnings
    assert f"raises its Kt in tension by {100 * change:.2g} %" in warning


def test_parameters_and_units_give_the_points():
    points = [[0, 0], [0, "D/2"], [70, "D/2"], ["7 cm", "D/2 - step", "sqrt(4)"], [130, "2*r + 11"], [130, 0]]
    assert turned(points, parameters={"D": 40, "step": "D/8", "r": "2 mm"}) == turned(SHAFT)


def holed(*holes):
    return {"model": "plane-stress", "points": STRIP, "holes": list(holes)}


def shaft(*points, **keys):
    return {"model": "axisymmetric", "points": list(points), **keys}


@pytest.mark.parametrize(
    ("table", "message", "drawn"),
    [
        (shaft([0, 0], [0, 10], [40, 0], [40, 10]), r"crosses or touches itself at \(20, 5\)", True),
        (shaft([0, -1], *SHAFT[1:5], [130, -1]), r"crosses the axis, and reaches \(\d+, -1\)", True),
        (shaft(*SHAFT[:3], [70, 15, 6], *SHAFT[4:]), r"radius at \(70, 15\) does not fit: it needs 6", True),
        (shaft(*SHAFT[:3], [70, 15], *SHAFT[4:]), r"sharp inner corner at \(70, 15\) has no finite Kt", True),
        (shaft(*SHAFT[:5], [140, 0]), r"no flat end at its greatest x, at \(140, 0\)", True),
        (holed({"centre": [70, 0], "radius": 4}), r"holes.1: the hole at \(70, 0\) is outside", True),
        (holed({"centre": [0, 10], "radius": 4}), "holes.1: .* cuts or touches the outline", True),
        (holed({"centre": [0, 0], "radius": 4}, {"centre": [8, 0], "radius": 4}), r"touch at \(4, 0\)", True),
        (holed(), "no concave curve", True),
        (holed({"centre": [0, 0], "semi_axes": [2, 4], "pin": True}), "has a pin, and is not a circle", False),
        (holed({"center": [0, 0], "radius": 4}), "did you mean 'centre'", False),
        (holed(*[{"centre": [0, 0], "radius": 1}] * 2000), "over 2,000 edges", False),
        (shaft(*SHAFT[:3], [70, 15, "rr"], *SHAFT[4:], parameters={"r": 2}), "points.4: 'rr' is no parameter", False),
        (shaft(*SHAFT[:3], [70, 15, "r.real"], *SHAFT[4:], parameters={"r": 2}), "cannot be worked out", False),
        (shaft(*SHAFT[:3], [70, 15, "9**9**9"], *SHAFT[4:]), "has no value", False),
        (shaft(*SHAFT[:3], [70, math.nan], *SHAFT[4:]), "points.4: nan is not a finite number", False),
        (shaft(*SHAFT, parameters={"r": 2}), "parameters.r: is in no point", False),
        (shaft(*SHAFT, thickness=2), "thickness: a turned part has none", False),
        (shaft(*SHAFT, file="a.dxf"), "points: cannot go with file", False),
        ({"points": SHAFT}, "model: missing", False),
    ],
)
def test_a_bad_outline_is_refused_with_its_place(table, message, drawn):
    with pytest.raises(InputError, match=message) as raised:
        shape_from({"shape": "outline"} | table)
    assert bool(raised.value.faults[0].picture) == drawn


def test_a_hole_of_many_short_lines_is_not_passed_over(tmp_path):
    corners, ring = [complex(*point) for point in STRIP], 4 * np.exp(2j * np.pi * np.arange(800) / 800)
    loops = [[Line(complex(loop[n - 1]), complex(loop[n])) for n in range(len(loop))] for loop in (corners, ring)]
    with pytest.raises(InputError, match=r"sharp inner corner .* as an arc"):
        Outline(model="plane-stress", file=write_dxf(loops, tmp_path / "part.dxf"))


def test_a_half_section_must_have_its_centre_line_on_the_axis(tmp_path):
    loops = [[piece.moved(1, 100j) for piece in turned(SHAFT).region.pieces]]
    path = write_dxf(loops, tmp_path / "part.dxf")
    assert "a tube with a bore of 200 mm" in Outline(model="axisymmetric", file=path).cautions()[0]
    document = ezdxf.readfile(path)
    document.modelspace().add_line((-5, 100), (135, 100), dxfattribs={"layer": "CENTRE"})
    document.save()
    with pytest.raises(InputError, match="centre line is at y = 100 mm"):
        Outline(model="axisymmetric", file=path)


def test_the_chamfer_of_an_end_is_no_net_section():
    chamfered = turned([[0, 0], [0, 18], [2, 20], *SHAFT[2:4], [128, 15], [130, 13], [130, 0]])
    assert chamfered.gross_modulus("bending") / chamfered.net_factor("bending") == pytest.approx(math.pi * 30**3 / 32)
    assert "81 % of the area just behind it" in chamfered.cautions()[0]


@pytest.mark.parametrize("shape", [BarGroove(diameter=30, depth=5, radius=2), turned(SHAFT)], ids=["named", "outline"])
def test_a_turned_part_bends_alike_about_both_axes(shape):
    bending, across = (notchwise.solve(shape).kt(load) for load in ("bending", "cross_bending"))
    assert (across.gross, across.error) == pytest.approx((bending.gross, bending.error))


def test_the_estimate_of_a_small_pin_hole_covers_the_cusp_where_the_pressure_ends():
    """The pressure is the larger stress there, but Kt is the tensile peak."""
    shape = Lug(width=40, radius=1.1, head=60)
    ours, fine = (notchwise.solve(shape, tolerance=tolerance).kt("pin") for tolerance in (1e-3, 5e-5))
    assert ours.gross == pytest.approx(fine.gross, rel=ours.error)
