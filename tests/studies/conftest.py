import re
from pathlib import Path
from types import SimpleNamespace

import matplotlib
import pytest

from coastrel.workbook.notebooks import find_notebook, read_notebook


@pytest.fixture(scope="session")
def run_study():
    """Executes a notebook's own cells here, and returns its variables."""

    def run(name, **parameters):
        matplotlib.use("agg")
        variables = {}
        with matplotlib.rc_context():
            for cell in read_notebook(find_notebook(name)).cells:
                if cell.cell_type == "code":
                    exec(cell.source, variables)
                if "parameters" in cell.metadata.get("tags", []):
                    variables.update(parameters)
        return SimpleNamespace(**variables)

    return run


@pytest.fixture
def documented_tables():
    """The example files of docs/commands.md: sections, caissons, soil."""
    page = (Path(__file__).parents[2] / "docs/commands.md").read_text(encoding="utf-8")
    return re.findall(r"```csv\n(.*?)```", page, re.S)
