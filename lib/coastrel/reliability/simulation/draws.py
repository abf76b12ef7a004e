"""Random numbers in chunks, each with its own stream of the seed, so threads change nothing."""

from collections import deque
from collections.abc import Callable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from functools import lru_cache
from typing import Any, TypeVar

import numpy as np

from coastrel.checks import Array, count
from coastrel.reliability.model.batch import Cases
from coastrel.reliability.running import RUN

Seed = int | np.random.Generator | None
T = TypeVar("T")

CHUNK = 16_384  # samples drawn at a time
_POINTS = 262_144  # samples × cases evaluated at a time


def entropy_of(seed: Seed) -> Any:
    """The user's seed as a number; a fresh one for None."""
    if isinstance(seed, np.random.Generator):
        seed = int(seed.integers(2**63))
    return np.random.SeedSequence(None if seed is None else count("seed", seed, least=0)).entropy


def stream(entropy: Any, number: int = 0) -> np.random.Generator:
    """One of a seed's independent generators."""
    sequence = np.random.SeedSequence(entropy, spawn_key=(number,))
    return np.random.Generator(np.random.SFC64(sequence))


def over_chunks(
    work: Callable[[slice, int, Array], T], cases: Cases, n: int, seed: Seed, threads: int
) -> Iterator[tuple[slice, T]]:
    """work(block of cases, samples drawn before, normal samples), always in the same order."""
    entropy, threads = entropy_of(seed), count("threads", threads)
    run = RUN.get()
    run.total = round(run.calls) + n * cases.shape[0]
    width = _POINTS // min(n, CHUNK)

    @lru_cache(maxsize=1)
    def chunk(drawn: int) -> Array:
        shape = len(cases.random), min(CHUNK, n - drawn)
        return stream(entropy, drawn // CHUNK).standard_normal(shape)

    def task(block: slice, drawn: int) -> tuple[slice, T]:
        with np.errstate(all="ignore"):
            return block, work(block, drawn, chunk(drawn))

    tasks = (
        (slice(first, first + width), drawn)
        for drawn in range(0, n, CHUNK)
        for first in range(0, cases.shape[0], width)
    )
    if threads == 1:
        yield from (task(*arguments) for arguments in tasks)
        return
    pending: deque[Future[tuple[slice, T]]] = deque()
    with ThreadPoolExecutor(threads) as pool:
        for arguments in tasks:
            pending.append(pool.submit(task, *arguments))
            if len(pending) > 4 * threads:
                yield pending.popleft().result()
        yield from (future.result() for future in pending)
