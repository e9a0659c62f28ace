"""Where the axes stand in a figure that has only one pair, whose shape is free.

matplotlib's constrained layout gives much the same, but measures every tick some ten times.
"""

from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.text import Text
from matplotlib.transforms import Bbox

EDGE, GAP = 3, 4  # points: inside the figure's edge, and between a label and the numbers


def fit_axes(figure: Figure, axes: Axes, title: Text, legend_beside: bool) -> None:
    """Fill the figure but for the labels and the legend. The height comes first, since it sets the ticks on y."""
    edge, gap = (points * figure.dpi / 72 for points in (EDGE, GAP))
    left, bottom, right, top = figure.bbox.padded(-edge).extents
    for legend in figure.legends:
        if legend_beside:
            right = legend.get_window_extent().x0 - edge
        else:
            bottom = legend.get_window_extent().y1 + edge

    def place(*extents: float) -> None:
        axes.set_position(Bbox.from_extents(*extents).transformed(figure.transFigure.inverted()))

    place(left + 0.7 * figure.dpi, bottom, right, top)  # with a guess at the room for the numbers on y
    x_numbers = _numbers(axes.xaxis)
    below = axes.bbox.y0 - x_numbers.y0 + gap
    marks = [text.get_window_extent() for text in axes.texts]
    overhang = max(box.x1 for box in (axes.bbox, x_numbers, *marks)) - right
    right -= overhang + edge
    bottom += below + axes.xaxis.label.get_window_extent().height
    top -= title.get_window_extent().y1 - axes.bbox.y1

    place(axes.bbox.x0, bottom, right, top)
    beside = axes.bbox.x0 - _numbers(axes.yaxis).x0 + gap
    left += max(beside + axes.yaxis.label.get_window_extent().width, axes.bbox.x0 - x_numbers.x0)

    place(left, bottom, right, top)
    axes.xaxis.set_label_coords(0.5, -below / axes.bbox.height)
    axes.yaxis.set_label_coords(-beside / axes.bbox.width, 0.5)


def _numbers(axis: Axis) -> Bbox:
    """What an axis covers without its label."""
    axis.set_label_coords(0.5, 0.5)  # or else matplotlib measures the numbers once more, to place it
    axis.label.set_visible(False)
    covered = axis.get_tightbbox()
    axis.label.set_visible(True)
    return covered or axis.axes.bbox
