"""The posterior of a zone and of its measured places, by a Markov chain.

A zone is a vector of parameters: four of its own, and then `PER_MATERIAL` for each material. A place
has ln A and ln L for each material. Contents are in % of binder.

Every step is a Metropolis step. Its size and direction come from the difference of two earlier
states, as in differential evolution, so the chain needs no tuning to a survey.
"""

import math
from typing import NamedTuple

import numpy as np

from slfem.models.zone.shapes import LONGEST, SHORTEST
from slfem.models.zone.survey import CONTENT_FLOOR
from slfem.numerics.arrays import Array, Indices
from slfem.numerics.compiling import compiled, inlined
from slfem.numerics.elementary import exp, log

LOG_BACKGROUND, LOG_OVERLAY_BACKGROUND, LOG_ERROR, EXPONENT_SCORE, FIRST_MATERIAL = range(5)
OFFSET_SCORE, MEANS, LOG_SPREADS, CORRELATION, SHELTERED_LOGIT, PER_MATERIAL = 0, 1, 3, 5, 6, 7
"""Within a material's parameters. The means and spreads are two each: of ln A, and of ln L."""
HEIGHT, LENGTH = range(2)
SCORE_REACH = 4.0
"""Tables over a standard normal score run from minus this to this."""
SHELTERED_RANGE = 6.0
"""ln A of a sheltered place is uniform over this range below the zone's mean."""
SHELTERED_SPREAD = 0.25
"""A sheltered place is drier too. The sd of its ln L gains this for each unit that ln A lies below the
mean, so that a core without salt says nothing of how deep the salt goes elsewhere."""
LEAST_ERROR = 0.05
"""No profile is an error function more closely than this, however exact the laboratory."""
_WASHED_OUT = 0.8
"""How much wider the error is at the surface, towards lower contents, with a convection zone."""
_LOG_SHORTEST, _LOG_RANGE = math.log(SHORTEST), math.log(LONGEST / SHORTEST)


class Points(NamedTuple):
    """The measurements, core after core. Core i has those from `starts[i]` to `starts[i + 1]`.

    `log_content` is ln (C + floor), of the detection limit where the point `is_bound`.
    `log_variance` is that of this logarithm, by the point's own standard deviation.
    """

    starts: Indices
    increment: Indices
    depth: Array
    log_content: Array
    log_variance: Array
    is_bound: Array
    is_in_overlay: Array


class ChainInputs(NamedTuple):
    """The tables of `Shapes`, and the priors.

    Each parameter has a prior `centre` and `width`, and a width of 0 fixes it. The prior is normal,
    or Student's t where it `has_tails`. `offsets` has each material's offset by its score.
    `shifts` has what age adds to ln A and ln L, by material, core and the exponent's score.
    """

    log_shapes: Array
    offset_ranges: Array
    offsets: Array
    shifts: Array
    centre: Array
    width: Array
    has_tails: Array


class Ridges(NamedTuple):
    """How the places must move to go on fitting their cores, when an offset or C0 changes.

    `row` is each parameter's row in the other two, or -1. `places` has the mean places with that
    parameter held at each of its rising `nodes`.
    """

    row: Indices
    nodes: Array
    places: Array


@inlined
def _between_nodes(share: float, nodes: int) -> tuple[int, float]:
    """The node before a share of an even grid, and the weight of the next."""
    position = min(max(share, 0.0), 1.0) * (nodes - 1)
    node = min(int(position), nodes - 2)
    return node, position - node


@inlined
def _offset(offsets: Array, zone: Array, material: int) -> float:
    score = zone[FIRST_MATERIAL + material * PER_MATERIAL + OFFSET_SCORE]
    node, weight = _between_nodes((score + SCORE_REACH) / (2 * SCORE_REACH), offsets.shape[1])
    return offsets[material, node] * (1 - weight) + offsets[material, node + 1] * weight


@compiled
def _log_prior(model: ChainInputs, zone: Array) -> float:
    total = 0.0
    for at in range(len(zone)):
        if model.width[at] > 0:
            square = ((zone[at] - model.centre[at]) / model.width[at]) ** 2
            total -= 2 * log(1 + square / 3) if model.has_tails[at] else square / 2
    # A convection zone carries salt to its end within weeks. So a front that has hardly passed that
    # depth speaks against one, and the content there would be no lasting C_s.
    outer = len(model.offsets) - 1
    depth = _offset(model.offsets, zone, outer)
    if depth > 0 and model.offsets[outer, 0] == 0:
        length = exp(zone[FIRST_MATERIAL + outer * PER_MATERIAL + MEANS + LENGTH])
        total += log(1.000001 - exp(-((length / depth) ** 4)))
    return total


@inlined
def _fill_log_contents(
    model: ChainInputs, points: Points, zone: Array, places: Array, material: int, logs: Array
) -> None:
    """ln of what one material's ingress adds at each point, by linear interpolation of the table."""
    table, materials = model.log_shapes[material], len(places)
    least, most = model.offset_ranges[material, 0], model.offset_ranges[material, 1]
    share = (_offset(model.offsets, zone, material) - least) / max(most - least, 1e-9)
    i, by_offset = _between_nodes(share, table.shape[1])
    for core in range(places.shape[1]):
        share = (places[0, core, LENGTH] - _LOG_SHORTEST) * (1 / _LOG_RANGE)
        j, by_length = _between_nodes(share, table.shape[2])
        k, by_overlay = 0, 0.0
        if materials > 1:
            share = (places[1, core, LENGTH] - _LOG_SHORTEST) * (1 / _LOG_RANGE)
            k, by_overlay = _between_nodes(share, table.shape[3])
        for at in range(points.starts[core], points.starts[core + 1]):
            row, logs[at] = points.increment[at], places[material, core, HEIGHT]
            for step in range(materials):
                near, far = table[row, i, j, k + step], table[row, i + 1, j, k + step]
                near += by_length * (table[row, i, j + 1, k + step] - near)
                far += by_length * (table[row, i + 1, j + 1, k + step] - far)
                weight = by_overlay if step else 1 - by_overlay
                logs[at] += weight * (near + by_offset * (far - near))


@compiled
def _fill_likelihoods(
    model: ChainInputs,
    points: Points,
    zone: Array,
    places: Array,
    scratch: Array,
    likelihoods: Array,
) -> None:
    """Each core's log-likelihood, with errors from Student's t with four degrees of freedom.

    `scratch` has two rows over the points. The loops over all points run in SIMD lanes.
    """
    contents, terms = scratch[0], scratch[1]
    depths, measured, variances = points.depth, points.log_content, points.log_variance
    is_bound, is_in_overlay = points.is_bound, points.is_in_overlay
    of_concrete, of_overlay = exp(zone[LOG_BACKGROUND]), exp(zone[LOG_OVERLAY_BACKGROUND])
    for at in range(len(contents)):
        contents[at] = of_overlay if is_in_overlay[at] else of_concrete
    for material in range(len(places)):
        _fill_log_contents(model, points, zone, places, material, terms)
        for at in range(len(contents)):
            contents[at] += exp(terms[at])
    variance = LEAST_ERROR**2 + exp(2 * zone[LOG_ERROR])
    convection_depth = _offset(model.offsets, zone, len(places) - 1)
    per_depth, washed_out = 1 / max(convection_depth, 1e-9), _WASHED_OUT * (convection_depth > 0)
    for at in range(len(contents)):
        excess = measured[at] - log(contents[at] + CONTENT_FLOOR)
        above = math.sqrt(variance + variances[at])
        below = above + washed_out * max(1 - depths[at] * per_depth, 0.0)
        t = excess / (above if excess > 0 else below)
        inverse = 1 / (1 + t * t / 4)
        root = math.sqrt(inverse)
        distribution = max(0.5 + t * root * (2 + inverse) / 8, 1e-12)
        terms[at] = log(distribution if is_bound[at] else inverse**2 * root / (above + below))
    for core in range(len(likelihoods)):
        likelihoods[core] = 0.0
        for at in range(points.starts[core], points.starts[core + 1]):
            likelihoods[core] += terms[at]


@compiled
def _fill_deviations(model: ChainInputs, zone: Array, places: Array, deviations: Array) -> None:
    """Each place less the zone's mean place at the age of its core."""
    share = (zone[EXPONENT_SCORE] + SCORE_REACH) / (2 * SCORE_REACH)
    node, weight = _between_nodes(share, model.shifts.shape[3])
    for material in range(len(places)):
        first = FIRST_MATERIAL + material * PER_MATERIAL
        for core in range(places.shape[1]):
            for part in range(2):
                shift = model.shifts[material, core, part, node] * (1 - weight)
                shift += model.shifts[material, core, part, node + 1] * weight
                mean = zone[first + MEANS + part] + shift
                deviations[material, core, part] = places[material, core, part] - mean


@compiled
def _fill_densities(zone: Array, deviations: Array, densities: Array) -> None:
    """The log-density of each core's place among the places of the zone."""
    densities.fill(0.0)
    for material in range(len(deviations)):
        first = FIRST_MATERIAL + material * PER_MATERIAL
        rho = math.tanh(zone[first + CORRELATION])
        sheltered = 1 / (1 + exp(-zone[first + SHELTERED_LOGIT]))
        height_sd = exp(zone[first + LOG_SPREADS + HEIGHT])
        length_sd, own_sd = exp(zone[first + LOG_SPREADS + LENGTH]), math.sqrt(1 - rho * rho)
        peak = (1 - sheltered) / (math.sqrt(2 * math.pi) * height_sd * own_sd * length_sd)
        for core in range(len(densities)):
            height = deviations[material, core, HEIGHT]
            length = deviations[material, core, LENGTH]
            score = length / length_sd
            density = peak * exp(
                -(((height / height_sd - rho * score) / own_sd) ** 2 + score**2) / 2
            )
            if -SHELTERED_RANGE < height < 0:
                sd = math.sqrt(length_sd**2 + (SHELTERED_SPREAD * height) ** 2)
                density += sheltered / SHELTERED_RANGE / sd * exp(-((length / sd) ** 2) / 2)
            densities[core] += log(density + 1e-300)


@inlined
def _copy(source: Array, target: Array) -> None:
    """As `target[:] = source`, which takes Numba seconds to compile."""
    for at in range(source.size):
        target.flat[at] = source.flat[at]


@compiled
def run_chain(
    model: ChainInputs,
    points: Points,
    ridges: Ridges,
    random: np.random.Generator,
    burn_in: int,
    sweeps_between: int,
    zones: Array,
    places: Array,
) -> None:
    """Fill `zones` and `places` with states (first axis), of which the first is the start.

    The data are let in slowly over the first half of the `burn_in` states.
    """
    materials, cores = places.shape[1:3]
    zone, place = zones[0].copy(), places[0].copy()
    new_zone, new_place, deviations = zone.copy(), place.copy(), place.copy()
    scratch = np.empty((2, len(points.depth)))
    likelihoods, new_likelihoods = np.empty(cores), np.empty(cores)
    densities, new_densities = np.empty(cores), np.empty(cores)
    _fill_likelihoods(model, points, zone, place, scratch, likelihoods)
    _fill_deviations(model, zone, place, deviations)
    _fill_densities(zone, deviations, densities)
    prior = _log_prior(model, zone)
    # A sweep moves the places twice and the spreads with them, and then each parameter in turn.
    with_places = 3 * materials
    for state in range(1, len(zones)):
        trust, oldest = min(0.01 ** (1 - 2 * state / burn_in), 1.0), state // 3
        for step in range(sweeps_between * (with_places + len(zone))):
            move = step % (with_places + len(zone))
            at, material, kind = move - with_places, move // 3, move % 3
            if at >= 0 and model.width[at] == 0:
                continue
            one = oldest + int(random.random() * (state - oldest))
            other = oldest + int(random.random() * (state - oldest))
            size, log_jacobian, is_refitted = 2.2 * random.random() ** 2, 0.0, True
            _copy(zone, new_zone)
            _copy(place, new_place)
            if at >= 0:
                row = ridges.row[at]
                # Along a ridge the steps may be long, and cross from one mode to another.
                jitter = (0.3 if row < 0 else 3.0) * model.width[at] * (random.random() - 0.5)
                new_zone[at] += size * (zones[one, at] - zones[other, at] + jitter)
                if row >= 0:
                    _follow(
                        new_zone, new_place, ridges.nodes[row], ridges.places[row], zone[at], -1
                    )
                    _follow(
                        new_zone, new_place, ridges.nodes[row], ridges.places[row], new_zone[at], 1
                    )
                is_refitted = (
                    at < EXPONENT_SCORE or (at - FIRST_MATERIAL) % PER_MATERIAL == OFFSET_SCORE
                )
            elif kind == 0:
                _step_places(new_place[material], places[:, material], oldest, state, random)
            else:
                _fill_deviations(model, zone, place, deviations)
                first = FIRST_MATERIAL + material * PER_MATERIAL
                if kind == 1:
                    _draw_places(zone[first:], new_place[material], deviations[material], random)
                else:
                    ends = zones[one, first:], zones[other, first:]
                    log_jacobian = _carry_places(
                        new_zone[first:], new_place[material], deviations[material], *ends, size / 2
                    )
            if is_refitted:
                _fill_likelihoods(model, points, new_zone, new_place, scratch, new_likelihoods)
            else:
                _copy(likelihoods, new_likelihoods)
            _fill_deviations(model, new_zone, new_place, deviations)
            _fill_densities(new_zone, deviations, new_densities)
            if at < 0 and kind < 2:  # Given the zone, each place is accepted on its own.
                for core in range(cores):
                    gain = trust * (new_likelihoods[core] - likelihoods[core])
                    # A place that was drawn from the zone has its density already.
                    gain += new_densities[core] - densities[core] if kind == 0 else 0.0
                    if gain > log(1 - random.random()):
                        _copy(new_place[material, core], place[material, core])
                        likelihoods[core] = new_likelihoods[core]
                        densities[core] = new_densities[core]
                continue
            new_prior = _log_prior(model, new_zone)
            gain = new_prior - prior + log_jacobian
            for core in range(cores):
                gain += trust * (new_likelihoods[core] - likelihoods[core])
                gain += new_densities[core] - densities[core]
            if gain > log(1 - random.random()):
                zone, new_zone, place, new_place, prior = (
                    new_zone,
                    zone,
                    new_place,
                    place,
                    new_prior,
                )
                likelihoods, new_likelihoods = new_likelihoods, likelihoods
                densities, new_densities = new_densities, densities
        _copy(zone, zones[state])
        _copy(place, places[state])


@compiled
def _step_places(
    place: Array, earlier: Array, oldest: int, newest: int, random: np.random.Generator
) -> None:
    """Move each place by the difference of two of its own earlier states."""
    for core in range(len(place)):
        one = oldest + int(random.random() * (newest - oldest))
        other = oldest + int(random.random() * (newest - oldest))
        size = 1.8 * random.random()
        for part in range(2):
            jitter = 0.03 * (random.random() - 0.5)
            place[core, part] += size * (
                earlier[one, core, part] - earlier[other, core, part] + jitter
            )


@compiled
def _draw_places(zone: Array, place: Array, deviations: Array, random: np.random.Generator) -> None:
    """Draw each place anew from a material's `zone`. It suits a core that tells little."""
    rho, sheltered = math.tanh(zone[CORRELATION]), 1 / (1 + exp(-zone[SHELTERED_LOGIT]))
    height_sd, length_sd = exp(zone[LOG_SPREADS + HEIGHT]), exp(zone[LOG_SPREADS + LENGTH])
    for core in range(len(place)):
        length, sd = random.standard_normal(), length_sd
        height = height_sd * (rho * length + math.sqrt(1 - rho * rho) * random.standard_normal())
        if random.random() < sheltered:
            height = -SHELTERED_RANGE * random.random()
            sd = math.sqrt(length_sd**2 + (SHELTERED_SPREAD * height) ** 2)
        place[core, HEIGHT] += height - deviations[core, HEIGHT]
        place[core, LENGTH] += sd * length - deviations[core, LENGTH]


@compiled
def _carry_places(
    zone: Array, place: Array, deviations: Array, one: Array, other: Array, size: float
) -> float:
    """Move a material's means and spreads along two earlier states, and its places with them.

    Returns the logarithm of the Jacobian.
    """
    log_jacobian = 0.0
    for part in range(2):
        shift = size * (one[MEANS + part] - other[MEANS + part])
        log_factor = size * (one[LOG_SPREADS + part] - other[LOG_SPREADS + part])
        zone[MEANS + part] += shift
        zone[LOG_SPREADS + part] += log_factor
        log_jacobian += len(place) * log_factor
        widening = exp(log_factor) - 1
        for core in range(len(place)):
            place[core, part] += shift + widening * deviations[core, part]
    return log_jacobian


@compiled
def _follow(zone: Array, place: Array, nodes: Array, ridge: Array, value: float, sign: int) -> None:
    """Add the `ridge` at a parameter's `value` to the places and to their means, or subtract it."""
    node = 0
    while node < len(nodes) - 2 and value > nodes[node + 1]:
        node += 1
    weight = min(max((value - nodes[node]) / (nodes[node + 1] - nodes[node]), 0.0), 1.0)
    for material in range(len(place)):
        for part in range(2):
            mean = FIRST_MATERIAL + material * PER_MATERIAL + MEANS + part
            for core in range(place.shape[1]):
                before, after = (
                    ridge[node, material, core, part],
                    ridge[node + 1, material, core, part],
                )
                shift = sign * (before + weight * (after - before))
                place[material, core, part] += shift
                zone[mean] += shift / place.shape[1]
