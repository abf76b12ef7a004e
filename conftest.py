"""Which tests `make quick` leaves out, and which must share a process under `make test`."""

import os

import pytest

# OpenBLAS's idle threads spin, on the core of the other process of tests.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

# By the start of a test's id: what runs a study, a browser or Sphinx, or compiles the wave models.
SLOW = (
    *(f"notebooks/{number:02d}" for number in range(1, 100)),
    "tests/browser/",
    "tests/cli/book/",
    "tests/cli/sweep/test_sweep.py",
    "tests/cli/test_own_case.py",
    "tests/cli/test_run.py",
    "tests/cli/test_storms.py::test_a_coast",
    "tests/io/waves/test_forms.py",
    "tests/reliability/test_assessment.py::test_closed_forms",
    "tests/reliability/test_assessment.py::test_the_black_box",
    "tests/reliability/test_assessment.py::test_the_interval",
    "tests/reliability/test_missed_modes.py::test_the_least_of_a_hundred",
    "tests/studies/",
    "tests/test_docs.py::test_a_study",
    "tests/test_docs.py::test_the_commands",
    "tests/test_docs.py::test_the_python",
    "tests/test_package.py::test_the_wheel",
    "tests/test_release.py",
    "tests/waves/test_extremes.py::test_the_interval",
    "tests/waves/test_passage.py::test_the_model",
    "tests/waves/mild_slope/",
    "tests/waves/spectral/",
)


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    for item in items:
        if item.nodeid.startswith(SLOW):
            item.add_marker("slow")
        # A notebook's cells need one kernel, and the studies' tests share one run of each.
        file = item.nodeid.partition("::")[0]
        item.add_marker(pytest.mark.xdist_group("studies" if "/studies/" in file else file))
