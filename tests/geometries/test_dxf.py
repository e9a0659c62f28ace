"""Reading outlines from DXF. Areas and lengths are closed forms, and splines are checked against ezdxf's own."""

import math
import pickle
import random
import re
from itertools import pairwise

import ezdxf
import numpy as np
import pytest
from drawings import write_dxf

from notchwise.core.errors import InputError
from notchwise.geometries.dxf.chains import MOST_EDGES, OpenOutline
from notchwise.geometries.dxf.document import MOST_BYTES
from notchwise.geometries.dxf.reading import read_drawing
from notchwise.geometries.outlines.pieces import Ellipse, Line, Span, whole_ellipse

PI = math.pi
CORNERS = [(0, 0), (40, 0), (40, 20), (0, 20)]
MIRRORED = {"extrusion": (0, 0, -1)}
SHAFT = (
    Line(0j, 15j),
    Line(15j, 30 + 15j),
    Line(30 + 15j, 30 + 12j),
    Ellipse(32 + 12j, 2, 2j, PI, 1.5 * PI),
    Line(32 + 10j, 60 + 10j),
    Line(60 + 10j, 60 + 0j),
    Line(60 + 0j, 0j),
)
SHAFT_AREA = 30 * 15 + 30 * 10 + 4 - PI


def area(loop):
    t, weights = np.polynomial.legendre.leggauss(24)
    t = (t + 1) / 2
    return abs(sum(weights @ (piece.point(t).conj() * piece.point(t, 1)).imag for piece in loop)) / 4


def areas(drawing):
    for loop in drawing.loops:
        for before, piece in pairwise([loop[-1], *loop]):
            assert abs(before.ends[1] - piece.ends[0]) < 1e-11
    return sorted(map(area, drawing.loops), reverse=True)


def exactly(*values):
    return pytest.approx(list(values), rel=1e-10)


class Sheet:
    def __init__(self, path):
        self.path = path
        self.document = ezdxf.new(units=4)
        self.space = self.document.modelspace()

    def lines(self, *points, **attributes):
        for start, end in pairwise(points):
            self.space.add_line(start, end, dxfattribs=attributes)

    def plate(self, **attributes):
        self.lines(*CORNERS, CORNERS[0], **attributes)

    def read(self, **options):
        self.document.saveas(self.path)
        return read_drawing(self.path, **options)

    def refusal(self, **options):
        with pytest.raises(InputError) as caught:
            self.read(**options)
        return caught.value


@pytest.fixture
def sheet(tmp_path):
    return Sheet(tmp_path / "part.dxf")


@pytest.mark.parametrize(("units", "seed"), [("mm", None), ("mm", 1), ("in", 2), ("m", 3), ("cm", 4)])
def test_any_order_direction_and_unit(tmp_path, units, seed):
    parabola = Span((20 + 3j, 4 + 8j, -8j)), Line(24 + 3j, 20 + 3j)
    loops = SHAFT, whole_ellipse(10 + 7j, 2, 3j), parabola
    drawing = read_drawing(write_dxf(loops, tmp_path / "a.dxf", units, seed))
    assert areas(drawing) == exactly(SHAFT_AREA, 6 * PI, 2 / 3 * 4 * 2)
    assert not drawing.notes


@pytest.mark.parametrize("form", ["asc", "bin"])
@pytest.mark.parametrize("version", ["R12", "R2000", "R2018"])
def test_versions_and_code_pages(tmp_path, version, form):
    document = ezdxf.new(version)
    document.encoding = "cp1251"
    points = [(0, 0, 0), (40, 0, 1), (40, 20, 0), (0, 20, 0)]
    document.modelspace().add_polyline2d(points, format="xyb", close=True, dxfattribs={"layer": "Контур"})
    document.saveas(tmp_path / "a.dxf", fmt=form)
    drawing = read_drawing(tmp_path / "a.dxf", layer="КОНТУР", units="mm")
    assert areas(drawing) == exactly(800 + 50 * PI)
    assert drawing.layers == ("Контур",)


def test_mirrored_entities(sheet):
    sheet.space.add_lwpolyline([(-40, 20, 0), (0, 20, 1), (0, 0, 0), (-40, 0, 0)], "xyb", dxfattribs=MIRRORED)
    sheet.space.add_arc((-40, 10), 10, 90, 270, dxfattribs=MIRRORED)
    sheet.space.add_circle((-30, 10), 2, dxfattribs=MIRRORED)
    drawing = sheet.read()
    assert areas(drawing) == exactly(800, 4 * PI)
    assert drawing.loops[1] == whole_ellipse(30 + 10j, 2, 2j)


def test_nested_scaled_and_mirrored_blocks(sheet):
    inner = sheet.document.blocks.new("inner", base_point=(1, 0))
    inner.add_lwpolyline([(0, 0, 1), (2, 0, 0)], "xyb", close=True)
    inner.add_circle((1, 5), 1)
    inner.add_line((0, -3), (0, 9), dxfattribs={"linetype": "BYBLOCK"})
    sheet.document.blocks.new("outer").add_blockref("inner", (0, 0), {"rotation": 90, "linetype": "CENTER"})
    sheet.space.add_blockref("outer", (10, 10), {"xscale": -3, "yscale": 2, "layer": "part"})
    drawing = sheet.read()
    assert areas(drawing) == exactly(6 * PI, 3 * PI)
    assert drawing.layers == ("part", "part")
    assert complex(drawing.loops[0][0].point(0.5)) == pytest.approx(7 + 10j)
    assert drawing.loops[1][0].centre == pytest.approx(25 + 10j)


def test_an_array_of_blocks_and_a_block_within_itself(sheet):
    sheet.plate()
    block = sheet.document.blocks.new("hole")
    block.add_circle((0, 0), 1)
    sheet.space.add_blockref("hole", (10, 10)).grid(size=(1, 3), spacing=(0, 10))
    assert areas(sheet.read()) == exactly(800, PI, PI, PI)
    block.add_blockref("hole", (0, 0))
    assert "nested 16 deep" in str(sheet.refusal())


POINTS = [(0, 0, 0), (3, 8, 0), (9, 9, 0), (14, 4, 0), (20, 7, 0), (24, 0, 0)]


@pytest.mark.parametrize("kind", ["plain", "rational", "periodic", "fit", "tangents", "doubled"])
def test_splines_follow_ezdxf(sheet, kind):
    spline = sheet.space.add_spline()
    if kind == "periodic":
        spline.set_closed(POINTS)
    elif kind in ("fit", "tangents"):
        spline.fit_points = POINTS
        if kind == "tangents":
            spline.dxf.start_tangent, spline.dxf.end_tangent = (0, 1, 0), (0, -1, 0)
    elif kind == "rational":
        spline.set_open_rational(POINTS, [1, 2, 0.5, 3, 1, 1])
    else:
        spline.set_open_uniform(POINTS[:1] * (kind == "doubled") + POINTS)
    if kind != "periodic":
        sheet.lines(POINTS[-1], POINTS[0])
    drawing = sheet.read()
    areas(drawing)
    spans = [piece for piece in drawing.loops[0] if not piece.straight]
    tool = spline.construction_tool()
    knots = np.unique(tool.knots()[3:-3])
    expected = [complex(*point.vec2) for point in tool.points((knots[1:] + knots[:-1]) / 2)]
    assert [complex(span.point(0.5)) for span in spans] == pytest.approx(
        expected, abs=0.01 * (kind == "doubled") + 1e-7
    )
    assert min(abs(span.point([0, 1], 1)).min() for span in spans) > 1e-3


def test_a_circle_as_a_rational_spline_and_straight_splines(sheet):
    square = [(1, 0), (1, 1), (0, 1), (-1, 1), (-1, 0), (-1, -1), (0, -1), (1, -1), (1, 0)]
    weights, knots = [1, 0.5**0.5] * 4 + [1], [0, 0, 0, 1, 1, 2, 2, 3, 3, 4, 4, 4]
    sheet.space.add_rational_spline([(x + 9, y + 9) for x, y in square], weights, 2, knots)
    sheet.space.add_open_spline(CORNERS, degree=1)
    sheet.space.add_open_spline([(0, 20), (0, 20), (0, 3), (0, 0)])
    drawing = sheet.read()
    assert areas(drawing) == exactly(800, PI)
    assert all(piece.straight for piece in drawing.loops[1])


def test_a_closed_spline_of_fit_points_is_smooth(sheet):
    sheet.space.add_spline([(math.cos(a), math.sin(a)) for a in np.arange(24) * PI / 12]).closed = True
    drawing = sheet.read()
    assert areas(drawing) == pytest.approx([PI], rel=1e-4)
    assert "fit points" in drawing.notes[0]


def test_an_ellipse_whose_whole_turn_is_rounded(sheet):
    sheet.space.add_ellipse((0, 0), (0, 4), 0.5).dxf.end_param = 6.2832
    assert areas(sheet.read()) == exactly(8 * PI)


def test_duplicates_overlaps_and_points(sheet):
    sheet.lines((0, 0), (25, 0))
    sheet.lines((10, 0), (40, 0), (40, 20), (40, 20), (10, 20), (30, 20), (0, 20), (0, 0), (0, 20))
    sheet.lines((40, 5), (40, 9))
    sheet.space.add_circle((9, 9), 2)
    sheet.space.add_circle((9, 9), 2, dxfattribs={"layer": "Pin"})
    sheet.space.add_circle((20, 9), 0)
    drawing = sheet.read()
    assert areas(drawing) == exactly(800, 4 * PI)
    assert [len(loop) for loop in drawing.loops] == [4, 4]
    assert drawing.layers == ("Pin", "0")


@pytest.mark.parametrize(("units", "decimals"), [("mm", 3), ("mm", 4), ("in", 3), ("in", 4)])
def test_rounded_coordinates_keep_lines_level(tmp_path, units, decimals):
    scale = 1.2345678
    path = write_dxf([[piece.moved(scale) for piece in SHAFT]], tmp_path / "a.dxf", units, seed=5)
    path.write_text(re.sub(r"(?m)^-?\d+\.\d{5,}$", lambda number: f"{float(number[0]):.{decimals}f}", path.read_text()))
    drawing = read_drawing(path)
    assert areas(drawing) == pytest.approx([SHAFT_AREA * scale**2], rel=2e-3)
    lines = [piece for piece in drawing.loops[0] if piece.straight]
    assert all(line.start.real == line.end.real or line.start.imag == line.end.imag for line in lines)
    assert sum(line.start.imag == 0 for line in lines) == 2


def test_a_gap_is_closed_and_a_smaller_feature_is_kept(sheet):
    sheet.lines((0, 0.002), (0, 20), (20, 20), (20, 15), (20.001, 15), (20.001, 20), (40, 20), (40, 0), (0.001, 0))
    drawing = sheet.read()
    assert areas(drawing) == exactly(800 - 0.005)
    assert "0.0022 mm" in drawing.notes[0]


def test_what_is_not_outline_is_ignored(sheet):
    sheet.plate()
    sheet.document.layers.add("a", linetype="ACAD_ISO04W100")
    sheet.document.layers.add("b").freeze()
    sheet.document.layers.add("c").off()
    sheet.document.linetypes.add("own", [3, 2, -1])
    for layer in ("a", "b", "c", "Defpoints", "02_Mittellinie"):
        sheet.space.add_circle((9, 9), 3, dxfattribs={"layer": layer})
    sheet.lines((0, 0), (5, 5), (9, 0), linetype="own")
    sheet.lines((-5, 10), (45, 10), linetype="CENTER2")
    sheet.space.add_text("R5")
    sheet.space.add_xline((0, 0), (1, 1))
    sheet.space.add_linear_dim((0, 30), (0, 20), (40, 20)).render()
    sheet.document.paperspace().add_circle((0, 0), 99)
    drawing = sheet.read()
    assert areas(drawing) == exactly(800)
    assert len(drawing.notes) == 5
    assert areas(sheet.read(layer="B")) == exactly(9 * PI)


def test_unstyled_centre_lines_are_ignored_with_a_note(sheet):
    sheet.plate()
    sheet.space.add_circle((20, 10), 3)
    for ends in [((-5, 10), (45, 10)), ((20, 5), (20, 15)), ((40, 20), (40, 30)), ((-5, 0), (9, 0))]:
        sheet.lines(*ends)
    drawing = sheet.read()
    assert areas(drawing) == exactly(800, 9 * PI)
    assert len(drawing.loops[0]) == 4
    assert "no closed loop" in drawing.notes[0]


@pytest.mark.parametrize(
    ("paths", "place"),
    [
        ([[(5, 5), (9, 5), (9, 9), (5, 9), (5, 5.1)]], 5 + 5.1j),
        ([[(20, 20), (20, 15)]], 20 + 15j),
        ([[(38, 20), (40, 18)]], 38 + 20j),
        ([[(0, 0), (40, 20)]], 0),
        ([[(18, 21), (20, 15), (22, 21)]], 18 + 21j),
        ([[(-9, -9), (50, -9)], [(51, -8), (51, 30)]], 50 - 9j),
    ],
    ids=["open hole", "slit", "untrimmed chamfer", "branch", "untrimmed notch", "open corner outside"],
)
def test_what_may_be_outline_is_refused_with_its_place(sheet, paths, place):
    sheet.plate()
    for path in paths:
        sheet.lines(*path)
    error = pickle.loads(pickle.dumps(sheet.refusal()))
    assert isinstance(error, OpenOutline)
    assert place in error.places
    assert len(error.pieces) > 4


def test_a_centre_line_does_not_close_half_a_hole(sheet):
    sheet.plate()
    sheet.lines((-5, 10), (45, 10))
    sheet.space.add_arc((20, 10), 3, 0, 180)
    assert "(17, 10), (23, 10) mm" in str(sheet.refusal())


@pytest.mark.parametrize("axis", [None, (-5, 45, "CENTER"), (-5, 45, "CONTINUOUS"), (0, 45, "CONTINUOUS")])
def test_a_turned_half_section_is_closed_along_its_axis(sheet, axis):
    sheet.lines((0, 0), (0, 20), (40, 20), (40, 0))
    if axis:
        sheet.lines((axis[0], 0), (axis[1], 0), linetype=axis[2])
    assert areas(sheet.read(turned=True)) == exactly(800)
    assert 40 in sheet.refusal().places


@pytest.mark.parametrize("name", ["Rahmen", "7"])
def test_a_frame_asks_for_a_layer(sheet, name):
    sheet.plate(layer="Part")
    sheet.space.add_circle((9, 9), 2, dxfattribs={"layer": "PIN"})
    sheet.lines((-50, -50), (227, -50), (227, 140), (-50, 140), (-50, -50), layer=name)
    assert sheet.refusal().faults[0].key == "layer"
    assert f"{', '.join(sorted(['PIN', 'Part', name]))}" in str(sheet.refusal(layer="other"))
    assert sheet.read(layer="part").layers == ("PIN", "Part")


def test_a_frame_on_the_part_s_layer_gets_a_note(sheet):
    sheet.plate()
    sheet.lines((-50, -50), (227, -50), (227, 140), (-50, 140), (-50, -50))
    assert "if it is a frame" in sheet.read().notes[0]


def test_holes_may_have_their_own_layer(sheet):
    sheet.plate()
    sheet.space.add_circle((9, 9), 2, dxfattribs={"layer": "7"})
    sheet.lines((20, 5), (25, 5), (25, 9), (20, 5), layer="IV_INTERIOR_PROFILES")
    assert areas(sheet.read()) == exactly(800, 4 * PI, 10)


def test_units(sheet):
    sheet.plate()
    drawing = sheet.read(units="in")
    assert areas(drawing) == exactly(800 * 25.4**2)
    assert "millimetres" in drawing.notes[0]
    assert sheet.refusal(units="kN").faults[0].key == "units"
    sheet.document.units = 9
    assert areas(sheet.read()) == exactly(800 * 0.0254**2)
    sheet.document.units = 0
    assert sheet.refusal().faults[0].key == "units"


BARE = "0\nSECTION\n2\nENTITIES\n0\nCIRCLE\n8\n0\n10\n0\n20\n0\n40\n1.5\n0\nENDSEC\n0\nEOF\n"


def test_spaces_at_the_ends_of_lines(tmp_path):
    path = write_dxf([SHAFT], tmp_path / "a.dxf", "in")
    path.write_text(path.read_text().replace("\n", "  \n"))
    assert areas(read_drawing(path)) == exactly(SHAFT_AREA)


def test_a_layer_may_be_named_like_a_curve(sheet):
    sheet.path.write_text(BARE.replace("8\n0\n", "8\nCIRCLE\n5\nA\n"))
    assert areas(read_drawing(sheet.path, units="mm")) == exactly(2.25 * PI)


def test_a_file_with_no_header_has_no_units(sheet):
    sheet.path.write_text(BARE)
    with pytest.raises(InputError, match="units: missing"):
        read_drawing(sheet.path)


@pytest.mark.parametrize("text", [BARE.replace("0\nENDSEC\n", ""), BARE.replace("0\nEOF\n", ""), "\ufeff" + BARE])
def test_slight_damage_is_repaired(sheet, text):
    sheet.path.write_text(text, encoding="utf-8")
    assert areas(read_drawing(sheet.path, units="mm")) == exactly(2.25 * PI)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "is empty"),
        ("AC1032\0\0", "is a DWG"),
        ("x,y\n1,2\n", "is not a DXF"),
        (BARE[:45], "cut short"),
        (BARE.replace("1.5", "1,5"), '"1,5"'),
        (BARE.replace("1.5\n0\nENDSEC", "1.5\n6\nHIDDEN"), "hidden is used and not defined"),
        (BARE.replace("40\n1.5", "41\n1.5"), "has no radius"),
        (BARE.replace("10\n0\n20\n0\n", ""), "has no center"),
        (BARE.replace("1.5", "1.5\n5\nA\n8\nCIRCLE\n5\nB\n10\n0\n20\n0\n40\n1"), "a CIRCLE has lost its group code"),
        (BARE.replace("1.5", "nan"), "not finite"),
        (BARE.replace("1.5", "inf"), "not finite"),
        (BARE.replace("1.5", "0"), "no curve of any length"),
        (BARE.replace("CIRCLE", "POINT"), "has no lines"),
        (BARE.replace("1.5", "1.5\n210\n0\n220\n1\n230\n1"), "one plane"),
    ],
)
def test_bad_files(sheet, text, cause):
    sheet.path.write_text(text)
    with pytest.raises(InputError, match=cause) as caught:
        read_drawing(sheet.path, units="mm")
    assert caught.value.faults[0].key == "file"


def test_the_plane_may_be_at_any_one_height(sheet):
    sheet.space.add_polyline3d([(x, y, 5) for x, y in CORNERS], close=True)
    sheet.space.add_circle((-9, 9, -5), 1, dxfattribs=MIRRORED)
    assert areas(sheet.read()) == exactly(800, PI)
    sheet.space.add_circle((20, 9), 1)
    assert "(21, 9) mm is -5 mm off" in str(sheet.refusal())


def test_limits(sheet):
    count = MOST_EDGES
    corners = [(99 * math.cos(a), 99 * math.sin(a)) for a in np.arange(count) * 2 * PI / count]
    sheet.space.add_lwpolyline(corners, close=True)
    assert areas(sheet.read()) == exactly(count / 2 * 99**2 * math.sin(2 * PI / count))
    sheet.space.add_circle((0, 0), 1)
    assert "2,000" in str(sheet.refusal())
    with sheet.path.open("wb") as file:
        file.truncate(MOST_BYTES + 1)
    with pytest.raises(InputError, match="20,000,000"):
        read_drawing(sheet.path)


@pytest.mark.parametrize("form", ["asc", "bin"])
def test_damaged_files_are_read_or_refused(sheet, form, capsys):
    sheet.space.add_lwpolyline([(0, 0, 0), (40, 0, 1), (40, 20, 0), (0, 20, 0)], "xyb", close=True)
    sheet.space.add_spline().set_closed(POINTS)
    sheet.document.blocks.new("hole").add_ellipse((0, 0), (2, 0), 0.5)
    sheet.space.add_blockref("hole", (30, 15))
    sheet.document.saveas(sheet.path, fmt=form)
    whole = sheet.path.read_bytes()
    separator = b"\n" if form == "asc" else b"\0"
    chance = random.Random(0)
    for _ in range(40):
        fields = whole.split(separator)
        at = chance.randrange(fields.index(b"AcDbEllipse"), fields.index(b"AcDbBlockReference") + 10)
        fields[at : at + chance.choice([1, 1, 1, 2, 9999])] = [
            chance.choice([b"", b"0", b"-1", b"nan", b"1e300", b"x"])
        ]
        sheet.path.write_bytes(separator.join(fields))
        try:
            areas(read_drawing(sheet.path))
        except InputError as error:
            assert error.faults[0].key in ("file", "layer", "units")
    assert not capsys.readouterr().err
