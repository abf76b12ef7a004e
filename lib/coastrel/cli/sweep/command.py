"""A sweep from start to end: what is to run, running it, and telling the user."""

import logging
import time
import warnings
from collections import Counter, deque
from collections.abc import Iterable, Iterator
from contextlib import closing, contextmanager, suppress
from pathlib import Path
from typing import Protocol

import click

from coastrel.cli.notebooks import WorkbookError
from coastrel.cli.sweep.cases import Case, read_sweep
from coastrel.cli.sweep.cluster import Cluster
from coastrel.cli.sweep.job import Packer, Task
from coastrel.cli.sweep.local import Local
from coastrel.cli.sweep.names import TABLE_FILE
from coastrel.cli.sweep.results import Result, gather, unpack
from coastrel.cli.sweep.store import Store
from coastrel.cli.sweep.worker import Reply
from coastrel.io.sheets.notes import listed

_TABLE_INTERVAL = 2.0  # s; a long table is not written anew for each of its rows


class Work(Protocol):
    """What makes the cases' tasks, as `Packer` does for a notebook."""

    library: str

    def fingerprint(self, case: Case) -> str: ...

    def pack(self, case: Case) -> Task: ...


def run_sweep(
    notebook: Path,
    cases_file: Path,
    out: Path,
    given: Iterable[tuple[str, str]],
    scheduler: str | None,
    jobs: int | None,
    wait: float,
) -> bool:
    """Bring `out` up to date with the cases; return whether all of them are done."""
    with plain_warnings():
        cases = read_sweep(notebook, cases_file, given)
    packer = Packer(notebook, cases)
    inputs = {notebook, cases_file, *(path for case in cases for _, path in case.files.values())}
    store = Store(out, notebook.name, inputs)
    with store.locked():
        results = run_cases(notebook.stem, cases, packer, store, scheduler, jobs, wait)
    return all(result.status == "done" for result in results)


def run_cases(
    title: str,
    cases: list[Case],
    packer: Work,
    store: Store,
    scheduler: str | None,
    jobs: int | None,
    wait: float,
) -> list[Result]:
    """Run the cases that the locked `store` lacks, and return the results of all."""
    with quiet():
        results = {c.folder: store.current(c, packer.fingerprint(c)) or Result() for c in cases}
        todo = [case for case in cases if results[case.folder].status != "done"]
        store.check(cases, todo)
        scheduler = scheduler if todo else None
        where = "" if scheduler is None else f" on {scheduler}"
        _say(f"{title}: {len(cases) - len(todo)} up to date, {len(todo)} to run{where}.")
        pool = Local(jobs) if scheduler is None else Cluster(scheduler, packer.library, jobs, wait)
        try:
            with closing(pool):
                for case in cases:
                    store.mark(case, stale=results[case.folder].status != "done")
                store.save_table(gather(cases, results))
                written = time.monotonic()
                for number, (case, reply) in enumerate(_replies(pool, packer, todo), 1):
                    results[case.folder] = result = _keep(store, packer, case, reply)
                    _say(f"[{number}/{len(todo)}] {case.name}: {result.status}")
                    for line in result.error.splitlines():
                        _say(f"  {line}")
                    if time.monotonic() - written > _TABLE_INTERVAL:
                        with suppress(PermissionError, WorkbookError):  # open in a spreadsheet
                            store.save_table(gather(cases, results))
                        written = time.monotonic()
        except KeyboardInterrupt:
            _say("Interrupted. Finished cases are kept; run the same command to resume.")
        finally:
            store.save_table(gather(cases, results))
        click.echo("\n".join(_summary(store, cases, list(results.values()))))
    return list(results.values())


@contextmanager
def plain_warnings() -> Iterator[list[warnings.WarningMessage]]:
    """Gather the warnings, and at the end print each one's words alone."""
    with warnings.catch_warnings(record=True) as doubts:
        warnings.simplefilter("always", UserWarning)
        yield doubts
    for doubt in doubts:
        _say(f"Warning: {doubt.message}")


def _replies(pool: Local | Cluster, packer: Work, todo: list[Case]) -> Iterator[tuple[Case, Reply]]:
    """Each case with its reply, as they end."""
    waiting, running = deque(todo), dict[str, Case]()
    while waiting or running:
        while waiting and pool.has_room():
            case = waiting.popleft()
            try:
                job = packer.pack(case)
            except WorkbookError as error:
                yield case, {"error": str(error)}
            else:
                pool.submit(case.folder, job)
                running[case.folder] = case
        for folder, reply in pool.collect().items():
            yield running.pop(folder), reply


def _keep(store: Store, packer: Work, case: Case, reply: Reply) -> Result:
    try:
        result, files = unpack(reply)
        store.save(case, packer.fingerprint(case), result, files)
    except WorkbookError as error:
        return Result("failed", error=str(error))
    except OSError as error:
        return Result(
            "failed",
            error=f"The results could not be saved ({error.strerror}). Check the disk's free "
            "space and the permissions of the case's folder.",
        )
    return result


def _summary(store: Store, cases: list[Case], results: list[Result]) -> Iterator[str]:
    counts = Counter(result.status for result in results)
    states = [f"{counts[s]} {s}" for s in ("done", "failed", "pending") if counts[s]]
    yield f"Cases: {', '.join(states)}. Table: {store.folder / TABLE_FILE}"
    if warned := sum(bool(result.warnings) for result in results):
        yield f"Cases with warnings: {warned}. See the table's column warnings."
    if counts["failed"]:
        yield "The table's column error says why a case failed. Running again retries it."
    if counts["done"] and not any(result.headline for result in results):
        yield (
            "The notebook saves no headline results, so the table has only the inputs. To add "
            "some, end it with:\n"
            "  from coastrel.workbook.output import save_headline\n"
            '  save_headline({"beta": result.beta})'
        )
    yield from store.kept
    if dropped := store.dropped(cases):
        yield f"Folders of rows that you removed are left as they are: {listed(dropped, 5)}"


def _say(line: str) -> None:
    """Print without the control characters that a name or a worker's message may hold."""
    click.echo("".join(mark if mark.isprintable() else " " for mark in line), err=True)


@contextmanager
def quiet() -> Iterator[None]:
    """Papermill and Dask log tracebacks for failures that we report in our own words."""
    usual = logging.root.manager.disable
    logging.disable(logging.CRITICAL)
    try:
        yield
    finally:
        logging.disable(usual)
