"""What a reader tells its user: the file's name on errors, and all it dropped or assumed."""

import warnings
from collections.abc import Iterable
from pathlib import Path


class Notes:
    """Sentences on how a file was read. The doubts are those that could change a result.

    A reader works within it. It puts the file's name before the message of any ValueError, and
    at the end gathers the doubts into one warning to the reader's caller.
    """

    def __init__(self, path: str | Path) -> None:
        self._name = Path(path).name
        self.sentences: dict[str, bool] = {}
        self.code_page = ""  # of the text, if it had to be guessed

    def add(self, sentence: str, doubt: bool = False) -> None:
        self.sentences[sentence] = doubt

    def __enter__(self) -> "Notes":
        return self

    def __exit__(self, _: object, error: BaseException | None, __: object) -> None:
        if isinstance(error, ValueError):
            joint = "," if str(error).startswith("line ") else ":"
            raise ValueError(f"{self._name}{joint} {error}") from None
        if not error and (doubts := [text for text, doubt in self.sentences.items() if doubt]):
            warnings.warn(f"{self._name}: {' '.join(doubts)}", stacklevel=3)


def listed(items: Iterable[object], most: int = 30) -> str:
    """The first of the items, each cut short, for a message."""
    texts = [str(item) for item in items]
    shown = ", ".join(text if len(text) <= 50 else f"{text[:47]}..." for text in texts[:most])
    return shown + (f" and {len(texts) - most:,} more" if len(texts) > most else "")


def on_lines(lines: Iterable[int]) -> str:
    """Such as "line 4" or "lines 4, 9, 12 and 20 more"."""
    numbers = list(lines)
    return f"line{'s' * (len(numbers) > 1)} {listed(numbers, 3)}"
