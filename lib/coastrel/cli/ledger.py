"""The one rule of run, sweep and book: replace only what we wrote and the user has not edited.

A ledger beside the files lists the digest of each. It is written before they are replaced, with
both the old digests and the new, and again afterwards. So wherever a kill falls, the next command
knows which files are its own, and that they are not a finished result.

The ledgers, all of format 1:

run     .coastrel-run.json holds the SHA-256 of each file.
sweep   .coastrel-sweep.json, in the sweep's folder and in each case's, holds the same, and a case's
        fingerprint, headline and warnings. .coastrel-sweep/ holds the lock, and files on their way
        in.
storms  It has those of a sweep, and .coastrel-storms.json with the SHA-256 of catalogue.csv.
book    .coastrel-book.txt holds each file's name, after the first 12 digits of its SHA-256.

What a notebook will write is not known before it runs. So the check covers the files that the
ledger lists or, in a folder with no ledger, every file with a result's name, such as fig03.png or
extra_mine.csv. If the run then makes a new file with the name of one of the user's, it is refused
at its end, and nothing is replaced.
"""

import json
import os
import shutil
from collections.abc import Collection, Iterable
from contextlib import suppress
from itertools import count
from pathlib import Path
from typing import Any

from coastrel.cli.notebooks import WorkbookError
from coastrel.io.sheets.notes import listed
from coastrel.workbook.output import RESULT_NAME, digest, digest_of_lines

FORMAT = 1


class Ledger:
    """What a command has written beside `path`, and its `notes` on that. `inputs` never change.

    files   by relative path, the digests that each may have, or the first digits of them
    unsure  whether the folder is ours though its record is lost. A file with no digest is then
            replaced, but a copy of it is kept.
    """

    def __init__(self, path: Path, inputs: Collection[Path] = ()) -> None:
        self.path, self.folder, self._inputs = path, path.parent, inputs
        self._command = path.stem.removeprefix(".coastrel-")
        self.files: dict[str, list[str]] = {}
        self.notes: dict[str, Any] = {}
        self.unsure = False
        if self.path.is_file():
            try:
                self.files, self.notes = self._parse(self.path.read_text("utf-8"))
                if any(Path(name).anchor or ".." in Path(name).parts for name in self.files):
                    raise ValueError
            except ValueError:
                self.files, self.notes, self.unsure = {}, {}, True

    def holds(self, name: str) -> bool:
        """Whether the file is there as we wrote it, but for the line ends that git may change."""
        path, known = self.folder / name, tuple(self.files.get(name, ()))
        if not known or not _is_plain(path):
            return False
        content = path.read_bytes()
        return digest(content).startswith(known) or digest_of_lines(content).startswith(known)

    def clashes(self, names: Iterable[str]) -> list[str]:
        """A sentence on each file of the user's that stands where one of `names` would go."""
        found = []
        for name in sorted(set(names)):
            nearest_folder((path := self.folder / name).parent)
            if Path(os.path.realpath(path)) in self._inputs:
                found.append(f"{short(path)} is an input of this {self._command}.")
            elif os.path.lexists(path) and not (self.holds(name) or self._is_unproven(name)):
                cause = "as an earlier {} left it" if name in self.files else "from a {}"
                found.append(f"{short(path)} is not {cause.format(self._command)}.")
        return found

    def likely_results(self) -> set[str]:
        """What a notebook will write, as far as is known before it runs: what it wrote last time,
        or at first anything that has a result's name."""
        present = [] if self.path.exists() else [path.name for path in self.folder.glob("*")]
        return {*self.files, *filter(RESULT_NAME.fullmatch, present)}

    def replace(self, made: Path, notes: dict[str, Any] | None = None) -> list[str]:
        """Move in the files under `made`, which is on the same disk, and remove our leftovers.
        Returns anything that the user must be told."""
        new = {name: [digest(_flushed(made / name).read_bytes())] for name in files_in(made)}
        refuse(self.clashes(new))
        names, kept = sorted({*self.files, *new}), []
        spare = next(p for n in count(1) if not os.path.lexists(p := self.folder / f"earlier-{n}"))
        for name in filter(self._is_unproven, names):
            self.files[name] = [digest((self.folder / name).read_bytes())]
            if self.files[name] != new.get(name):
                (spare / name).parent.mkdir(parents=True, exist_ok=True)
                shutil.copy2(self.folder / name, spare / name)
                kept.append(name)
        self._save({n: self.files.get(n, []) + new.get(n, []) for n in names}, {}, made)
        for name in names:
            path = self.folder / name
            if name in new:
                path.parent.mkdir(parents=True, exist_ok=True)
                (made / name).replace(path)
            elif not self.clashes([name]) and path.resolve().is_relative_to(self.folder.resolve()):
                path.unlink(missing_ok=True)
        self._save(new, notes or {}, made)
        told = f"Nothing shows whether you edited {listed(kept, 5)}, so {short(spare)} has a copy."
        return [told] if kept else []

    def _is_unproven(self, name: str) -> bool:
        return self.unsure and not self.files.get(name) and _is_plain(self.folder / name)

    def _save(self, files: dict[str, list[str]], notes: dict[str, Any], stage: Path) -> None:
        self.files, self.notes = files, notes
        self.folder.mkdir(parents=True, exist_ok=True)
        (stage / self.path.name).write_bytes(self._text().encode())
        _flushed(stage / self.path.name).replace(self.path)

    def _text(self) -> str:
        return json.dumps({"format": FORMAT, "files": self.files, "notes": self.notes}, indent=1)

    def _parse(self, text: str) -> tuple[dict[str, list[str]], dict[str, Any]]:
        match json.loads(text):
            case {"format": int(found)} if found != FORMAT:
                raise WorkbookError(
                    f"{self.folder} holds a {self._command} in format {found}, but this coastrel "
                    f"reads format {FORMAT}. Use the coastrel that wrote it, or give another --out."
                )
            case {"format": _, "files": dict(files), "notes": dict(notes)} if all(
                isinstance(digests, list) for digests in files.values()
            ):
                return {name: list(map(str, digests)) for name, digests in files.items()}, notes
        raise ValueError


def refuse(clashes: list[str]) -> None:
    """Stop if any of the user's files is in the way."""
    if clashes:
        them = "them" if clashes[1:] else "it"
        mend = f"Results could overwrite {them}. Move {them}, or give another --out."
        raise WorkbookError("\n".join([*clashes, mend]))


def nearest_folder(folder: Path) -> Path:
    """`folder`, or else the nearest of its parents that exists. A file in the way is refused."""
    nearest = next(path for path in (folder, *folder.parents) if path.exists())
    if not nearest.is_dir():
        raise WorkbookError(f"{nearest} is a file, so results cannot go in it. Give another --out.")
    return nearest


def files_in(folder: Path) -> list[str]:
    """The relative paths of the files under `folder`."""
    return sorted(p.relative_to(folder).as_posix() for p in folder.rglob("*") if p.is_file())


def short(path: Path) -> Path:
    """As the user would type it."""
    return path.relative_to(Path.cwd()) if path.is_relative_to(Path.cwd()) else path


def _is_plain(path: Path) -> bool:
    return path.is_file() and not path.is_symlink()


def _flushed(path: Path) -> Path:
    """On the disk itself, so that a power cut cannot leave an empty file in place of a result."""
    with suppress(PermissionError), path.open("ab") as file:
        os.fsync(file.fileno())
    return path
