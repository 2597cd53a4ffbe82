"""Sharing out a survey's cores and cover readings among the zones of a plan."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import Any

from slfem.case.plan_file import Zone
from slfem.errors import InputError
from slfem.messages import Text, say
from slfem.sheets.cells import same_text
from slfem.sheets.cores import Core, Sheet, read_cores
from slfem.sheets.cover import read_covers
from slfem.sheets.options import KEYS, pop_options
from slfem.units.conversion import ChlorideBasis

FOR_BOTH_SHEETS = ("zone", "decimal", "hidden", "encoding")


class SurveySheets:
    """The sheets of [survey]. `notes` say how they were read."""

    def __init__(self, table: dict[str, Any], folder: Path, basis: ChlorideBasis) -> None:
        table = dict(table)
        self._options = pop_options(table)
        chloride, cover = table.pop("chloride", None), table.pop("cover", None)
        if table:
            raise InputError(say("plan.survey_key", key=next(iter(table)), known=KEYS))
        self.chloride_file = _file_name("chloride", chloride)
        self.notes: list[str] = []
        self._sheet = cache(lambda own: self._read_chloride(folder, own))
        self._basis = basis
        self._covers: Mapping[str | None, tuple[float, ...]] = {}
        if self.chloride_file:
            self.notes += _notes_on_file(self.chloride_file, self._sheet(basis).notes)
        own = dict(cover) if isinstance(cover, dict) else {"file": cover}
        self.cover_file = _file_name("cover", own.pop("file", None))
        if self.cover_file:
            shared = {key: getattr(self._options, key) for key in FOR_BOTH_SHEETS if key not in own}
            options = replace(pop_options(own), **shared)
            if own:
                raise InputError(say("plan.survey_key", key=f"cover.{next(iter(own))}", known=KEYS))
            sheet = read_covers(folder / self.cover_file, options)
            self._covers = sheet.by_zone
            self.notes += _notes_on_file(self.cover_file, sheet.notes)

    def _read_chloride(self, folder: Path, basis: ChlorideBasis) -> Sheet:
        if self.chloride_file is None:
            return Sheet((), (), basis.unit)
        return read_cores(folder / self.chloride_file, basis, self._options)

    def cores(self, zone: Zone, is_only_zone: bool, basis: ChlorideBasis) -> tuple[Core, ...]:
        """The zone's cores, converted with its own `basis`, since its binder content may differ."""
        cores = self._sheet(basis).cores
        if zone.cores is not None:
            return tuple(core for core in cores if core.name in zone.cores)
        return tuple(
            core
            for core in cores
            if (same_text(core.zone, zone.name) if core.zone else is_only_zone)
        )

    def readings(self, zone: Zone) -> tuple[float, ...]:
        """The zone's cover readings in mm. A sheet without zones holds for all of them."""
        named = (own for name, own in self._covers.items() if name and same_text(name, zone.name))
        return next(named, self._covers.get(None, ()))

    @property
    def has_cover_zones(self) -> bool:
        return None not in self._covers

    def problems(self, zones: Sequence[Zone]) -> Iterator[Text]:
        """The measurements that belong to no zone or to several, and the cores that are missing."""
        cores = self._sheet(self._basis).cores
        homes: dict[str, list[str]] = {core.name: [] for core in cores}
        for zone in zones:
            if absent := [name for name in zone.cores or () if name not in homes]:
                yield say("plan.no_such_core", zone=zone.name, names=absent)
            own_cores = self.cores(zone, len(zones) == 1, self._basis)
            for name in dict.fromkeys(core.name for core in own_cores):
                homes[name].append(zone.name)
        for name, own in homes.items():
            if len(own) > 1:
                yield say("plan.core_in_two_zones", name=name, zones=own)
        homeless = [core for core in cores if not homes[core.name]]
        if names := [core.name for core in homeless if core.zone is None]:
            yield say("plan.cores_without_zone", names=names, file=self.chloride_file)
        planned = [zone.name for zone in zones]
        for name in dict.fromkeys(core.zone for core in homeless if core.zone):
            if any(same_text(name, each) for each in planned):
                left_out = [core.name for core in homeless if core.zone == name]
                yield say("plan.cores_left_out", names=left_out, zone=name, file=self.chloride_file)
            else:
                yield say("plan.zone_not_in_plan", name=name, file=self.chloride_file)
        for name in filter(None, self._covers):
            if not any(same_text(name, each) for each in planned):
                yield say("plan.zone_not_in_plan", name=name, file=self.cover_file)


def _file_name(key: str, stated: object) -> str | None:
    if stated is not None and not isinstance(stated, str):
        raise InputError(say("plan.survey_file", key=key))
    return stated


def _notes_on_file(file: str, notes: Sequence[str]) -> list[str]:
    return [str(say("plan.note_on_file", file=file, note=note)) for note in notes]
