"""What the picture of the life shows: the method that gives the shortest."""

import math

import numpy as np

from notchwise.core.errors import Fault, InputError
from notchwise.core.tensors import Array
from notchwise.life.answer import ENDLESS
from notchwise.life.cycles.loading import ConstantAmplitude
from notchwise.pipeline.evaluation import Evaluation
from notchwise.pipeline.life_field import LifeField
from notchwise.postprocess.field import Skin
from notchwise.reporting.pictures.camera import View, look_at
from notchwise.reporting.pictures.framing import place, root_reach
from notchwise.reporting.pictures.life_figure import LifeScene
from notchwise.reporting.pictures.surface import Surface
from notchwise.reporting.summary import count


@np.errstate(all="ignore")
def life_scene(evaluation: Evaluation, life_field: LifeField, surface: Surface) -> LifeScene:
    hot_spot, skin = evaluation.elastic.hot_spot, life_field.skin
    if hot_spot is None or not life_field.lives:
        raise InputError(
            Fault(None, "there is no life field to draw", "it needs a stress field, a load and a life method")
        )
    known = {name: life_field.shortest(name, hot_spot.position) for name in life_field.lives}
    method = min(known, key=lambda name: known[name][0])
    lives, (least, worst) = life_field.lives[method], known[method]
    reach, units = root_reach(evaluation), evaluation.case.report.units
    point, fails = skin.nodes.position[worst], math.isfinite(least)
    unit = "cycles" if isinstance(evaluation.problem.loading, ConstantAmplitude) else "blocks"

    title, subtitle = f"Life over the surface by {', '.join(known)}", f"No failure is predicted within 10¹² {unit}"
    if fails:
        title = f"Life over the surface by {method}" + f", the shortest of {len(known)} methods" * (len(known) > 1)
        subtitle = f"Shortest at a node: {count(least)} {unit}, at {place(point, reach, units)}"
    axes = look_at(surface, point, skin.nodes.normal[worst], evaluation.case.shape)
    return LifeScene(
        title=title,
        subtitle=subtitle,
        view=View(surface, axes, point, reach, units),
        skin=skin,
        lives=lives,
        on_surface=np.full(len(surface.points), np.nan) if surface.plane else _onto(surface, skin, lives),
        unit=unit,
        endless=ENDLESS,
    )


def _onto(surface: Surface, skin: Skin, lives: Array) -> Array:
    """The lives at the surface's points, and NaN off the free surface. An edge takes the worse of its two faces."""
    near = 1e-9 * np.ptp(surface.points, axis=0).max()
    direction = np.sqrt([2, 3, 5]) / np.sqrt(10)  # oblique to any grid, so that few points are level along it
    height, own_height = skin.nodes.position @ direction, surface.points @ direction
    order = np.argsort(height)
    first, end = np.searchsorted(height[order], [own_height - near, own_height + near])
    found = np.full(len(surface.points), np.nan)
    for step in range((end - first).max()):
        points = np.flatnonzero(first + step < end)
        nodes = order[first[points] + step]
        same = np.linalg.norm(surface.points[points] - skin.nodes.position[nodes], axis=1) < near
        found[points[same]] = np.fmin(found[points[same]], lives[nodes[same]])
    return found
