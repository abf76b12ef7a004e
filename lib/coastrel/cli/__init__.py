"""What the `coastrel` command runs. No notebook imports any of it."""

import signal
import sys


def main() -> None:
    """Run the command. While it loads there is nothing to clean up, so Ctrl-C just ends it."""
    usual = signal.getsignal(signal.SIGINT)
    if usual is signal.default_int_handler:  # a shell's background job ignores Ctrl-C
        signal.signal(signal.SIGINT, signal.SIG_DFL)
    # jsonschema spends two seconds loading this optional checker of IRIs, which no notebook has.
    sys.modules.setdefault("rfc3987_syntax", None)  # type: ignore[arg-type]
    from coastrel.cli import commands

    signal.signal(signal.SIGINT, usual)
    commands.main()
