"""Full solves of a case's section, one member at a time."""

from dataclasses import dataclass
from functools import cached_property
from types import TracebackType
from typing import Self

from mpi4py import MPI

from slfem.arrays import Array
from slfem.case.section import Section
from slfem.physics.member import Member
from slfem.physics.timeline import Leg, leg_edges, legs
from slfem.solvers.dolfinx.discretised import Discretised
from slfem.solvers.dolfinx.imported import Imported, import_mesh
from slfem.solvers.dolfinx.life import Solution, solve_life
from slfem.solvers.dolfinx.mesh import Model
from slfem.solvers.dolfinx.parametric import parametric_model
from slfem.solvers.dolfinx.past import past_legs
from slfem.solvers.dolfinx.runtime import on_first_rank
from slfem.solvers.dolfinx.transient import crack_clocks


@dataclass(frozen=True)
class Level:
    """A resolution: `refinement` divides the cell sizes, and `step` is in stretched time.

    A user's mesh has no refinement, but its cells can be `halved`.
    """

    refinement: float
    step: float
    halved: bool = False


FINE = Level(1.1, 0.06)
COARSE = Level(0.7, 0.12)
HALVED = Level(COARSE.refinement, COARSE.step, halved=True)


class SectionSolver:
    """Solves a section for one member at a time. `nominal` is the member at its means.

    Use it in a `with` block, on every MPI rank alike.
    """

    def __init__(self, section: Section, nominal: Member) -> None:
        self.section, self._nominal = section, nominal
        self._kept: dict[tuple[bool, bool, bool], Discretised] = {}
        self._current: Discretised | None = None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, kind: type | None, error: object, trace: TracebackType | None) -> None:
        while self._kept:
            self._kept.popitem()[1].close()

    @cached_property
    def imported(self) -> Imported | None:
        if self.section.shape != "mesh":
            return None
        return MPI.COMM_WORLD.bcast(on_first_rank(lambda: import_mesh(self.section, self._nominal)))

    @property
    def old_crack_depth(self) -> float | None:
        """How deep the cracks were before t = 0, in mm. None if they are all new."""
        if self._nominal.crack_past is None:
            return None
        return self.imported.old_crack_depth if self.imported else self.section.crack_depth

    @cached_property
    def _fixed(self) -> Model | None:
        return self.imported.model() if self.imported else None

    def solve(
        self, member: Member, times: Array, level: Level, shown: Array | None = None
    ) -> Solution:
        """The solution at `times`, which rise from 0, and at some others.

        The whole field is kept at those of them that are `shown`.
        """
        each_leg = list(legs(member, leg_edges(member, float(times[-1]))))
        past = past_legs(member) if self.old_crack_depth else []
        if (fixed := self._fixed) and not level.halved:
            return solve_life(fixed, past, each_leg, self._on_fixed_mesh, times, level.step, shown)
        if self.imported:
            model = self.imported.model(halved=True)
        else:
            refinement = level.refinement * (self.section.refinement or 1)
            cover = self._nominal.cover.item()
            model = parametric_model(self.section, past, each_leg, cover, refinement)
        try:
            return solve_life(
                model, past, each_leg, lambda leg: self._anew(model, leg), times, level.step, shown
            )
        finally:
            self._close_current()

    def _on_fixed_mesh(self, leg: Leg) -> Discretised:
        assert self._fixed
        terms = leg.member.is_coated, bool(crack_clocks(leg.member)), leg.start < 0
        if terms not in self._kept:
            self._kept[terms] = Discretised(self._fixed, leg)
        return self._kept[terms]

    def _anew(self, model: Model, leg: Leg) -> Discretised:
        self._close_current()
        self._current = Discretised(model, leg)
        return self._current

    def _close_current(self) -> None:
        if self._current:
            self._current.close()
        self._current = None
