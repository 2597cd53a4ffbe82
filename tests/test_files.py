"""A report is replaced as a whole or not at all."""

import errno
import os

import pytest

from slfem import InputError
from slfem.support.files import check_folder, write_together
from tests.windows import deny_access, hold_open

OLD = {"beta.svg": b"old figure", "curves.csv": b"old curves", "report.html": b"old report"}
NEW = dict.fromkeys(["added.svg", *OLD], b"new")


@pytest.fixture
def report(tmp_path):
    write_together(tmp_path, OLD)
    return tmp_path


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def test_a_new_report_leaves_nothing_else_behind(report):
    check_folder(report)
    write_together(report, NEW)
    assert contents(report) == NEW


@pytest.mark.parametrize("name", OLD)
def test_a_file_that_excel_holds_is_named_and_the_old_report_stays(report, monkeypatch, name):
    hold_open(monkeypatch, report / name)
    with pytest.raises(InputError, match=f"{name} cannot be replaced.*close it"):
        write_together(report, NEW)
    assert contents(report) == OLD


@pytest.mark.parametrize("last", range(1, len(OLD) + len(NEW) + 1))
def test_an_interrupt_after_any_move_restores_the_old_report(report, monkeypatch, last):
    replace, moves = os.replace, []

    def interrupted(source, target):
        replace(source, target)
        moves.append(target)
        if len(moves) == last:
            raise KeyboardInterrupt

    monkeypatch.setattr(os, "replace", interrupted)
    with pytest.raises(KeyboardInterrupt):
        write_together(report, NEW)
    assert contents(report) == OLD


def test_files_that_cannot_be_put_back_are_kept(report, monkeypatch):
    replace = os.replace

    def only_outwards(source, target):
        if target.parent == report:
            raise OSError(errno.EIO, "The network name is no longer available")
        replace(source, target)

    monkeypatch.setattr(os, "replace", only_outwards)
    with pytest.raises(InputError) as raised:
        write_together(report, NEW)
    assert contents(raised.value.args[0].facts["kept"]) == OLD


@pytest.mark.parametrize("write", [check_folder, lambda folder: write_together(folder, NEW)])
def test_denied_access_is_reported_without_retrying(report, monkeypatch, write):
    with monkeypatch.context() as patch, pytest.raises(InputError, match="Access is denied"):
        deny_access(patch)
        write(report)
    assert contents(report) == OLD


def test_no_file_is_made_in_an_owner_only_folder(tmp_path, monkeypatch):
    mkdir, modes = os.mkdir, set()

    def recorded(path, mode=0o777):
        modes.add(mode)
        mkdir(path, mode)

    monkeypatch.setattr(os, "mkdir", recorded)
    write_together(tmp_path, NEW)
    assert modes == {0o777}
