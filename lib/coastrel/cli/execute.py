"""Executing one notebook with papermill, in this Python, with no trace of when or where."""

import os
import re
import sys
from collections.abc import Callable, Mapping
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import papermill
from jupyter_client.kernelspec import KernelSpec
from jupyter_client.manager import AsyncKernelManager
from jupyter_client.provisioning import LocalProvisioner
from nbclient.exceptions import DeadKernelError
from nbformat import NotebookNode
from papermill.iorw import load_notebook_node
from papermill.parameterize import parameterize_notebook

from coastrel.cli.notebooks import WorkbookError, read_notebook
from coastrel.workbook.audit import OWN_CASE

Started = Callable[[int], None] | None  # is told the kernel's process id

_KERNEL = {"kernel_name": "python3", "language": "python"}
_LONGEST_SOCKET_FOLDER = 80  # a socket's whole path may have about 100 bytes


def _kernel_manager(
    environment: Mapping[str, str], sockets: str, work: Path | None, started: Started
) -> type[AsyncKernelManager]:
    """Starts the Python that runs us, whichever one the user has registered as "python3"."""
    command = [sys.executable, "-m", "ipykernel_launcher", "-f", "{connection_file}"]
    command.append("--IPKernelApp.log_level=CRITICAL")  # it logs a traceback when interrupted

    class Manager(AsyncKernelManager):
        def __init__(self, **options: Any) -> None:
            if os.name == "posix" and len(os.fsencode(sockets)) < _LONGEST_SOCKET_FOLDER:
                options |= {"transport": "ipc", "ip": f"{sockets}/kernel"}  # opens no port
            super().__init__(**options, connection_file=f"{sockets}/kernel.json")

        @property
        def kernel_spec(self) -> KernelSpec:
            return KernelSpec(argv=command, language="python")

        async def start_kernel(self, **options: Any) -> None:  # type: ignore[override]
            await super().start_kernel(**options, env=os.environ | environment, cwd=work)
            if started and isinstance(self.provisioner, LocalProvisioner):
                started(self.provisioner.pid or 0)

    return Manager


def execute(
    path: Path,
    parameters: Mapping[str, Any],
    environment: Mapping[str, str],
    progress: bool,
    work: Path | None = None,
    started: Started = None,
) -> NotebookNode:
    """The notebook at `path` after a run in the current folder, or in a scratch folder `work`."""
    notebook = read_notebook(path)
    for cell in notebook.cells:
        if cell.cell_type == "code":
            cell.outputs, cell.execution_count = [], None
    if parameters:  # not by execute_notebook, which misreads a default such as "a=b" and warns
        notebook = parameterize_notebook(load_notebook_node(notebook), dict(parameters), **_KERNEL)
    # The kernel's own words on a failure, which the cell's outputs may lack.
    replies: dict[int, dict[str, Any]] = {}
    bar = {"desc": f"  {path.stem}", "leave": False} if progress else False
    try:
        with TemporaryDirectory(dir=work and work.parent) as sockets:
            notebook = papermill.execute_notebook(
                notebook,
                None,
                **_KERNEL,
                on_cell_error=lambda cell_index, execute_reply, cell: replies.update(
                    {cell_index: execute_reply["content"]}
                ),
                progress_bar=bar,
                kernel_manager_class=_kernel_manager(environment, sockets, work, started),
                record_timing=False,
                coalesce_streams=True,
            )
    except papermill.PapermillExecutionError as error:
        first_line = error.source.strip().splitlines()[0]
        raise WorkbookError(
            f"{path.stem} failed in cell {error.exec_count} ({first_line[:60]} ...)\n"
            + _message(replies.get(error.cell_index, vars(error)), notebook)
        ) from None
    except DeadKernelError:
        raise WorkbookError(
            f"{path.stem} stopped because its Python process ended: it was interrupted, or ran "
            "out of memory."
        ) from None
    if any(output.output_type == "error" for output in outputs_of(notebook)):
        raise WorkbookError(f"{path.stem} called exit() before its end. Remove that call.")
    _strip(notebook)
    return notebook


def _message(error: Mapping[str, Any], notebook: NotebookNode) -> str:
    """The exception's own words and notes; if it has none, the notebook's line that raised it."""
    message = f"{error['ename']}: {error['evalue']}"
    traceback = re.sub(r"\x1b\[[0-9;]*m", "", "\n".join(error["traceback"]))
    _, found, notes = traceback.rpartition(message)
    notes = notes if found else ""
    if (error["evalue"] + notes).strip():
        return (message + notes).strip()
    code = "\n".join(cell.source for cell in notebook.cells)
    lines = [line for line in re.findall(r"(?m)^-*> *\d+ +(.+)", traceback) if line in code]
    return f"{error['ename']}, with no message" + (f", near: {lines[-1]}" if lines else ".")


def outputs_of(notebook: NotebookNode) -> list[NotebookNode]:
    """The outputs of all the cells."""
    return [output for cell in notebook.cells for output in cell.get("outputs", [])]


def for_its_case(notebook: NotebookNode) -> NotebookNode:
    """The executed notebook, without the cells tagged "paper-case" if it ran on another case."""
    said = (output.get("data", {}).get("text/markdown", "") for output in outputs_of(notebook))
    if not any(text.startswith(OWN_CASE) for text in said):
        return notebook
    cells = [c for c in notebook.cells if "paper-case" not in c.metadata.get("tags", [])]
    return NotebookNode(notebook, cells=cells)


def warnings_of(notebook: NotebookNode) -> list[str]:
    """The words of each distinct warning that the cells gave."""
    errors = "\n".join(o.text for o in outputs_of(notebook) if o.get("name") == "stderr")
    return list(dict.fromkeys(re.findall(r"\w*Warning: (.+)", errors)))


def _strip(notebook: NotebookNode) -> None:
    """Remove times, paths and versions, so that the same run gives the same file."""
    notebook.metadata.pop("papermill", None)
    notebook.metadata.language_info.pop("version", None)
    for cell in notebook.cells:
        cell.metadata.pop("papermill", None)
        cell.metadata.pop("execution", None)
        if not cell.metadata.get("tags"):
            cell.metadata.pop("tags", None)
        elif "injected-parameters" in cell.metadata.tags and "id" in cell:
            cell.id = "overrides"
