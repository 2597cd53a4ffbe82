"""The page of `slfem verify`."""

from dataclasses import astuple, fields

from slfem.report.page import Page, Section, Table, number
from slfem.studies.verification.check import Check
from slfem.studies.verification.suite import VerifyResult


def verify_page(result: VerifyResult) -> Page:
    checks = result.checks
    failed = sum(not check.passed for check in checks)
    rows = [
        (
            check.name,
            *(number(value, ".4g") for value in (check.expected, check.computed, check.tolerance)),
            "ok" if check.passed else "FAILED",
            check.source,
        )
        for check in checks
    ]
    table = Table(("Check", "Expected", "Computed", "Within", "", "Against"), rows, (1, 2, 3))
    return Page(
        title="Verification of this installation",
        subject="Closed forms, other solvers and published values",
        verdict=f"{failed} of {len(checks)} checks fail."
        if failed
        else f"All {len(checks)} checks pass.",
        passes=result.passed,
        sections=[Section("Checks", [table])],
        warnings=result.warnings,
        sheets={"checks": lambda: [[field.name for field in fields(Check)], *map(astuple, checks)]},
    )
