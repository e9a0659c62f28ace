"""What a notebook shows of a shape and of a result."""

import base64
import html
import pickle
import re
from xml.etree import ElementTree

import notchwise
from notchwise.geometries import BarShoulder

PLATE = {"geometry": {"shape": "plate-hole", "width": 25, "radius": 4}, "name": "<b>mine</b>"}


def images(markup):
    return [base64.b64decode(data) for data in re.findall(r'base64,([^"]+)"', markup)]


def test_a_shape_shows_its_sketch():
    views = map(ElementTree.fromstring, images(BarShoulder(diameter=40, depth=5, radius=2)._repr_html_()))
    labels = {label.text for view in views for label in view.iter("{http://www.w3.org/2000/svg}text")}
    assert {"⌀40", "5", "R2"} <= labels


def test_a_result_shows_its_summary_and_its_own_picture(tmp_path):
    result = notchwise.run(PLATE, tmp_path)
    picture = (tmp_path / "field.png").read_bytes()
    shown = result._repr_html_()
    assert str(result) in html.unescape(shown) and "<b>" not in shown
    assert images(shown) == [picture]
    notchwise.run({"geometry": PLATE["geometry"] | {"radius": 6}})
    assert images(pickle.loads(pickle.dumps(result))._repr_html_()) == [picture]
    assert images(notchwise.load_result(tmp_path)._repr_html_()) == [picture]


def test_a_result_whose_file_has_changed_shows_no_picture_of_the_new_one(tmp_path):
    (history := tmp_path / "load.csv").write_text("stress [MPa]\n0\n100\n0\n")
    load = {"section": "net", "tension": {"history": str(history)}}
    result = notchwise.run(PLATE | {"load": load, "analysis": {"methods": []}})
    history.write_text("stress [MPa]\n0\n200\n0\n")
    known = notchwise.run({"geometry": {"shape": "known-kt", "kt": 2}})
    assert not images(result._repr_html_()) and not images(known._repr_html_())
