"""Running jobs on a Dask cluster that shares no disk with us."""

import pickle
import time
import uuid
import warnings
from collections.abc import Callable
from concurrent.futures import CancelledError
from contextlib import suppress
from typing import Any

import coastrel
from coastrel.cli.notebooks import WorkbookError
from coastrel.cli.sweep.job import Task
from coastrel.cli.sweep.worker import Reply


def _task(version: str, library: str) -> Callable[[bytes], Reply]:
    """What a worker runs. An inner function travels by value, so that the scheduler needs no
    coastrel, and a worker without the right one can still say so."""

    def task(job: bytes) -> dict[str, Any]:
        import distributed

        worker, key = distributed.get_worker(), distributed.worker.thread_state.key
        try:
            import coastrel
        except ImportError as error:
            return {"unfit": f"The worker {worker.address} cannot import coastrel ({error})."}
        if (found := getattr(coastrel, "__version__", "of no known version")) != version:
            return {"unfit": f"The worker {worker.address} has coastrel {found}."}
        other = f"The worker {worker.address} has coastrel {found} with other code or data."
        try:
            from coastrel.cli.sweep.job import library_digest
            from coastrel.cli.sweep.worker import run_job
        except ImportError as error:
            return {"unfit": f"{other} ({error}.)"}
        if library_digest() != library:
            return {"unfit": other}

        def unwanted() -> bool:
            """Dask cannot stop a running task. It only notes that its client has gone."""
            state = worker.state.tasks.get(key)
            return state is None or state.state == "cancelled" or worker.status.name == "closing"

        reply = run_job(pickle.loads(job), unwanted)
        if "error" in reply and unwanted():
            raise distributed.Reschedule  # we stopped it, so the case itself has not failed
        return reply

    return task


class Cluster:
    """Runs at most `jobs` at a time, by default one for each thread of the workers."""

    def __init__(self, address: str, library: str, jobs: int | None, wait: float) -> None:
        try:
            import distributed
        except ImportError:
            raise WorkbookError(
                "--scheduler needs Dask's package distributed, which is not installed. Run "
                "pip install distributed (coastrel's extra [cluster]), or leave out --scheduler."
            ) from None
        self._dask: Any = distributed
        try:
            # First, since a Client that fails on a malformed address prints a traceback at exit.
            self._dask.comm.get_address_host_port(address)
            self._client = self._dask.Client(address, timeout=wait, set_as_default=False)
        except (OSError, ValueError, TypeError, RuntimeError, AssertionError) as error:
            raise WorkbookError(
                f"Cannot reach a Dask scheduler at {address!r} ({error}). Check that it runs, and "
                "give the address that it prints, such as tcp://host:8786."
            ) from None
        self._address, self._jobs, self._wait = address, jobs, wait
        self._task = _task(coastrel.__version__, library)
        self._running: dict[Any, str] = {}
        self._threads, self._last_worker = 0, time.monotonic()
        self._fault: WorkbookError | None = None

    def has_room(self) -> bool:
        """Whether another job may be submitted now.

        One more than the threads is sent: a cluster that grows on demand must see the demand.
        """
        return not self._fault and len(self._running) < (self._jobs or self._threads + 1)

    def submit(self, key: str, job: Task) -> None:
        """Send `job`, whose reply will come under `key`."""
        if self._client.status != "running":
            raise self._lost()
        with warnings.catch_warnings():
            # Data scattered beforehand, as Dask advises, would be lost with its worker.
            warnings.filterwarnings("ignore", "Sending large graph")
            name = f"coastrel-{uuid.uuid4().hex}"
            self._running[self._client.submit(self._task, pickle.dumps(job), key=name)] = key

    def collect(self) -> dict[str, Reply]:
        """The replies that are ready, after a short wait for one."""
        if self._fault:
            raise self._fault
        replies = {}
        try:
            self._count_threads()
            if not any(future.done() for future in self._running):
                time.sleep(0.2)
            for future in [future for future in self._running if future.done()]:
                if (reply := self._reply(future)) is not None:
                    replies[self._running.pop(future)] = reply
        except (OSError, CancelledError):
            self._fault = self._lost()  # raised next time, once the replies in hand are saved
        return replies

    def close(self) -> None:
        """Leave the cluster, whose workers then stop our jobs."""
        with suppress(OSError):
            self._client.close()

    def _reply(self, future: Any) -> Reply | None:
        try:
            reply: Reply = future.result(timeout=self._wait)
        except TimeoutError:
            return None  # its worker was lost just now, and Dask runs it again
        except self._dask.KilledWorker:
            return {
                "error": "Each worker that ran this case died. See the workers' logs, and give "
                "them more memory if they ran out of it."
            }
        except CancelledError:
            raise
        except Exception as error:
            if future.status != "error":
                raise
            return {
                "error": f"A worker could not run the case ({type(error).__name__}: {error}). "
                "Give the cluster the same versions of Python, Dask and coastrel as here."
            }
        if isinstance(reply, dict) and "unfit" in reply:
            self._fault = WorkbookError(
                f"{reply['unfit']} Install the coastrel {coastrel.__version__} of this machine on "
                "every worker, restart the workers, and run the sweep again."
            )
            return None
        return reply

    def _count_threads(self) -> None:
        if self._client.status != "running":
            raise ConnectionError
        self._threads = sum(self._client.nthreads(callback_timeout=self._wait).values())
        if self._threads:
            self._last_worker = time.monotonic()
        elif time.monotonic() - self._last_worker > self._wait:
            raise WorkbookError(
                f"The cluster at {self._address} has had no workers for {self._wait:g} s. Start "
                f"some with: dask worker {self._address}. If they are on their way, raise --wait."
            )

    def _lost(self) -> WorkbookError:
        return WorkbookError(
            f"The connection to the scheduler at {self._address} was lost. Check that it runs, "
            "and run the sweep again: finished cases are kept."
        )
