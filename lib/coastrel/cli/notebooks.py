"""Finding a notebook by what the user typed, reading it, and copying the workbook out."""

import os
import shlex
from contextlib import suppress
from pathlib import Path

import nbformat
from nbformat import NotebookNode

from coastrel.checks import suggestion
from coastrel.io.shipped import KEYS, current_root, shipped_root

NO_NOTEBOOKS = "This workbook has no notebooks. Restore them with coastrel init."


class WorkbookError(Exception):
    """A failure whose message is all that the user needs to see."""


def all_notebooks() -> list[Path]:
    """The numbered notebooks of the workbook we are in, or else of the package."""
    return sorted((current_root() / "notebooks").glob("[0-9][0-9]_*.ipynb"))


def find_notebook(name: str) -> Path:
    """The notebook with this path, number ("02" or "2"), name, or words of its name ("runup")."""
    if Path(name).is_file():
        return Path(name).resolve()
    known = {path.stem: path for path in all_notebooks()}
    wanted = name.lower().removesuffix(".ipynb").zfill(2)
    if name.isdigit():
        matches = [stem for stem in known if stem.startswith(f"{wanted}_")]
    else:
        matches = [stem for stem in known if f"_{wanted}_" in f"_{stem.lower()}_"]
    matches = [stem for stem in matches if stem.lower() == wanted] or matches
    if len(matches) == 1:
        return known[matches[0]]
    if matches:
        raise WorkbookError(
            f"{name!r} fits {' and '.join(map(shlex.quote, sorted(matches)))}. Give the whole name "
            "of one. Number your own notebooks from 50 up, each with a number of its own."
        )
    if "=" in name:
        raise WorkbookError(f"There is no notebook {name!r}. For a parameter, write -p {name}.")
    raise WorkbookError(f"There is no notebook {name!r}. {suggestion(Path(name).stem, known)}")


def read_notebook(path: Path) -> NotebookNode:
    """The notebook at `path`."""
    try:
        notebook = nbformat.read(path, as_version=4)
        nbformat.validate(notebook)
    except (ValueError, AttributeError, nbformat.ValidationError) as error:
        reason = str(error).splitlines()[0]
        raise WorkbookError(f"{path} is not a notebook ({reason}). Give an .ipynb file.") from None
    return notebook


def copy_workbook(folder: Path, student: bool = False) -> tuple[list[Path], list[Path]]:
    """Copy the notebooks, data and docs into `folder`; return the files written and those left
    alone. A student's copy has neither the worked solutions nor the exercises' keys."""
    root = shipped_root()
    patterns = ["notebooks/*.ipynb", "data/**/*.*", "docs/*.md"]
    written: list[Path] = []
    kept: list[Path] = []
    for source in sorted(path for pattern in patterns for path in root.glob(pattern)):
        name = source.relative_to(root)
        if (student and name.parent == KEYS) or ".ipynb_checkpoints" in name.parts:
            continue
        stripped = student and source.suffix == ".ipynb"
        content = _without_solutions(source) if stripped else source.read_bytes()
        (written if _create(folder / name, content) else kept).append(folder / name)
    return written, kept


def solutions_in(folder: Path) -> list[str]:
    """The names of the files in a copy of the workbook that hold solutions or keys."""
    names = [path.name for path in (folder / KEYS).glob("*.toml")]
    for path in folder.glob("notebooks/*.ipynb"):
        with suppress(WorkbookError, OSError):
            if any(map(_is_solution, read_notebook(path).cells)):
                names.append(path.name)
    return sorted(names)


def _is_solution(cell: NotebookNode) -> bool:
    return "solution" in cell.metadata.get("tags", [])


def _without_solutions(path: Path) -> bytes:
    notebook = read_notebook(path)
    notebook.cells = [cell for cell in notebook.cells if not _is_solution(cell)]
    return f"{nbformat.writes(notebook)}\n".encode()


def _create(path: Path, content: bytes) -> bool:
    """Write a new file, whole or not at all; False if something is there already."""
    path.parent.mkdir(parents=True, exist_ok=True)
    if os.path.lexists(path):
        return False
    file = path.open("xb")
    try:
        with file:
            file.write(content)
    except BaseException:
        path.unlink()  # or the next init would keep half a file as the user's work
        raise
    return True
