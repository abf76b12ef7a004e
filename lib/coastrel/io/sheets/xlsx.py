"""The sheets of an xlsx workbook, as rows of text."""

import datetime as dt
import io
import re
import warnings
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import islice
from typing import Any

from coastrel.checks import suggestion
from coastrel.io.sheets.source import check_lines

Row = tuple[int, list[str]]

# A program other than a spreadsheet writes formulas without their values.
_NO_VALUE = re.compile(rb'<c (?![^>]*t="str")[^>]*><f[^>]*>[^<]*</f>(?:<v ?/>|<v></v>|</c>)')


def sheets(raw: bytes, sheet: str | int | None) -> dict[str, Iterator[Row]]:
    """The rows of the sheet with that name or position, or else of each sheet that is shown."""
    import openpyxl  # slow to load, and most files are text

    with _reading():
        book = openpyxl.load_workbook(io.BytesIO(raw), read_only=True, data_only=True)
        formulas = None
        if _has_bare_formulas(raw):
            formulas = openpyxl.load_workbook(io.BytesIO(raw), read_only=True)
    names = [page.title for page in book.worksheets]
    if sheet is None:
        chosen = [name for name in names if book[name].sheet_state == "visible"] or names
    else:
        chosen = [name for name in names if name.strip().lower() == str(sheet).strip().lower()]
        if not chosen and isinstance(sheet, int) and 0 <= sheet < len(names):
            chosen = [names[sheet]]
    if not chosen:
        raise ValueError(f"It has no sheet {sheet!r}. {suggestion(sheet, names)}")
    return {name: _rows(book[name], formulas[name] if formulas else None) for name in chosen}


@contextmanager
def _reading() -> Iterator[None]:
    damage = (OSError, EOFError, LookupError, TypeError, ValueError, SyntaxError)
    try:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", module="openpyxl")  # on styles and extensions
            yield
    except (*damage, zipfile.BadZipFile, zlib.error) as error:
        raise ValueError(f"It cannot be read as xlsx ({error}). Save it again.") from None


def _has_bare_formulas(raw: bytes) -> bool:
    with zipfile.ZipFile(io.BytesIO(raw)) as archive:
        pages = (archive.read(name) for name in archive.namelist() if "worksheets/" in name)
        return any(b"</f>" in page and _NO_VALUE.search(page) for page in pages)


def _rows(page: Any, formulas: Any) -> Iterator[Row]:
    """A formula that has no value gives its own text, so that it is not taken for a blank."""
    rows = _values(page)
    if formulas is not None:
        rows = (
            [formula if value is None else value for value, formula in zip(*pair, strict=True)]
            for pair in zip(rows, _values(formulas), strict=True)
        )
    for line, row in enumerate(rows, 1):
        check_lines(line)
        yield line, [_text(value) for value in row]


def _values(page: Any) -> Iterator[Any]:
    page.reset_dimensions()  # some programs state them wrongly
    rows = page.iter_rows(values_only=True)
    while True:
        with _reading():
            batch = list(islice(rows, 500))
        if not batch:
            return
        yield from batch


def _text(value: Any) -> str:
    if isinstance(value, dt.time):
        value = dt.datetime.combine(dt.date.min, value) - dt.datetime.min
    elif isinstance(value, dt.datetime) and value.date() == dt.date(1900, 1, 1):
        value -= dt.datetime(1899, 12, 31)  # how Excel keeps 24:00
    if isinstance(value, dt.timedelta):
        minutes, seconds = divmod(round(value.total_seconds()), 60)
        return f"{minutes // 60:02d}:{minutes % 60:02d}:{seconds:02d}"
    if isinstance(value, dt.datetime):  # a column filled by adding 1/24 drifts by milliseconds
        return (value + dt.timedelta(seconds=0.5)).isoformat(" ", "seconds")
    if isinstance(value, float):
        return f"{value:.15g}"
    return "" if value is None else str(value)
