"""Running independent pieces of work on all cores."""

import os
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

import numpy as np

from slfem import progress
from slfem.errors import InputError

Item = TypeVar("Item")
Outcome = TypeVar("Outcome")


def thread_count() -> int:
    if stated := os.environ.get("SLFEM_THREADS"):
        if not stated.isdecimal() or not 1 <= int(stated) <= 1024:
            raise InputError(f"SLFEM_THREADS = {stated} is not a number from 1 to 1024.")
        return int(stated)
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def map_in_order(
    work: Callable[[Item], Outcome], items: Sequence[Item], task: str | None = None
) -> list[Outcome]:
    """The outcomes in the order of the items, whichever thread has computed them."""
    # Once a large block has been freed, glibc keeps smaller ones instead of returning each to the
    # system, whose page faults would take a third of the time.
    np.empty(30_000_000, np.uint8)
    outcomes = []
    pool = ThreadPoolExecutor(thread_count())
    try:
        for outcome in pool.map(work, items):
            outcomes.append(outcome)
            if task:
                progress.report(task, len(outcomes) / len(items))
    finally:
        # An interrupt must not wait for the work in hand.
        pool.shutdown(wait=False, cancel_futures=True)
    return outcomes
