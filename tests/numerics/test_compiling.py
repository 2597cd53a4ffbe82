"""No state of Numba's cache stops a run or changes a result."""

import errno
import os
import struct

import numba
import pytest

from slfem.numerics.compiling import compiled
from tests.windows import deny_access

FACTOR = 1.2345678


def scaled(x):
    return FACTOR * x


def hits_in_a_new_run():
    function = compiled(scaled)
    assert function(2.0) == 2 * FACTOR
    return sum(function.stats.cache_hits.values())


@pytest.fixture
def cache(tmp_path, monkeypatch):
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path))
    return tmp_path


def damage(cache, suffix, change):
    (path,) = cache.rglob(f"*.{suffix}")
    content = path.read_bytes()
    assert change(content) != content
    path.write_bytes(change(content))


def fill_the_disk(monkeypatch):
    def refuse(*_):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(os, "replace", refuse)


@pytest.mark.parametrize("suffix", ["nbi", "nbc"])
@pytest.mark.parametrize(
    "change",
    [lambda _: b"", lambda old: old[: len(old) // 2], lambda old: old[::-1]],
    ids=["empty", "truncated", "garbled"],
)
def test_a_damaged_file_is_compiled_again_once(cache, suffix, change):
    hits_in_a_new_run()
    damage(cache, suffix, change)
    assert (hits_in_a_new_run(), hits_in_a_new_run()) == (0, 1)


def test_garbled_machine_code_is_not_run(cache):
    hits_in_a_new_run()
    damage(cache, "nbc", lambda old: old.replace(struct.pack("d", FACTOR), struct.pack("d", 9.0)))
    assert (hits_in_a_new_run(), hits_in_a_new_run()) == (0, 1)


def test_a_cache_on_a_full_disk_is_ignored(cache, monkeypatch):
    fill_the_disk(monkeypatch)
    assert (hits_in_a_new_run(), hits_in_a_new_run()) == (0, 0)


def test_a_damaged_index_that_cannot_be_replaced_is_ignored(cache, monkeypatch):
    hits_in_a_new_run()
    damage(cache, "nbi", lambda _: b"")
    fill_the_disk(monkeypatch)
    assert hits_in_a_new_run() == 0


def test_folders_that_windows_denies_are_given_up(cache, monkeypatch):
    hits_in_a_new_run()
    with monkeypatch.context() as patch:
        deny_access(patch)
        function = compiled(scaled)
    assert (function(2.0), function.stats.cache_path) == (2 * FACTOR, None)
