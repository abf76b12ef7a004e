"""The library's folders: which way imports go, how full they are, and the paths of old."""

import ast
import pickle
import subprocess
import sys
from graphlib import TopologicalSorter
from importlib import import_module
from pathlib import Path

import pytest

import coastrel
from coastrel._moved import MOVED

PACKAGE = Path(coastrel.__file__).parent
# From the bottom up. A module may import from its own layer and from those before it.
LAYERS = [
    "checks",
    "progress",
    "reliability.running",
    "reliability.model",
    "reliability.results",
    "reliability.design_point",
    "reliability.simulation",
    "reliability",
    "waves",
    "structures",
    "io.sheets",
    "io",
    "workbook",
    "cli",
]
MODULES = {
    ".".join(path.relative_to(PACKAGE.parent).with_suffix("").parts).removesuffix(".__init__"): path
    for path in PACKAGE.rglob("*.py")
}


def layer(module):
    """`import coastrel` gives the names of `reliability`, and so counts as that."""
    names = [name for name in LAYERS if f"{module}.".startswith(f"coastrel.{name}.")]
    assert names or module in ("coastrel", "coastrel._moved"), f"Add {module} to LAYERS."
    return LAYERS.index(max(names, key=len, default="reliability"))


def imports(module):
    """Of the library, at any depth of the file."""
    found = set()
    for node in ast.walk(ast.parse(MODULES[module].read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            found |= {alias.name for alias in node.names}
        elif isinstance(node, ast.ImportFrom):
            assert not node.level, f"{module} has a relative import."
            inner = [f"{node.module}.{alias.name}" for alias in node.names]
            found |= {name if name in MODULES or name in MOVED else node.module for name in inner}
    return {name for name in found if name.partition(".")[0] == "coastrel"}


def test_imports_go_one_way_by_real_paths_and_in_no_circle():
    graph = {module: imports(module) for module in MODULES if module != "coastrel"}
    pairs = [(module, used) for module in graph for used in graph[module]]
    assert [pair for pair in pairs if pair[1] not in MODULES] == []
    assert [pair for pair in pairs if layer(pair[1]) > layer(pair[0])] == []
    TopologicalSorter(graph).prepare()


def test_no_folder_holds_more_than_a_dozen_modules():
    folders = {path.parent for path in MODULES.values()}
    assert [folder for folder in folders if len(list(folder.glob("*.py"))) > 12] == []


def test_notebooks_and_docs_use_real_paths_and_nothing_of_the_command_line():
    root = Path(__file__).parents[1]
    for path in [root / "README.md", *root.glob("docs/*.md"), *root.glob("notebooks/[0-4]*.ipynb")]:
        text = path.read_text(encoding="utf-8")
        for name in ["coastrel.cli", *MOVED]:
            package, _, module = name.rpartition(".")
            assert name not in text and f"from {package} import {module}" not in text, path.name


@pytest.mark.parametrize("old", MOVED)
def test_an_old_path_gives_the_very_module(old):
    module = import_module(old)
    assert module is import_module(MOVED[old])
    assert module.__name__ == module.__spec__.name == MOVED[old]
    assert old not in MODULES


@pytest.mark.parametrize(
    "line",
    [
        "from coastrel.workbook import figures, maps; maps.HALO",
        "from coastrel.workbook.sweep.ledger import Ledger",
        "import coastrel.reliability.first_order; coastrel.reliability.first_order.form",
    ],
)
def test_an_old_path_works_as_the_first_import(line):
    subprocess.run([sys.executable, "-W", "error::ImportWarning", "-c", line], check=True)


def test_a_pickle_that_names_an_old_path_opens():
    stored = pickle.dumps(coastrel.Normal(mean=3, std=1), protocol=0)
    assert b"reliability.model.families" in stored
    assert pickle.loads(stored.replace(b"reliability.model.", b"reliability.")).mean() == 3
