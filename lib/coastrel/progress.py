"""The progress bar of a long run."""

import os
import sys
from typing import TYPE_CHECKING, Any, TextIO

if TYPE_CHECKING:
    from tqdm import tqdm

Progress = bool | TextIO | None
"""Whether to draw a bar, or the stream to draw it on. None draws it where someone is watching."""

DELAY = 2.0  # seconds before a bar appears


def progress_bar(
    label: str, total: int | None, show: Progress, delay: float = DELAY, **style: Any
) -> "tqdm":
    """A bar that is drawn only if the run lasts, and is wiped at its end."""
    from tqdm import tqdm  # here, to keep `import coastrel` quick

    in_lab = "JPY_SESSION_NAME" in os.environ
    if show is None:
        show = sys.stderr.isatty() or in_lab
    usual = sys.stdout if in_lab else sys.stderr  # JupyterLab would leave a red strip
    file = usual if isinstance(show, bool) else show
    return tqdm(
        desc=label, total=total, disable=not show, delay=delay, leave=False, file=file, **style
    )
