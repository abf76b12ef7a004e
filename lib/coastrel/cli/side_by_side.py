"""Running several notebooks at once: a thread attends each one's kernel."""

import asyncio
import time
from collections.abc import Mapping
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from itertools import count
from pathlib import Path
from typing import Any

import click
import psutil

from coastrel.cli.execute import Started
from coastrel.cli.notebooks import WorkbookError
from coastrel.cli.run import Destination, run_notebook
from coastrel.cli.sweep.command import quiet

Outcome = tuple[bool, list[str]]  # whether it ran to its end, and the lines that report on it


def run_notebooks(
    parameters: Mapping[Path, Mapping[str, Any]],
    targets: Mapping[Path, Destination],
    pdf: bool,
    jobs: int,
) -> dict[Path, Outcome]:
    """Run each of the `targets`, so many at a time. One that fails does not stop the rest."""
    numbers, kernels, stopping = count(1), list[psutil.Process](), False

    def run(path: Path, started: Started = None) -> Outcome:
        click.echo(f"[{next(numbers)}/{len(targets)}] Running {path.stem} ...", err=True)
        start = time.monotonic()
        try:
            report = run_notebook(path, parameters[path], targets[path], pdf, started)
        except WorkbookError as error:
            if not stopping:
                click.echo(f"Error: {error}", err=True)
            return False, [f"{path.stem}: failed; earlier results are untouched."]
        done = f"{path.stem}: done in {time.monotonic() - start:.0f} s."
        return True, [done, *(f"  {line}" for line in report)]

    def note(pid: int) -> None:
        kernels.append(psutil.Process(pid))
        if stopping:
            kernels[-1].kill()

    def attend(path: Path) -> Outcome:
        try:
            return run(path, note)
        finally:
            with suppress(RuntimeError):  # Jupyter leaves a loop open in the thread, if it began
                asyncio.get_event_loop().close()

    if min(jobs, len(targets)) == 1:
        return {path: run(path) for path in targets}
    # The largest file has the most figures. It starts first, so that it does not finish alone.
    order = sorted(targets, key=lambda path: -path.stat().st_size)
    with quiet(), ThreadPoolExecutor(jobs) as threads:
        try:
            return dict(zip(order, threads.map(attend, order), strict=True))
        except BaseException:
            stopping = True
            threads.shutdown(wait=False, cancel_futures=True)
            for kernel in kernels:
                with suppress(psutil.Error):
                    for process in [*kernel.children(recursive=True), kernel]:
                        process.kill()
            raise
