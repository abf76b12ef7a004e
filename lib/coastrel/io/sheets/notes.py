"""What a reader tells its user: the file's name on errors, and all it dropped or assumed."""

import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path


class Notes:
    """Sentences on how a file was read. The doubts are those that could change a result."""

    def __init__(self) -> None:
        self._sentences: dict[str, bool] = {}
        self.code_page = ""  # of the text, if it had to be guessed

    def add(self, sentence: str, doubt: bool = False) -> None:
        self._sentences[sentence] = doubt

    def report(self, path: str | Path) -> list[str]:
        """Every sentence. The doubts also go into one warning to the reader's caller."""
        if doubts := [sentence for sentence, doubt in self._sentences.items() if doubt]:
            warnings.warn(f"{Path(path).name}: {' '.join(doubts)}", stacklevel=3)
        return list(self._sentences)


@contextmanager
def naming(path: str | Path) -> Iterator[None]:
    """Put the file's name before the message of any ValueError from this block."""
    try:
        yield
    except ValueError as error:
        joint = "," if str(error).startswith("line ") else ":"
        raise ValueError(f"{Path(path).name}{joint} {error}") from None


def listed(items: Iterable[object], most: int = 30) -> str:
    """The first of the items, each cut short, for a message."""
    texts = [str(item) for item in items]
    shown = ", ".join(text if len(text) <= 50 else f"{text[:47]}..." for text in texts[:most])
    return shown + (f" and {len(texts) - most:,} more" if len(texts) > most else "")


def on_lines(lines: Iterable[int]) -> str:
    """Such as "line 4" or "lines 4, 9, 12 and 20 more"."""
    numbers = list(lines)
    return f"line{'s' * (len(numbers) > 1)} {listed(numbers, 3)}"
