"""Replacing the files that a sweep wrote in a folder, and no others.

A ledger beside the files lists the digest of each. It is written before they are replaced, with
both the old digests and the new, and again afterwards. So wherever a kill falls, the next sweep
knows which files are its own, and that they are not a finished result.
"""

import json
import os
from collections.abc import Collection, Iterable, Mapping
from itertools import count
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from coastrel.cli.notebooks import WorkbookError
from coastrel.cli.sweep.names import is_plain
from coastrel.workbook.output import digest

FORMAT = 1
LEDGER_FILE = ".coastrel-sweep.json"


class Ledger:
    """What a sweep has written in `folder`, and its `notes` on that. `inputs` are never moved."""

    def __init__(self, folder: Path, inputs: Collection[Path]) -> None:
        self.folder, self._inputs = folder, inputs
        self.notes: dict[str, Any] = {}
        self._files: dict[str, list[str]] = {}
        self._damaged = False  # then what is in the way counts as edited, and is kept
        try:
            stored = json.loads((folder / LEDGER_FILE).read_bytes())
        except FileNotFoundError:
            return
        except ValueError:
            stored = None
        match stored:
            case {"format": int(found)} if found != FORMAT:
                raise WorkbookError(
                    f"{folder} holds a sweep in format {found}, but this coastrel reads format "
                    f"{FORMAT}. Use the coastrel that wrote it, or give another --out."
                )
            case {"format": _, "files": dict(files), "notes": dict(notes)} if all(
                is_plain(name) and isinstance(digests, list) for name, digests in files.items()
            ):
                self._files, self.notes = files, notes
            case _:
                self._damaged = True

    def is_whole(self) -> bool:
        """Whether all the files are still there, and none is empty that was not."""
        return all(
            (self.folder / name).is_file()
            and ((self.folder / name).stat().st_size or digest(b"") in digests)
            for name, digests in self._files.items()
        )

    def check(self, names: Iterable[str]) -> None:
        """Refuse if a file of the user's stands where one of `names` would go."""
        for name in names:
            path = self.folder / name
            ours = name in self._files or self._damaged
            if os.path.lexists(path) and (not ours or self._is_input(path)):
                what = "an input of this sweep" if self._is_input(path) else "not from a sweep"
                raise WorkbookError(
                    f"{self.folder.resolve().name}/{name} is {what}, and would be overwritten. "
                    "Move it, or give another --out."
                )

    def replace(
        self, files: Mapping[str, bytes], notes: dict[str, Any], staging: Path
    ) -> list[Path]:
        """Put `files` in place of the earlier ones, by way of `staging` on the same disk.

        An earlier one that was edited since is kept under a new name. These are returned.
        """
        self.check(files)
        new = {name: [digest(content)] for name, content in files.items()}
        both = {n: self._files.get(n, []) + new.get(n, []) for n in {*self._files, *new}}
        with TemporaryDirectory(dir=staging) as temporary:
            stage = Path(temporary)
            for name, content in files.items():
                _write(stage / name, content)
            self.folder.mkdir(exist_ok=True)
            self._save(both, {}, stage)
            kept = []
            for name, digests in both.items():
                path = self.folder / name
                if not os.path.lexists(path) or self._is_input(path):
                    continue
                if path.is_symlink() or path.is_dir() or digest(path.read_bytes()) not in digests:
                    kept.append(path.rename(_free_name(path)))
                elif name not in files:
                    path.unlink()
            for name in files:
                (stage / name).replace(self.folder / name)
            self._save(new, notes, stage)
        return kept

    def _is_input(self, path: Path) -> bool:
        return Path(os.path.realpath(path)) in self._inputs

    def _save(self, files: dict[str, list[str]], notes: dict[str, Any], stage: Path) -> None:
        text = json.dumps({"format": FORMAT, "files": files, "notes": notes}, indent=1)
        _write(stage / LEDGER_FILE, text.encode())
        (stage / LEDGER_FILE).replace(self.folder / LEDGER_FILE)
        self._files, self.notes, self._damaged = files, notes, False


def _write(path: Path, content: bytes) -> None:
    with path.open("wb") as file:
        file.write(content)
        file.flush()
        os.fsync(file.fileno())


def _free_name(path: Path) -> Path:
    names = (path.with_stem(f"{path.stem}.edited-{number}") for number in count(1))
    return next(name for name in names if not os.path.lexists(name))
