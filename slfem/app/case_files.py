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

from slfem.app.draft import Draft, FileRole, is_plan, named_files, remove_value, set_value
from slfem.app.file_guard import (
    MAX_FILES,
    base_name,
    check_format,
    check_name,
    check_size,
    is_mesh,
    max_bytes,
)
from slfem.case.document import MAX_CASE_BYTES, read_document
from slfem.errors import InputError
from slfem.messages import Text, joined, say
from slfem.messages.contents import without_folder
from slfem.sheets.cores import read_cores
from slfem.sheets.cover import read_covers
from slfem.sheets.options import KEYS, SheetOptions
from slfem.sheets.text import decode, read_bytes
from slfem.support.shipped import shipped_folder

STARTER = "starter"
_STARTER_TABLES = ("repair", "criteria", "analysis")
_INLINE_PROFILE_KEYS = ("depths", "chloride", "cores", "sd")


def decode_case(name: str, content: bytes) -> str:
    """Decode a case file. Raises InputError, as the command line does, if it is not TOML."""
    check_size(name, len(content))
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, name).write_bytes(content)
        try:
            read_document(Path(folder, name))
        except InputError as error:
            raise InputError(without_folder(str(error), Path(folder))) from None
    return decode(content, name)[0]


def draft_from_disk(path: Path) -> Draft:
    """Open a case with the files that it names. The path never comes from the browser.

    Each file is copied, and its key loses the folder, so that a saved case is complete. A file that
    cannot be read or is refused keeps its key, and the page then asks for it.
    """
    name = f"{path.stem}.toml"
    draft = Draft(name, decode_case(name, read_bytes(path, MAX_CASE_BYTES)))
    document, taken = draft.document(), dict[str, bytes]()
    for named in list(named_files(document)):
        with suppress(InputError):
            check_name(own := base_name(named.name))
            content = read_bytes(path.parent / named.name, max_bytes(own))
            own = _unused_name(own, content, {name: b"", **taken})
            taken[own] = content
            set_value(document, named.place, own)
    return replace(draft.with_document(document), files=taken)


def _unused_name(name: str, content: bytes, taken: dict[str, bytes]) -> str:
    """The file name, with a number in front if a different file has it, ignoring case."""
    others = {each.casefold() for each in taken if (each, taken[each]) != (name, content)}
    numbered = (f"{number}-{name}" for number in range(2, len(taken) + 3))
    return next(each for each in (name, *numbered) if each.casefold() not in others)


@cache
def examples() -> dict[str, tuple[Path, str, bool]]:
    """The shipped examples that the app can open, by name: path, title and whether it is a plan."""
    paths = [
        *sorted(shipped_folder("examples").glob("*.toml")),
        *sorted(shipped_folder("cases").glob("*.toml")),
    ]
    found = {}
    for path in paths:
        document = read_document(path)
        with suppress(InputError):
            for named in named_files(document):
                check_format(named.name)
            found[path.stem] = path, document.get("title", path.stem), is_plan(document)
    return found


def example_draft(name: str) -> Draft:
    if name == STARTER:
        return Draft(
            "case.toml", files("slfem.support").joinpath("starter.toml").read_text("utf-8")
        )
    if name not in examples():
        raise InputError(say("app.no_example", name=name))
    return draft_from_disk(examples()[name][0])


def _new_draft_for_sheet(name: str) -> Draft:
    """A new case for an uploaded sheet, with the starter's repair, criteria and analysis.

    It has none of the starter's facts about the structure, so that the form asks for them.
    """
    starter = example_draft(STARTER).document()
    document: dict[str, Any] = {"concrete": {}}
    document |= {table: starter[table] for table in _STARTER_TABLES}
    return Draft(f"{Path(name).stem}.toml", "").with_document(document)


def with_upload(
    draft: Draft | None, name: str, content: bytes, role: FileRole | None = None
) -> tuple[Draft, Text]:
    """The draft after an upload, and a notice that says how the file was used."""
    check_name(name)
    check_size(name, len(content))
    if name.lower().endswith(".toml"):
        return Draft(name, decode_case(name, content)), ""
    if name.lower().endswith(".zip"):
        return draft_from_zip(name, content), ""
    is_new, draft = draft is None, draft or _new_draft_for_sheet(name)
    if len(draft.files) >= MAX_FILES:
        raise InputError(say("app.many_files", limit=MAX_FILES))
    document, files = draft.document(), dict(draft.files)
    before = list(named_files(document))
    same = [each for each in before if base_name(each.name) == name and role in (None, each.role)]
    decks = [each.name for each in before if each.name in files and _is_abaqus_input(each.name)]
    if same:
        # Two folders may hold files of one name, which must not become one file.
        wanted = next((each for each in same if each.name not in files), same[0]).name
        name = name if wanted == name else _unused_name(name, content, files)
        for place in (each.place for each in same if each.name == wanted):
            set_value(document, place, name)
        notice = say("app.took_named", name=name)
    elif decks and _is_abaqus_input(name):
        notice = say("app.took_part", name=name, mesh=decks[0])
    else:
        name = _unused_name(name, content, files)
        role = "mesh" if is_mesh(name) else role or _guess_sheet_role(content)
        _set_file_key(document, role, name)
        others = say("app.others_proposed" if is_new else "app.others_kept")
        notice = joined([say(f"app.took_{role}", name=name), others])
    replaced = {each.name for each in before} - {each.name for each in named_files(document)}
    files = {each: files[each] for each in files if each not in replaced} | {name: content}
    return replace(draft.with_document(document), files=files), notice


def _is_abaqus_input(name: str) -> bool:
    """Whether the file is an Abaqus input file, which may include others."""
    return name.lower().endswith(".inp")


def _guess_sheet_role(content: bytes) -> FileRole:
    """What a sheet holds: "cover" if it can only be read as cover readings, and else "chloride"."""
    with tempfile.TemporaryDirectory() as folder:
        (path := Path(folder, "sheet")).write_bytes(content)
        with suppress(InputError):
            read_cores(path, None, SheetOptions())
            return "chloride"
        with suppress(InputError):
            read_covers(path, SheetOptions())
            return "cover"
    return "chloride"


def _set_file_key(document: dict[str, Any], role: FileRole, name: str) -> None:
    """Point the key for this role at the file, and drop the earlier file's reading options."""
    if role == "mesh":
        set_value(document, ("section", "shape"), "mesh")
        set_value(document, ("section", "file"), name)
    elif role == "cover":
        if is_plan(document):
            remove_value(document, ("concrete", "cover"))  # It would win over the survey.
            set_value(document, ("survey", "cover"), name)
        else:
            set_value(document, ("concrete", "cover"), {"file": name})
    else:
        table, key = ("survey", "chloride") if is_plan(document) else ("residual", "file")
        set_value(document, (table, key), name)
        for old in (*KEYS, *(_INLINE_PROFILE_KEYS if table == "residual" else ())):
            remove_value(document, (table, old))


def pack_draft(draft: Draft) -> tuple[str, bytes]:
    """The name and content of a saved case: its TOML file, or a zip with the files that it names."""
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


def draft_from_zip(name: str, content: bytes) -> Draft:
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            files = _unpack(name, archive)
    except (zipfile.BadZipFile, zlib.error, RuntimeError, EOFError, OSError, ValueError):
        raise InputError(say("app.bad_zip", name=name)) from None
    cases = [each for each in files if each.lower().endswith(".toml")]
    if len(cases) != 1:
        raise InputError(say("app.zip_without_case", name=name))
    return Draft(cases[0], decode_case(cases[0], files.pop(cases[0])), files)


def _unpack(name: str, archive: zipfile.ZipFile) -> dict[str, bytes]:
    """The files of a zip by base name, without the hidden ones that an operating system adds."""
    members = [(base_name(each.filename), each) for each in archive.infolist()]
    members = [(own, each) for own, each in members if own and not own.startswith(".")]
    if len(members) > MAX_FILES:
        raise InputError(say("app.many_files", limit=MAX_FILES))
    if len({own.casefold() for own, _ in members}) < len(members):
        raise InputError(say("app.zip_name_twice", name=name))
    check_size(name, sum(each.file_size for _, each in members))
    files = {}
    for own, member in members:
        check_name(own)
        check_size(own, member.file_size)
        with archive.open(member) as file:
            files[own] = file.read(member.file_size)  # A zip can hold more than it declares.
    return files
