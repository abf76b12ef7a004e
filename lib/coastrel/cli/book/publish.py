"""Putting a finished site in place, without touching a file that is the user's."""

import os
from collections.abc import Iterable
from pathlib import Path

from coastrel.cli.notebooks import WorkbookError
from coastrel.cli.run import nearest_folder
from coastrel.io.shipped import workbook_root
from coastrel.workbook.output import fingerprint

LISTING = ".coastrel-book.txt"
_HEADING = "coastrel book, format 1"  # then a line for each file: its fingerprint and its name


def check_room(out: Path, names: Iterable[str]) -> None:
    """Refuse `out` if a file of one of these names is there that no book wrote as it stands."""
    if workbook_root(out) == out:
        raise WorkbookError(
            f"{out} is a workbook, whose files the book's would mix with. Give another --out."
        )
    earlier = _listed(out)
    for name in sorted(names):
        nearest_folder((out / name).parent)
        if os.path.lexists(out / name) and _entry(out, name) not in earlier:
            raise WorkbookError(
                f"{out / name} is not as an earlier book left it, and would be overwritten. "
                "Move it, or give another --out."
            )


def publish(site: Path, out: Path) -> None:
    """Move the site in, and remove an earlier book's leftovers."""
    names = {file.relative_to(site).as_posix() for file in site.rglob("*") if file.is_file()}
    check_room(out, names)
    earlier, new = _listed(out), {_entry(site, name) for name in names}
    out.mkdir(parents=True, exist_ok=True)
    _write_listing(earlier | new, site, out)  # first, in case of a kill
    for name in names:
        (out / name).parent.mkdir(parents=True, exist_ok=True)
        (site / name).replace(out / name)
    for entry in earlier:
        name = entry.partition(" ")[2]
        inside = (out / name).resolve().is_relative_to(out)
        if name not in names and inside and _entry(out, name) == entry:
            (out / name).unlink()
    _write_listing(new, site, out)


def _entry(folder: Path, name: str) -> str:
    file = folder / name
    return f"{fingerprint(file.read_bytes()) if file.is_file() else 'none'} {name}"


def _listed(out: Path) -> set[str]:
    file = out / LISTING
    lines = file.read_text("utf-8", errors="replace").splitlines() if file.is_file() else []
    return set(lines[1:]) if lines[:1] == [_HEADING] else set()


def _write_listing(entries: set[str], scratch: Path, out: Path) -> None:
    (scratch / LISTING).write_text("\n".join([_HEADING, *sorted(entries), ""]), encoding="utf-8")
    (scratch / LISTING).replace(out / LISTING)
