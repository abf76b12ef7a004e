"""The folder of a sweep: its table, a folder for each case, and a lock against a second sweep."""

import errno
import os
import shutil
import sys
from collections.abc import Collection, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path

import pandas as pd

from coastrel.cli.notebooks import WorkbookError
from coastrel.cli.run import nearest_folder
from coastrel.cli.sweep.cases import Case
from coastrel.cli.sweep.ledger import LEDGER_FILE, Ledger
from coastrel.cli.sweep.names import STALE_FILE, TABLE_FILE, folded
from coastrel.cli.sweep.results import Result
from coastrel.workbook.output import write_csv

_PRIVATE = ".coastrel-sweep"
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
        self.set_aside: list[Path] = []  # results that the user had edited, under their new names

    @contextmanager
    def locked(self) -> Iterator[None]:
        """Keep other sweeps out. The system frees the lock however this process ends."""
        nearest_folder(self.folder)
        if "notebook" in self._ledger().notes:
            raise WorkbookError(f"{self.folder} is a case of another sweep. Give another --out.")
        (self.folder / _PRIVATE).mkdir(parents=True, exist_ok=True)
        with (self.folder / _PRIVATE / "lock").open("ab") as lock:
            if not _take(lock.fileno()):
                raise WorkbookError(
                    f"Another sweep is writing to {self.folder}. Wait for it to end, or give "
                    "another --out."
                )
            shutil.rmtree(self._staging, ignore_errors=True)  # what a killed sweep left
            self._staging.mkdir()
            try:
                yield
            finally:
                shutil.rmtree(self._staging, ignore_errors=True)

    def check(self, cases: list[Case]) -> None:
        """Refuse now what would later harm the user's files, or lead out of the folder."""
        self._ledger().check([TABLE_FILE])
        for path in self.folder.glob(f"*/{LEDGER_FILE}"):
            other = self._ledger(path.parent.name).notes.get("notebook", self._notebook)
            if other != self._notebook:
                raise WorkbookError(
                    f"{self.folder} holds a sweep of {other}, not of {self._notebook}. Give "
                    "another --out."
                )
        for case in cases:
            path = self.folder / case.folder
            if path.is_symlink() or (path.exists() and not path.is_dir()):
                raise WorkbookError(
                    f"The case {case.name!r} needs the folder {path}, but that is a file or a "
                    "link. Rename the case, or give another --out."
                )
            if (path / _PRIVATE).exists():
                raise WorkbookError(
                    f"The case {case.name!r} needs the folder {path}, but that holds another "
                    "sweep. Rename the case, or give another --out."
                )
            self._ledger(case.folder).check([self._notebook])

    def current(self, case: Case, fingerprint: str) -> Result | None:
        """The stored result of `case`, if it is whole and came from these very inputs."""
        ledger = self._ledger(case.folder)
        match ledger.notes:
            case {"fingerprint": stored, "headline": dict(headline), "warnings": list(warnings)}:
                if stored == fingerprint and ledger.is_whole():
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
        self.set_aside += self._ledger(case.folder).replace(files, notes, self._staging)
        self.mark(case, stale=False)

    def save_table(self, table: pd.DataFrame) -> None:
        """Replace the table in one step."""
        write_csv(table, self._staging / TABLE_FILE)
        files = {TABLE_FILE: (self._staging / TABLE_FILE).read_bytes()}
        self.set_aside += self._ledger().replace(files, {}, self._staging)

    def dropped(self, cases: list[Case]) -> list[str]:
        """The folders of earlier cases that are not among `cases`."""
        same = {folded(case.folder): self.folder / case.folder for case in cases}
        folders = [path.parent for path in self.folder.glob(f"*/{LEDGER_FILE}")]
        return sorted(
            path.name
            for path in folders
            if not (path / _PRIVATE).exists() and not _same(path, same.get(folded(path.name)))
        )

    def _ledger(self, folder: str = "") -> Ledger:
        return Ledger(self.folder / folder, self._inputs)


def _same(path: Path, other: Path | None) -> bool:
    return other is not None and other.exists() and path.samefile(other)


def _take(descriptor: int) -> bool:
    """Lock an open file, unless another holder has."""
    try:
        if sys.platform == "win32":
            import msvcrt

            msvcrt.locking(descriptor, msvcrt.LK_NBLCK, 1)
        else:
            import fcntl

            fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except OSError as error:
        if error.errno in (errno.EAGAIN, errno.EACCES):
            return False
        raise WorkbookError(
            f"The disk of --out cannot lock a file ({error.strerror}), which a sweep needs to keep "
            "another out. Give an --out on a local disk."
        ) from None
    return True
