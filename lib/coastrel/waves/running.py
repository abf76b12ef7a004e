"""A check of memory before a long wave run."""

import psutil


def require_memory(size: float, what: str, mend: str) -> None:
    """Refuse `what`, which needs `size` bytes, if this machine has not that much free."""
    free = psutil.virtual_memory().available
    if size > free:
        raise MemoryError(
            f"{what} needs {size / 1e9:,.1f} GB of memory, but {free / 1e9:.1f} GB is free. {mend}"
        )
