"""The stress field and the life field of a run, as VTU files and pictures."""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import cached_property, partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from notchwise.core.errors import NotchwiseError
from notchwise.life.methods import METHODS
from notchwise.pipeline.evaluation import Evaluation
from notchwise.pipeline.life_field import LifeField, NotchLives, life_field
from notchwise.postprocess.vtu import write_field, write_surface
from notchwise.reporting.drawing_process import PngFile
from notchwise.reporting.exhibits import as_solved, file_names
from notchwise.reporting.plots import Draw

if TYPE_CHECKING:
    from notchwise.reporting.pictures.surface import Surface

Writer = Callable[[Path], None]


class FieldFiles:
    """The life field is computed when a file needs it, so that a failure there costs no other result."""

    def __init__(self, evaluation: Evaluation) -> None:
        self.evaluation, self.field = evaluation, evaluation.elastic.field
        lives = evaluation.assessment.lives if evaluation.case.analysis.life_field else {}
        if evaluation.problem.loading.path is None:  # the others take the loads in phase, each point in its own way
            lives = {name: life for name, life in lives.items() if METHODS[name].searches_surface}
        self.methods = {name: life for name, life in lives.items() if not math.isnan(life.repeats)}

    def files(self) -> dict[str, Writer | PngFile]:
        if self.field is None:
            return {}
        of_stress: dict[str, Writer | PngFile] = {
            "field.vtu": self._field_file,
            "field.png": PngFile(self._field_figure),
        }
        of_life: dict[str, Writer | PngFile] = {"life.vtu": self._life_file, "life.png": PngFile(self._life_figure)}
        return of_stress | of_life if self.methods else of_stress

    @cached_property
    def _surface(self) -> "Surface":
        from notchwise.reporting.pictures.surface import surface_of

        assert self.field is not None
        return surface_of(self.field.mesh())

    def _field_file(self, path: Path) -> None:
        assert self.field is not None
        mesh, (sizes, state) = self.field.mesh(), as_solved(self.evaluation)
        write_field(path, replace(mesh, stress=mesh.stress * sizes[:, None]), file_names(self.field.loads), state)

    def _field_figure(self) -> Draw:
        from notchwise.reporting.pictures.stress import field_scene
        from notchwise.reporting.pictures.stress_figure import draw_field

        return partial(draw_field, field_scene(self.evaluation, self._surface))

    @cached_property
    def _life(self) -> LifeField | Exception:
        try:
            return life_field(self._notches())
        except Exception as error:
            return error

    def _notches(self) -> list[NotchLives]:
        evaluation, notches = self.evaluation, []
        for notch in evaluation.notches:
            assert notch.elastic.field is not None
            problem = evaluation.problem if notch.elastic.notch == evaluation.elastic.notch else notch.problem
            notches.append(NotchLives(notch.elastic.field, problem, {n: notch.worst[n].life for n in self.methods}))
        return notches

    def _life_file(self, path: Path) -> None:
        if isinstance(self._life, Exception):
            raise self._life
        write_surface(path, self._life.skin, self._life.lives)

    def _life_figure(self) -> Draw:
        from notchwise.reporting.pictures.life import life_scene
        from notchwise.reporting.pictures.life_figure import draw_life

        if isinstance(self._life, Exception):
            raise NotchwiseError("there is no life field")
        return partial(draw_life, life_scene(self.evaluation, self._life, self._surface))

    def findings(self) -> dict[str, Any]:
        """Each method's shortest life at a node of the surface."""
        if self.field is None or not self.methods or isinstance(self._life, Exception):
            return {}
        shortest = {}
        for name in self._life.lives:
            least, node = self._life.shortest(name, self.evaluation.worst_spots[name].position)
            position = self._life.skin.nodes.position[node]
            shortest[name] = {"shortest": least, "position": position if math.isfinite(least) else None}
        return {"life_field": shortest}
