"""The stress field and the life field of a run, as VTU files and pictures."""

import math
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Any

from notchwise.core.errors import NotchwiseError
from notchwise.life.methods import METHODS
from notchwise.pipeline.evaluation import Evaluation
from notchwise.pipeline.life_field import LifeField, NotchLives, life_field
from notchwise.postprocess.vtu import write_field, write_surface
from notchwise.reporting.exhibits import as_solved, file_names

Writer = Callable[[Path], None]


class FieldFiles:
    """The life field is computed when its file is written, so that a failure there costs no other result."""

    def __init__(self, evaluation: Evaluation) -> None:
        self.evaluation, self.field = evaluation, evaluation.elastic.field
        self.life: LifeField | None = None
        lives = evaluation.assessment.lives if evaluation.case.analysis.life_field else {}
        if evaluation.problem.loading.path is None:  # the others take the loads in phase, each point in its own way
            lives = {name: life for name, life in lives.items() if METHODS[name].searches_surface}
        self.methods = {name: life for name, life in lives.items() if not math.isnan(life.repeats)}

    def writers(self) -> dict[str, Writer]:
        if self.field is None:
            return {}
        writers: dict[str, Writer] = {"field.vtu": self._field_file, "field.png": self._field_picture}
        return writers | ({"life.vtu": self._life_file, "life.png": self._life_picture} if self.methods else {})

    def _field_file(self, path: Path) -> None:
        assert self.field is not None
        mesh, (sizes, state) = self.field.mesh(), as_solved(self.evaluation)
        write_field(path, replace(mesh, stress=mesh.stress * sizes[:, None]), file_names(self.field.loads), state)

    def _field_picture(self, path: Path) -> None:
        from notchwise.reporting.pictures import save_field_picture

        save_field_picture(self.evaluation, path)

    def _life_file(self, path: Path) -> None:
        evaluation, notches = self.evaluation, []
        for notch in evaluation.notches:
            assert notch.elastic.field is not None
            problem = evaluation.problem if notch.elastic.notch == evaluation.elastic.notch else notch.problem
            notches.append(NotchLives(notch.elastic.field, problem, {n: notch.worst[n].life for n in self.methods}))
        self.life = life_field(notches)
        write_surface(path, self.life.skin, self.life.lives)

    def _life_picture(self, path: Path) -> None:
        from notchwise.reporting.pictures import save_life_picture

        if self.life is None:
            raise NotchwiseError("there is no life field")
        save_life_picture(self.evaluation, self.life, path)

    def findings(self) -> dict[str, Any]:
        """Each method's shortest life at a node of the surface."""
        if self.life is None:
            return {}
        shortest = {}
        for name in self.life.lives:
            least, node = self.life.shortest(name, self.evaluation.worst_spots[name].position)
            position = self.life.skin.nodes.position[node]
            shortest[name] = {"shortest": least, "position": position if math.isfinite(least) else None}
        return {"life_field": shortest}
