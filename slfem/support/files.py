"""Writing files so that none is ever left half written.

`tempfile` is not used in the user's folders. On Windows it retries almost for ever where access is
denied, and a file that is moved out of its folders stays readable by the owner alone.
"""

import os
import secrets
import shutil
from collections.abc import Collection, Iterable, Mapping
from pathlib import Path

from slfem.errors import InputError
from slfem.messages import say

Content = bytes | Iterable[bytes]


def check_folder(folder: Path) -> None:
    """Raise InputError unless the folder could be written. Nothing is created."""
    try:
        existing = next(path for path in (folder, *folder.absolute().parents) if path.exists())
        check_writable(existing)
    except OSError as error:
        raise _unwritable(folder, error) from None


def check_writable(folder: Path) -> None:
    """Raise OSError unless a file can be made in the folder."""
    probe = _unused_name(folder)
    probe.touch(exist_ok=False)
    probe.unlink()


def write_together(folder: Path, files: Mapping[str, Content]) -> None:
    """Write all the files into the folder, or none: they are staged first, and then moved."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
        if blocked := [name for name in files if (folder / name).is_dir()]:
            raise InputError(say("system.is_a_folder", path=folder / blocked[0]))
        staging = _unused_name(folder)
        try:
            staging.mkdir()
            for name, content in files.items():
                if isinstance(content, bytes):
                    Path(staging, name).write_bytes(content)
                else:
                    with Path(staging, name).open("wb") as file:
                        file.writelines(content)
            _move_into_place(files, staging, folder)
        finally:
            shutil.rmtree(staging, ignore_errors=True)
    except OSError as error:
        raise _unwritable(folder, error) from None


def _move_into_place(names: Collection[str], staging: Path, folder: Path) -> None:
    """Replace the files in `folder` by those in `staging`, or roll back.

    The old files are moved out first, since Windows cannot move one that a program holds open.
    """
    backup = _unused_name(folder)
    backup.mkdir()
    try:
        for name in names:
            try:
                if os.path.lexists(folder / name):
                    (folder / name).replace(backup / name)
            except PermissionError as error:
                message = say("system.in_use", path=folder / name, reason=_reason(error))
                raise InputError(message) from None
        for name in names:
            (staging / name).replace(folder / name)
    except BaseException:  # Ctrl-C too.
        _roll_back(names, staging, backup, folder)
        raise
    shutil.rmtree(backup, ignore_errors=True)


def _roll_back(names: Iterable[str], staging: Path, backup: Path, folder: Path) -> None:
    try:
        for name in names:
            if os.path.lexists(backup / name):
                (backup / name).replace(folder / name)
            elif not (staging / name).exists():
                (folder / name).unlink()
    except OSError as error:
        message = say("system.not_restored", folder=folder, kept=backup, reason=_reason(error))
        raise InputError(message) from None
    shutil.rmtree(backup, ignore_errors=True)


def check_new(path: Path) -> None:
    """Raise InputError if the path exists."""
    if path.exists() or path.is_symlink():
        raise InputError(say("system.exists", path=path))


def write_new(path: Path, content: bytes) -> None:
    """Write a file, or raise InputError if it exists."""
    check_new(path)
    write_together(path.parent, {path.name: content})


def _unused_name(folder: Path) -> Path:
    return folder / f".slfem-{secrets.token_hex(6)}"


def _unwritable(folder: Path, error: OSError) -> InputError:
    return InputError(say("system.unwritable", folder=folder, reason=_reason(error)))


def _reason(error: OSError) -> str:
    return error.strerror or str(error)
