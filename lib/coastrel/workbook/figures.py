"""The one figure style, and the showing and saving of a figure."""

import base64
import io
import re
import warnings
from typing import Any

import matplotlib.pyplot as plt
from IPython.display import display
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from numpy.typing import ArrayLike

from coastrel.workbook.output import PRINT_COPY, fingerprint, output_folder, wants_pdf
from coastrel.workbook.text import say

# Okabe and Ito's colours, which stay apart for colour-blind readers.
BLUE, RED, GREEN, ORANGE = "#0072B2", "#D55E00", "#009E73", "#E69F00"
PURPLE, SKY, GREY = "#CC79A7", "#56B4E9", "#666666"

_PRINT_DPI, _SCREEN_DPI = 300, 100

_STYLE: dict[Any, Any] = {
    "figure.figsize": (6.4, 4.0),
    "figure.constrained_layout.use": True,
    "font.size": 10,
    "axes.titlesize": 10,
    "axes.prop_cycle": plt.cycler(color=[BLUE, RED, GREEN, ORANGE, PURPLE, SKY, GREY]),
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.grid": True,
    "axes.axisbelow": True,
    "grid.color": "#E6E6E6",
    "lines.linewidth": 1.8,
    "lines.markersize": 4,
    "legend.frameon": False,
    "legend.fontsize": 9,
    "legend.columnspacing": 1.2,
    "legend.handletextpad": 0.5,
    "pdf.fonttype": 42,
}


def use_style() -> None:
    """Draw this notebook's figures in the workbook's style, whatever the user's own settings."""
    plt.style.use(["default", _STYLE])


def mark_published(
    ax: Axes, x: ArrayLike, y: ArrayLike, label: str = "Printed in the paper", color: Any = None
) -> None:
    """Draw a paper's values as hollow markers over our lines. A `color` ties them to one line."""
    look: Any = {"fillstyle": "none", "markersize": 8, "zorder": 5}
    ax.plot(*([[], []] if color else [x, y]), "o", color="black", label=label, **look)
    if color:
        ax.plot(x, y, "o", color=color, **look | {"markersize": 10, "markeredgewidth": 1.5})


def legend_above(fig: Figure, columns: int = 4) -> None:
    """One legend for all the panels, above them and so clear of the data."""
    entries = {
        label: handle
        for ax in fig.axes
        for handle, label in zip(*ax.get_legend_handles_labels(), strict=True)
    }
    for ncols in range(columns, 0, -1):  # as many columns as fit
        legend = fig.legend(
            entries.values(), entries.keys(), loc="outside upper center", ncols=ncols
        )
        if ncols == 1 or legend.get_window_extent().width <= fig.bbox.width:
            return
        legend.remove()


def show_figure(fig: Figure, name: int | str, caption: str, assumed: str = "") -> None:
    """Display `fig` with its caption, save it if the runner asks, and close it.

    A number is the paper's and gives fig01.png; a word gives extra_<word>.png. `assumed` names
    the inputs that the paper does not give, and is printed on the figure itself.
    """
    if not re.fullmatch(r"\w+", str(name)):
        raise ValueError(f"The figure's name is {name!r}; use a number, or letters, digits and _.")
    stem = f"fig{name:02d}" if isinstance(name, int) else f"extra_{name}"
    caption = f"**Fig. {name}.** {caption}" if isinstance(name, int) else f"**Extra.** {caption}"
    if assumed:
        note = f"Assumed: {assumed}"
        fig.supxlabel(note, x=0.99, ha="right", fontsize=8, color=GREY, parse_math=False)
    screen = io.BytesIO()
    fig.savefig(screen, format="png", dpi=_SCREEN_DPI, metadata={"Software": None})
    fig.set_layout_engine("none")  # the layout is settled: do not solve it again for each file
    metadata = {}
    if folder := output_folder():
        if (folder / f"{stem}.png").exists():
            warnings.warn(f"Two figures are named {name!r}; only the last is saved.", stacklevel=2)
        fig.savefig(folder / f"{stem}.png", dpi=_PRINT_DPI, metadata={"Software": None})
        metadata[PRINT_COPY] = fingerprint((folder / f"{stem}.png").read_bytes())
        if wants_pdf():
            fig.savefig(folder / f"{stem}.pdf", metadata={"CreationDate": None})
    plt.close(fig)
    image = base64.b64encode(screen.getvalue()).decode()
    display({"image/png": image, "text/plain": f"<{stem}>"}, metadata=metadata, raw=True)
    say(caption)
