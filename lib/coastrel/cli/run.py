"""Running a notebook and putting its results in place, only once the run has succeeded."""

import os
import shutil
import sys
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import nbformat

from coastrel.cli.execute import Started, execute, for_its_case, outputs_of, warnings_of
from coastrel.cli.ledger import Ledger, nearest_folder, short
from coastrel.cli.notebooks import WorkbookError, read_notebook
from coastrel.cli.parameters import parameters_of
from coastrel.io.shipped import workbook_root
from coastrel.workbook.comparison import read_comparison, tally
from coastrel.workbook.output import (
    COMPARISON_FILE,
    FOLDER_VARIABLE,
    PDF_VARIABLE,
    PRINT_COPY,
    TERMINAL_VARIABLE,
)

LEDGER_FILE = ".coastrel-run.json"
_PRINT_DPI = b"pHYs\0\0\x2e\x23"  # 300 dpi, as a PNG states it


@dataclass(frozen=True)
class Destination:
    """Where a run's files go, and where its executed notebook does."""

    folder: Path
    notebook: Path


def destination(path: Path, out: Path | None, overridden: bool) -> Destination:
    """A plain run of the workbook we are in refreshes it; any other run has its own folder."""
    root = workbook_root()
    if out is None and not overridden and root and path.parent == root / "notebooks":
        return Destination(root / "figures" / path.stem, path)
    folder = Path(os.path.realpath((out or Path("results")) / path.stem))
    owner = workbook_root(folder)
    if overridden and owner and folder == (owner / "figures" / path.stem).resolve():
        raise WorkbookError(
            f"{folder} holds the workbook's own figures, which a run with -p never overwrites. "
            "Give another --out."
        )
    if overridden and folder == path.parent and not parameters_of(path, "injected-parameters"):
        raise WorkbookError(f"A run with -p would overwrite {path} itself. Give another --out.")
    return Destination(folder, folder / path.name)


def clashes(path: Path, target: Destination, pdf: bool) -> list[str]:
    """The user's files that the run is likely to overwrite."""
    ledger = _ledger(path, target)
    names = ledger.likely_results() | ({path.name} if target.notebook != path else set())
    twins = {f"{name[:-4]}.pdf" for name in names if pdf and name.endswith(".png")}
    return ledger.clashes(names | twins)


def run_notebook(
    path: Path,
    parameters: Mapping[str, Any],
    target: Destination,
    pdf: bool,
    started: Started = None,
) -> list[str]:
    """Run the notebook into a scratch folder, and move what it made to `target`. Returns the
    lines that tell the user of it. With `started` it shares the machine and the terminal."""
    before, progress = path.read_bytes(), sys.stderr.isatty() and not started
    # On the target's own disk, so that each file is moved in one step.
    with TemporaryDirectory(prefix=".coastrel-", dir=nearest_folder(target.folder)) as scratch:
        (made := Path(scratch, "made")).mkdir()
        environment = {FOLDER_VARIABLE: str(made), PDF_VARIABLE: "1" if pdf else ""}
        environment[TERMINAL_VARIABLE] = _terminal() if progress else ""
        if started:  # OpenBLAS's idle threads spin, on the core of the next notebook
            environment["OPENBLAS_NUM_THREADS"] = os.environ.get("OPENBLAS_NUM_THREADS", "1")
        notebook = execute(path, parameters, environment, progress, started=started)
        if target.notebook == path and path.read_bytes() != before:
            raise WorkbookError(
                f"{path.name} was edited during the run, and is kept. Run it again."
            )
        figures, counts = len(list(made.glob("*.png"))), []
        with suppress(FileNotFoundError, ValueError):
            counts = [tally(read_comparison(made / COMPARISON_FILE))]
        ledger = _ledger(path, target)
        # The user's own notebook gets its new outputs in place, but never becomes ours to replace.
        own = target.notebook == path and path.name not in ledger.files
        notebook = notebook if own else for_its_case(notebook)
        nbformat.write(notebook, executed := Path(scratch if own else made, path.name))
        kept = ledger.replace(made)
        if own:
            shutil.move(executed, path)
    table = " and comparison.csv" if counts else ""
    return [
        *counts,
        f"Figures ({figures}){table}: {short(target.folder)}",
        f"Executed notebook: {short(target.notebook)}",
        *kept,
        *(f"Warning: {warning}" for warning in warnings_of(notebook)),
    ]


def _terminal() -> str:
    """The device of our standard error, if a notebook can write to it."""
    name = os.ttyname(2) if os.name == "posix" and os.isatty(2) else ""
    return name if os.access(name, os.W_OK) else ""


def _ledger(path: Path, target: Destination) -> Ledger:
    ledger = Ledger(target.folder / LEDGER_FILE)
    if not any(target.folder.glob(".coastrel-*.json")):  # neither a run's nor a sweep's
        _reconstruct(ledger, target.notebook)
    if target.notebook == path and not ledger.holds(path.name):
        ledger.files.pop(path.name, None)
    return ledger


def _reconstruct(ledger: Ledger, notebook: Path) -> None:
    """The first release kept no ledger. Its folders are known by how it saved a figure or a
    notebook, and the executed notebook has a fingerprint of each figure."""
    paths = [ledger.folder / name for name in ledger.likely_results() if name.endswith(".png")]
    starts = (path.read_bytes()[:200] for path in paths if path.is_file())
    ledger.unsure = any(_PRINT_DPI in start and b"Software" not in start for start in starts)
    with suppress(WorkbookError, OSError):
        earlier, inside = read_notebook(notebook), notebook.parent == ledger.folder
        for output in outputs_of(earlier):
            if known := output.get("metadata", {}).get(PRINT_COPY):
                stem = Path(output.data.get("text/plain", "").strip("<>")).name
                ledger.files |= {f"{stem}.png": [known], f"{stem}.pdf": []}
        kernel = earlier.metadata.get("language_info", {})
        if "pygments_lexer" in kernel and "version" not in kernel:  # Jupyter keeps the version
            ledger.unsure |= inside or not ledger.files
        elif inside and ledger.unsure:
            ledger.files[notebook.name] = ["saved by the user"]
