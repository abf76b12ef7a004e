"""Gathering the book's pages, and running Sphinx on them."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from coastrel.cli.book import pages
from coastrel.cli.book.chapter import Chapter
from coastrel.cli.book.layout import FILES, write_chapter
from coastrel.cli.book.publish import LISTING, Listing
from coastrel.cli.book.reference import reference_page, with_parameter_tables
from coastrel.cli.ledger import files_in, nearest_folder, refuse
from coastrel.cli.notebooks import NO_NOTEBOOKS, WorkbookError, all_notebooks
from coastrel.io.shipped import roots, workbook_root

_FIRST_PAGES = ["teaching", "commands", "parameters", "own-study", "library"]
_PARAMETERS = "docs/parameters.md"
_SETTINGS: dict[str, Any] = {
    "project": "coastrel",
    "author": "",
    "extensions": ["myst_nb", "sphinx.ext.mathjax", "sphinx-mathjax-offline"],
    "nb_execution_mode": "off",
    "nb_render_markdown_format": "myst",
    "myst_enable_extensions": ["amsmath", "dollarmath"],
    "myst_dmath_double_inline": True,
    "myst_disable_syntax": ["myst_line_comment", "myst_block_break"],  # Jupyter shows % and +++
    "myst_heading_anchors": 3,
    "smartquotes": False,  # it would turn --out into a dash
    "highlight_language": "text",
    "suppress_warnings": ["misc.highlighting_failure"],
    "exclude_patterns": [FILES],
    "html_theme": "sphinx_book_theme",
    "html_title": "coastrel",
    "html_theme_options": {
        "use_download_button": False,
        "home_page_in_toc": True,
        "navbar_persistent": [],  # or there are two search boxes
    },
    "html_context": {"default_mode": "light"},  # as the figures are
    "html_static_path": ["static"],
    "html_css_files": ["book.css"],
    "html_extra_path": [FILES],
    "html_copy_source": False,
    "html_use_index": False,
    "html_show_copyright": False,
    "html_show_search_summary": False,  # it fetches pages, which a browser refuses from a disk
}


def build_book(out: Path) -> list[str]:
    """Make the site in `out` from the notebooks as they are saved, and return any warnings."""
    notebooks = all_notebooks()
    if not notebooks:
        raise WorkbookError(NO_NOTEBOOKS)
    chapters = [Chapter(path) for path in notebooks]
    out = Path(os.path.realpath(out))
    if workbook_root(out) == out:
        raise WorkbookError(
            f"{out} is a workbook, whose files the book's would mix with. Give another --out."
        )
    with TemporaryDirectory(prefix=".coastrel-", dir=nearest_folder(out)) as scratch:
        source, site = Path(scratch, "source"), Path(scratch, "site")
        _write_source(chapters, source)
        listing = Listing(out / LISTING)
        texts = [Path(name) for name in files_in(source) if name.endswith((".md", ".ipynb"))]
        html = [text.with_suffix(".html").as_posix() for text in texts]
        refuse(listing.clashes([*listing.files, *html, *files_in(source / FILES)]))
        warnings = _run_sphinx(source, site)
        warnings += listing.replace(site)
    warnings += [
        f"{path.name} is left out. To include it, begin its name with two digits and _."
        for path in sorted(notebooks[0].parent.glob("*.ipynb"))
        if path not in notebooks
    ]
    return [warning for chapter in chapters for warning in chapter.warnings] + warnings


def _write_source(chapters: list[Chapter], source: Path) -> None:
    for chapter in chapters:
        write_chapter(chapter, source)
    manual = {
        path.relative_to(folder).as_posix(): path
        for folder in roots()
        for pattern in ("docs/*.md", "data/README.md")
        for path in folder.glob(pattern)
    }
    for name, path in [*manual.items(), ("static/book.css", Path(__file__).with_name("book.css"))]:
        (source / name).parent.mkdir(exist_ok=True)
        shutil.copyfile(path, source / name)
    first = [name for page in _FIRST_PAGES if (name := f"docs/{page}.md") in manual]
    order = list(dict.fromkeys([*first, *sorted(manual, key=lambda n: (n[:4] != "docs", n))]))
    written = {name: path.read_text("utf-8", errors="replace") for name, path in manual.items()}
    texts = {
        "index.md": pages.front_page(chapters, [*order, "reference.md"]),
        "reference.md": reference_page(written.values()),
        _PARAMETERS: with_parameter_tables(written[_PARAMETERS], chapters),
        "gallery.md": pages.gallery_page(chapters),
        "comparison.md": pages.comparison_page(chapters),
        "conf.py": "".join(f"{name} = {value!r}\n" for name, value in _SETTINGS.items()),
    }
    for name, text in texts.items():
        (source / name).write_text(text, encoding="utf-8")


def _run_sphinx(source: Path, site: Path) -> list[str]:
    command = [sys.executable, "-m", "sphinx", "--quiet", "--no-color", "--doctree-dir", "../trees"]
    done = subprocess.run(
        [*command, ".", str(site)], cwd=source, capture_output=True, text=True, errors="replace"
    )
    lines = done.stderr.replace(f"{source}{os.sep}", "").strip().splitlines()
    if done.returncode:
        raise WorkbookError("\n".join(["Sphinx could not make the book. It said:", *lines[-20:]]))
    lines = [re.sub(r"(?<=\.ipynb):(\d+)\d{4}:", r", cell \1:", line) for line in lines]
    return [line.replace("WARNING: ", "") for line in lines if re.search("WARNING|ERROR", line)]
