"""The page of `slfem verify`."""

from slfem.messages import joined, say
from slfem.report.finishing import beta_note, finish_page
from slfem.report.page import Page, PageSection, PageTable, dataclass_rows, format_number
from slfem.verification.check import Check
from slfem.verification.suite import VerifyResult

_SOURCES = ("rahimi", "tno", "norway", "us", "markeset", "florida", "life_365")
"""The publications that the checks take their expected values from."""


def verify_page(result: VerifyResult) -> Page:
    checks, in_tables = result.checks, result.design_table_checks
    failed = sum(not check.passed for check in checks)
    verdict = [say("verify.fail" if failed else "verify.pass", failed=failed, total=len(checks))]
    if result.warnings:
        verdict.append(say("verify.not_all_run"))
    verdict.append(say("verify.listed_apart", count=len(result.disagreements)))
    others = [check for check in checks if check not in in_tables or not check.passed]
    passed = sum(check.passed for check in in_tables)
    summary = say("verify.tables_summary", passed=passed, total=len(in_tables))
    header = [say(f"verify.head_{key}") for key in ("entry", "printed", "computed", "reason")]
    disagreements = [
        (each.name, f"{each.printed:.4g}", f"{each.computed:.4g}", each.reason)
        for each in result.disagreements
    ]
    rest = [check for check in checks if check not in in_tables]
    groups = {say("verify.other_checks"): rest, say("verify.design_tables"): in_tables}
    counts = [
        (name, str(len(own)), str(sum(c.passed for c in own))) for name, own in groups.items()
    ]
    totals = PageTable(("", say("verify.checks"), say("verify.head_passed")), counts, (1, 2))
    failures = [_table([check for check in checks if not check.passed])] if failed else []
    page = Page(
        title=say("verify.title"),
        subject=say("verify.subject"),
        verdict=joined(verdict),
        passes=result.passed,
        sections=[
            PageSection(say("page.finding"), [totals, *failures], in_terminal=True, part="finding"),
            PageSection(say("verify.checks"), [_table(others), summary]),
            PageSection(say("verify.disagreements"), [PageTable(header, disagreements, (1, 2))]),
            PageSection(say("verify.design_tables"), [_table(in_tables)]),
        ],
        warnings=result.warnings,
        cites=_SOURCES,
        key_notes=[beta_note(None)],
        sheets={"checks": lambda: dataclass_rows(Check, checks)},
    )
    return finish_page(page, None, None)


def _table(checks: list[Check]) -> PageTable:
    rows = [
        (
            check.name,
            *(
                format_number(value, ".4g")
                for value in (check.expected, check.computed, check.tolerance)
            ),
            say("verify.ok" if check.passed else "verify.failed"),
            check.source,
        )
        for check in checks
    ]
    header = [say(f"verify.head_{key}") for key in ("check", "expected", "computed", "within")]
    return PageTable([*header, "", say("verify.head_against")], rows, (1, 2, 3))
