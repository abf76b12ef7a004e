"""The book's tables of parameters, and its page of docstrings."""

import re
from html import unescape
from pathlib import Path
from types import SimpleNamespace

import nbformat
import pytest
from markdown_it import MarkdownIt
from nbformat.v4 import new_code_cell, new_notebook

import coastrel as cr
from coastrel.cli.book.reference import reference_page, with_parameter_tables
from coastrel.cli.parameters import parameters_of
from coastrel.waves import periods

ROOT = Path(__file__).parents[3]
MARKUP = "<script>alert(1)</script> $a$ *b* | {c}`d` &amp;"


def chapter(path, source=None):
    if source:
        cell = new_code_cell(source, metadata={"tags": ["parameters"]})
        nbformat.write(new_notebook(cells=[cell]), path)
    return SimpleNamespace(path=path, name=path.stem, warnings=[])


def html_of(markdown):
    return MarkdownIt().render(markdown)


def rows_of(html):
    rows = re.findall(
        r"<td><code>([^<]*)</code></td><td><code>([^<]*)</code></td><td>([^<]*)", html
    )
    return [tuple(map(unescape, row)) for row in rows]


@pytest.mark.parametrize("path", sorted(ROOT.glob("notebooks/[0-4]*.ipynb")), ids=lambda p: p.stem)
def test_the_parameters_are_listed_as_they_are(path):
    page = (ROOT / "docs/parameters.md").read_text("utf-8")
    html = html_of(with_parameter_tables(page, [chapter(path)]))
    rows = [(p.name, p.source, p.description) for p in parameters_of(path).values()]
    assert f"<h2>{path.stem}</h2>" in html and rows and rows_of(html) == rows


def test_a_users_names_defaults_and_comments_stay_text(tmp_path):
    mine = chapter(tmp_path / "50_[a] _b_ &lt;.ipynb", f"label = {MARKUP!r}  # {MARKUP}")
    html = html_of(with_parameter_tables("# Parameters\n", [mine]))
    assert rows_of(html) == [("label", repr(MARKUP), MARKUP)]
    assert "<h2>50_[a] _b_ &amp;lt;</h2>" in html and "<script" not in html


def test_a_cell_that_cannot_be_read_costs_only_its_table(tmp_path):
    magic, plain = (
        chapter(tmp_path / "50_a.ipynb", "%time"),
        chapter(tmp_path / "51_b.ipynb", "x=1"),
    )
    assert rows_of(with_parameter_tables("", [magic, plain])) == [("x", "1", "")]
    assert "not plain Python" in magic.warnings[0] and not plain.warnings


def test_an_older_page_keeps_its_own_table(tmp_path):
    page = "# Parameters\n\n## 50_a\n\nIts table."
    assert with_parameter_tables(page, [chapter(tmp_path / "50_a.ipynb", "x=1")]).strip() == page


def test_the_reference_has_every_public_name_once_and_the_modules_that_the_manual_names():
    page = reference_page(path.read_text("utf-8") for path in ROOT.glob("docs/*.md"))
    headings = re.findall(r"<h[23]>(.*)</h[23]>", html_of(page))
    named = ["coastrel.waves.spectral", "hindcast", "coastrel.io.sheets", "fit_storms", "Pier"]
    assert [name for name in [*cr.__all__, *named] if headings.count(name) != 1] == []
    assert "\nform(problem, " in page and "\n.return_level(" in page
    assert " at 0x" not in page and str(ROOT) not in page


def test_a_docstring_stays_text_and_an_unknown_module_does_no_harm(monkeypatch):
    text = f"{MARKUP}\n```\n# no heading\n````\n<b>"
    monkeypatch.setattr(periods.convert_period, "__doc__", text)
    html = html_of(reference_page(["coastrel.waves.periods.convert_period, coastrel.no.such"]))
    assert text in unescape(html) and "<script" not in html and "<b>" not in html
    assert re.findall("<h2>(.*)</h2>", html) == ["coastrel", "coastrel.waves.periods"]
