import pytest

import slfem
from slfem.report.pages.verify import verify_page
from slfem.studies.run.cross_checks import CrossCheck
from slfem.verification import design_tables, solver_checks, suite
from slfem.verification.check import check
from tests.support import codes


@pytest.mark.parametrize(("difference", "expected"), [(None, ["check_not_run"]), (1e-6, [])])
def test_checks_that_cannot_run_are_a_warning_and_no_failure(monkeypatch, difference, expected):
    outcome = CrossCheck("dolfinx", True, difference, "A note.")
    monkeypatch.setattr(solver_checks, "dolfinx_check", lambda *_: outcome)
    monkeypatch.setattr(suite, "_GROUPS", (solver_checks.against_dolfinx,))
    result = slfem.verify()
    assert (result.passed, codes(result)) == (True, expected)
    assert ("were not run" in verify_page(result).verdict) == bool(expected)


def test_only_the_failures_of_the_design_tables_stand_among_the_other_checks(monkeypatch):
    def tables():
        return [check("right", 1, 1, 0.1, "a test"), check("wrong", 1, 2, 0.1, "a test")]

    def others():
        return [check("Table of another kind", 1, 1, 0.1, "a test")]

    monkeypatch.setattr(design_tables, "tables", tables)
    monkeypatch.setattr(suite, "_GROUPS", (tables, others))
    _, first, _, last, _ = verify_page(slfem.verify()).sections
    assert [row[0] for row in first.blocks[0].rows] == ["wrong", "Table of another kind"]
    assert [row[0] for row in last.blocks[0].rows] == ["right", "wrong"]
