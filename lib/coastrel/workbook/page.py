"""Remarks and a printable page. All the text that they are given stays text."""

import base64
import io
import warnings
from collections.abc import Iterable, Mapping
from html import escape

import pandas as pd
from IPython.display import display
from matplotlib.figure import Figure

from coastrel.workbook.output import output_folder

_DOCUMENT = """<!DOCTYPE html>
<html lang="en"><head><meta charset="utf-8"><title>{title}</title><style>
@page {{ size: A4; margin: 10mm 12mm; }}
body {{ font: 9pt/1.25 sans-serif; max-width: 186mm; margin: 0 auto; overflow-wrap: anywhere; }}
h3 {{ font-size: 14pt; margin: 0.2em 0; }}
img {{ display: block; width: 100%; }}
ul {{ padding-left: 1.3em; }}
.lists {{ columns: 2; font-size: 7.5pt; margin-top: 0.5em; }}
h4 {{ break-after: avoid; }}
h4, p, ul {{ margin: 0.5em 0 0.2em; }}
table {{ border-collapse: collapse; width: 100%; }}
td:first-child {{ white-space: nowrap; }}
td {{ padding: 2px 10px 2px 0; border-top: 1px solid #ccc; overflow-wrap: normal; }}
</style></head><body>
{body}
</body></html>
"""


def show_list(heading: str, lines: Iterable[str]) -> None:
    """Display the lines as bullets under a heading; nothing if there are none."""
    if lines := list(lines):
        _show(f"<p><b>{escape(heading)}</b></p>\n{_bullets(lines)}", _plain(heading, lines))


class Cautions(list[str]):
    """The doubts of a run, each shown where it arises. If `loud`, each is also a warning."""

    def __init__(self, loud: bool) -> None:
        super().__init__()
        self.loud = loud

    def add(self, *doubts: str, when: object = True) -> None:
        """Show and keep these doubts, if `when` is true."""
        if when:
            show_list("Caution", doubts)
            self.extend(doubt for doubt in doubts if doubt not in self)
            for doubt in doubts if self.loud else ():
                warnings.warn(doubt, stacklevel=2)


def show_page(
    name: str,
    title: str,
    lead: str,
    table: pd.DataFrame,
    sections: Mapping[str, list[str]],
    figure: Figure | list[Figure] | None = None,
) -> None:
    """Display a table of words and some lists, and save them as extra_<name>.html if the runner
    asks. The table's first column is bold, and an empty section is left out. The saved page also
    holds the `figure`, which the notebook shows by itself. Of several, only the first is large."""
    cell = '<td style="text-align: left; vertical-align: top">{}</td>'.format
    rows = [
        cell(escape(str(label)))
        + cell(f'<b style="white-space: nowrap">{escape(first)}</b>')
        + "".join(cell(escape(text)) for text in others)
        for label, first, *others in table.itertuples()
    ]
    filled = {heading: lines for heading, lines in sections.items() if lines}
    parts = [f"<h3>{escape(title)}</h3>", f"<p>{escape(lead)}</p>"]
    parts += ["<table>", *(f"<tr>{row}</tr>" for row in rows), "</table>"]
    lists = [f"<h4>{escape(heading)}</h4>\n{_bullets(lines)}" for heading, lines in filled.items()]
    parts += ['<div class="lists">', *lists, "</div>"]
    plain = [title, lead, *(" | ".join(map(str, row)) for row in table.itertuples())]
    _show("\n".join(parts), "\n".join([*plain, *map(_plain, filled, filled.values())]))
    if folder := output_folder():
        figures = figure if isinstance(figure, list) else [figure] if figure else []
        parts[2:2] = [_image(each, small=place > 0) for place, each in enumerate(figures)]
        document = _DOCUMENT.format(title=escape(title), body="\n".join(parts))
        (folder / f"extra_{name}.html").write_text(document, encoding="utf-8")


def _image(figure: Figure, small: bool) -> str:
    figure.savefig(image := io.BytesIO(), format="png", dpi=200, metadata={"Software": None})
    source = f"data:image/png;base64,{base64.b64encode(image.getvalue()).decode()}"
    style = ' style="width: 60%; margin: auto"' * small
    return f'<img alt="The drawings of this design"{style} src="{source}">'


def _bullets(lines: list[str]) -> str:
    return "<ul>" + "".join(f"<li>{escape(line)}</li>" for line in lines) + "</ul>"


def _plain(heading: str, lines: list[str]) -> str:
    return "\n- ".join([heading, *lines])


def _show(html: str, plain: str) -> None:
    # The classes keep MathJax from reading a $ in a user's text as mathematics.
    html = f'<div class="tex2jax_ignore mathjax_ignore">\n{html}\n</div>'
    display({"text/html": html, "text/plain": plain}, raw=True)
