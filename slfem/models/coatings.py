"""From a coating's data sheet to its resistance, as a thickness of the material beneath it."""

from slfem.case.cores import has_zone, is_inspected_zone
from slfem.case.materials import Stage
from slfem.case.provenance import Origin, Provenance
from slfem.case.schema import ChlorideCase, origin_of, replace_unchecked, tables_of, with_provenance
from slfem.errors import InputError
from slfem.messages import say
from slfem.models.permeance import end_of_use, rate_beneath
from slfem.models.variables import Variables
from slfem.physics.surface import resistance_from_uptake
from slfem.reliability.quantity import Quantity
from slfem.units import kinds
from slfem.units.conversion import MM2_PER_YEAR

FROM_COATING_SHEET = (Origin.COATING_FILM, Origin.COATING_TEST)


def with_coating_resistances(case: ChlorideCase) -> ChlorideCase:
    """The case with a `coating_resistance` at the means in place of each film and test.

    In a zone the coating keeps its permeance too, since the concrete differs from place to place.
    """
    for number, stage in enumerate(case.stage, 1):
        if not (stage.coating_film or stage.coating_test):
            continue
        name, end = f"stage[{number}]", end_of_use(case, stage)
        beneath, rate = _rate_beneath(case, end)
        _check_beneath(case, name, beneath)
        permeance, source = _permeance(stage, beneath, end)
        resistance = Quantity(min(rate / permeance, kinds.RESISTANCE.high))
        values: dict[str, Quantity | bool | None] = {"coating_resistance": resistance}
        if stage.coating_keeps_permeance is None and (has_zone(case) or is_inspected_zone(case)):
            values["coating_keeps_permeance"] = True
        values |= {"coating_film": None, "coating_test": None}
        case = replace_unchecked(case, {f"{name}.{key}": value for key, value in values.items()})
        sources = {f"{name}.coating_resistance": source}
        if "coating_keeps_permeance" in values:
            sources[f"{name}.coating_keeps_permeance"] = Provenance(say("defaults.per_core"))
        case = with_provenance(case, sources)
    return case


def with_same_permeance(case: ChlorideCase, converted_for: ChlorideCase) -> ChlorideCase:
    """Convert again each coating from a data sheet, now that another material may lie beneath it."""
    for number, stage in enumerate(case.stage, 1):
        key = f"stage[{number}].coating_resistance"
        if stage.coating_resistance and origin_of(case, key) in FROM_COATING_SHEET:
            end = end_of_use(case, stage)
            ratio = _rate_beneath(case, end)[1] / _rate_beneath(converted_for, end)[1]
            case = replace_unchecked(case, {key: Quantity(ratio * stage.coating_resistance.mean)})
    return case


def check_searched_coefficient(case: ChlorideCase, table: str) -> None:
    """Raise InputError if a coating's resistance rests on the coefficient of that table."""
    for key, source in case.provenance.items():
        if source.origin in FROM_COATING_SHEET and source.name == table:
            raise InputError(say("materials.coating_on_unknown", key=key, beneath=table))


def _check_beneath(case: ChlorideCase, name: str, beneath: str) -> None:
    if tables_of(case)[beneath].binding:
        raise InputError(say("materials.coating_on_binding", table=name, beneath=beneath))
    # A search for the depth would slip the repair under a coating that was set against the concrete.
    repair = case.repair
    is_open = repair and repair.diffusion_coefficient and repair.thickness is None
    if repair and is_open and not repair.has_layer and beneath == "concrete":
        raise InputError(say("materials.coating_on_empty_repair", table=name))


def _permeance(stage: Stage, beneath: str, end: float) -> tuple[float, Provenance]:
    """The flux over the difference in content, in mm/year, and where it is from."""
    if film := stage.coating_film:
        note = say("materials.film", beneath=beneath, end=end, **dict(film))
        return MM2_PER_YEAR * film.coefficient / film.thickness, Provenance(
            note, Origin.COATING_FILM, beneath
        )
    test = stage.coating_test
    assert test
    rate = MM2_PER_YEAR * test.concrete_coefficient
    resistance = resistance_from_uptake(test.uptake_reduction / 100, rate * test.duration)
    note = say("materials.uptake", beneath=beneath, end=end, **dict(test))
    return rate / resistance, Provenance(note, Origin.COATING_TEST, beneath)


def _rate_beneath(case: ChlorideCase, time: float) -> tuple[str, float]:
    beneath, rates = rate_beneath(Variables(case).mean_member(), time)
    return beneath, rates.item()
