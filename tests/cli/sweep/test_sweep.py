"""Sweeps from the command line, with real kernels, processes and a Dask cluster on loopback."""

import csv
import json
import os
import signal
import socket
import subprocess
import sys
import time
from pathlib import Path

import nbformat
import psutil
import pytest
from click.testing import CliRunner
from made_up_coast import STORMS, write_coast
from nbformat.v4 import new_code_cell, new_notebook

from coastrel.cli.commands import main

PARAMETERS = """\
height = 2.0  # wave height, m
waves = ""
ending = "well"
"""
# It writes the headline itself, since importing coastrel would double the time of each case.
BODY = """\
import os, time, warnings
from pathlib import Path
gate = Path(os.environ["SWEEP_GATE"])
if ending == "wait":
    (gate / f"{os.getpid()}.pid").touch()
    while not (gate / "open").exists():
        time.sleep(0.05)
if ending == "error":
    raise ValueError(f"too steep, see {Path('slope.txt').resolve()}")
if ending == "crash":
    os._exit(1)
if ending == "warning":
    warnings.warn("mind the gap")
own = Path("data/published/mine.csv")
rows = {"name": "value", "twice": 2 * height, "record": waves and Path(waves).read_text()}
rows |= {"own": own.read_text() if own.exists() else "", "threads": os.environ["NUMBA_NUM_THREADS"]}
out = Path(os.environ["COASTREL_OUTPUT"])
(out / "extra_headline.csv").write_text("".join(f"{k},{v}\\n" for k, v in rows.items()))
(out / "fig01.png").write_text(str(height))
"""
SWEEP = ["sweep", "toy.ipynb", "cases.csv", "--out", "out"]
posix = pytest.mark.skipif(os.name != "posix", reason="sends signals")


def write_notebook(body=BODY):
    cells = [new_code_cell(PARAMETERS, metadata={"tags": ["parameters"]}), new_code_cell(body)]
    nbformat.write(new_notebook(cells=cells), "toy.ipynb")


@pytest.fixture(autouse=True)
def gate(tmp_path, monkeypatch):
    """Work in a new folder. Cases that end in "wait" leave their process ids in the gate."""
    for name in ("gate", "my {work}"):
        (tmp_path / name).mkdir()
    monkeypatch.chdir(tmp_path / "my {work}")
    monkeypatch.setenv("SWEEP_GATE", str(tmp_path / "gate"))
    write_notebook()
    yield tmp_path / "gate"
    (tmp_path / "gate/open").touch()


@pytest.fixture
def start():
    """Start Python processes, which end with the test."""
    processes = []

    def start(*arguments, **options):
        options = {"stdout": subprocess.DEVNULL, "stderr": subprocess.STDOUT} | options
        processes.append(subprocess.Popen([sys.executable, *map(str, arguments)], **options))
        return processes[-1]

    yield start
    for process in processes:
        process.kill()
        process.communicate()


@pytest.fixture
def start_sweep(start):
    def start_sweep(*more, **options):
        # A shell's background job ignores Ctrl-C, and its children would too.
        script = "import signal; signal.signal(signal.SIGINT, signal.default_int_handler); "
        script += "from coastrel.cli.commands import main; main()"
        return start("-c", script, *SWEEP, *more, stdout=subprocess.PIPE, text=True, **options)

    return start_sweep


@pytest.fixture
def cluster(start, tmp_path):
    """A scheduler's address, a function that adds a worker in a folder of its own, its process."""
    pytest.importorskip("distributed")
    loopback = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
    file = tmp_path / "scheduler.json"
    scheduler = start(
        "-m", "dask", "scheduler", *loopback, "--port", 0, "--scheduler-file", file, cwd=tmp_path
    )
    until(lambda: file.exists() and file.read_text().rstrip().endswith("}"))
    address = json.loads(file.read_text())["address"]

    def add_worker(name, **environment):
        (tmp_path / name).mkdir(exist_ok=True)
        options = ["--no-nanny", "--nthreads", 1, "--local-directory", "."]
        place = {"cwd": tmp_path / name, "env": os.environ | environment}
        return start("-m", "dask", "worker", address, *loopback, *options, **place)

    return address, add_worker, scheduler


def until(condition):
    """Wait for `condition`. The limit only keeps a broken test from hanging."""
    for _ in range(2400):
        if found := condition():
            return found
        time.sleep(0.05)
    pytest.fail("It never happened.")


def sweep(*more, cases=None):
    if cases:
        Path("cases.csv").write_text(cases, encoding="utf-8")
    return CliRunner().invoke(main, [*SWEEP, *more], catch_exceptions=False)


def column(name):
    with open("out/sweep.csv", encoding="utf-8", newline="") as file:
        return [row[name] for row in csv.DictReader(file)]


def waiting_kernel(gate):
    file = until(lambda: next(gate.glob("*.pid"), None))
    file.unlink()
    return psutil.Process(int(file.stem))


def has_ended(process):
    try:
        return not process.is_running() or process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def test_a_cluster_that_loses_a_worker_gives_the_table_of_a_local_run(gate, cluster, start_sweep):
    address, add_worker, _ = cluster
    workers = {worker.pid: worker for worker in map(add_worker, ["one", "two"])}
    for folder in ("notebooks", "data/published"):
        Path(folder).mkdir(parents=True)
    Path("data/published/mine.csv").write_text("my table")
    Path("near.txt").write_text("near")
    Path("../far.txt").write_text("far")
    Path("cases.csv").write_text(
        "name,height,waves,ending\n"
        "held,1,near.txt,wait\n"
        "화순항,-1.5,../far.txt,warning\n"
        "=steep,,,error\n"
        "../dead,4,,crash\n",
        encoding="utf-8",
    )
    with pytest.importorskip("distributed").Client(address) as client:
        client.wait_for_workers(2, timeout=120)
    process = start_sweep("--scheduler", address, "--out", "remote")
    kernel = waiting_kernel(gate)
    workers.pop(kernel.ppid()).kill()
    until(lambda: has_ended(kernel))
    assert waiting_kernel(gate).ppid() in workers
    (gate / "open").touch()
    output, _ = process.communicate(timeout=120)
    assert process.returncode == 1, output
    assert "Traceback" not in output

    result = sweep("--jobs", "2")
    assert result.exit_code == 1
    assert "2 done, 2 failed" in result.output
    assert Path("remote/sweep.csv").read_bytes() == Path("out/sweep.csv").read_bytes()
    assert Path("out/sweep.csv").read_text(encoding="utf-8").splitlines()[:3] == [
        "name,status,height,waves,ending,twice,record,own,threads,warnings,error",
        "held,done,1,near.txt,wait,2.0,near,my table,1,,",
        "화순항,done,-1.5,../far.txt,warning,-3,far,my table,1,mind the gap,",
    ]
    assert column("name")[2] == "'=steep"
    assert column("error")[2].endswith("ValueError: too steep, see slope.txt")
    assert "process ended" in column("error")[3]
    assert Path("remote/화순항/fig01.png").read_text() == "-1.5"
    assert nbformat.read("remote/held/toy.ipynb", 4).cells[-1].execution_count == 3


def test_an_unfit_cluster_is_named(cluster, tmp_path):
    address, add_worker, _ = cluster
    result = sweep("--scheduler", address, "--wait", "2", cases="height\n1\n")
    assert result.exit_code == 1
    assert "no workers" in result.output
    fakes = {
        "raise ImportError('none here')": "cannot import coastrel",
        "__version__ = '0.0.1'": "has coastrel 0.0.1",
    }
    (tmp_path / "old").mkdir()
    add_worker("old", PYTHONPATH=str(tmp_path / "old"), PYTHONDONTWRITEBYTECODE="1")
    for source, message in fakes.items():
        (tmp_path / "old/coastrel.py").write_text(source)
        result = sweep("--scheduler", address, "--wait", "120")
        assert result.exit_code == 1
        assert message in result.output
        assert column("status") == ["pending"]


@posix
def test_a_worker_stops_a_case_that_nobody_waits_for(gate, cluster, start_sweep, monkeypatch):
    address, add_worker, scheduler = cluster
    add_worker("one")
    Path("cases.csv").write_text("height,ending\n1,wait\n")
    process = start_sweep("--scheduler", address, "--wait", "120")
    kernel = waiting_kernel(gate)
    process.kill()
    until(lambda: has_ended(kernel))

    monkeypatch.setattr("coastrel.cli.sweep.job.library_digest", lambda: "edited")
    assert "with other code or data" in sweep("--scheduler", address).output

    process = start_sweep("--scheduler", address, "--wait", "5")
    kernel = waiting_kernel(gate)
    scheduler.kill()
    output, _ = process.communicate(timeout=120)
    assert "was lost" in output
    assert "Traceback" not in output
    until(lambda: has_ended(kernel))


def test_no_scheduler_and_no_dask(monkeypatch):
    pytest.importorskip("distributed")
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        for address in (f"tcp://127.0.0.1:{closed.getsockname()[1]}", "127.0.0.1", ""):
            result = sweep("--scheduler", address, "--wait", "1", cases="height\n1\n")
            assert result.exit_code == 1
            assert f"Cannot reach a Dask scheduler at {address!r}" in result.output
    monkeypatch.setitem(sys.modules, "distributed", None)
    assert "pip install distributed" in sweep("--scheduler", "").output
    assert not Path("out/sweep.csv").exists()


@posix
@pytest.mark.parametrize("how", ["SIGINT", "SIGKILL"])
def test_an_interrupted_sweep_leaves_nothing_running_and_resumes(gate, start_sweep, how):
    Path("cases.csv").write_text("name,ending\nfirst,\nsecond,wait\n")
    process = start_sweep("--jobs", "1")
    kernel = waiting_kernel(gate)
    scratch = Path(kernel.cwd()).parent
    assert "Another sweep is writing" in sweep().output
    process.send_signal(getattr(signal, how))
    output, _ = process.communicate(timeout=120)
    assert "Traceback" not in output
    until(lambda: has_ended(kernel) and not scratch.exists())
    if how == "SIGINT":
        assert process.returncode == 1
        assert column("status") == ["done", "pending"]
    (gate / "open").touch()
    result = sweep()
    assert result.exit_code == 0
    assert "1 up to date, 1 to run" in result.output
    assert column("twice") == ["4.0", "4.0"]


def test_a_notebook_that_uses_the_library():
    write_notebook(
        "from coastrel.io.shipped import published\n"
        "from coastrel.workbook.output import save_headline\n"
        "open('stray.txt', 'w').close()\n"
        "save_headline({'height': -height, 'verdict': '=bad', 'k': published('mine').k['a']})"
    )
    for folder in ("notebooks", "data/published"):
        Path(folder).mkdir(parents=True)
    Path("data/published/mine.csv").write_text("name,k\na,7\n")
    assert sweep(cases="name;Height (cm)\nmole;250,5\n").exit_code == 0
    assert column("height") == ["2.505"]
    assert column("height (result)") == ["-2.505"]
    assert column("verdict") == ["'=bad"]
    assert column("k") == ["7"]
    assert column("warnings")[0].startswith("Not kept: stray.txt.")


@posix
def test_a_catalogue_of_storms_is_the_same_after_a_kill_and_on_a_cluster(start, cluster):
    def catalogue(out, *more):
        result = CliRunner().invoke(main, [*STORMS, "--out", out, *more], catch_exceptions=False)
        assert result.exit_code == 0, result.output
        return Path(out, "catalogue.csv").read_bytes(), result.output

    write_coast()
    plain = catalogue("plain")[0]
    script = "from coastrel.cli import main; main()"
    process = start("-c", script, *STORMS, "--jobs", 1, "--out", "killed")
    until(lambda: list(Path("killed").glob("*/extra_peaks.csv")))
    time.sleep(0.2)  # for its ledger
    process.kill()
    process.wait()
    assert not Path("killed/catalogue.csv").exists()
    resumed, output = catalogue("killed")
    assert resumed == plain and "0 up to date" not in output

    address, add_worker, _ = cluster
    add_worker("one")
    assert catalogue("remote", "--scheduler", address, "--wait", "120")[0] == plain
