"""A notched section under a rising load, in small-strain plasticity: Newton's method with step cutting."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from notchwise.core.errors import SolverError
from notchwise.core.tensors import Array
from notchwise.geometries.bodies import Body, Sheet
from notchwise.geometries.grading import grade
from notchwise.geometries.mesh import Grading, SectionMesh, mesh_section
from notchwise.geometries.section import Point, Section
from notchwise.solvers.banded import BandedStiffness
from notchwise.solvers.elasticity import SectionLoading, derivatives
from notchwise.solvers.j2 import Flow, PowerLawSolid, Response, State
from notchwise.solvers.kinematics import kinematics
from notchwise.solvers.space import TriangleSpace

NET_STRAIN_LIMIT = 0.02  # the mean plastic strain within one ligament of the root that marks the limit load
SMALLEST_STEP = 2e-3  # of the load reached: how closely the limit load is found
ITERATIONS = 20


@dataclass(frozen=True, eq=False)
class Equilibrium:
    load: float  # gross nominal stress
    displacement: Array  # (unknowns,)
    state: State
    net_strain: float


def _lengthened(section: Section) -> Section:
    """Longer by one width. Plastic flow carries an end's disturbance further than elasticity does."""
    end = section.loaded_end
    extra = section.end_width

    def moved(point: Point) -> Point:
        return (point[0] + extra, point[1]) if point in (end.start, end.end) else point

    edges = (replace(edge, start=moved(edge.start), end=moved(edge.end)) for edge in section.edges)
    return replace(section, edges=tuple(edges))


def plastic_mesh(section: Section, body: Body, fineness: float) -> SectionMesh:
    """The elastic grading, and small elements across the ligament too, since all of it may flow."""
    longer = _lengthened(section)
    elastic = grade(longer, body, fineness)
    arc = section.arc
    ligament = [0, -np.cos(arc.start) * section.ligament]
    middle_and_end = arc.at(arc.start) + np.outer([0.5, 1], ligament)
    sources = np.vstack([elastic.sources, middle_and_end])
    sizes = np.append(elastic.sizes, np.full(2, 0.3 * fineness * section.ligament))
    return mesh_section(longer.edges, body, Grading(sources, sizes, 0.8 * elastic.growth))


class PlasticModel:
    """One load on a `plastic_mesh` of the section. From order 4, triangles do not lock under flow at constant volume
    (Scott and Vogelius)."""

    def __init__(self, section: Section, body: Body, space: TriangleSpace, load: str, solid: PowerLawSolid) -> None:
        self.space = space
        self.flow = Flow(solid, (0, 1, 3) if body == Sheet("plane-stress") else (0, 1, 2, 3))
        (group,) = kinematics(body, (load,))
        at = derivatives(space, body)
        modal = np.tensordot(self.flow.modes, group.operator[list(self.flow.components)], 1)
        # (cells, points, modes, unknowns of a cell)
        self._strains = np.einsum("mdk,cpka->cpmad", modal, at.values).reshape(*at.volumes.shape, len(modal), -1)
        self._flat = self._strains.reshape(len(space.cells), -1, self._strains.shape[-1])
        self._volumes = at.volumes[..., None]
        self._unknowns = (2 * space.cells[..., None] + np.arange(2)).reshape(len(space.cells), -1)
        loading = SectionLoading(section, body, space)
        self._forces = loading.forces(load, group).ravel()
        self._held = loading.held(load, group).ravel()
        # The linear traction of bending would overload the corners of an end that yields, so the added length does not.
        in_the_part = at.positions[..., 0] < section.loaded_end.start[0]
        self._may_yield = in_the_part | (load == "tension")
        root = section.arc.at(section.arc.start)
        distance = np.linalg.norm(at.positions - root, axis=-1) / section.ligament
        net = at.volumes * np.clip(3 - 2.5 * distance, 0, 1)  # a soft edge at 1, so that the mesh hardly matters
        self._net = net / net.sum()
        self.unloaded = Equilibrium(0.0, np.zeros(len(self._forces)), self.flow.virgin(*at.volumes.shape), 0.0)
        # The elastic displacement under a unit load.
        self.elastic = self._correction(self._respond(self.unloaded.displacement, self.unloaded), self._forces)

    def march(self, loads: Array, net_strain_limit: float = np.inf) -> Iterator[Equilibrium]:
        """Every converged step on the way through rising loads. It ends early, at the limit load, when even a small
        step finds no equilibrium or strains the net section beyond the limit."""
        current = self.unloaded
        rate = self.elastic  # displacement per unit load, which predicts the next step
        step = np.inf
        for target in loads.tolist():
            while current.load < target:
                load = target if target - current.load < 1.01 * step else current.load + step
                step = load - current.load
                found = self._equilibrium(load, current.displacement + step * rate, current)
                if found is not None and found.net_strain <= net_strain_limit:
                    rate = (found.displacement - current.displacement) / step
                    current = found
                    yield current
                    # Grow again, unless the limit is within a step at this rate of flow.
                    if current.net_strain < net_strain_limit / 2:
                        step *= 2
                elif step < SMALLEST_STEP * (current.load or 1e-3 * loads[0]):
                    return
                else:
                    step /= 2

    def _equilibrium(self, load: float, displacement: Array, before: Equilibrium) -> Equilibrium | None:
        applied = load * self._forces
        work = load * applied @ self.elastic
        try:
            with np.errstate(over="raise", invalid="raise", divide="raise", under="ignore"):
                response = self._respond(displacement, before)
                residual = applied - self._internal(response)
                for _ in range(ITERATIONS):
                    correction = self._correction(response, residual)
                    descent = correction @ residual
                    share = 1.0
                    moved = self._modal(correction)
                    # The step's energy is convex. Shorten a correction that goes far past its minimum.
                    for _ in range(8):
                        response = self._respond(displacement + share * correction, before)
                        residual = applied - self._internal(response)
                        slope = correction @ residual
                        if slope > -0.5 * descent or descent < 1e-12 * work:
                            break
                        share *= max(0.2, float(descent / (descent - slope)))
                    else:
                        return None
                    displacement = displacement + share * correction
                    state = response.state
                    # By the largest strain, not by energy, to which a sharp root adds next to nothing.
                    if np.abs(moved).max() < 1e-3 * np.abs(state.stress + state.plastic).max():
                        net_strain = float(np.sum(self._net * state.equivalent_plastic_strain))
                        return Equilibrium(load, displacement, state, net_strain)
        except (SolverError, FloatingPointError, np.linalg.LinAlgError):
            pass  # a mechanism: the caller cuts the step
        return None

    def _modal(self, displacement: Array) -> Array:
        return (self._flat @ displacement[self._unknowns][..., None]).reshape(self._strains.shape[:3])

    def _respond(self, displacement: Array, before: Equilibrium) -> Response:
        return self.flow.respond(self._modal(displacement), before.state, self._may_yield)

    def _internal(self, response: Response) -> Array:
        forces = (response.state.stress * self._volumes).reshape(len(self._flat), 1, -1) @ self._flat
        return np.bincount(self._unknowns.ravel(), forces.ravel(), len(self._forces)).astype(float)

    def _correction(self, response: Response, residual: Array) -> Array:
        softened = self._flat * (response.softening * self._volumes).reshape(len(self._flat), -1, 1)
        along = ((response.normal * np.sqrt(self._volumes))[:, :, None] @ self._strains)[:, :, 0]
        matrices = softened.transpose(0, 2, 1) @ self._flat - along.transpose(0, 2, 1) @ along
        return BandedStiffness(self.space, matrices).solve(residual[:, None], self._held)[:, 0]
