"""The numbers that the page is given, and the jobs behind them."""

import io
import json
import os
import signal
import tomllib
import zipfile
from math import erfc, sqrt

import pytest

import slfem
from slfem.app import jobs
from slfem.app.jobs import StudyJob, run_job
from slfem.studies.run.assessment import assess
from slfem.studies.run.figure_data import preview
from tests.app.samples import PLAIN, WALL
from tests.support import as_json, plain, published, tau

ENDLESS = WALL.replace("8192", "100_000_000")


@pytest.mark.parametrize("name", ["quay-wall", "partial-repair"])
def test_the_estimate_agrees_with_the_full_run(name):
    case = published(name, {"analysis.samples": 32768, "analysis.models": ["fe"]})
    quick, full = preview(case), assess(case, with_dolfinx=False, with_curves=True)
    low, high = quick.reliability.beta_interval
    assert low < full.reliability.fe.beta < high
    error = quick.history.contents - full.curves.history.at(quick.times)
    assert abs(error).max() < 0.02 * case.criteria.critical_chloride.mean


@pytest.mark.parametrize(
    "name", ["inspected-pier", "coastal-facade", "coastal-beam", "leaking-joint-patch"]
)
def test_there_is_no_estimate_of_beta_where_the_verdict_rests_on_more(name):
    assert preview(published(name)).reliability is None


def test_without_scatter_the_profile_is_the_error_function():
    curves = preview(plain()).curves_at(20)
    exact = [3 * erfc(x / (2 * sqrt(tau(5e-12, 0.3, 20)))) for x in curves.depths]
    assert curves.profiles[20] == pytest.approx(exact, abs=0.01)


def test_the_files_of_the_report_hold_the_very_result_of_run(client, tmp_path):
    client.upload("wall.toml", WALL)
    assert client.get("api/downloads/run").status_code == 400
    answer = client.study("run", report=True)
    with zipfile.ZipFile(io.BytesIO(client.get("api/downloads/run?whole=true").content)) as files:
        found = json.loads(files.read("result.json"))
    expected = json.loads(as_json(slfem.run(slfem.load_case(tomllib.loads(WALL)))))
    assert found == expected
    assert answer["passed"] is expected["passed"] is False
    client.set({"repair.removal_depth": "30"})
    assert client.get("api/downloads/run").status_code == 400


@pytest.mark.parametrize("name", ["facade-carbonation", "coastal-facade", "inspected-pier"])
def test_the_first_curve_is_that_of_the_beta_that_decides(name, tmp_path, client):
    client.change("example", name=name)
    (path := tmp_path / "a.toml").write_text(client.set({"analysis.samples": "2048"})["text"])
    assert "verdict" not in client.view("estimate")
    kept = {}
    view = run_job(StudyJob("run", False, 1, "", path, (), tmp_path), kept).view
    result = kept["run"][1]
    deciding = result.initiation or result.updated or result.carbonation
    assert view["beta"]["lines"][0]["y"] == list(deciding.curve.beta)


def test_in_us_units_the_sliders_the_figures_and_the_recommended_depth_are_in_inches(client):
    client.upload("wall.toml", WALL.replace("8192", "1024"))
    slider = client.set({"report.units": "us", "repair.removal_depth": "1 in"})["controls"][0]
    assert (slider["position"], slider["unit"]) == (pytest.approx(1), "in")
    plot = client.view("profile", time=5)["plot"]
    assert plot["x"].endswith("(in)")
    assert plot["bar"]["from"] == pytest.approx((60 - 25.4 + 30.3) / 25.4)
    client.set({"criteria.target_beta": "0.5"})
    # The rule of the thesis needs 21.5 mm, and the next eighth of an inch is 7/8.
    assert client.study("removal")["values"]["repair.removal_depth"] == "0.875 in"


def test_a_study_that_refuses_the_case_says_why(client):
    client.upload("a.toml", PLAIN)
    assert "repair" in client.study("removal")["problems"][0]


def test_a_change_stops_the_job_that_it_has_made_stale(app, client, monkeypatch):
    monkeypatch.setattr(jobs, "GRACE_SECONDS", 100)
    client.change("example", name="car-park")
    client.wait_until(lambda job: not job["busy"])
    worker = app.session.jobs._worker
    client.post("api/job?study=plan")
    client.wait_until(lambda job: job["running"]["share"] > 0)
    client.set({"criteria.service_life": "30"})
    client.wait_until(lambda job: not job["busy"])
    assert client.view("results")["answers"] == {}
    assert worker.is_alive()


@pytest.mark.skipif(not hasattr(signal, "SIGSTOP"), reason="needs POSIX signals")
def test_a_worker_that_does_not_stop_is_replaced(app, client, monkeypatch):
    monkeypatch.setattr(jobs, "GRACE_SECONDS", 0)
    client.upload("wall.toml", ENDLESS)
    client.wait_until(lambda job: not job["busy"])
    worker = app.session.jobs._worker
    os.kill(worker.pid, signal.SIGSTOP)
    client.post("api/job?study=run")
    client.wait_until(lambda job: job["busy"])
    client.delete("api/job")
    client.wait_until(lambda job: not job["busy"])
    assert not worker.is_alive()

    client.post("api/job?study=run")
    app.session.jobs._worker.kill()
    client.wait_until(lambda job: not job["running"])
    assert "without an answer" in client.view("results")["failures"]["run"]["problems"][0]
    client.upload("a.toml", PLAIN)
    assert client.study("run")["passed"] is False
