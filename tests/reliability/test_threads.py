from itertools import count
from threading import Event

import pytest

from slfem.numerics.threads import map_in_order, until_abandoned


def test_an_error_in_one_item_stops_the_work_on_another(monkeypatch):
    monkeypatch.setenv("SLFEM_THREADS", "2")
    started, stopped = Event(), Event()

    def work(item):
        if item == 0:
            started.wait(10)
            raise ZeroDivisionError
        for step in until_abandoned(count()):
            started.set()
            if step == 2000 or stopped.wait(0.01):
                return
        stopped.set()

    with pytest.raises(ZeroDivisionError):
        map_in_order(work, [0, 1])
    assert stopped.wait(10)
