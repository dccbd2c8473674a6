"""Shares independent jobs between this process and helpers on the other cores."""

import gc
import multiprocessing
import signal
import sys
import threading
from collections import deque
from collections.abc import Callable, Sequence
from concurrent.futures import BrokenExecutor, Future, ProcessPoolExecutor
from contextlib import suppress
from typing import TypeVar

from processing.progress import Progress, each

Job = TypeVar("Job")
Done = TypeVar("Done")


def shared_map(
    work: Callable[[Job], Done], jobs: Sequence[Job], helpers: int, progress: Progress
) -> list[Done]:
    """In the jobs' order. `work` must be picklable. What a helper fails to do, this process does."""
    if not (pool := _pool(helpers)):
        return [work(job) for job in each(jobs, progress)]
    waiting = deque(range(len(jobs)))
    sent: dict[int, Future[Done]] = {}
    results: dict[int, Done] = {}
    with pool:
        while waiting:
            progress(1 - len(waiting) / len(jobs))
            own = waiting.popleft()
            # Two each, so that none idles while this process is busy with its own.
            with suppress(BrokenExecutor, OSError):
                while waiting and sum(not future.done() for future in sent.values()) < 2 * helpers:
                    sent[waiting[0]] = pool.submit(work, jobs[waiting[0]])
                    waiting.popleft()
            results[own] = work(jobs[own])
        for index, future in sent.items():
            results[index] = work(jobs[index]) if future.exception() else future.result()
    return [results[index] for index in range(len(jobs))]


def _pool(helpers: int) -> ProcessPoolExecutor | None:
    # A fork starts with everything imported, but is safe only while there is no other thread.
    can_fork = sys.platform == "linux" and threading.active_count() == 1
    context = multiprocessing.get_context("fork" if can_fork else "spawn")
    if helpers > 0:
        if can_fork:
            gc.freeze()  # Or collecting garbage would make each process copy all that they share.
        with suppress(NotImplementedError, OSError):  # Some sandboxes have no semaphores.
            return ProcessPoolExecutor(helpers, context, signal.signal, (signal.SIGINT, signal.SIG_IGN))
    return None
