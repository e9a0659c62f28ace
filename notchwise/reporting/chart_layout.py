"""Where the axes stand in a figure that has only one pair, of any aspect.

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
    room = figure.bbox.padded(-edge)
    left, bottom, right, top = room.extents
    for legend in figure.legends:
        if legend_beside:
            right = legend.get_window_extent().x0 - edge
        else:
            bottom = legend.get_window_extent().y1 + edge

    def place(*extents: float) -> None:
        axes.set_position(Bbox.from_extents(*extents).transformed(figure.transFigure.inverted()))

    place(left + 0.7 * figure.dpi, bottom, right, top)
    x_numbers = _numbers(axes.xaxis)
    below = axes.bbox.y0 - x_numbers.y0 + gap
    right -= max(box.x1 for box in (axes.bbox, x_numbers, *map(_extent, axes.texts))) - right + edge
    bottom += below + _extent(axes.xaxis.label).height
    top -= _extent(title).y1 - top

    place(axes.bbox.x0, bottom, right, top)
    beside = axes.bbox.x0 - _numbers(axes.yaxis).x0 + gap
    left += max(beside + _extent(axes.yaxis.label).width, axes.bbox.x0 - x_numbers.x0)

    place(left, bottom, right, top)
    axes.xaxis.set_label_coords(0.5, -below / axes.bbox.height)
    axes.yaxis.set_label_coords(-beside / axes.bbox.width, 0.5)


def _extent(text: Text) -> Bbox:
    return text.get_window_extent()


def _numbers(axis: Axis) -> Bbox:
    """What an axis covers without its label."""
    axis.set_label_coords(0.5, 0.5)  # or else matplotlib measures the numbers once more, to place it
    axis.label.set_visible(False)
    covered = axis.get_tightbbox()
    axis.label.set_visible(True)
    return covered or axis.axes.bbox
