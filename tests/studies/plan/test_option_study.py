"""One option in one zone, as a job of a batch."""

import pytest

from slfem.studies.batch.jobs import Job
from slfem.studies.batch.running import run_batch
from slfem.studies.plan.option_study import OptionStudy
from tests.support import plain

STAGE = {"start": 0, "removal_depth": 1, "diffusion_coefficient": 1e-12, "ageing_exponent": 0.4}
SCATTER = {"concrete.cover.sd": 6, "analysis.samples": 256}


def solve(studies, case, folder):
    outcomes, jobs = {}, [Job.of(study, case) for study in studies]
    counts = run_batch(jobs, len(jobs), outcomes.__setitem__, folder, None)
    return [outcomes[at] for at in range(len(jobs))], counts.reused


@pytest.mark.parametrize("scatter", [{}, SCATTER], ids=["at the means", "sampled"])
def test_a_saved_outcome_equals_the_solved_one_and_serves_only_its_own_study(scatter, tmp_path):
    case = plain({"stage": [STAGE]} | scatter)
    as_stated, searched = OptionStudy(is_searched=False), OptionStudy(is_searched=True)
    solve([as_stated], case, tmp_path)
    first, reused = solve([as_stated, searched], case, tmp_path)
    assert reused == 1
    assert first[0].removal_depth == 1 < first[1].removal_depth
    assert first == [as_stated.solve(case), searched.solve(case)]
    assert solve([as_stated, searched], case, tmp_path) == (first, 2)
