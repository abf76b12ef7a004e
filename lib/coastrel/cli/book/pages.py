"""The book's own pages, as MyST Markdown: the front, the gallery, and paper against workbook."""

import posixpath
import re
from collections.abc import Sequence

import pandas as pd

from coastrel.cli.book.chapter import Chapter
from coastrel.cli.book.layout import image
from coastrel.workbook.comparison import COUNTED, FORMATS, UNCOUNTED, counts, differing_rows, tally
from coastrel.workbook.text import formatted

_FRONT = """\
# coastrel

A workbook on how likely a breakwater or a quay is to fail, for the classroom and for your own \
site. After a first lesson, five studies each reproduce a published Korean paper, set its printed \
results beside ours, and say where they differ. The later notebooks design a breakwater for your \
site, find its typhoon waves, and judge a breakwater that is already built.

Read the first notebook for the methods, and then any other. \
[Paper against workbook](comparison.md) gathers the results, and the [gallery](gallery.md) the \
figures. These pages are a record of one run. To move the sliders and have your answers checked, \
open the notebooks in JupyterLab. To run your own case, see the [commands](docs/commands.md) and \
the [parameters](docs/parameters.md). The [reference](reference.md) describes each function.

| Notebook | The question |
|---|---|
{rows}

This is for study and concept work, and is no design code. If you use a result, cite the paper \
that its notebook names.
"""

_COMPARISON = """\
# Paper against workbook

Each result that a paper prints is one row of its study's table. A row *agrees* if ours is within \
its tolerance, and otherwise *differs*, with the cause in its note. Its *basis* says how much an \
agreement is worth.

- **Counted:** `published` if the paper gives every input, and `assumed` if we had to supply one.
- **Counted apart:** `inferred` rows come from a reading of the paper that was picked because it \
matches, so they are weaker evidence.
- **Not counted:** we tuned something to a `fitted` row. A `context` row is an identity, a repeat, \
or the paper set against itself or another code.

Rows are not independent, and some are far easier to meet than others, so the counts are no score. \
Section numbers below are those of the study's notebook.

| Study | Agree | Differ | Inferred: agree | Inferred: differ | Not counted |
|---|--:|--:|--:|--:|--:|
{rows}
"""


def _link(chapter: Chapter) -> str:
    return f"[{_in_cell(chapter.title)}](<notebooks/{chapter.name}.ipynb>)"


def _in_cell(text: str) -> str:
    return " ".join(text.split()).replace("|", r"\|")


def _moved_up(markdown: str) -> str:
    """A notebook's Markdown, with its relative links made to work from the book's top folder."""
    return re.sub(
        r"(?<=\]\()(?![a-z]+:|#)[^)\s]+(?=\))",
        lambda link: posixpath.normpath(f"notebooks/{link[0]}"),
        markdown,
    )


def front_page(chapters: Sequence[Chapter], manual: Sequence[str]) -> str:
    """What the workbook is, each notebook's question, and the book's navigation."""
    question = r"\*\*The question\.\*\*((?:.+\n?)+)"
    rows = [f"| {_link(c)} | {_in_cell(_moved_up(c.prose(question)))} |" for c in chapters]
    parts = {
        "Notebooks": [f"notebooks/{chapter.name}" for chapter in chapters],
        "Results": ["comparison", "gallery"],
        "Manual": manual,
    }
    trees = [
        "\n".join(["```{toctree}", ":hidden:", f":caption: {caption}", "", *pages, "```"])
        for caption, pages in parts.items()
        if pages
    ]
    return "\n\n".join([_FRONT.format(rows="\n".join(rows)), *trees])


def gallery_page(chapters: Sequence[Chapter]) -> str:
    """Every figure, small, and linked to its place: the papers' first, then our own."""
    numbered = sum(picture.from_paper for chapter in chapters for picture in chapter.pictures)
    parts = [
        "# Gallery",
        f"The {numbered} figures of the papers as we draw them, and after those our own. We had "
        "the papers' captions and text but not their pictures. Click a figure to read about it.",
    ]
    for heading, from_paper in [("The papers' figures", True), ("Our own figures", False)]:
        parts.append(f"## {heading}")
        for chapter in chapters:
            pictures = [p for p in chapter.pictures if p.from_paper == from_paper]
            if from_paper:
                pictures.sort(key=lambda picture: picture.stem)
            cards = [
                f'<figure><a href="notebooks/{chapter.url}.html#{p.stem}">'
                f"{image(chapter, p, small=True)}</a>\n\n"
                f"{_moved_up(p.caption).removeprefix('**Extra.** ')}\n\n</figure>"
                for p in pictures
            ]
            if cards:
                kind = "paper" if from_paper else "own"
                parts += [f"### {chapter.title}", f'<div class="gallery {kind}">', *cards, "</div>"]
    return "\n\n".join(parts)


def comparison_page(chapters: Sequence[Chapter]) -> str:
    """The counts, and for each study its findings, its misprints and its table."""
    studies = [(c, c.comparison) for c in chapters if c.comparison is not None]
    rows = [f"| {_link(chapter)} | {_counts(table)} |" for chapter, table in studies]
    parts = [_COMPARISON.format(rows="\n".join(rows))]
    for chapter, table in studies:
        source = chapter.prose(r"^(After (?:.+\n?)+)").partition(" Equations, tables")[0]
        findings = chapter.prose(r"^## (?:\d+\. )?What we found.*\n([\s\S]+?)(?=^## |\Z)")
        parts += [f"## {chapter.title}", _moved_up(source), f"**{tally(table)}**"]
        parts += [
            _folded("The rows that differ", differing_rows(table)),
            _folded("All rows", table),
        ]
        if findings:
            parts += ["### What we found", _moved_up(findings)]
        parts.append(f"Read the notebook: {_link(chapter)}.")
    return "\n\n".join(filter(None, parts))


def _counts(table: pd.DataFrame) -> str:
    numbers = *counts(table, *COUNTED), *counts(table, "inferred"), sum(counts(table, *UNCOUNTED))
    return " | ".join(map(str, numbers))


def _folded(summary: str, table: pd.DataFrame) -> str:
    """The table as one line of HTML, so that none of its text is read as Markdown."""
    if table.empty:
        return ""
    with pd.option_context("display.max_colwidth", None):
        body = formatted(table, FORMATS).to_html(border=0, index=False, classes="rows")
    head = f"<summary>{summary} ({len(table)})</summary>"
    return f'<details class="mathjax_ignore">{head}{" ".join(body.split())}</details>'
