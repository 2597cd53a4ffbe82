"""Basis functions for a crack: what it adds to the chloride of the sound member.

The crack is taken to be in a steady state, G·u'' = 2·Y·(u - C), between what it carries
(G = w·D_cr) and what its two walls take up (Y ≈ τ' / √τ). C is the sound member's content. The excess
u - C spreads from the tip by diffusion. That is only a shape: full solves give the weights.
"""

from collections.abc import Callable, Iterator
from itertools import pairwise

import numpy as np

from slfem.numerics.arrays import Array, Mask
from slfem.physics.member import Member
from slfem.physics.timeline import Leg, leg_edges, legs

UPTAKES = (0.2, 0.7, 2.5)
"""Factors on Y, since the walls' history is not known."""
_SHARES = (0.0, 0.25, 0.5, 0.75, 1.0)
"""The nodes from the crack's mouth to the steel or, if that comes first, to its tip."""
_PAST_STEEL = (0.3, 0.8)
"""Further nodes, as shares of the depth of the steel. The crack behind them is left out."""


class CrackBasis:
    """The basis functions of cracks `depth` mm deep, or through all new layers if that is None.

    `old_depth` is the original depth that they reached before t = 0, if they are old.
    """

    def __init__(
        self,
        pilot: Member,
        times: Array,
        depth: float | None,
        old_depth: float | None,
        spacing: float,
    ) -> None:
        self._times, self._depth, self._spacing = times, depth, spacing
        self._old_tip = old_depth or -np.inf
        self._edges = leg_edges(pilot, float(times[-1]))

    def __call__(
        self, member: Member, at_depth: Callable[[Array], Array], at_steel: Array, sound: Array
    ) -> Array:
        """By function, time and sample: how far the content at a crack passes the `sound` one.

        `at_depth` gives the sound member's content at an original depth, by time and sample.
        It is `at_steel` at the front of a bar, and `sound` where it is highest on that bar.
        """
        parts = []
        for rows, excesses, regimes in self._by_leg(member, at_depth):
            added = np.maximum(excesses + (at_steel[rows] - sound[rows]).astype(np.float32), 0)
            parts.append((regimes[:, None] * added).reshape(-1, *added.shape[1:]))
        return _from_start(parts)

    def moved(self, member: Member, at_depth: Callable[[Array], Array]) -> Array:
        """By function, time and sample: what the crack brings to the steel of the chloride `at_depth`.

        It is negative where the crack drains that chloride.
        """
        return _from_start([excesses for _, excesses, _ in self._by_leg(member, at_depth)])

    def _by_leg(
        self, member: Member, at_depth: Callable[[Array], Array]
    ) -> Iterator[tuple[Mask, Array, Array]]:
        """For each leg, its rows of the times and the two results of `_excesses`."""
        tip = np.full(len(member), self._old_tip)
        # A repair moves the nodes. Within its period, only the face may change.
        repairs = [s.start for s in member.stages if s.layer or s.removal is not None]
        for leg in legs(member, self._edges):
            now, rows = leg.member, (self._times > leg.start) & (self._times <= leg.end)
            if leg.start in (0, *repairs):
                laid, surface = leg, now.original_depth(np.zeros(1))
                through = now.fronts[len(now.layers) - len(now.as_built)]
                tip = np.maximum(tip, surface + (through if self._depth is None else self._depth))
                nodes = _nodes(now, tip - surface)
                contents = np.array([at_depth(surface + x) for x in nodes], np.float32)
            is_open = now.surface_resistance(np.log(self._times[rows, None] - leg.start)) == 0
            yield rows, *self._excesses(laid, self._times[rows], nodes, contents[:, rows], is_open)

    def _excesses(
        self, leg: Leg, times: Array, nodes: Array, contents: Array, is_open: Array
    ) -> tuple[Array, Array]:
        """Estimates of u - C at the steel, and shares from 0 to 1 for their weights to vary with."""
        member, years = leg.member, (times - leg.start)[:, None].astype(np.float32)
        assert member.crack_conductance is not None
        clocks = [clock.rounded(np.float32) for clock in member.clocks]
        taus = np.maximum([clock.tau(years) for clock in clocks], np.float32(1e-12))
        lengths = np.sqrt(taus)
        # t·τ', which is less than τ where a material ages.
        rates = np.maximum(4 * (taus - [clock.tau(0.75 * years) for clock in clocks]), 0.02 * taus)
        # The walls fill up once the chloride from two cracks meets.
        walls = 2 * rates / taus * np.minimum(lengths, self._spacing / 2)
        walls *= np.array(member.binders, np.float32)[:, None, None]
        fronts = [np.zeros(len(member)), *member.fronts[1:], np.full(len(member), np.inf)]

        def summed(by_material: Array, start: Array, end: Array) -> Array:
            widths = np.diff(np.clip(fronts, start, end), axis=0).astype(np.float32)
            return np.asarray(np.einsum("mn,mtn->tn", widths, by_material))

        carried = member.crack_conductance.astype(np.float32) * years
        links = [
            carried / gap for gap in np.maximum(np.diff(nodes, axis=0), 0.1).astype(np.float32)
        ]
        bounds = [nodes[0], *(nodes[1:] + nodes[:-1]) / 2, nodes[-1]]
        uptakes = [summed(walls, *span) + 1e-9 for span in pairwise(bounds)]
        uptakes[-1] += rates[-1]  # The tip drains into the concrete behind it.
        uptakes[0] += is_open * np.float32(1e12)
        last = len(_SHARES) - 1
        gap = summed(0.5 / lengths, nodes[last], np.maximum(member.steel, nodes[last]))
        front = np.exp(-gap * (1.1 + 0.75 * gap))  # Close to erfc, and much quicker.
        spreads = front, front * np.exp(-2 * np.sqrt(gap))
        walls_at = [content_at(last, links, [k * y for y in uptakes], contents) for k in UPTAKES]
        excesses = [(wall - contents[last]) * spread for wall in walls_at for spread in spreads]
        to_steel = nodes[0], np.maximum(member.steel, nodes[0] + 0.1)
        along = summed(np.sqrt(walls / np.maximum(carried, 1e-9)), nodes[0], nodes[last])
        regimes = (
            np.ones_like(along),
            1 / (1 + summed(0.5 / lengths, *to_steel) ** 2),  # How far the sound ingress has come.
            1 / (1 + along),  # How far the crack's has.
            summed(rates / taus, *to_steel) / (to_steel[1] - to_steel[0]),  # 1 - α on the way.
            1 / (1 + (nodes[last] - nodes[0]) / lengths[-1]),  # How nearly the crack is a point.
        )
        return np.array(excesses), np.array(regimes, np.float32)


def _from_start(parts: list[Array]) -> Array:
    """The values of all legs, after a 0 for t = 0."""
    functions, _, samples = parts[0].shape
    return np.concatenate([np.zeros((functions, 1, samples)), *parts], axis=1, dtype=np.float32)


def _nodes(member: Member, tip: Array) -> Array:
    """x along the crack, a row for each node."""
    mouth = np.minimum(member.convection_depth, member.steel)
    tip = np.maximum(tip, mouth)
    passed = np.minimum(member.steel, tip)
    past = [np.minimum(passed + share * member.steel, tip) for share in _PAST_STEEL]
    return np.array([*(mouth + share * (passed - mouth) for share in _SHARES), *past])


def content_at(node: int, links: list[Array], uptakes: list[Array], contents: Array) -> Array:
    """The content u at one node along the crack, from its tridiagonal system.

    `links` are the conductances between the nodes, and `uptakes` those from each to its content.
    """
    conductance, inflow = uptakes[node], uptakes[node] * contents[node]
    for others in (range(node), range(len(uptakes) - 1, node, -1)):
        held = source = np.zeros_like(inflow)
        for other in others:
            link = links[other if other < node else other - 1]
            held, source = held + uptakes[other], source + uptakes[other] * contents[other]
            share = link / (link + held)
            held, source = held * share, source * share
        conductance, inflow = conductance + held, inflow + source
    return np.asarray(inflow / conductance)
