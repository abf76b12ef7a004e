"""The folder of a sweep: its table, a folder for each case, and a lock against a second sweep."""

import os
import shutil
import sqlite3
from collections.abc import Collection, Iterator, Mapping
from contextlib import closing, contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

import pandas as pd

from coastrel.cli.ledger import Ledger, nearest_folder, refuse
from coastrel.cli.notebooks import WorkbookError
from coastrel.cli.sweep.cases import Case
from coastrel.cli.sweep.names import STALE_FILE, TABLE_FILE
from coastrel.cli.sweep.results import Result
from coastrel.workbook.output import write_csv

_PRIVATE = ".coastrel-sweep"
LEDGER_FILE = ".coastrel-sweep.json"
_STALE = (
    b"The results in this folder are from an earlier run, and are not current.\n"
    b"Running this case again failed or has not finished: see ../sweep.csv.\n"
)


class Store:
    """The results of `notebook` in `folder`. Write only while it is `locked`."""

    def __init__(self, folder: Path, notebook: str, inputs: Collection[Path]) -> None:
        self.folder, self._notebook = folder, notebook
        self._inputs = {path.resolve() for path in inputs}
        self._staging = folder / _PRIVATE / "staging"
        self.kept: list[str] = []  # sentences on the copies made where a ledger was damaged

    @contextmanager
    def locked(self) -> Iterator[None]:
        """Keep other sweeps out. The system frees the lock however this process ends."""
        nearest_folder(self.folder)
        if "notebook" in self._ledger().notes:
            raise WorkbookError(f"{self.folder} is a case of another sweep. Give another --out.")
        (self.folder / _PRIVATE).mkdir(parents=True, exist_ok=True)
        (self.folder / _PRIVATE / "lock").touch()  # so that a lack of permission says so
        with closing(sqlite3.connect(self.folder / _PRIVATE / "lock", timeout=0)) as lock:
            try:
                lock.execute("BEGIN EXCLUSIVE")  # the standard library's one lock for every system
            except sqlite3.Error as error:
                raise WorkbookError(
                    f"Another sweep is writing to {self.folder}. Wait for it to end, or give "
                    "another --out."
                    if error.sqlite_errorcode == sqlite3.SQLITE_BUSY
                    else f"{self.folder} cannot be locked ({error}). Give an --out on a local disk."
                ) from None
            shutil.rmtree(self._staging, ignore_errors=True)  # what a killed sweep left
            self._staging.mkdir()
            try:
                yield
            finally:
                shutil.rmtree(self._staging, ignore_errors=True)

    def check(self, cases: list[Case], todo: list[Case]) -> None:
        """Refuse now what would later harm the user's files, or lead out of the folder."""
        for path in self.folder.glob(f"*/{LEDGER_FILE}"):
            other = self._ledger(path.parent.name).notes.get("notebook", self._notebook)
            if other != self._notebook:
                raise WorkbookError(
                    f"{self.folder} holds a sweep of {other}, not of {self._notebook}. Give "
                    "another --out."
                )
        for case in cases:
            path = self.folder / case.folder
            blocked = path.is_symlink() or (path.exists() and not path.is_dir())
            if blocked or (path / _PRIVATE).exists():
                cause = "is a file or a link" if blocked else "holds another sweep"
                raise WorkbookError(
                    f"The case {case.name!r} needs the folder {path}, but that {cause}. Rename "
                    "the case, or give another --out."
                )
        clashes = self._ledger().clashes([TABLE_FILE])
        for ledger in (self._ledger(case.folder) for case in todo):
            clashes += ledger.clashes([self._notebook, *ledger.likely_results()])
        refuse(clashes)

    def current(self, case: Case, fingerprint: str) -> Result | None:
        """The stored result of `case`, if it is whole and came from these very inputs."""
        ledger = self._ledger(case.folder)
        match ledger.notes:
            case {"fingerprint": stored, "headline": dict(headline), "warnings": list(warnings)}:
                swept = (ledger.folder / self._notebook).resolve() in self._inputs
                if stored == fingerprint and _is_whole(ledger) and not swept:
                    return Result("done", headline, warnings)
        return None

    def mark(self, case: Case, stale: bool) -> None:
        """Say in the folder of `case`, if it holds results, whether they are out of date."""
        path = self.folder / case.folder / STALE_FILE
        if stale and path.with_name(LEDGER_FILE).exists() and not os.path.lexists(path):
            (self._staging / STALE_FILE).write_bytes(_STALE)
            (self._staging / STALE_FILE).replace(path)
        elif not stale and path.is_file() and path.read_bytes() == _STALE:
            path.unlink()

    def save(
        self, case: Case, fingerprint: str, result: Result, files: Mapping[str, bytes]
    ) -> None:
        """Put the new results of `case` in place of its earlier ones."""
        notes = {
            "notebook": self._notebook,
            "fingerprint": fingerprint,
            "headline": result.headline,
            "warnings": result.warnings,
        }
        with TemporaryDirectory(dir=self._staging) as made:
            for name, content in files.items():
                Path(made, name).write_bytes(content)
            self.kept += self._ledger(case.folder).replace(Path(made), notes)
        self.mark(case, stale=False)

    def save_table(self, table: pd.DataFrame) -> None:
        """Replace the table in one step."""
        with TemporaryDirectory(dir=self._staging) as made:
            write_csv(table, Path(made, TABLE_FILE))
            self.kept += self._ledger().replace(Path(made))

    def dropped(self, cases: list[Case]) -> list[str]:
        """The folders of earlier cases that are not among `cases`."""
        # By the file system's own identity, since it may ignore letter case.
        ours = {p.stat().st_ino for case in cases if (p := self.folder / case.folder).exists()}
        folders = [path.parent for path in self.folder.glob(f"*/{LEDGER_FILE}")]
        others = [path for path in folders if path.stat().st_ino not in ours]
        return sorted(path.name for path in others if not (path / _PRIVATE).exists())

    def _ledger(self, folder: str = "") -> Ledger:
        return Ledger(self.folder / folder / LEDGER_FILE, self._inputs)


def _is_whole(ledger: Ledger) -> bool:
    """Whether all the files are still there, and none is empty that was not."""
    paths = {name: ledger.folder / name for name in ledger.files}
    return all(p.is_file() and (p.stat().st_size or ledger.holds(n)) for n, p in paths.items())
