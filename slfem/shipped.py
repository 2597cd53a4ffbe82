"""The example files, which a wheel carries inside the package and a clone beside it."""

from pathlib import Path

from slfem.files import check_new, write_together

FOLDERS = ("cases", "examples", "meshes")


def shipped(folder: str) -> Path:
    package = Path(__file__).parent
    return package / folder if (package / folder).is_dir() else package.parent / folder


def copy_examples(target: Path) -> None:
    for name in FOLDERS:
        check_new(target / name)
    for name in FOLDERS:
        files = {path.name: path.read_bytes() for path in shipped(name).iterdir() if path.is_file()}
        write_together(target / name, files)
