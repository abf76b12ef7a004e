"""A small process that ends a case's kernel and removes its scratch folder, come what may.

It reads process ids from standard input, and acts when that closes: at the end of the case, on
request, or because the process that ran the case was killed. It is run as a script, and does not
import coastrel, so that it starts at once.
"""

import shutil
import sys
from contextlib import suppress

import psutil


def main(scratch: str) -> None:
    """Wait for the input to close, then clean up."""
    kernels = []  # a Process remembers when it began, so a reused id is not mistaken for it
    for line in sys.stdin:
        with suppress(psutil.Error):
            kernels.append(psutil.Process(int(line)))
    for kernel in kernels:
        with suppress(psutil.Error):
            family = [kernel, *kernel.children(recursive=True)]
            for process in family:
                with suppress(psutil.Error):
                    process.kill()
            psutil.wait_procs(family, timeout=0.2)
    shutil.rmtree(scratch, ignore_errors=True)


if __name__ == "__main__":
    main(sys.argv[1])
