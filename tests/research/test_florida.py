import pytest

from research.florida.leave_one_out import score
from tests.support import SHARED

PROFILES = SHARED / "profiles" / "florida-profiles.csv"


@pytest.mark.skipif(not PROFILES.exists(), reason="the Florida cores are not in the repository")
def test_a_core_is_seldom_worse_than_its_neighbours_predict():
    found = score(PROFILES)
    assert found.predictions == 91
    assert found.above <= 8
    assert found.brier <= 0.095
