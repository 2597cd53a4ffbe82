"""Chloride ingress at constant coefficients: one material, two, and the simplified approach.

τ is in mm². In one material, x counts from where diffusion begins. With a layer on a salt-free
half-space, `z` is the distance past the interface, and `thickness` that of the layer past the
convection zone. `binder` is the binder content of the layer over that of the old concrete.
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy import special

from slfem.numerics.arrays import Array, Numbers
from slfem.physics.member import Member


def erfc_solution(x: Numbers, tau: Numbers, surface: Numbers, initial: Numbers = 0.0) -> Array:
    """Ingress into a uniform half-space (Eq. 2.5)."""
    return np.asarray(initial + (surface - initial) * special.erfc(x / (2 * np.sqrt(tau))))


def riemann_integral(
    x: float, tau: Array, edges: Array, heights: Array, surface: float | None
) -> Array:
    """Redistribution of a stepped profile (Eq. 4.9, 4.10 and 4.13, with their signs corrected).

    The face is treated by the method of images: an even reflection of the profile where it is
    sealed (`surface` is None), and an odd one where it is exposed.
    """

    def spread(at: float) -> Array:
        reached = special.erf((at - edges) / (2 * np.sqrt(tau)[..., None]))
        return np.asarray((heights * -np.diff(reached)).sum(axis=-1) / 2)

    if surface is None:
        return spread(x) + spread(-x)
    return spread(x) - spread(-x) + erfc_solution(x, tau, surface)


def coefficient_ratio(tau_new: Numbers, tau_old: Numbers) -> Array:
    """k_D = √(D_new / D_old), from the two diffusion times (Eq. 4.3)."""
    return np.asarray(np.sqrt(tau_new / tau_old))


def first_term(
    z: Numbers,
    thickness: Numbers,
    tau_new: Numbers,
    tau_old: Numbers,
    surface: Numbers,
    binder: float = 1.0,
) -> Array:
    """The content in the old concrete by the term n = 0 alone (Eq. 4.6)."""
    k = coefficient_ratio(tau_new, tau_old)
    shape = special.erfc((thickness + k * z) / (2 * np.sqrt(tau_new)))
    return np.asarray(2 * k * binder / (k * binder + 1) * surface * shape)


def composite_media(
    z: Numbers,
    thickness: Numbers,
    tau_new: Numbers,
    tau_old: Numbers,
    surface: Numbers,
    binder: float = 1.0,
) -> Array:
    """The full series: Eq. 4.1 in the layer (z < 0) and Eq. 4.2 in the old concrete."""
    k = coefficient_ratio(tau_new, tau_old)
    reflection, length = (1 - k * binder) / (1 + k * binder), 2 * np.sqrt(tau_new)
    # Terms die out through the reflection or through erfc, whichever is first.
    by_reflection = math.log(1e-12) / np.log(np.clip(np.abs(reflection), 1e-12, 1 - 1e-6))
    by_distance = 3 * length / np.maximum(thickness, 1e-12)
    terms = np.where(thickness > 0, np.minimum(by_reflection, by_distance), 0)
    shape = np.broadcast(z, thickness, k, surface).shape
    tables = [np.broadcast_to(each, shape).ravel() for each in (z, thickness, tau_new, tau_old)]
    reflection, terms = (np.broadcast_to(each, shape).ravel() for each in (reflection, terms))
    total = np.zeros(len(terms))
    for n in range(int(terms.max()) + 2):
        left = np.flatnonzero(terms + 1 >= n)  # Most samples need few terms, and some very many.
        total[left] += _term(n, reflection[left], binder, *(each[left] for each in tables))
    no_layer = special.erfc(z / (2 * np.sqrt(tau_old)))
    return np.asarray(surface * np.where(thickness > 0, total.reshape(shape), no_layer))


def _term(
    n: int, reflection: Array, binder: float, z: Array, thickness: Array, new: Array, old: Array
) -> Array:
    """Term n of the series for a surface content of 1. `new` and `old` are the diffusion times."""
    path, length = (2 * n + 1) * thickness, 2 * np.sqrt(new)
    term = first_term(np.maximum(z, 0), path, new, old, 1.0, binder)
    if (in_layer := z < 0).any():
        near, far = (special.erfc((path + sign * np.minimum(z, 0)) / length) for sign in (1, -1))
        term = np.where(in_layer, near - reflection * far, term)
    return reflection**n * term


@dataclass(frozen=True)
class SimplifiedApproach:
    """The simplified approach: ingress by one formula, on top of a fixed residual content.

    Eq. 4.11, with C_r and the choice of formula taken from the `nominal` member.
    """

    nominal: Member

    @property
    def residual_at_steel(self) -> float:
        """C_r, the residual content at the steel of the nominal member."""
        return float(self.nominal.initial(self.nominal.steel)[0])

    @property
    def has_two_layers(self) -> bool:
        nominal = self.nominal
        return bool(nominal.layers) and bool(nominal.cover[0] > nominal.removal[0])

    def at_steel(self, member: Member, times: Array, thickness: Array | None = None) -> Array:
        """The content at the steel: a row for each time and a column for each sample.

        `thickness` is that of the layer as sampled. Rahimi (2020) keeps a negative one in the
        formula.
        """
        if member.surface is None:
            raise ValueError("The simplified approach has nothing to say about a sealed face.")
        residual = self.residual(member)
        later = times[times > 0, None]
        tau = member.clocks[0].tau(later)
        if self.has_two_layers:
            layer = (member.interface if thickness is None else thickness) - member.face
            old = member.concrete.tau(later)
            remaining = member.cover - member.removal
            contents = residual + first_term(
                remaining, layer, tau, old, member.surface, member.binders[0]
            )
        else:
            depth = np.maximum(member.steel - member.face, 0)
            contents = erfc_solution(depth, tau, member.surface, residual)
        return np.vstack([residual, contents]) if times[0] == 0 else contents

    def residual(self, member: Member) -> Array:
        """C_r for each sample: at the nominal cover, with the sample's own initial chloride."""
        if self.nominal.cover[0] < self.nominal.removal[0]:
            return np.zeros(len(member))
        return member.residual.content(np.full(len(member), self.nominal.cover[0]))
