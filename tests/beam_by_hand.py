"""The beam of TNO (2025), written out apart from the package: error function, Cholesky fields, and
each year's load drawn and set against the resistances.
"""

import numpy as np
from scipy import special, stats

X = np.linspace(0, 10_000, 21)


def failures(count, years, cover, rate, variable_load, concrete_strength=28, seed=1):
    """For each year, the beams that fail in bending, and those that fail in shear alone."""
    rng = np.random.default_rng(seed)

    def normal(mean, cov):
        return mean * (1 + cov * rng.standard_normal((count, 1)))

    def field(power):
        matrix = np.exp(-((np.abs(X[:, None] - X) / 2000) ** power)) + 1e-10 * np.eye(21)
        return rng.standard_normal((count, 21)) @ np.linalg.cholesky(matrix).T

    def lognormal(mean, cov, z):
        return mean / np.sqrt(1 + cov**2) * np.exp(np.sqrt(np.log(1 + cov**2)) * z)

    surface, k_g = 2.9 * (1 + 0.28 * field(1)), 0.56 * (1 + 0.08 * field(1))
    exponent, skin = rng.beta(23.97, 25.97, (count, 1)), 50 * rng.beta(2.098, 9.557, (count, 1))
    argument = special.erfcinv(0.49 / np.maximum(surface - 0.01, 0.49 + 1e-9))
    tau = (np.maximum(cover - skin, 0) / (2 * argument)) ** 2
    start = (tau / (88.3 * k_g * (28 / 365.25) ** exponent)) ** (1 / (1 - exponent))

    bar = np.sqrt(4 * normal(4021, 0.02) / (5 * np.pi))
    speed = 0.0116 * np.maximum(normal(rate, 0.2), 0) * normal(3, 0.11)
    f_y = lognormal(280, 0.11, rng.standard_normal((count, 1)))
    f_c, d = lognormal(concrete_strength, 0.06, field(2)), 875 - cover - bar / 2
    permanent, scale = normal(10, 0.1), 0.15 * variable_load * np.sqrt(6) / np.pi
    load = stats.gumbel_r(variable_load - 0.5772157 * scale, scale)

    alive, counts = np.ones(count, bool), []
    for year in range(1, years + 1):
        q = permanent + load.rvs((count, 1), rng)
        left = np.maximum(bar - 2 * speed * np.maximum(year - start, 0), 1e-6)
        area = 5 * np.pi / 4 * left**2
        moment, shear = q * X * (10_000 - X) / 2, q * np.minimum(np.abs(5000 - X), 5000 - d)
        bending = moment > area * f_y * (d - 7 / 18 * area * f_y / (0.75 * f_c * 375))
        strain = 0.41 * moment / (0.9 * d * 200_000 * area * np.where(year >= start, 0.75, 1))
        shearing = shear > np.sqrt(f_c) * 375 * d / 3 / (1 + 120 * strain * d / 32)
        bends, shears = alive & bending.any(axis=1), alive & shearing.any(axis=1)
        counts.append([bends.sum(), (shears & ~bends).sum()])
        alive &= ~(bends | shears)
    return np.array(counts)
