"""Warnings on materials and coatings that were taken from a data sheet."""

from collections.abc import Iterator

from slfem.case import presets
from slfem.case.materials import Applied
from slfem.case.provenance import Origin
from slfem.case.schema import Case, as_chloride_case, origin_of, tables_of
from slfem.messages import Sentence, say
from slfem.messages.warning import ResultWarning
from slfem.models.coatings import FROM_COATING_SHEET
from slfem.models.permeance import end_of_use

_USUAL_TEST_DAYS = (28, 91)
"""Rahimi (2020), section 2.4.4.2, has 90 days. Laboratories also test at 13 weeks."""


def data_sheet_warnings(case: Case) -> Iterator[ResultWarning]:
    """The conditions of each conversion that the loading made."""
    for key, source in case.provenance.items():
        table, _, name = key.partition(".")
        if name == "ageing_exponent":
            continue
        if source.origin is Origin.MIX_TABLE:
            yield ResultWarning("estimated_from_mix", say("materials.from_table", table=table))
        elif source.origin is Origin.MIX_FORMULAS:
            yield ResultWarning("estimated_from_mix", say("materials.from_formulas", table=table))
        elif source.origin in FROM_COATING_SHEET:
            stage, is_film = tables_of(case)[table], source.origin is Origin.COATING_FILM
            message = say(
                "materials.from_film" if is_film else "materials.from_test",
                table=table,
                mm=stage.coating_resistance.mean,
                beneath=source.name,
                end=end_of_use(as_chloride_case(case), stage),
            )
            yield ResultWarning("coating_converted", message)
        elif source.origin is Origin.MIGRATION_TEST and (
            age := tables_of(case)[table].reference_age
        ):
            days = round(age * 365.25)
            if not _USUAL_TEST_DAYS[0] <= days <= _USUAL_TEST_DAYS[1]:
                yield ResultWarning(
                    "unusual_input", say("materials.test_age", table=table, age=age)
                )


def is_from_migration_test(case: Case, table: str) -> bool:
    return origin_of(case, f"{table}.diffusion_coefficient") is Origin.MIGRATION_TEST


def untested_products(case: Case) -> list[str]:
    """The tables whose layer has the cautious exponent, in a result's `inputs` too."""
    cautious = presets.usual_exponent(presets.CAUTIOUS_EXPONENT)
    return [
        name
        for name, table in tables_of(case).items()
        if isinstance(table, Applied) and table.has_layer and table.ageing_exponent
        if (origin := origin_of(case, f"{name}.ageing_exponent")) is Origin.UNTESTED_PRODUCT
        or (
            origin is None
            and table.ageing_exponent.stated() == cautious
            and not table.coefficient_type
        )
    ]


def cautious_exponent_warning(case: Case, gain: Sentence | None = None) -> Iterator[ResultWarning]:
    """Warn of the `untested_products`, with the `gain` from a test where it has been computed."""
    if tables := untested_products(case):
        facts = {"count": len(tables), "tables": tables, "exponent": presets.CAUTIOUS_EXPONENT}
        message = say("materials.untested", gain=gain or say("materials.gain_published"), **facts)
        yield ResultWarning("cautious_exponent", message)
