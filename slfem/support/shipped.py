"""The example files, which a wheel carries inside the package and a clone beside it."""

from pathlib import Path

from slfem.support.files import check_new, write_together

FOLDERS = ("cases", "examples", "meshes")


def shipped_folder(folder: str) -> Path:
    """The path of one of `FOLDERS`, in an installed package or in a clone."""
    package = Path(__file__).parents[1]
    return package / folder if (package / folder).is_dir() else package.parent / folder


def copy_examples(target: Path) -> None:
    for name in FOLDERS:
        check_new(target / name)
    for name in FOLDERS:
        files = {
            path.name: path.read_bytes()
            for path in shipped_folder(name).iterdir()
            if path.is_file()
        }
        write_together(target / name, files)


def copy_starter_plan(path: Path) -> list[str]:
    """Write the example plan at `path`, and beside it the sheets whose names are returned."""
    sheets = ["car-park-chloride.csv", "car-park-cover.csv"]
    sources = {path.name: "car-park.toml"} | {name: name for name in sheets}
    for name in sources:
        check_new(path.parent / name)
    examples = shipped_folder("examples")
    write_together(
        path.parent, {name: (examples / own).read_bytes() for name, own in sources.items()}
    )
    return sheets
