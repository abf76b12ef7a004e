"""Executing a notebook's own cells in this process, for the tests and the benchmarks."""

from contextlib import ExitStack
from types import SimpleNamespace
from unittest.mock import patch

import matplotlib
import matplotlib.pyplot as plt

from coastrel.cli.notebooks import find_notebook, read_notebook
from coastrel.workbook import sliders

COARSE = {"outer_step": 20, "inner_step": 10, "sensitivity": False}  # of notebook 04


def run_cells(name, skip="", **parameters):
    """The notebook's variables after a run, and its slider panels. `skip` is a cell's tag."""
    matplotlib.use("agg")
    variables, panels = {}, []

    class Kept(sliders.Panel):
        def __init__(self, *arguments):
            super().__init__(*arguments)
            panels.append(self)

    with matplotlib.rc_context(), patch.object(sliders, "Panel", Kept), ExitStack() as at_end:
        at_end.callback(plt.close, "all")  # a cell that fails may leave its figure open
        for cell in read_notebook(find_notebook(name)).cells:
            if cell.cell_type == "code" and skip not in cell.metadata.get("tags", []):
                exec(cell.source, variables)
            if "parameters" in cell.metadata.get("tags", []):
                variables.update(parameters)
    return SimpleNamespace(**variables, slider_panels=panels)
