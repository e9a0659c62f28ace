from concurrent.futures import ThreadPoolExecutor
from itertools import combinations

import numpy as np
import pytest
from PIL import Image

from notchwise.core.charts import Chart, Series
from notchwise.core.errors import InputError
from notchwise.reporting.plots import draw_chart, save_chart

pytestmark = pytest.mark.filterwarnings("error")


def test_users_text_stays_text(tmp_path):
    text = r"_cost $\nonsense{$ 鋼"
    chart = Chart("c", text, text, text, (Series(text, [1, 2], [3, 4]),), marks=((text, 1.5),))
    save_chart(chart, tmp_path / "c.SVG")
    assert (tmp_path / "c.SVG").read_text(encoding="utf-8").count(text) == 5


@pytest.mark.parametrize("logarithmic", [False, True])
@pytest.mark.parametrize("values", [[], [np.nan, np.inf], [0, -1], [5, 5], [1, np.inf, 1e300]])
def test_values_that_cannot_be_shown(tmp_path, values, logarithmic):
    series = (Series("a", values, values), Series("b", values, values, "points", shade=values))
    save_chart(Chart("c", "t", "x", "y", series, logarithmic, logarithmic, (("m", np.inf),)), tmp_path / "c.png")
    assert (tmp_path / "c.png").read_bytes()[1:4] == b"PNG"


def test_twenty_series_all_look_different():
    figure = draw_chart(Chart("c", "t", "x", "y", tuple(Series(f"s{i}", [0, 1], [0, i]) for i in range(20))))
    assert len({(line.get_color(), str(line._unscaled_dash_pattern)) for line in figure.axes[0].lines}) == 20


def test_threads_draw_the_same_picture(tmp_path):
    chart = Chart("c", "t", "x", "y", (Series("a", [1, 1e6], [1e6, 1]),), log_x=True, log_y=True)
    paths = [tmp_path / f"{i}.png" for i in range(3)]
    with ThreadPoolExecutor(3) as pool:
        list(pool.map(save_chart, [chart] * 3, paths))
    assert len({path.read_bytes() for path in paths}) == 1


def test_unknown_suffix(tmp_path):
    with pytest.raises(InputError, match="png"):
        save_chart(Chart("c", "t", "x", "y", ()), tmp_path / "c.bmp")


def test_the_file_has_the_figures_pixels(tmp_path):
    chart = Chart("c", "t", "x", "y", (Series("a", [0, 1], [0, 1]),))
    save_chart(chart, tmp_path / "c.png")
    canvas = draw_chart(chart).canvas
    canvas.draw()
    with Image.open(tmp_path / "c.png") as image:
        assert np.array_equal(image.convert("RGBA"), canvas.buffer_rgba())
        assert image.info["dpi"] == pytest.approx((160, 160), abs=0.02)


def numbers(axis):
    low, high = axis.get_view_interval()
    ticks = (*axis.get_major_ticks(), *axis.get_minor_ticks())
    return [tick.label1 for tick in ticks if low <= tick.get_loc() <= high and tick.label1.get_text()]


@pytest.mark.parametrize(
    ("x", "y", "logarithmic", "count"),
    [([0, 1e5], [-0.00123, 0.001], False, 1), ([0, 3e8], [0, 4e9], False, 12), ([2e5, 9e5], [1e-12, 1], True, 8)],
    ids=["wide numbers", "multipliers and a legend beside", "numbered minor ticks and a tall legend"],
)
def test_all_the_text_is_inside_the_figure_and_apart(x, y, logarithmic, count):
    series = tuple(Series(f"a series with the number {index}", x, y) for index in range(count))
    figure = draw_chart(Chart("c", "a long title " * 6, "σ_max", "K_t", series, logarithmic, logarithmic))
    figure.canvas.draw()
    axes = figure.axes[0]
    texts = [text for text in axes.get_children() if hasattr(text, "get_text") and text.get_text()]
    for axis in (axes.xaxis, axes.yaxis):
        texts += [axis.label, *numbers(axis), *[axis.offsetText] * bool(axis.offsetText.get_text())]
    boxes = [each.get_window_extent() for each in (axes, *texts, *figure.legends)]
    assert all(figure.bbox.contains(*box.p0) and figure.bbox.contains(*box.p1) for box in boxes)
    assert not any(box.overlaps(other) for box, other in combinations(boxes, 2))


def test_a_logarithmic_axis_has_powers_of_ten_and_ticks_between_them():
    figure = draw_chart(Chart("c", "t", "x", "y", (Series("", [1e-6, 1e-3], [1, 2]),), log_x=True))
    figure.canvas.draw()
    assert [text.get_text() for text in numbers(figure.axes[0].xaxis)] == ["10⁻⁶", "10⁻⁵", "10⁻⁴", "10⁻³"]
    between = [step * 10.0**power for power in (-6, -5, -4) for step in range(2, 10)]
    assert figure.artists[0].get_xdata() == pytest.approx([8e-7, 9e-7, *between])
