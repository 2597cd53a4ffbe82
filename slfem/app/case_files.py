"""Opening a draft from disk, from an example or from an upload, and packing it for download."""

import io
import tempfile
import zipfile
import zlib
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from functools import cache
from importlib.resources import files
from pathlib import Path
from typing import Any

from slfem.app.draft import Draft, Role, is_plan, named_files, put, remove
from slfem.app.file_guard import (
    MOST_FILES,
    base_name,
    check_format,
    check_name,
    check_size,
    is_mesh,
    most_bytes,
)
from slfem.app.problems import without_folder
from slfem.case.document import MAX_CASE_BYTES, read_document
from slfem.errors import InputError
from slfem.messages import joined, say
from slfem.sheets.cores import read_cores
from slfem.sheets.cover import read_covers
from slfem.sheets.options import KEYS, SheetOptions
from slfem.sheets.text import decode, read_bytes
from slfem.shipped import shipped

STARTER = "starter"
_PROPOSED = ("repair", "criteria", "analysis")
_POINTS = ("depths", "chloride", "cores", "sd")


def case_text(name: str, content: bytes) -> str:
    """The text of a case file. Raises InputError, as the command line does, if it is not TOML."""
    check_size(name, len(content))
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, name).write_bytes(content)
        try:
            read_document(Path(folder, name))
        except InputError as error:
            raise InputError(without_folder(str(error), Path(folder))) from None
    return decode(content, name)[0]


def from_disk(path: Path) -> Draft:
    """A case with the files that it names. Only the command line and the examples lead here.

    Each file is copied and named anew without its folder, so that a saved case is complete. One that
    cannot be taken keeps its key, and the page then asks for it.
    """
    name = f"{path.stem}.toml"
    draft = Draft(name, case_text(name, read_bytes(path, MAX_CASE_BYTES)))
    document, taken = draft.document(), dict[str, bytes]()
    for named in list(named_files(document)):
        with suppress(InputError):
            check_name(own := base_name(named.name))
            content = read_bytes(path.parent / named.name, most_bytes(own))
            own = unused_name(own, content, {name: b"", **taken})
            taken[own] = content
            put(document, named.place, own)
    return replace(draft.stating(document), files=taken)


def unused_name(name: str, content: bytes, taken: dict[str, bytes]) -> str:
    """The name, with a number before it if another file has it, in capitals or not."""
    others = {each.casefold() for each in taken if (each, taken[each]) != (name, content)}
    numbered = (f"{number}-{name}" for number in range(2, len(taken) + 3))
    return next(each for each in (name, *numbered) if each.casefold() not in others)


@cache
def examples() -> dict[str, tuple[Path, str, bool]]:
    """By name: the path, the title and whether it is a plan."""
    paths = [*sorted(shipped("examples").glob("*.toml")), *sorted(shipped("cases").glob("*.toml"))]
    found = {}
    for path in paths:
        document = read_document(path)
        with suppress(InputError):
            for named in named_files(document):
                check_format(named.name)
            found[path.stem] = path, document.get("title", path.stem), is_plan(document)
    return found


def example(name: str) -> Draft:
    if name == STARTER:
        return Draft("case.toml", files("slfem.case").joinpath("starter.toml").read_text("utf-8"))
    if name not in examples():
        raise InputError(say("app.no_example", name=name))
    return from_disk(examples()[name][0])


def for_a_sheet(name: str) -> Draft:
    """A case for a sheet to go into, with the repair and the criteria of the starter.

    It has none of the starter's facts about the structure, so that the form asks for them.
    """
    starter = example(STARTER).document()
    document: dict[str, Any] = {"concrete": {}}
    document |= {table: starter[table] for table in _PROPOSED}
    return Draft(f"{Path(name).stem}.toml", "").stating(document)


def with_upload(
    draft: Draft | None, name: str, content: bytes, role: Role | None = None
) -> tuple[Draft, str]:
    """The draft with the file, and a sentence on what was done with it."""
    check_name(name)
    check_size(name, len(content))
    if name.lower().endswith(".toml"):
        return Draft(name, case_text(name, content)), ""
    if name.lower().endswith(".zip"):
        return from_zip(name, content), ""
    is_new, draft = draft is None, draft or for_a_sheet(name)
    if len(draft.files) >= MOST_FILES:
        raise InputError(say("app.many_files", limit=MOST_FILES))
    document, files = draft.document(), dict(draft.files)
    before = list(named_files(document))
    same = [each for each in before if base_name(each.name) == name and role in (None, each.role)]
    decks = [each.name for each in before if each.name in files and _is_deck(each.name)]
    if same:
        # Two folders may hold files of one name, which must not become one file.
        wanted = next((each for each in same if each.name not in files), same[0]).name
        name = name if wanted == name else unused_name(name, content, files)
        for place in (each.place for each in same if each.name == wanted):
            put(document, place, name)
        notice = say("app.took_named", name=name)
    elif decks and _is_deck(name):
        notice = say("app.took_part", name=name, mesh=decks[0])
    else:
        name = unused_name(name, content, files)
        role = "mesh" if is_mesh(name) else role or _likely_role(content)
        _name_in(document, role, name)
        others = say("app.others_proposed" if is_new else "app.others_kept")
        notice = joined([say(f"app.took_{role}", name=name), others])
    replaced = {each.name for each in before} - {each.name for each in named_files(document)}
    files = {each: files[each] for each in files if each not in replaced} | {name: content}
    return replace(draft.stating(document), files=files), notice


def _is_deck(name: str) -> bool:
    """Whether it is an Abaqus input file, which may include others."""
    return name.lower().endswith(".inp")


def _likely_role(content: bytes) -> Role:
    """Chloride, unless the sheet can be read as cover readings alone."""
    with tempfile.TemporaryDirectory() as folder:
        (path := Path(folder, "sheet")).write_bytes(content)
        with suppress(InputError):
            read_cores(path, None, SheetOptions())
            return "chloride"
        with suppress(InputError):
            read_covers(path, SheetOptions())
            return "cover"
    return "chloride"


def _name_in(document: dict[str, Any], role: Role, name: str) -> None:
    """Name the file in place of what the case had. The options for reading an earlier one go."""
    if role == "mesh":
        put(document, ("section", "shape"), "mesh")
        put(document, ("section", "file"), name)
    elif role == "cover":
        if is_plan(document):
            remove(document, ("concrete", "cover"))  # It would win over the survey.
            put(document, ("survey", "cover"), name)
        else:
            put(document, ("concrete", "cover"), {"file": name})
    else:
        table, key = ("survey", "chloride") if is_plan(document) else ("residual", "file")
        put(document, (table, key), name)
        for old in (*KEYS, *(_POINTS if table == "residual" else ())):
            remove(document, (table, old))


def saved(draft: Draft) -> tuple[str, bytes]:
    """The name and the content of the download. A sheet that is no longer named is left out."""
    names = {each.name for each in named_files(draft.document())}
    has_mesh = any(map(is_mesh, names))  # It may include files that no key names.
    kept = {name: data for name, data in draft.files.items() if name in names or has_mesh}
    if not kept:
        return draft.name, draft.text.encode()
    return f"{Path(draft.name).stem}.zip", zipped({draft.name: draft.text.encode(), **kept})


def zipped(files: Mapping[str, bytes]) -> bytes:
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return packed.getvalue()


def from_zip(name: str, content: bytes) -> Draft:
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            files = _members(name, archive)
    except (zipfile.BadZipFile, zlib.error, RuntimeError, EOFError, OSError, ValueError):
        raise InputError(say("app.bad_zip", name=name)) from None
    cases = [each for each in files if each.lower().endswith(".toml")]
    if len(cases) != 1:
        raise InputError(say("app.zip_without_case", name=name))
    return Draft(cases[0], case_text(cases[0], files.pop(cases[0])), files)


def _members(name: str, archive: zipfile.ZipFile) -> dict[str, bytes]:
    """The files, without their folders and without the hidden ones that a system adds."""
    members = [(base_name(each.filename), each) for each in archive.infolist()]
    members = [(own, each) for own, each in members if own and not own.startswith(".")]
    if len(members) > MOST_FILES:
        raise InputError(say("app.many_files", limit=MOST_FILES))
    if len({own.casefold() for own, _ in members}) < len(members):
        raise InputError(say("app.zip_name_twice", name=name))
    check_size(name, sum(each.file_size for _, each in members))
    files = {}
    for own, member in members:
        check_name(own)
        check_size(own, member.file_size)
        with archive.open(member) as file:
            files[own] = file.read(member.file_size)  # No more than it declares.
    return files
