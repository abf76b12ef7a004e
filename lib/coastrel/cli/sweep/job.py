"""All that one case needs, as bytes, and the fingerprint that tells whether any of it changed."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path, PureWindowsPath
from typing import Any

import nbformat

import coastrel
from coastrel.cli.notebooks import WorkbookError, read_notebook
from coastrel.cli.sweep.cases import Case
from coastrel.cli.sweep.names import folded, is_plain
from coastrel.io.shipped import shipped_root, workbook_root
from coastrel.workbook.output import digest, digest_of_lines

LARGEST_INPUT = 2**30  # bytes; a file travels whole, in memory


@dataclass(frozen=True)
class Job:
    """A notebook, its parameters, and the files of its working folder by relative path."""

    notebook: str
    source: bytes
    values: dict[str, Any]
    files: dict[str, bytes]


# A job, or a function that needs no kernel. That is given a way to ask whether it should stop.
Task = Job | Callable[[Callable[[], bool]], dict[str, Any]]


def library_digest() -> str:
    """Of the package's code and data, which can change while the version number does not."""
    package = Path(coastrel.__file__).parent
    own = [*_visible(package, "*.py"), *_visible(package / "io", "*.toml")]
    code = {p.relative_to(package).as_posix(): p for p in own}
    files = sorted((code | _data(shipped_root())).items())
    digests = [(name, digest_of_lines(path.read_bytes())) for name, path in files]
    return digest(repr((coastrel.__version__, digests)).encode())


class Packer:
    """Makes the jobs of one sweep from the notebook and data as they were at its start."""

    def __init__(self, path: Path, cases: list[Case]) -> None:
        if not is_plain(path.name):
            raise WorkbookError(f"{path.name!r} is not a file name on every system. Rename it.")
        notebook = read_notebook(path)
        code = [cell for cell in notebook.cells if cell.cell_type == "code"]
        for cell in code:
            cell.outputs, cell.execution_count = [], None
        self.library = library_digest()
        self._name, self._source = path.name, nbformat.writes(notebook).encode()
        self._data = _own_data()
        paths = {file for case in cases for _, file in case.files.values()}
        self._digests = {file: digest(_read(file)) for file in paths}
        steps = [(cell.source, cell.metadata.get("tags", [])) for cell in code]
        data = sorted((name, digest(content)) for name, content in self._data.items())
        self._common = digest(repr((self.library, path.name, steps, data)).encode())

    def fingerprint(self, case: Case) -> str:
        """Changes with anything that could change the results of `case`."""
        files = sorted((name, self._digests[path]) for name, (_, path) in case.files.items())
        return digest(repr((self._common, sorted(case.values.items()), files)).encode())

    def pack(self, case: Case) -> Job:
        """The job for `case`. Its files are read only now, so that few are in memory at once."""
        values, files = dict(case.values), dict(self._data)
        for name, (text, path) in case.files.items():
            content = _read(path)
            if digest(content) != self._digests[path]:
                raise WorkbookError(f"{text} changed during the sweep. Run the sweep again.")
            # Where it can, the text stays: it may be a label that only happens to name a file.
            place = "/".join(PureWindowsPath(text).parts)
            if not _can_stay(text, place, content, files):
                last = path.name if is_plain(path.name) else "file" + "".join(path.suffixes)
                values[name] = place = f".inputs/{name}/{last}"
            files[place] = content
        return Job(self._name, self._source, values, files)


def _can_stay(text: str, place: str, content: bytes, files: Mapping[str, bytes]) -> bool:
    """Whether `text` means `place` in the working folder on every system, and that is free."""
    others = (other for name, other in files.items() if folded(name) == folded(place))
    return (
        "\\" not in text
        and not text.startswith("~")
        and folded(place) not in ("notebooks", "data")
        and all(map(is_plain, place.split("/")))
        and all(other == content for other in others)
    )


def _read(path: Path) -> bytes:
    try:
        if (size := path.stat().st_size) > LARGEST_INPUT:
            raise WorkbookError(
                f"{path.name} has {size / 2**30:.1f} GiB, but a sweep copies each input to its "
                f"case and takes at most {LARGEST_INPUT / 2**30:g} GiB. Cut or compress the file."
            )
        return path.read_bytes()
    except OSError as error:
        raise WorkbookError(
            f"{path.name} cannot be read ({error.strerror}). Check the file and its permissions."
        ) from None


def _visible(folder: Path, pattern: str) -> Iterator[Path]:
    """The files under `folder`, without hidden ones and a spreadsheet's lock files."""
    for path in folder.rglob(pattern):
        hidden = any(part.startswith((".", "~$")) for part in path.relative_to(folder).parts)
        if path.is_file() and not hidden:
            yield path


def _data(root: Path) -> dict[str, Path]:
    """The files that the library may read from the workbook at `root`."""
    folders = (root / "data" / name for name in ("published", "ocean", "summaries"))
    return {p.relative_to(root).as_posix(): p for folder in folders for p in _visible(folder, "*")}


def _own_data() -> dict[str, bytes]:
    """The data of the workbook we are in, where it differs from the package's."""
    root, shipped = workbook_root(), _data(shipped_root())
    own = {name: _read(path) for name, path in _data(root).items()} if root else {}
    return {
        name: content
        for name, content in own.items()
        if name not in shipped or content != shipped[name].read_bytes()
    }
