"""What the long wave runs share: a check of their memory, and their threads."""

import os
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import Any

import psutil

# The mild-slope model's threads are OpenMP's, which by default spin while they wait. On a busy
# machine that takes the core from the very thread that they wait for.
os.environ.setdefault("OMP_WAIT_POLICY", "passive")


def require_memory(size: float, what: str, mend: str) -> None:
    """Refuse `what`, which needs `size` bytes, if this machine has not that much free."""
    free = psutil.virtual_memory().available
    if size > free:
        raise MemoryError(
            f"{what} needs {size / 1e9:,.1f} GB of memory, but {free / 1e9:.1f} GB is free. {mend}"
        )


def in_threads(work: Callable[[int, Any], None], tasks: Sequence[Any], threads: int) -> None:
    """work(thread, task) for each task. A thread takes the next when it is free, and none spins
    while it waits, so a busy machine slows them only by the time that it takes from them."""
    waiting = iter(tasks)

    def keep_busy(thread: int) -> None:
        for task in waiting:
            work(thread, task)

    with ThreadPoolExecutor(threads) as pool:
        others = [pool.submit(keep_busy, i) for i in range(1, min(threads, len(tasks)))]
        keep_busy(0)
    for other in others:
        other.result()
