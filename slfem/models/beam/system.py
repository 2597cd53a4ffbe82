"""The beam of a case as a series system: bending and shear at each of its sections."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from slfem.case.schema import table_of
from slfem.case.structure import STRUCTURE_TABLES, Beam
from slfem.models.beam.propagation import CorrosionModel, clipped_draws, positive_draws
from slfem.models.member_builder import Values
from slfem.numerics.arrays import Array, Indices
from slfem.physics.closed_forms.beam_resistance import (
    CrossSections,
    effective_depth,
    unit_moment,
    unit_shear,
)
from slfem.physics.corrosion import CorrodingBars
from slfem.physics.member import take_samples
from slfem.reliability.annual import SeriesSystem
from slfem.reliability.distributions import field_modes, field_values

MODES = ("bending", "shear")
"""Component m · sections + s is mode m at section s."""
_KNOTS = 9
_MOST_SOLVES = 2**14
_MOST_YEARS = 2**17
"""Sections by beams, and years by beams, in one chunk."""


@dataclass(frozen=True)
class BeamSections:
    """Cross-sections with their corroding bars: one array entry for each section of each beam."""

    sections: CrossSections
    bars: CorrodingBars
    steel_area: Array
    bond_factor: Array

    def failure_load(self, mode: str, time: Array | float) -> Array:
        """The uniform load that fails each section in kN/m, permanent and variable together."""
        area = self.steel_area * self.bars.remaining(time)
        if mode == "bending":
            return self.sections.bending_load(area)
        bond = np.where(self.bars.have_corroded(time), self.bond_factor, 1.0)
        return self.sections.shear_load(area * bond)


@dataclass(frozen=True)
class Beams:
    """The sampled beams of a case.

    A batch of values holds the first section of every beam, then the second, and so on.
    """

    corroding: CorrosionModel
    beam: Beam

    @cached_property
    def positions(self) -> Array:
        return np.linspace(0, self.beam.span, self.beam.sections)

    @cached_property
    def _field_modes(self) -> dict[str, Array]:
        """For each random value but the yearly load, the matrix that maps its draws to the sections."""
        stated, modes = self.corroding.variables.stated, {}
        for key in self.corroding.variables.names:
            model, length = stated[key].correlation, stated[key].correlation_length
            if model and length:
                modes[key] = field_modes(model, length, self.positions)
            else:
                modes[key] = np.ones((self.beam.sections, 0 if key == "beam.variable_load" else 1))
        return modes

    @cached_property
    def _rows(self) -> dict[str, Indices]:
        """The draws of each value. Leading modes come first, where Sobol points are most even."""
        counts = [modes.shape[1] for modes in self._field_modes.values()]
        ranks = np.array([rank for count in counts for rank in range(count)])
        rows, ends = np.argsort(np.argsort(ranks, kind="stable")), np.cumsum(counts, dtype=np.intp)
        return dict(zip(self._field_modes, np.split(rows, ends), strict=False))

    def system(self) -> SeriesSystem:
        self.corroding.engine  # noqa: B018  Refined once, before the threads ask for it.
        sections = self.beam.sections
        chunk = min(_MOST_SOLVES // sections, _MOST_YEARS // self.corroding.last_year)
        dimensions, components = sum(map(len, self._rows.values())), len(MODES) * sections
        return SeriesSystem(dimensions, components, self.beam.variable_load, self.respond, chunk)

    def drawn(self, z: Array) -> Values:
        rows = np.empty((len(self._field_modes), self.beam.sections, z.shape[1]))
        for row, (key, modes) in zip(rows, self._field_modes.items(), strict=True):
            row[:] = field_values(modes, z[self._rows[key]])
        return self.corroding.variables.drawn(rows.reshape(len(rows), rows.shape[1] * z.shape[1]))

    def sections_of(self, values: Values, initiation: Array) -> BeamSections:
        bars, span = self.corroding.bars(values, initiation), self.beam.span
        x = np.repeat(self.positions, len(initiation) // self.beam.sections)
        height, cover = (
            clipped_draws(values, "beam.height"),
            clipped_draws(values, "concrete.cover"),
        )
        depth = effective_depth(height, cover, bars.diameter)
        sections = CrossSections(
            moment=unit_moment(x, span),
            shear=unit_shear(x, span, depth),
            width=positive_draws(values, "beam.width"),
            depth=depth,
            yield_strength=positive_draws(values, "beam.yield_strength"),
            concrete_strength=positive_draws(values, "beam.concrete_strength"),
            aggregate_size=clipped_draws(values, "beam.aggregate_size"),
        )
        area, bond = (
            positive_draws(values, "beam.steel_area"),
            clipped_draws(values, "corrosion.bond_factor"),
        )
        return BeamSections(sections, bars, area, bond)

    def at_means(self) -> BeamSections:
        """One beam, before anything corrodes."""
        count, means = self.beam.sections, self.corroding.variables.means()
        values = {key: np.repeat(mean, count) for key, mean in means.items()}
        return self.sections_of(values, np.full(count, np.inf))

    def respond(self, z: Array, years: Array) -> tuple[Array, Indices]:
        """The variable load that each beam can carry at the end of each year, and where it fails."""
        count, values = z.shape[1], self.drawn(z)
        sections = self.sections_of(values, self._initiation(values, count))
        knots = years[np.linspace(0, len(years) - 1, min(len(years), _KNOTS)).astype(int), None]
        loads = np.hstack([sections.failure_load(mode, knots) for mode in MODES])
        loads = loads.reshape(len(knots), -1, count)
        least = loads.min(axis=1)
        capacity = np.repeat(least[0, :, None], len(years), axis=1)
        weakest = np.repeat(loads[0].argmin(axis=0)[:, None], len(years), axis=1)
        # A component only weakens. So it can govern between two knots only if it ends below what
        # the beam carried at the first of them, and only then is it followed year by year.
        for component, matters in enumerate((loads[1:] < least[:-1, None]).any(axis=0)):
            if len(beams := np.flatnonzero(matters)):
                mode, section = divmod(component, self.beam.sections)
                chosen = take_samples(sections, section * count + beams[:, None])
                load, before = chosen.failure_load(MODES[mode], years), capacity[beams]
                weakest[beams] = np.where(load < before, component, weakest[beams])
                capacity[beams] = np.minimum(load, before)
        return capacity - clipped_draws(values, "beam.permanent_load")[:count, None], weakest

    def _initiation(self, values: Values, count: int) -> Array:
        """Each section's time of initiation. One solve serves a beam unless that varies along it."""
        stated = self.corroding.variables.stated
        fields = (key for key in self._field_modes if stated[key].correlation)
        if any(table_of(key) not in STRUCTURE_TABLES for key in fields):
            return self.corroding.initiation(values)
        first = {key: value[:count] for key, value in values.items()}
        return np.tile(self.corroding.initiation(first), self.beam.sections)
