"""Shares independent jobs between this process and helpers on the other cores."""

import multiprocessing
import signal
import sys
import threading
from collections.abc import Callable, Sequence
from concurrent.futures import ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from typing import TypeVar

from processing.progress import Progress, each

Job = TypeVar("Job")
Done = TypeVar("Done")


def shared_map(
    work: Callable[[Job], Done], jobs: Sequence[Job], helpers: int, progress: Progress
) -> list[Done]:
    """In the jobs' order. `work` must be picklable. A helper that dies leaves its jobs to this process."""
    if helpers < 1:
        return [work(job) for job in each(jobs, progress)]
    # A fork starts with everything imported, but is safe only while there is no other thread.
    can_fork = sys.platform == "linux" and threading.active_count() == 1
    context = multiprocessing.get_context("fork" if can_fork else "spawn")
    pool = ProcessPoolExecutor(helpers, context, signal.signal, (signal.SIGINT, signal.SIG_IGN))
    try:
        # The helpers take jobs from the end, and this process from the start, until they meet.
        futures = [pool.submit(work, job) for job in reversed(jobs)][::-1]
        results = []
        for job, future in zip(jobs, futures, strict=True):
            progress(sum(other.done() for other in futures) / len(jobs))
            try:
                results.append(work(job) if future.cancel() else future.result())
            except BrokenProcessPool:
                results.append(work(job))
        return results
    finally:
        pool.shutdown(cancel_futures=True)
