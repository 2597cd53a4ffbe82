"""Times one question in whichever version of slfem is on the path, and prints the seconds as JSON."""

import json
import sys
import tempfile
import tomllib
from itertools import count
from pathlib import Path

import numpy as np
from _formula import simplified_formula
from _timing import CASES, best_seconds, command, threads

import slfem
from slfem.reliability.sampling import sample

try:
    from slfem.models.chloride import SampledCase, case_times
    from slfem.studies.common.reliabilities import reliability_of, spare_draws
except ImportError:  # Where 0.1.0 has them.
    from slfem.studies.limit_states import Sampled as SampledCase
    from slfem.studies.limit_states import case_times
    from slfem.studies.probabilistic import reliability_of, spare_draws

PARTIAL = CASES / "partial-repair.toml"
SAMPLES, ROWS = 2**19, 20
SEALER = (
    "\n[[stage]]\nstart = 0\ncoating_resistance = 50\ncoating_life = 5\ncoating_renewed_every = 5\n"
)
FREUNDLICH = 'binding = { isotherm = "freundlich", alpha = 1.0, beta = 0.36 }\n'


def limit_state(case):
    sampled = SampledCase(case)
    return sampled.by_engine(sampled.refined(case_times(case)).engine)


def seconds_a_sample(case, cores):
    """Of the whole β(t). So many samples are drawn anew each time, since they are not kept."""
    state = limit_state(case)
    with threads(cores):
        return best_seconds(lambda: sample(state, 50, SAMPLES, 0), 3) / SAMPLES


def samples():
    case = slfem.load_case(PARTIAL)
    return {"one core": seconds_a_sample(case, 1), "two cores": seconds_a_sample(case, 2)}


def row(name):
    """The formula takes as many samples of `partial-repair`, and 30 times."""
    overrides, covers = {"analysis.samples": 1024}, count(5000)
    sampled = SampledCase(slfem.load_case(PARTIAL, overrides))
    members, thirty = sampled.members(spare_draws(sampled.variables)), np.geomspace(0.1, 150, 30)

    def sweep(rows):
        vary = {"concrete.cover": [next(covers) / 100 for _ in range(rows)]}
        return best_seconds(lambda: slfem.sweep(CASES / f"{name}.toml", overrides, vary=vary), 3)

    with threads(1):
        each = (sweep(ROWS + 1) - sweep(1)) / ROWS
    return {"row": each, "formula": best_seconds(lambda: simplified_formula(members, thirty), 100)}


def slider():
    """From the tables of a case to β(t). Its solves are those of the samples, already drawn."""
    document, depths = tomllib.loads(PARTIAL.read_text()), count(2000)

    def answer():
        moved = {"analysis.samples": 8192, "repair.removal_depth": next(depths) / 100}
        sampled = SampledCase(case := slfem.load_case(document, moved))
        times, z = case_times(case), spare_draws(sampled.variables)
        engine = sampled.refined(times).engine
        reliability_of(case, sampled.by_engine(engine), "fe", times, z)
        return sampled, engine, z

    with threads(1):
        whole, (sampled, engine, z) = best_seconds(answer, 30), answer()
    members = sampled.members(z)
    return {"β(t)": whole, "solves": best_seconds(lambda: engine.at_steel(members), 30)}


def removal(name):
    case = slfem.load_case(CASES / f"{name}.toml")
    run, search = (best_seconds(lambda s=s: s(case), 2) for s in (slfem.run, slfem.removal))
    return {"removal": search, "run": run}


def option(name):
    """Whole commands. `quay-wall` gets a sealer, or both of its materials bind."""
    plain = CASES / "quay-wall.toml"
    text = plain.read_text()
    if name == "sealer":
        text += SEALER
    else:
        for table in ("[concrete]\n", "[repair]\n"):
            text = text.replace(table, table + FREUNDLICH)
    with tempfile.TemporaryDirectory() as folder:
        (path := Path(folder, "case.toml")).write_text(text)
        command("run", path, "--json", "--set", "analysis.samples=64")  # Compiles.
        seconds = command("run", path, "--json")[0]
    return {name: seconds, "run": min(command("run", plain, "--json")[0] for _ in range(3))}


def cores_and_bar(shape):
    """Five cores like `quay-wall`'s one, and a bar of 16 mm. `shape` is that of both cases' curves."""
    document = tomllib.loads((CASES / "quay-wall.toml").read_text())
    plain, residual = slfem.load_case(document, {"residual.shape": shape}), document["residual"]
    heights = (0.7, 0.85, 1.0, 1.15, 1.3)
    document["residual"] = {
        "depths": residual["depths"] * len(heights),
        "chloride": [height * each for height in heights for each in residual["chloride"]],
        "cores": [str(height) for height in heights for _ in residual["depths"]],
    }
    surveyed = slfem.load_case(document, {"concrete.bar_diameter": 16, "residual.shape": shape})
    return {"cores and bar": seconds_a_sample(surveyed, 1), "plain": seconds_a_sample(plain, 1)}


if __name__ == "__main__":
    name, *arguments = sys.argv[1:]
    print(json.dumps(globals()[name](*arguments)))
