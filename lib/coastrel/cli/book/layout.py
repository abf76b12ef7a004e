"""Laying a notebook out as a page of the book."""

import base64
import io
import mimetypes
import os
import re
from html import escape
from pathlib import Path
from urllib.parse import quote, unquote

import nbformat
from PIL import Image

from coastrel.cli.book.chapter import Chapter, Picture
from coastrel.workbook.exercises import WAITING
from coastrel.workbook.output import fingerprint

FILES = "files"  # of the source folder: what is in it is copied to the site as it stands


def image(chapter: Chapter, picture: Picture, small: bool = False) -> str:
    """The <img> of a figure: small, for a page in the top folder; or sharp, for its notebook."""
    width, height = Image.open(io.BytesIO(picture.screen)).size
    suffix = "_print" if picture.sharp and not small else ""
    source = f"{'' if small else '../'}figures/{chapter.url}/{picture.stem}{suffix}.png"
    words = escape(" ".join(re.sub(r"[*$\\{}]", "", picture.caption).split()))
    return f'<img src="{source}" alt="{words}" width="{width}" height="{height}">'


def write_chapter(chapter: Chapter, source: Path) -> None:
    """Write the notebook and its figures into Sphinx's source folder. This alters its cells."""
    folder = source / FILES / "figures" / chapter.name
    folder.mkdir(parents=True, exist_ok=True)
    for picture in chapter.pictures:
        (folder / f"{picture.stem}.png").write_bytes(picture.screen)
        if picture.sharp:
            (folder / f"{picture.stem}_print.png").write_bytes(picture.sharp)
        html = f'<div class="picture" id="{picture.stem}">{image(chapter, picture)}</div>'
        picture.output.data = {"text/html": html}
    notebook = chapter.notebook
    notebook.metadata.pop("widgets", None)  # live ones need a kernel, and scripts from the web
    for cell in notebook.cells:
        if cell.cell_type == "code":
            _lay_out(cell, any(p.output is o for p in chapter.pictures for o in cell.outputs))
        elif cell.cell_type == "markdown":
            _carry_files(cell, chapter.root, source)
    if chapter.title == chapter.name:
        notebook.cells.insert(0, nbformat.v4.new_markdown_cell(f"# {chapter.title}"))
    (source / "notebooks").mkdir(exist_ok=True)
    nbformat.write(notebook, source / "notebooks" / f"{chapter.name}.ipynb")


def _lay_out(cell: nbformat.NotebookNode, draws: bool) -> None:
    """Fold the code that only imports or draws, and drop what needs a kernel."""
    imports = cell.source.startswith(("import ", "from "))
    collapsed = cell.metadata.get("jupyter", {}).get("source_hidden")
    if imports or draws or collapsed or cell.source.startswith(("def draw_", "def plot_")):
        prompt = "Show the imports" if imports else "Show the code of the figure"
        cell.metadata.tags = sorted({*cell.metadata.get("tags", []), "hide-input"})
        cell.metadata.mystnb = {"code_prompt_show": prompt}
    cell.outputs = [
        o for o in cell.outputs if WAITING not in o.get("data", {}).get("text/plain", "")
    ]
    for output in cell.outputs:
        for kind in [kind for kind in output.get("data", {}) if "widget" in kind]:
            del output.data[kind]


def _carry_files(cell: nbformat.NotebookNode, root: Path, source: Path) -> None:
    """Bring along a Markdown cell's pasted pictures, and the workbook's files that it links to."""
    files = {}
    for name, bundle in cell.pop("attachments", {}).items():
        for kind, data in bundle.items():
            content = data.encode() if data.lstrip().startswith("<") else base64.b64decode(data)
            link = f"pasted-{fingerprint(content)}{mimetypes.guess_extension(kind) or ''}"
            files[Path("notebooks", link)] = content
            for written in (name, quote(name)):
                cell.source = cell.source.replace(f"attachment:{written}", link)
    for link in re.findall(r"""(?:\]\(|(?:src|href)=["'])([^)"'\s#]+)""", cell.source):
        path = Path(os.path.normpath(root / "notebooks" / unquote(link)))
        if path.is_relative_to(root) and path.suffix not in (".md", ".ipynb") and path.is_file():
            files[path.relative_to(root)] = path.read_bytes()
    for path, content in files.items():
        for folder in (source, source / FILES):  # for Markdown's links, and for those in HTML
            (folder / path).parent.mkdir(parents=True, exist_ok=True)
            (folder / path).write_bytes(content)
