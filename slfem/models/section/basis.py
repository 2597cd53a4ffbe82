"""What a section's surrogate is made of: one-dimensional solves with the steel at other depths.

A bar or an edge acts much as if the steel lay at another depth, or against a wall. So the kernel
solves those, for the ingress and the redistribution apart.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from slfem.case.section import Section
from slfem.models.section.crack_basis import CrackBasis
from slfem.models.section.past_basis import PastExcess
from slfem.numerics.arrays import Array, Numbers
from slfem.physics.member import Member, ingress_part
from slfem.physics.residual import UniformProfile
from slfem.solvers.dolfinx.section_mesh import is_ever_exposed, unrepaired_member
from slfem.solvers.engine import Engine, at_times
from slfem.solvers.layered.discretisation import Discretiser, Fineness
from slfem.solvers.layered.graded_mesh import Extent

_INGRESS_DEPTHS = (1.0, 0.8, 0.55, 1.3)
"""As shares of the distance from the face to the steel."""
_RESIDUAL_SHIFTS = (0.0, -0.2, 0.15, 0.4)
"""As shares of the mean cover."""
_NOTABLE_SHARE = 0.01


class Basis:
    """The regression's basis functions at `times`, for samples like the `pilot`.

    `crack_depth` is that of the section's cracks in mm, unless they run through the repair.
    `old_crack_depth` is what they had before t = 0, if they are old.
    """

    def __init__(
        self,
        section: Section,
        pilot: Member,
        times: Array,
        crack_depth: float | None,
        old_crack_depth: float | None,
    ) -> None:
        self.times, self._cover = times, float(pilot.cover.mean())
        cuts = [stage.removal for stage in pilot.stages if stage.removal is not None]
        has_works = pilot.removal.any() or pilot.layers or any(s.layer for s in pilot.stages)
        self._with_unrepaired = bool(has_works or cuts) and section.has_bare_face
        residual = pilot.residual
        self._has_residual = not isinstance(residual, UniformProfile) or residual.background.any()
        self._has_ingress = is_ever_exposed(pilot)
        self._bar = section.bar_diameter or 20.0
        self._engines = [
            (_engine(each, times), _engine(each, times, walled=True))
            for each in self._variants(pilot)
        ]
        self._section, self._over_bar, self._whole_bar, self._cracks = section, None, None, None
        self._is_flat = section.shape == "crack" and not section.has_solid_bars
        first, *later = (
            (cut > pilot.cover).mean() > _NOTABLE_SHARE for cut in (pilot.removal, *cuts)
        )
        bar = section.bar_diameter
        if bar and (
            self._is_flat or any(later) or (first and (pilot.isotherms or old_crack_depth))
        ):
            self._whole_bar = _engine(self._as_in_one_dimension(pilot), times)
        elif bar and first and self._has_residual:
            self._over_bar = _engine(self._residual_over_bar(pilot), times)
        self._old_crack_depth, self._spacing = old_crack_depth, section.crack_spacing or np.inf
        if pilot.crack_conductance is not None and pilot.crack_conductance.any():
            self._cracks = CrackBasis(pilot, times, crack_depth, old_crack_depth, self._spacing)

    def _residual_over_bar(self, member: Member) -> Member:
        """The residual chloride alone, read over the whole depth of the bar."""
        return replace(_redistribution_part(member), bar_diameter=self._bar)

    def _as_in_one_dimension(self, member: Member) -> Member:
        return replace(member, bar_diameter=self._section.bar_diameter or 0.0)

    def at_start(self, member: Member) -> Array:
        """The content on the bars before anything has moved, as far as one face gives it."""
        return self._as_in_one_dimension(member).initial_at_steel

    def _variants(self, member: Member) -> list[Member]:
        member = replace(member, bar_diameter=0.0)
        return [member, unrepaired_member(member)] if self._with_unrepaired else [member]

    def __call__(self, member: Member) -> Array:
        """The value of each basis function, by function, time and sample."""
        values = [] if self._is_flat else self._for_bars_and_edges(member)
        if self._is_flat or self._cracks:
            point = self._variants(member)[0]

            def at_depth(cover: Array) -> Array:
                return at_times(self._engines[0][0], replace(point, cover=cover), self.times)

            sound = at_steel = at_depth(member.cover)
            if self._whole_bar:
                sound = at_times(self._whole_bar, self._as_in_one_dimension(member), self.times)
            values.append(sound[None].astype(np.float32))
            if self._cracks:
                values.append(self._cracks(member, at_depth, at_steel, sound))
                values += self._for_past_of_cracks(point, self._cracks)
        return np.concatenate(values)

    def _for_past_of_cracks(self, member: Member, cracks: CrackBasis) -> list[Array]:
        """The excess that old cracks had let in by t = 0, and what they move of it afterwards."""
        if not (member.crack_past and self._old_crack_depth):
            return []
        excess = PastExcess(member, member.crack_past, self._old_crack_depth, self._spacing)
        alone = [replace(_redistribution_part(member), residual=each) for each in excess.profiles]
        engine, left = self._engines[0][0], excess.shares_left(self.times)

        def on_bar(part: Member) -> Array:
            if self._whole_bar:
                return at_times(self._whole_bar, self._as_in_one_dimension(part), self.times)
            return at_times(engine, part, self.times)

        def at_depth(cover: Array) -> Array:
            return left[0] * at_times(engine, replace(alone[0], cover=cover), self.times)

        unspread = np.array([on_bar(part) for part in alone], np.float32)
        at_steel = np.concatenate([unspread * share for share in left])
        moved = cracks.moved(member, at_depth)
        return [each * regime for each in (at_steel, moved) for regime in excess.regimes]

    def _for_bars_and_edges(self, member: Member) -> list[Array]:
        solved = []
        for (usual, walled), each in zip(self._engines, self._variants(member), strict=True):
            for part, shifts in self._parts(each):
                solved.append(at_times(walled, part, self.times))
                solved += [
                    at_times(usual, replace(part, cover=part.cover + x), self.times) for x in shifts
                ]
        if self._over_bar:
            solved = self._with_cut_at_bar(solved, member)
        if member.back_surface is not None:
            solved += self._from_back_face(self._variants(member)[0])
        if self._whole_bar:
            solved.append(at_times(self._whole_bar, self._as_in_one_dimension(member), self.times))
        # A bar acts as a wall while the diffusion length is short beside it, and less so later.
        length = np.sqrt(member.concrete.tau(np.maximum(self.times, 1e-12)[:, None]))
        plain = np.array(solved, np.float32)
        return [plain, plain * (length / (length + self._bar)).astype(np.float32)]

    def _from_back_face(self, member: Member) -> list[Array]:
        """The ingress through the back face, to the bar's front and to places behind it."""
        assert member.back is not None
        part = _with_clean_front(ingress_part(member))
        bar = self._section.bar_diameter or 0.0
        distance = np.maximum(member.back - member.steel - bar, 0)
        shifts = [0.0, *(bar + (1 - share) * distance for share in _INGRESS_DEPTHS)]
        engine = self._engines[0][0]
        return [at_times(engine, replace(part, cover=part.cover + x), self.times) for x in shifts]

    def _with_cut_at_bar(self, solved: list[Array], member: Member) -> list[Array]:
        """The basis functions, with the residual chloride over the bar added where a cut may reach it.

        The content on a bar then jumps as the cut passes its back. Solves at fixed depths jump at
        other places, so they count only for a cut that ends in front of it.
        """
        assert self._over_bar
        start = len(_INGRESS_DEPTHS) + 1 if self._has_ingress else 0
        end = start + len(_RESIDUAL_SHIFTS) + 1
        in_front = member.removal <= member.cover
        behind = member.removal > member.cover + self._bar
        highest = at_times(self._over_bar, self._residual_over_bar(member), self.times)
        fixed = [each * in_front for each in solved[start:end]]
        return [*solved[:start], *fixed, highest, highest * behind, *solved[end:]]

    def _parts(self, member: Member) -> Iterator[tuple[Member, list[Numbers]]]:
        """Ingress and redistribution. With binding they do not add up, so the whole takes a place."""
        if self._has_ingress:
            distance = np.maximum(member.steel - member.inlet, 0)
            ingress = member if member.isotherms else ingress_part(member)
            yield ingress, [(share - 1) * distance for share in _INGRESS_DEPTHS]
        if self._has_residual or not self._has_ingress:
            yield _redistribution_part(member), [x * self._cover for x in _RESIDUAL_SHIFTS]


def _engine(pilot: Member, times: Array, walled: bool = False) -> Engine:
    # The content over a whole bar follows the jump at a cut, which needs more elements and steps.
    fineness = Fineness(2.5, 2.5) if pilot.bar_diameter else Fineness(1.0, 1.0)
    return Discretiser(pilot, times, Extent(walled=walled), np.float32).incremental(fineness)


def _with_clean_front(member: Member) -> Member:
    def clean(surface: Array | None) -> Array | None:
        return None if surface is None else np.zeros(len(member))

    stages = tuple(replace(stage, surface=clean(stage.surface)) for stage in member.stages)
    return replace(member, surface=clean(member.surface), stages=stages)


def _redistribution_part(member: Member) -> Member:
    back = None if member.back_surface is None else np.zeros(len(member))
    clean = _with_clean_front(member)
    stages = tuple(replace(stage, back_surface=back) for stage in clean.stages)
    return replace(clean, back_surface=back, build_up=None, stages=stages)
