"""Running a notebook and putting its results in place, only once the run has succeeded."""

import os
import re
import shutil
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import nbformat
import pandas as pd

from coastrel.cli.execute import execute, warnings_of
from coastrel.cli.notebooks import WorkbookError
from coastrel.cli.parameters import parameters_of
from coastrel.io.shipped import workbook_root
from coastrel.workbook.output import (
    COMPARISON_FILE,
    FOLDER_VARIABLE,
    PDF_VARIABLE,
    TERMINAL_VARIABLE,
)

_OURS = re.compile(r"fig\d\d\.(png|pdf)|extra_\w+\.(png|pdf|csv|nc)|" + re.escape(COMPARISON_FILE))


@dataclass(frozen=True)
class Destination:
    """Where a run's files go, and where its executed notebook does."""

    folder: Path
    notebook: Path


@dataclass(frozen=True)
class Outcome:
    """What a successful run left behind."""

    figures: int
    comparison: pd.DataFrame | None
    warnings: list[str]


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


def nearest_folder(folder: Path) -> Path:
    """`folder`, or else the nearest of its parents that exists. A file in the way is refused."""
    nearest = next(path for path in (folder, *folder.parents) if path.exists())
    if not nearest.is_dir():
        raise WorkbookError(f"{nearest} is a file, so results cannot go in it. Give another --out.")
    return nearest


def run_notebook(
    path: Path,
    parameters: Mapping[str, Any],
    target: Destination,
    *,
    pdf: bool = False,
    progress: bool = False,
) -> Outcome:
    """Run the notebook into a scratch folder, then move what it made to `target`."""
    nearest = nearest_folder(target.folder)
    before = path.read_bytes()
    # On the target's own disk, so that each file is moved in one step.
    with TemporaryDirectory(prefix=".coastrel-", dir=nearest) as scratch:
        made = Path(scratch, "made")
        made.mkdir()
        environment = {FOLDER_VARIABLE: str(made), PDF_VARIABLE: "1" if pdf else ""}
        environment[TERMINAL_VARIABLE] = _terminal() if progress else ""
        notebook = execute(path, parameters, environment, progress)
        if target.notebook == path and path.read_bytes() != before:
            raise WorkbookError(
                f"{path.name} was edited during the run, and is kept. Run it again."
            )
        nbformat.write(notebook, Path(scratch, path.name))
        names = _publish(made, target.folder)
        shutil.move(Path(scratch, path.name), target.notebook)
    table = target.folder / COMPARISON_FILE
    return Outcome(
        figures=sum(name.endswith(".png") for name in names),
        comparison=pd.read_csv(table) if COMPARISON_FILE in names else None,
        warnings=warnings_of(notebook),
    )


def _terminal() -> str:
    """The device of our standard error, if a notebook can write to it."""
    name = os.ttyname(2) if os.name == "posix" and os.isatty(2) else ""
    return name if os.access(name, os.W_OK) else ""


def _publish(made: Path, folder: Path) -> set[str]:
    """Move the new files in, and remove an earlier run's leftovers. Other files are the user's."""
    folder.mkdir(parents=True, exist_ok=True)
    names = {file.name for file in made.iterdir()}
    for name in names:
        (made / name).replace(folder / name)
    for file in folder.iterdir():
        if file.name not in names and _OURS.fullmatch(file.name):
            file.unlink()
    return names
