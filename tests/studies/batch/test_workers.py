"""Other processes give the same numbers, and may die."""

import json
import os
import socket
import subprocess
import sys
import time
from contextlib import ExitStack

import pytest

import slfem
from slfem.studies.batch import cluster, workers
from slfem.studies.batch.jobs import Job
from slfem.studies.sweep.rows import study_of
from slfem.support import progress
from tests.support import PLAIN, QUAY_WALL, ROOT, call, plain

SCATTER = {"concrete.cover.sd": 6, "exposure.surface_chloride.cov": 0.3, "analysis.samples": 256}
VARY = {"concrete.cover": "40:65:5"}


def test_worker_processes_give_the_same_row_and_a_crash_costs_only_its_own():
    job = Job.of(study_of("run", None), plain(SCATTER))
    outcomes = dict(workers.in_processes(iter([("crash", lambda: os._exit(1)), ("job", job)]), 1))
    assert outcomes["job"] == job()
    assert str(outcomes["crash"]) == workers.CRASHED


def test_only_a_long_sweep_starts_workers(monkeypatch):
    monkeypatch.setenv("SLFEM_THREADS", "2")
    monkeypatch.setattr(workers, "in_processes", lambda jobs, count: ((n, count) for n, _ in jobs))

    def places(left):
        jobs = ((number, lambda: time.sleep(0.001)) for number in range(4))
        return [outcome for _, outcome in workers.on_local_cores(jobs, lambda: left)]

    assert (places(2), places(100_000)) == ([None] * 4, [None, None, 2, 2])


def dask(stack, folder, *arguments):
    command = [sys.executable, "-m", "dask", *map(str, arguments), "--host", "127.0.0.1"]
    process = subprocess.Popen(
        [*command, "--no-dashboard", "--dashboard-address", "127.0.0.1:0"],
        cwd=folder,
        env=os.environ | {"PYTHONPATH": str(ROOT), "SLFEM_THREADS": "1"},
        stderr=subprocess.DEVNULL,
    )
    stack.callback(process.wait)
    stack.callback(process.kill)
    return process


def until(condition):
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.05)


def test_a_cluster_that_loses_a_worker_gives_the_local_numbers(tmp_path):
    distributed = pytest.importorskip("distributed")
    found = tmp_path / "scheduler.json"
    with ExitStack() as stack:
        dask(stack, tmp_path, "scheduler", "--port", 0, "--scheduler-file", found)
        until(lambda: found.exists() and found.read_text().endswith("}"))
        address = json.loads(found.read_text())["address"]
        options = ("--nthreads", 1, "--no-nanny", "--local-directory", tmp_path)
        names = {
            name: dask(stack, tmp_path, "worker", address, "--name", name, *options)
            for name in "ab"
        }
        local = slfem.sweep(PLAIN, SCATTER, vary=VARY)
        client = stack.enter_context(distributed.Client(address, set_as_default=False))
        client.wait_for_workers(2, timeout=60)

        def kill_a_busy_worker(task, share):
            if task.startswith("Row 1 of"):
                busy = next(worker for worker, rows in client.processing().items() if rows)
                names[client.scheduler_info()["workers"][busy]["name"]].kill()

        with progress.listening(kill_a_busy_worker):
            remote = slfem.sweep(PLAIN, SCATTER, vary=VARY, scheduler=address)
        assert len(client.nthreads()) == 1
        cut = {"removal_depth": "least", "diffusion_coefficient": 1e-12, "ageing_exponent": 0.4}
        plan = PLAIN | {"zone": [{"name": "Wall", "area": 1}], "option": [{"name": "Cut", **cut}]}
        there, here = (slfem.plan(plan, SCATTER, scheduler=each) for each in (address, None))
    assert there.zones[0].options == here.zones[0].options
    assert there.zones[0].options[0].removal_depth > 0
    assert remote.rows == local.rows
    assert all("reliability" in row for row in remote.rows)


def test_a_silent_address_and_a_missing_dask_are_explained(monkeypatch):
    pytest.importorskip("distributed")
    monkeypatch.setattr(cluster, "_SECONDS_TO_ANSWER", 0.2)
    with socket.socket() as silent:
        silent.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{silent.getsockname()[1]}"
        arguments = "sweep", QUAY_WALL, "--vary", "concrete.cover=50:60:10", "--scheduler", address
        unanswered = call(*arguments)
        monkeypatch.setitem(sys.modules, "distributed", None)
        missing = call(*arguments)
    assert (unanswered.status, missing.status) == (2, 2)
    assert f"No Dask scheduler answers at {address}" in unanswered.err
    assert "slfem[cluster]" in missing.err
