from slfem.studies.common import trials
from slfem.studies.common.removal_search import Cuts
from slfem.studies.removal.least_depth import checked_repair
from tests.support import published


def test_a_sure_margin_has_the_sign_of_the_exact_one_and_is_exact_near_the_target(monkeypatch):
    case, solved, solve = (
        published("quay-wall", {"analysis.samples": 16384}),
        [],
        trials.sampled_trial,
    )

    def recorded(case, model, samples):
        solved.append((case.repair.removal_depth.mean, samples))
        return solve(case, model, samples)

    monkeypatch.setattr(trials, "sampled_trial", recorded)
    search, depths = Cuts(case, checked_repair(case)).trials, (10, 25, 26, 27, 28, 45)
    sure = [search.sure_margin(depth) >= 0 for depth in depths]
    assert [depth for depth, samples in solved if samples == 16384] == [25, 26, 27, 28]
    assert sure == [search.exact_margin(depth) >= 0 for depth in depths]
