"""Names that are safe as one file or folder, on any system."""

import re
import unicodedata

from coastrel.workbook.output import digest

TABLE_FILE = "sweep.csv"
STALE_FILE = "OUT_OF_DATE.txt"

_FORBIDDEN = re.compile(r'[<>:"/\\|?*]')
_DEVICE = re.compile(r"(con|prn|aux|nul|com\d|lpt\d) *(\..*)?", re.IGNORECASE)
_LONGEST_FILE = 240  # bytes; most file systems allow 255
_LONGEST_FOLDER = 120  # bytes, to leave room in the path for the files inside


def folded(name: str) -> str:
    """What a file system that ignores letter case and Unicode form takes `name` for."""
    return unicodedata.normalize("NFC", name).casefold()


def is_plain(name: object) -> bool:
    """Whether `name` is one visible file in a folder, and cannot lead out of it."""
    return (
        isinstance(name, str)
        and name.isprintable()
        and 0 < len(name.encode()) <= _LONGEST_FILE
        and name == name.strip(". ")
        and not _FORBIDDEN.search(name)
        and not _DEVICE.fullmatch(name)
    )


def folder_for(name: str) -> str:
    """The folder of the case `name`: the name itself, if that is safe.

    Otherwise a safe likeness and a digest, which keeps "Hs<5" and "Hs>5" apart whatever their rows.
    """
    name = unicodedata.normalize("NFC", name)
    if (
        is_plain(name)
        and len(name.encode()) <= _LONGEST_FOLDER
        and not name.startswith(("=", "+", "-", "@", "~"))
        and folded(name) != TABLE_FILE
    ):
        return name
    likeness = re.sub(r"\W+", "_", name).strip("_").encode()[: _LONGEST_FOLDER - 9]
    return f"{likeness.decode(errors='ignore') or 'case'}-{digest(name.encode())[:8]}"
