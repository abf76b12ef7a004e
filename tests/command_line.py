"""Calling the command in this process, and seeing what it left."""

from pathlib import Path

from click.testing import CliRunner

from coastrel.cli.commands import main
from coastrel.cli.ledger import files_in


def coastrel(*arguments, status=0):
    """The output of a command, which must end with this status."""
    result = CliRunner().invoke(main, arguments, catch_exceptions=False)
    assert result.exit_code == status, result.output
    return result.output


def snapshot(folder="."):
    """The content of each file, by its path from `folder`."""
    return {name: Path(folder, name).read_bytes() for name in files_in(Path(folder))}
