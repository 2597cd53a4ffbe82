"""Meshing a user's .geo file, which is a program and so is kept at arm's length."""

import re
import subprocess
import sys
from pathlib import Path

from slfem.case.text import decode, read_bytes
from slfem.errors import ComputationError, InputError
from slfem.section.runtime import require_gmsh

MAX_GEO_BYTES = 5_000_000
_MOST_SECONDS = 600
_COMMENT_OR_STRING = re.compile(r'"[^"\n]*"|//[^\n]*|/\*.*?\*/', re.S)
# gmsh has no switch for this. These words run programs, touch files, or build such a word.
_FORBIDDEN = re.compile(
    r"(?<![A-Za-z_])(System\w*|NonBlockingSystemCall|Onelab\w*|ExternalProcess|Solver|Plugin|"
    r"Include|Merge\w*|Import|\w+FromFile|FileName|Structured|Save\w*|Print\w*|CreateDir|"
    r"RenameFile|StringToName|S2N|General|Exit|Abort|Sleep)\b"
)
_MESHER = """
import sys, gmsh
gmsh.initialize(readConfigFiles=False)
gmsh.option.setNumber("General.Terminal", 0)
try:
    gmsh.merge(sys.argv[1])
    gmsh.model.mesh.generate(3)
    for name, value in (("Binary", 1), ("MshFileVersion", 4.1), ("SaveAll", 0)):
        gmsh.option.setNumber("Mesh." + name, value)
    gmsh.write(sys.argv[2])
except Exception as error:
    sys.exit(str(error))
"""


def mesh_geo(path: Path, folder: Path) -> Path:
    """Write the mesh into `folder`. What runs is the checked text, away from any file beside it."""
    text = _COMMENT_OR_STRING.sub(
        _without_comment, decode(read_bytes(path, MAX_GEO_BYTES), str(path))[0]
    )
    if word := _FORBIDDEN.search(text):
        line = text.count("\n", 0, word.start()) + 1
        raise InputError(
            f"{path}, line {line}, has {word[0]}, with which a .geo file can run commands or touch "
            "other files. Remove it, or mesh the file yourself and give the .msh."
        )
    require_gmsh()
    script, mesh = folder / "section.geo", folder / "section.msh"
    script.write_text(text + "\n", "utf-8")
    try:
        command = [sys.executable, "-P", "-c", _MESHER, str(script), str(mesh)]
        done = subprocess.run(
            command, capture_output=True, text=True, errors="replace", timeout=_MOST_SECONDS
        )
    except subprocess.TimeoutExpired:
        raise ComputationError(f"gmsh did not finish {path} within {_MOST_SECONDS} s.") from None
    if done.returncode or not mesh.exists():
        reason = done.stderr.strip().replace(str(script), path.name)[-300:] or "it stopped"
        raise InputError(f"gmsh cannot mesh {path}: {reason}")
    return mesh


def _without_comment(match: re.Match[str]) -> str:
    return match[0] if match[0].startswith('"') else " " + "\n" * match[0].count("\n")
