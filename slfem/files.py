"""Writing files so that none is ever left half written."""

import tempfile
from collections.abc import Iterable, Mapping
from pathlib import Path

from slfem.errors import InputError

Content = bytes | Iterable[bytes]


def check_folder(folder: Path) -> None:
    """Fail before the work starts, rather than after it, and create nothing."""
    try:
        existing = next(path for path in (folder, *folder.absolute().parents) if path.exists())
        with tempfile.TemporaryFile(dir=existing):
            pass
    except OSError as error:
        raise _unwritable(folder, error) from None


def write_together(folder: Path, files: Mapping[str, Content]) -> None:
    """Write everything aside first, and only then move it into place."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
        if blocked := [name for name in files if (folder / name).is_dir()]:
            raise InputError(f"{folder / blocked[0]} is a folder. Move it, or write elsewhere.")
        with tempfile.TemporaryDirectory(dir=folder, prefix=".slfem-") as aside:
            for name, content in files.items():
                if isinstance(content, bytes):
                    Path(aside, name).write_bytes(content)
                else:
                    with Path(aside, name).open("wb") as file:
                        file.writelines(content)
            for name in files:
                Path(aside, name).replace(folder / name)
    except OSError as error:
        raise _unwritable(folder, error) from None


def check_new(path: Path) -> None:
    if path.exists() or path.is_symlink():
        raise InputError(f"{path} exists already. Choose another name.")


def write_new(path: Path, content: bytes) -> None:
    check_new(path)
    write_together(path.parent, {path.name: content})


def _unwritable(folder: Path, error: OSError) -> InputError:
    return InputError(f"Cannot write into {folder}: {error.strerror}. Choose another folder.")
