"""A shape with its converged solution, under any of its loads."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from notchwise.core.errors import InputError
from notchwise.core.notices import Notice
from notchwise.geometries import Shape
from notchwise.geometries.loads import load_faults
from notchwise.postprocess.reloaded import Reloaded, Rotating
from notchwise.postprocess.walls import wall_stresses
from notchwise.solvers.limits import Settings
from notchwise.solvers.notch_surface import RIDGE

# The solvers take half a second to import, which a case that needs no solve should not pay.
if TYPE_CHECKING:
    from notchwise.postprocess.solved_field import SolvedField
    from notchwise.solvers.convergence import Refinement


@dataclass(frozen=True, eq=False)
class SolvedShape:
    """The solution is that of the unit shape, so shapes that differ only in scale share it."""

    shape: Shape
    refinement: "Refinement"
    settings: Settings

    @cached_property
    def field(self) -> "SolvedField":
        """The stresses per unit gross nominal stress of each solved load."""
        from notchwise.postprocess.solved_field import SolvedField

        return SolvedField(self.refinement.solution, self.shape.scale)

    @cached_property
    def notches(self) -> tuple["SolvedField", ...]:
        """The field again for each notch, with only that notch to search."""
        from notchwise.postprocess.solved_field import OneNotch

        count = len(self.refinement.notch_peaks)
        return tuple(OneNotch(self.field, notch) for notch in range(count)) if count > 1 else (self.field,)

    @cached_property
    def walls(self) -> dict[str, float]:
        """The `wall_stresses` by load."""
        return dict(zip(self.field.loads, wall_stresses(self.refinement.solution).tolist(), strict=True))

    def under(
        self,
        loads: Sequence[str],
        section: str = "gross",
        bending_angle: float = 0.0,
        rotating: bool = False,
        notch: int | None = None,
    ) -> Reloaded:
        """The stresses per unit nominal stress on `section`, with the bending turned by `bending_angle` degrees."""
        if faults := load_faults(self.shape, loads, section, bending_angle):
            raise InputError(faults)
        turns = rotating and "bending" in loads
        rows = [self._shares(load, section, bending_angle) for load in loads]
        rows += [self._shares("bending", section, bending_angle + 90)] if turns else []
        return (Rotating if turns else Reloaded)(
            self.field if notch is None else self.notches[notch], tuple(loads), np.array(rows)
        )

    def _shares(self, load: str, section: str, bending_angle: float) -> list[float]:
        """One load as a combination of those that were solved. Cross bending stays a quarter turn ahead of bending."""
        angle = math.radians(bending_angle)
        cosine, sine = round(math.cos(angle), 15), round(math.sin(angle), 15)
        turned = {
            "bending": {"bending": cosine, "cross_bending": sine},
            "cross_bending": {"bending": -sine, "cross_bending": cosine},
        }
        shares = turned.get(load, {load: 1.0})
        per_gross = (self.shape.net_factor(load) if section == "net" else None) or 1.0
        shares = {axis: share * self.shape.moment_ratio(load, axis) for axis, share in shares.items()}
        return [shares.get(solved, 0.0) / per_gross + 0.0 for solved in self.field.loads]

    @property
    def warnings(self) -> tuple[Notice, ...]:
        """On the part, and on where its solution falls short."""
        refinement = self.refinement
        found = [*self.shape.cautions(), *self._near_ends()]
        if refinement.limit:
            found.append(
                Notice(
                    "not-converged",
                    f"Kt did not reach the tolerance of {100 * refinement.tolerance:.3g} %: its estimated error is "
                    f"{100 * refinement.shortfall:.2g} %. No finer mesh was solved, since {refinement.limit}.",
                )
            )
        if getattr(refinement.solution, "blunt", False):
            found.append(
                Notice(
                    "not-converged",
                    f"So shallow a cut leaves a blunt ridge, and the last {100 * RIDGE:g} % of the way to it is left "
                    "out. In torsion, or bending across the slot, a sharp ridge can see several per cent more than Kt.",
                )
            )
        return tuple(found)

    def _near_ends(self) -> Iterator[Notice]:
        if (effect := self.refinement.end_effect) is None:
            return
        notch, load = np.unravel_index(np.abs(effect).argmax(), effect.shape)
        if abs(change := effect[notch, load]) > 2 * self.refinement.tolerance:
            text = (
                f"An end is so near notch {notch + 1} that it {'raises' if change > 0 else 'lowers'} its Kt in "
                f"{self.field.loads[load].removeprefix('cross_')} by {100 * abs(change):.2g} %, against a longer part. "
                "That holds only if the load does enter there, as an elementary stress. If not, draw more of the part."
            )
            yield Notice("end-near-notch", text)

    @property
    def _reported_loads(self) -> tuple[str, ...]:
        return self.field.loads if self.settings.out_of_plane else self.shape.loads

    def convergence(self) -> list[dict[str, Any]]:
        """Each solve, with its gross Kt at the sampled points of the notch and the estimated error of those."""
        return [
            {
                "order": step.order,
                "elements": step.elements,
                "unknowns": step.unknowns,
                "kt": dict(zip(self._reported_loads, step.peaks.tolist(), strict=False)),
                "error": None if step.errors is None else float(step.errors.max()),
            }
            for step in self.refinement.steps
        ]
