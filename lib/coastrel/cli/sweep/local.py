"""Running jobs on this machine: a thread attends each kernel, which is a process of its own."""

import os
import sys
import threading
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from contextlib import suppress

from coastrel.cli.sweep.job import Task
from coastrel.cli.sweep.worker import Reply, run_job

_FILES_FOR_A_KERNEL = 64  # its sockets and pipes, with room to spare


class Local:
    """Runs `jobs` at a time, by default one for each core."""

    def __init__(self, jobs: int | None) -> None:
        self._slots = jobs or cores()
        _allow_open_files(256 + _FILES_FOR_A_KERNEL * self._slots)
        self._threads = ThreadPoolExecutor(self._slots)
        self._closing = threading.Event()
        self._running: dict[Future[Reply], str] = {}

    def has_room(self) -> bool:
        """Whether another job may be submitted now."""
        return len(self._running) < self._slots

    def submit(self, key: str, job: Task) -> None:
        """Start `job`, whose reply will come under `key`."""
        self._running[self._threads.submit(run_job, job, self._closing.is_set)] = key

    def collect(self) -> dict[str, Reply]:
        """The replies that are ready, after a short wait for one."""
        done, _ = wait(self._running, timeout=0.5, return_when=FIRST_COMPLETED)
        return {self._running.pop(future): future.result() for future in done}

    def close(self) -> None:
        """Stop the jobs that still run."""
        self._closing.set()
        self._threads.shutdown(cancel_futures=True)


def cores() -> int:
    """That this process may use."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def _allow_open_files(wanted: int) -> None:
    """macOS allows 256 open files unless asked, which a few kernels use up."""
    if sys.platform != "win32":
        import resource

        soft, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
        if 0 <= soft < wanted:
            with suppress(ValueError, OSError):
                limit = min(wanted, hard) if hard > 0 else wanted
                resource.setrlimit(resource.RLIMIT_NOFILE, (limit, hard))
