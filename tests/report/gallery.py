"""A small result of each kind of report, and the text that a reader finds in it."""

import html
import re
from functools import cache

from matplotlib.text import Text

import slfem
from slfem.report.drawing import draw_chart
from slfem.report.formats.html import as_html
from slfem.report.page import Chart
from slfem.studies.calibrate.design_cases import calibration_cases
from slfem.support import registry
from tests.support import QUAY_WALL, ROOT, published

US = {"analysis.samples": 256, "report.units": "us"}
EXAMPLES = ROOT / "examples"
# Each of these raises a warning whose own words name a key.
UNTIDY = {
    "concrete.cover": 60,
    "repair.removal_depth": 62,
    "repair.thickness": 70,
    "exposure.surface_chloride": 0.9,
    "partial_factors.format": "rahimi",
    "analysis.beta_precision": 0.001,
}
_STUDIES = {
    "run": lambda: slfem.run(published("quay-wall", US | {"concrete.bar_diameter": 16})),
    "untidy": lambda: slfem.run(published("quay-wall", US | UNTIDY)),
    "stages": lambda: slfem.run(published("timeline", US)),
    "carbonation": lambda: slfem.run(published("coastal-facade", US)),
    "inspections": lambda: slfem.run(published("inspected-soffit", US)),
    "beam": lambda: slfem.run(published("coastal-beam", US | {"analysis.horizon": 100})),
    "removal": lambda: slfem.removal(published("quay-wall", US)),
    "design": lambda: slfem.design(published("quay-wall", US), "thickness"),
    "cover": lambda: slfem.design(published("facade-carbonation", US), "cover"),
    "nomogram": lambda: slfem.nomogram(published("quay-wall", US), path=True),
    "calibrate": lambda: slfem.calibrate([*calibration_cases(False, US)][:2]),
    "plan": lambda: slfem.plan(EXAMPLES / "us-deck.toml", US),
    "sweep": lambda: slfem.sweep(QUAY_WALL, US, vary={"concrete.cover": "0:2:1 in"}),
    "fit": lambda: slfem.fit(EXAMPLES / "car-park-chloride.csv", age=32, core=["P01", "P19"]),
}
KINDS = list(_STUDIES)


@cache
def result_of(kind):
    return _STUDIES[kind]()


def page_of(result):
    (study,) = (each for each in registry.STUDIES.values() if each.result == type(result).__name__)
    return registry.load(study.page)(result)


def charts_of(page):
    return [block for each in page.sections for block in each.blocks if isinstance(block, Chart)]


def html_of(page):
    """With empty figures, which are slow to render."""
    return as_html(page, {chart.name: b"" for chart in charts_of(page)})


def words(markup):
    return " ".join(html.unescape(re.sub(r"<[^>]*>", " ", markup)).split())


def main_part(page):
    return words(re.search(r"<main>(.*)</main>", html_of(page), re.S)[1])


def appendix(page):
    return words(html_of(page).partition("</main>")[2])


@cache
def read(kind):
    return all_that_is_read(page_of(result_of(kind)))


def all_that_is_read(page):
    """The main part of the report, and all that is written within its figures."""
    labels = (
        text.get_text() for chart in charts_of(page) for text in draw_chart(chart).findobj(Text)
    )
    return " ".join([main_part(page), *labels])
