"""What the book needs to know of one executed notebook."""

import base64
import re
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path
from urllib.parse import quote

import pandas as pd
from nbformat import NotebookNode

from coastrel.cli.execute import outputs_of
from coastrel.cli.notebooks import WorkbookError, read_notebook
from coastrel.io.shipped import shipped_root
from coastrel.workbook.comparison import TALLY_OPENING, read_comparison, tally
from coastrel.workbook.output import COMPARISON_FILE, PRINT_COPY, fingerprint


@dataclass(frozen=True)
class Picture:
    """A figure as the notebook shows it, and its sharper copy for print if that is at hand."""

    stem: str
    caption: str
    screen: bytes
    sharp: bytes | None
    output: NotebookNode

    @property
    def from_paper(self) -> bool:
        return self.stem.startswith("fig")


class Chapter:
    """An executed notebook, with its figures and its comparison table."""

    def __init__(self, path: Path) -> None:
        self.name, self.notebook = path.stem, read_notebook(path)
        self.path, self.url = path, quote(self.name)
        self.root = path.parents[1]
        self.folder = self.root / "figures" / self.name
        if re.search(r"[#<>]", self.name):
            raise WorkbookError(f"A page's name cannot hold #, < or >. Rename {path.name}.")
        self.warnings: list[str] = []
        self._check_run()
        self.pictures = self._pictures()
        self.comparison = self._comparison()

    def prose(self, pattern: str) -> str:
        """The first group of `pattern` in the first Markdown cell that has it, or else ""."""
        for cell in self.notebook.cells:
            if cell.cell_type == "markdown" and (found := re.search(pattern, cell.source, re.M)):
                return found[1].strip()
        return ""

    @property
    def title(self) -> str:
        return self.prose(r"\A\s*# (.+)") or self.name

    def _check_run(self) -> None:
        code = [c for c in self.notebook.cells if c.cell_type == "code" and c.source.strip()]
        if any(output.output_type == "error" for output in outputs_of(self.notebook)):
            fault = "was saved with an error in it"
        elif any(cell.execution_count is None for cell in code):
            fault = "has cells that have not been run"
        else:
            return
        raise WorkbookError(
            f"{self.name} {fault}, and the book shows saved results only. "
            f"Run it first: coastrel run {self.name}"
        )

    def _pictures(self) -> list[Picture]:
        """show_figure leaves an image that is named in its plain text, and then the caption."""
        shown = [output for output in outputs_of(self.notebook) if "data" in output]
        pictures: list[Picture] = []
        for output, after in pairwise(shown):
            named = re.fullmatch(r"<(fig\d+|extra_\w+)>", output.data.get("text/plain", ""))
            if named and "image/png" in output.data:
                file = self.folder / f"{named[1]}.png"
                sharp = file.read_bytes() if file.is_file() else None
                if sharp and fingerprint(sharp) != output.metadata.get(PRINT_COPY):
                    sharp = None  # of another run
                screen = base64.b64decode(output.data["image/png"])
                caption = after.data.get("text/markdown", "")
                stem = named[1]
                if any(picture.stem == stem for picture in pictures):
                    stem += f"-{len(pictures)}"
                pictures.append(Picture(stem, caption, screen, sharp, output))
        return pictures

    def _comparison(self) -> pd.DataFrame | None:
        """The workbook's own table; the package's in a copy that has not been run yet."""
        said = [
            output.get("data", {}).get("text/plain", "") for output in outputs_of(self.notebook)
        ]
        counts = [text.strip("*") for text in said if text.startswith(f"**{TALLY_OPENING}")]
        if not counts:
            return None
        for folder in (self.folder, shipped_root() / "figures" / self.name):
            if (folder / COMPARISON_FILE).is_file():
                try:
                    table = read_comparison(folder / COMPARISON_FILE)
                except ValueError as error:
                    raise WorkbookError(f"{error} Run coastrel run {self.name}.") from None
                if tally(table) != counts[-1]:
                    self.warnings.append(
                        f"{self.name} was saved with other results than its {COMPARISON_FILE}, "
                        f"so two pages disagree. Run coastrel run {self.name}."
                    )
                return table
        raise WorkbookError(
            f"{self.name} has no {COMPARISON_FILE}, which only a run from the command line "
            f"saves. Run it first: coastrel run {self.name}"
        )
