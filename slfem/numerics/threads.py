"""Running independent pieces of work on all cores."""

import os
from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextvars import ContextVar
from itertools import takewhile
from threading import Event
from typing import TypeVar

import numpy as np

from slfem.errors import InputError
from slfem.messages import Text, say
from slfem.support import progress

Item = TypeVar("Item")
Outcome = TypeVar("Outcome")
_abandoned: ContextVar[Event] = ContextVar("abandoned")


def thread_count() -> int:
    """SLFEM_THREADS, or else the number of cores that this process may use."""
    if stated := os.environ.get("SLFEM_THREADS"):
        if not stated.isdecimal() or not 1 <= int(stated) <= 1024:
            raise InputError(say("methods.bad_threads", stated=stated))
        return int(stated)
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def map_in_order(
    work: Callable[[Item], Outcome], items: Sequence[Item], task: Text | None = None
) -> list[Outcome]:
    """Apply a function to each item on a thread pool, and give the results in item order.

    An error or an interrupt abandons the other items. Long work notices by `until_abandoned`.
    """
    # Once a large block has been freed, glibc keeps smaller ones instead of returning each to the
    # system, whose page faults would take a third of the time.
    np.empty(30_000_000, np.uint8)
    if len(items) == 1:  # Starting a thread would cost a tenth of a small question.
        return [work(items[0])]
    outcomes, abandoned = [], Event()
    pool = ThreadPoolExecutor(thread_count(), initializer=_abandoned.set, initargs=(abandoned,))
    try:
        for outcome in pool.map(work, items):
            outcomes.append(outcome)
            if task:
                progress.report(str(task), len(outcomes) / len(items))
    finally:
        # An interrupt must not wait for the work in hand.
        abandoned.set()
        pool.shutdown(wait=False, cancel_futures=True)
    return outcomes


def until_abandoned(steps: Iterable[Item]) -> Iterable[Item]:
    """Yield the steps of one item's work, and stop early if its `map_in_order` has ended."""
    abandoned = _abandoned.get(Event())
    return takewhile(lambda _: not abandoned.is_set(), steps)
