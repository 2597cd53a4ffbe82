"""Draws the manual's pictures from real reports: python docs/draw_pictures.py

It needs the `sections` and `dev` extras, and Chromium.
"""

import shutil
import subprocess
import sys
from io import BytesIO
from pathlib import Path
from tempfile import TemporaryDirectory

from PIL import Image
from playwright.sync_api import sync_playwright

DOCS = Path(__file__).parent
# Drawings and contours are at the mean values, so few samples do for them.
FEW = ("--set", "analysis.samples=1024")
CORNER = ("--set", 'section={shape="corner", bar_diameter=20, solves=16}')


def write_report(folder: Path, *arguments: str) -> Path:
    command = [sys.executable, "-m", "slfem", *arguments, "--out", str(folder)]
    subprocess.run(command, cwd=DOCS.parent, check=True, stdout=subprocess.DEVNULL)
    return folder


def save_small(screenshot: bytes, name: str) -> None:
    """Flat colours lose nothing to a palette, which keeps the file small."""
    picture = Image.open(BytesIO(screenshot)).convert("RGB")
    picture.quantize(128, dither=Image.Dither.NONE).save(DOCS / name, optimize=True)


def draw(scratch: Path) -> None:
    plan = write_report(scratch / "plan", "plan", "examples/car-park.toml")
    wall = write_report(scratch / "wall", "run", "slfem/support/starter.toml", *FEW)
    quay = write_report(scratch / "quay", "run", "cases/quay-wall.toml")
    corner = write_report(scratch / "corner", "run", "cases/quay-wall.toml", *FEW, *CORNER)
    shutil.copyfile(quay / "beta.svg", DOCS / "beta.svg")
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        page = browser.new_page(viewport={"width": 900, "height": 650})
        page.goto((plan / "report.html").as_uri())
        save_small(page.screenshot(), "report.png")
        figures = {"wall.png": wall / "section.svg", "section.png": corner / "contours.svg"}
        for name, figure in figures.items():
            page.goto(figure.as_uri())
            save_small(page.locator("svg").screenshot(), name)


if __name__ == "__main__":
    with TemporaryDirectory() as folder:
        draw(Path(folder))
