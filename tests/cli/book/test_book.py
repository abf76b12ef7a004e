"""`coastrel book` on a small workbook. tests/browser/ opens the real one."""

import base64
import re
from pathlib import Path
from urllib.parse import unquote

import nbformat
import pytest
from click.testing import CliRunner
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook

from coastrel.cli.book import build
from coastrel.cli.book.chapter import Chapter
from coastrel.cli.book.publish import LISTING
from coastrel.cli.commands import main

ITEM = "<script>alert(1)</script> $a$ *b* | {c}`d`"
CODE = f"""\
import matplotlib.pyplot as plt
from coastrel.workbook.comparison import Comparison
from coastrel.workbook.figures import show_figure
for width in (2, 1):
    show_figure(plt.figure(figsize=(width, 1)), 1, "Nothing at all.")
table = Comparison()
table.add({ITEM!r}, 4.0, 5.0, 0.1, "published")
table.show()
"""
NOTES = """\
![a](attachment:image.png) ![b](photo.png) <img src="photo.png">

% of storms

+++ good

Inline $x$, and close by:
$$y$$
and on.
"""
TOY, TABLE = Path("notebooks/07_toy study.ipynb"), Path("figures/07_toy study/comparison.csv")


def coastrel(*arguments):
    return CliRunner().invoke(main, arguments, catch_exceptions=False)


def snapshot():
    return {path: path.read_bytes() for path in Path().rglob("*") if path.is_file()}


@pytest.fixture(scope="module")
def executed(tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(tmp_path_factory.mktemp("toy"))
        Path("data/published").mkdir(parents=True)
        TOY.parent.mkdir()
        cells = [new_markdown_cell("# A toy\n\nSee [this](missing.md)."), new_code_cell(CODE)]
        nbformat.write(new_notebook(cells=cells), TOY)
        assert "Warning: Two figures are named 1" in coastrel("run").output
        return snapshot()


@pytest.fixture(autouse=True)
def workbook(executed, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("data/published").mkdir(parents=True)
    for path, content in executed.items():
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content)


@pytest.fixture
def pages_as_site(monkeypatch):
    """In place of Sphinx, which is slow: the source folder is the site."""
    monkeypatch.setattr(build, "_run_sphinx", lambda source, site: source.rename(site) and [])


def test_the_book_keeps_text_as_text_and_pictures_and_tells_what_is_missing(tmp_path):
    notebook, png = nbformat.read(TOY, 4), TABLE.with_name("fig01.png").read_bytes()
    pasted = {"image.png": {"image/png": base64.b64encode(png).decode()}}
    notebook.cells.append(new_markdown_cell(NOTES, attachments=pasted))
    nbformat.write(notebook, TOY)
    nbformat.write(notebook, TOY.with_stem("lecture"))
    TOY.with_name("photo.png").write_bytes(png)
    before = snapshot()
    result = coastrel("book")
    assert result.exit_code == 0 and result.output.count("Warning") == 2
    assert "without solutions" in result.output and "lecture.ipynb is left out" in result.output
    page = Path("results/book", TOY).with_suffix(".html")
    html = page.read_text(encoding="utf-8")
    assert "% of storms" in html and "+++ good" in html and html.count('class="math') == 2
    sources = re.findall(r'<img[^>]* src="([^"]+)"', html)
    assert len(sources) == 5 and all((page.parent / unquote(name)).is_file() for name in sources)
    assert "results/book/index.html" in result.output
    assert (
        "Warning: notebooks/07_toy study.ipynb, cell 1:" in result.output
        and "missing" in result.output
    )
    page = Path("results/book/comparison.html").read_text(encoding="utf-8")
    assert "&lt;script&gt;alert(1)&lt;/script&gt; $a$ *b* | {c}`d`" in page
    after = snapshot()
    assert all(after[path] == content for path, content in before.items())
    assert not any(bytes(tmp_path) in content for content in after.values())


def test_a_new_book_replaces_the_old_and_nothing_else(pages_as_site):
    assert coastrel("book", "--out", "site").exit_code == 0
    Path("site/notebooks/mine.txt").write_text("mine")
    TOY.rename(TOY.with_stem("08_toy"))
    TABLE.parent.rename("figures/08_toy")
    assert coastrel("book", "--out", "site").exit_code == 0
    assert {path.name for path in Path("site/notebooks").iterdir()} == {"08_toy.ipynb", "mine.txt"}


@pytest.mark.parametrize("name", ["index.html", "docs/waves.html", "notebooks/07_toy study.html"])
def test_a_page_of_the_users_is_named_before_sphinx_runs(name, monkeypatch):
    monkeypatch.setattr(build, "_run_sphinx", lambda *_: pytest.fail("Sphinx ran."))
    Path("site", name).parent.mkdir(parents=True)
    Path("site", name).write_text("mine")
    assert f"{name} is not from a book" in coastrel("book", "--out", "site").output
    assert [path.read_text() for path in Path("site").rglob("*.*")] == ["mine"]


def test_an_edit_outlives_a_damaged_listing(pages_as_site):
    assert coastrel("book", "--out", "site").exit_code == 0
    Path("site", LISTING).write_text("<<<<<<< HEAD\n")
    Path("site/gallery.md").write_text("mine")
    assert "has a copy" in coastrel("book", "--out", "site").output
    assert Path("site/earlier-1/gallery.md").read_text() == "mine"


def edit(change):
    notebook = nbformat.read(TOY, 4)
    change(notebook.cells[1])
    nbformat.write(notebook, TOY)


ERROR = nbformat.v4.new_output("error", ename="E", evalue="", traceback=[])
FAULTS = {
    "have not been run": lambda: edit(lambda cell: cell.update(execution_count=None)),
    "saved with an error": lambda: edit(lambda cell: cell.outputs.append(ERROR)),
    "has no comparison.csv": TABLE.unlink,
    "is not a comparison table": lambda: TABLE.write_text("a,b\n1,2\n"),
    "has no notebooks": TOY.unlink,
    "is not from a book": Path("site", LISTING).unlink,
    "gallery.md is not as an earlier book": lambda: Path("site/gallery.md").write_text("mine"),
    "cannot hold #": lambda: TOY.rename(TOY.with_stem("07_#1")),
}


@pytest.mark.parametrize("message", FAULTS)
def test_a_refusal_leaves_the_earlier_book_whole(message, pages_as_site):
    assert coastrel("book", "--out", "site").exit_code == 0
    FAULTS[message]()
    before = snapshot()
    result = coastrel("book", "--out", "site")
    assert result.exit_code == 1 and message in result.output
    assert snapshot() == before


def test_a_failure_of_sphinx_is_reported_and_writes_nothing(monkeypatch):
    monkeypatch.setitem(build._SETTINGS, "extensions", ["no_such_extension"])
    before, result = snapshot(), coastrel("book")
    assert result.exit_code == 1 and "Sphinx could not make the book" in result.output
    assert snapshot() == before


def test_files_of_another_run_are_not_taken_for_the_notebooks():
    chapter = Chapter(TOY.resolve())
    assert [bool(p.sharp) for p in chapter.pictures] == [False, True]
    assert len({p.stem for p in chapter.pictures}) == 2 and not chapter.warnings
    TABLE.with_name("fig01.png").write_bytes(chapter.pictures[0].screen)
    TABLE.write_text(TABLE.read_text().replace("differs", "agrees"))
    chapter = Chapter(TOY.resolve())
    assert chapter.pictures[1].sharp is None
    assert "two pages disagree" in chapter.warnings[0]


def test_the_workbook_itself_is_no_place_for_the_book():
    assert "is a workbook" in coastrel("book", "--out", ".").output
