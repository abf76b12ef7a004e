"""The book's ledger, which is a listing in plain text."""

from typing import Any

from coastrel.cli.ledger import Ledger

LISTING = ".coastrel-book.txt"
_HEADING = "coastrel book, format 1"  # then a line for each file: its fingerprint and its name


class Listing(Ledger):
    """What a book has written in its folder."""

    def _text(self) -> str:
        lines = {f"{known[:12]} {name}" for name in self.files for known in self.files[name]}
        return "\n".join([_HEADING, *sorted(lines), ""])

    def _parse(self, text: str) -> tuple[dict[str, list[str]], dict[str, Any]]:
        heading, *lines = text.splitlines()
        if heading != _HEADING:
            raise ValueError
        files: dict[str, list[str]] = {}
        for known, name in (line.split(" ", 1) for line in lines):
            files.setdefault(name, []).append(known)
        return files, {}
