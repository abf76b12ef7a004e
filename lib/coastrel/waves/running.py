"""What the long wave runs share: a check of their memory, and a progress bar."""

import psutil
from tqdm import tqdm


def require_memory(size: float, what: str, mend: str) -> None:
    """Refuse `what`, which needs `size` bytes, if this machine has not that much free."""
    free = psutil.virtual_memory().available
    if size > free:
        raise MemoryError(
            f"{what} needs {size / 1e9:,.1f} GB of memory, but {free / 1e9:.1f} GB is free. {mend}"
        )


def progress_bar(label: str, total: int, show: bool) -> tqdm:
    """A bar that is drawn only if the run lasts, and is wiped at its end."""
    return tqdm(desc=label, total=total, disable=not show, delay=2, leave=False)
