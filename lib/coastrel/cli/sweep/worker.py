"""Running one job in a scratch folder: the same code on this machine and on a cluster."""

import re
import subprocess
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import nbformat

from coastrel.cli.execute import execute, for_its_case, warnings_of
from coastrel.cli.notebooks import WorkbookError
from coastrel.cli.sweep import guard
from coastrel.cli.sweep.job import Job, Task
from coastrel.cli.sweep.names import STALE_FILE, is_plain
from coastrel.workbook.output import FOLDER_VARIABLE, HEADLINE_FILE, PDF_VARIABLE, TERMINAL_VARIABLE

# Either {"error": text}, or {"files": bytes by name, "warnings": texts}.
Reply = dict[str, Any]

# The cases fill the cores, so each has one thread. Its sums then run in one order everywhere.
_THREADS = ("OMP_NUM", "OPENBLAS_NUM", "MKL_NUM", "BLIS_NUM", "NUMBA_NUM", "VECLIB_MAXIMUM")
_ENVIRONMENT = {f"{library}_THREADS": "1" for library in _THREADS}
_ENVIRONMENT |= {"PYTHONHASHSEED": "0", PDF_VARIABLE: "", TERMINAL_VARIABLE: ""}
_NO_FILE = re.compile(r"FileNotFoundError|There is no file")


def run_job(job: Task, unwanted: Callable[[], bool]) -> Reply:
    """Run `job`, or stop it as soon as `unwanted()`. A failure is a reply, not an exception."""
    if not isinstance(job, Job):
        return job(unwanted)
    with TemporaryDirectory(prefix="coastrel-", ignore_cleanup_errors=True) as temporary:
        scratch = Path(temporary).resolve()
        try:
            with _guarded(scratch, unwanted) as started:
                return _run(job, scratch, started)
        except WorkbookError as error:
            message = str(error)
        except Exception as error:  # a kernel that does not start, or a full disk
            message = f"The case could not be run ({type(error).__name__}: {error}). Try it again."
    if _NO_FILE.search(message):
        message += (
            "\nA case gets only the files that its text parameters name, from beside the cases "
            "file or from the current folder."
        )
    return {"error": _without_scratch(message, scratch)}


def _run(job: Job, scratch: Path, started: Callable[[int], None]) -> Reply:
    work, made, source = scratch / "work", scratch / "made", scratch / "source" / job.notebook
    # These folders make `work` a workbook, so that the library looks in it for the user's data.
    for folder in (work / "notebooks", work / "data" / "published", made, source.parent):
        folder.mkdir(parents=True)
    source.write_bytes(job.source)
    for name, content in job.files.items():
        (work / name).parent.mkdir(parents=True, exist_ok=True)
        (work / name).write_bytes(content)
    before = set(work.rglob("*"))
    environment = _ENVIRONMENT | {FOLDER_VARIABLE: str(made)}
    notebook = execute(source, job.values, environment, False, work, started)
    files = {
        path.name: path.read_bytes()
        for path in sorted(made.iterdir())
        if path.is_file() and is_plain(path.name) and path.name != STALE_FILE
    }
    if HEADLINE_FILE in files:
        headline = files[HEADLINE_FILE].decode(errors="replace")
        files[HEADLINE_FILE] = _without_scratch(headline, scratch).encode()
    warnings = [_without_scratch(warning, scratch) for warning in warnings_of(notebook)]
    strays = [p for p in set(work.rglob("*")) - before if p.is_file() and p.suffix != ".pyc"]
    if lost := {p.name for p in strays} | ({p.name for p in made.iterdir()} - set(files)):
        warnings.append(
            f"Not kept: {', '.join(sorted(lost))}. Write results as plain files in "
            "coastrel.workbook.output.output_folder()."
        )
    files[job.notebook] = (nbformat.writes(for_its_case(notebook)) + "\n").encode()
    return {"files": files, "warnings": warnings}


def _without_scratch(text: str, scratch: Path) -> str:
    """`text` without the folders whose names differ from run to run."""
    text = re.sub(
        re.escape(str(scratch)) + r"([/\\](work|made|source))?(?P<more>[/\\])?",
        lambda match: "" if match["more"] else ".",
        text,
    )
    return re.sub(r"[^\s'\"(]*ipykernel_\d+[/\\]\d+\.py", "<cell>", text)


@contextmanager
def _guarded(scratch: Path, unwanted: Callable[[], bool]) -> Iterator[Callable[[int], None]]:
    """Start a guard, and yield the function that puts a kernel under it."""
    # A session of its own keeps the terminal's Ctrl-C and hang-up from the guard.
    process = subprocess.Popen(
        [sys.executable, "-P", guard.__file__, str(scratch)],
        stdin=subprocess.PIPE,
        bufsize=0,
        start_new_session=True,
        creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
    )
    pipe, over, running = process.stdin, threading.Event(), threading.Event()
    assert pipe

    def started(pid: int) -> None:
        pipe.write(b"%d\n" % pid)
        running.set()

    def watch() -> None:
        while not over.wait(0.1) and not (running.is_set() and unwanted()):
            pass
        pipe.close()

    watcher = threading.Thread(target=watch, daemon=True)
    watcher.start()
    try:
        yield started
    finally:
        over.set()
        watcher.join()
        process.wait()
