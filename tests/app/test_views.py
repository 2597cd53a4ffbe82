"""The server's answers have the types that the page is checked against, and the report's plots."""

import json
import tomllib
from typing import get_args, get_type_hints

import numpy as np
import pytest
from matplotlib.figure import Figure
from pydantic import TypeAdapter

import slfem
from slfem.app.routes import ViewName
from slfem.app.views.plots import plot_view
from slfem.app.views.shapes import Views
from slfem.report.drawing import draw_chart
from slfem.report.figures.plot import Axis, Envelope, Line, Mark, Plot, Span, draw_plot
from slfem.report.us_axes import convert_axes
from tests.app.samples import CORES, PLAN, SURVEY, WALL
from tests.report.gallery import charts_of, page_of

FEW = WALL.replace("8192", "512")
NAMES = get_args(ViewName)


def assert_typed(client, names=NAMES):
    """Reading an answer as its type drops each key that the type lacks."""
    for name in names:
        answer, kind = client.view(name), TypeAdapter(get_type_hints(Views)[name])
        typed = kind.validate_json(json.dumps(answer), strict=True)
        assert kind.dump_python(typed, mode="json") == answer


def test_each_view_has_a_type():
    assert set(get_type_hints(Views)) == set(NAMES)


def test_the_views_of_a_case_have_their_types(client):
    assert_typed(client, ["words", "draft", "job", "results"])
    client.upload("wall.toml", FEW)
    client.upload("lab.csv", CORES)
    assert ("beta" in client.study("run"), "values" in client.study("removal")) == (True, True)
    assert_typed(client)


def test_the_views_of_a_plan_and_of_a_failure_have_their_types(client):
    client.upload("deck.toml", PLAN)
    assert_typed(client)
    for path in SURVEY:
        client.upload(path.name, path.read_bytes())
    assert client.study("plan")["sections"]
    assert client.study("run")["problems"]
    assert_typed(client)


@pytest.mark.parametrize(("chart", "plot"), [("beta", "beta"), ("at-steel", "steel")])
def test_the_page_and_the_report_draw_the_same_curve(client, chart, plot):
    client.upload("wall.toml", FEW)
    shown = next(line for line in client.study("run")[plot]["lines"] if line["style"] == "line")
    charts = charts_of(page_of(slfem.run(slfem.load_case(tomllib.loads(FEW)))))
    printed = draw_chart(next(each for each in charts if each.name == chart)).axes[0].lines[0]
    np.testing.assert_array_equal(np.array([shown["x"], shown["y"]], float), printed.get_data())


def test_in_us_units_both_convert_the_axis_that_has_a_unit_and_read_no_label():
    """An inch is 25.4 mm. The name of the y axis only looks as if it had a unit."""
    inches = np.array([25.4, 50.8])
    plot = Plot(
        Axis("Depth", "mm"),
        Axis("Gap (mm)"),
        [Line("a", inches, [25.4, None])],
        [Mark("b", "x", 76.2, "#000000"), Mark("c", "y", 76.2, "#000000")],
        [Envelope("d", inches, inches, 2 * inches, "#000000")],
        [Span("e", 0, 25.4, "#000000")],
        bar=(50.8, 76.2),
    )
    view = plot_view(plot, "us")
    band, line = view["lines"]
    assert (view["x"], view["title"]) == ("Depth (in)", "Gap (mm)")
    assert (line["x"], line["y"]) == ([1, 2], [25.4, None])
    assert (band["x"], band["y"]) == ([1, 2, 2, 1], [25.4, 50.8, 101.6, 50.8])
    assert (view["marks"][0]["x"], view["marks"][1]["y"]) == pytest.approx((3, 76.2))
    assert (view["areas"][0]["to"], view["bar"]["from"]) == (1, 2)

    axes = Figure().subplots()
    draw_plot(axes, plot)
    convert_axes(axes.figure)
    for axis, size in ((axes.xaxis, 25.4), (axes.yaxis, 1)):
        labels = [float(label.get_text().replace("−", "-")) for label in axis.get_ticklabels()]
        assert list(axis.get_ticklocs()) == pytest.approx([size * label for label in labels])
