"""The `coastrel` command."""

import os
import shlex
import signal
import sys
from pathlib import Path
from typing import Any

import click

from coastrel.cli.ledger import refuse
from coastrel.cli.notebooks import (
    NO_NOTEBOOKS,
    WorkbookError,
    all_notebooks,
    copy_workbook,
    find_notebook,
    solutions_in,
)
from coastrel.cli.parameters import assign, parameters_of
from coastrel.cli.run import clashes, destination
from coastrel.cli.side_by_side import run_notebooks
from coastrel.cli.sweep.command import run_sweep
from coastrel.cli.sweep.local import cores
from coastrel.io.shipped import current_root, workbook_root


class _PlainErrors(click.Group):
    """Turns expected failures into one message, and lets a kill clean up as Ctrl-C does."""

    def invoke(self, ctx: click.Context) -> None:
        usual = signal.signal(signal.SIGTERM, signal.default_int_handler)
        try:
            super().invoke(ctx)
        except WorkbookError as error:
            raise click.ClickException(str(error)) from None
        except OSError as error:
            raise click.ClickException(f"{error}. Check the path and its permissions.") from None
        finally:
            signal.signal(signal.SIGTERM, usual)


class _WithParameters(click.Command):
    """Takes -p NAME=VALUE besides -p NAME VALUE. For `run`, several files in a row, as a shell
    makes of buoy/*.txt, are one value: a list."""

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        flags = {flag for option in self.params for flag in option.opts if flag.startswith("-")}
        words, split, files = iter(args), list[str](), list[str]()
        for word in words:
            if files and os.path.isfile(word) and not word.endswith(".ipynb"):
                files.append(word)
                split[-1] = repr(files)
                continue
            files = []
            if not word.startswith("-p"):
                split.append(word)
                continue
            name, joined, value = (word[2:] or next(words, "")).partition("=")
            if not joined and (value := next(words, "-p")).partition("=")[0] in flags:
                raise click.UsageError(f"-p {name} has no value. Write -p NAME VALUE.", ctx)
            split += ["-p", name, value]
            files = [value] if self.name == "run" and os.path.isfile(value) else []
        return super().parse_args(ctx, split)


@click.group(cls=_PlainErrors, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(package_name="coastrel")
def main() -> None:
    """A Jupyter workbook on the reliability of coastal structures."""


@main.command(cls=_WithParameters, add_help_option=False)
@click.argument("names", nargs=-1, metavar="[NOTEBOOK]...")
@click.option("-p", "given", nargs=2, multiple=True, metavar="NAME VALUE", help="Set a parameter.")
@click.option("--out", type=Path, metavar="DIR", help="Write the results to DIR/<notebook>/.")
@click.option("--pdf", is_flag=True, help="Save each figure as PDF too.")
@click.option(
    "--jobs", type=click.IntRange(min=1), metavar="N", help="Notebooks at a time. Default: cores."
)
@click.option(
    "-h", "--help", "helping", is_flag=True, help="Show this, and a NOTEBOOK's parameters."
)
def run(
    names: tuple[str, ...],
    given: tuple[tuple[str, str], ...],
    out: Path | None,
    pdf: bool,
    jobs: int | None,
    helping: bool,
) -> None:
    """Run notebooks, by default all of them.

    NOTEBOOK is a number (02), a word of its name (runup), or a path. Without --out, a plain run
    inside a workbook refreshes its notebooks/ and figures/; any other run writes to results/.
    A file that you made or edited is never overwritten.

    If two notebooks have one number, give the whole name. -p NAME=VALUE works too, and is the form
    for a value that looks like an option. With several notebooks, a parameter goes to each that has
    it. An executed notebook that you run again keeps its earlier overrides.

    Notebooks run in the current folder, in the Python that coastrel is installed in. Several run
    side by side; --jobs 1 runs them in turn, with a progress bar for each.
    """
    paths = list(dict.fromkeys(map(find_notebook, names))) or all_notebooks()
    if helping:
        _show_help(paths, with_parameters=bool(names))
        return
    if not paths:
        raise WorkbookError(NO_NOTEBOOKS)
    parameters = assign(paths, given)
    targets = {path: destination(path, out, bool(given)) for path in paths}
    if len({target.folder for target in targets.values()}) < len(paths):
        raise WorkbookError("Two of these notebooks have one name. Run them to different --out.")
    refuse([line for path in paths for line in clashes(path, targets[path], pdf)])
    outcomes = run_notebooks(parameters, targets, pdf, jobs or cores())
    click.echo("\n".join(line for path in paths for line in outcomes[path][1]))
    sys.exit(0 if all(done for done, _ in outcomes.values()) else 1)


def _show_help(paths: list[Path], with_parameters: bool) -> None:
    click.echo(click.get_current_context().get_help())
    formatter = click.HelpFormatter(max_width=100)
    if with_parameters:
        for path in paths:
            rows = [(f"{p.name} = {p.source}", p.description) for p in parameters_of(path).values()]
            with formatter.section(f"Parameters of {path.stem}"):
                formatter.write_dl(rows or [("none", "")])
    else:
        with formatter.section("Notebooks"):
            formatter.write_dl([(path.stem, "") for path in paths] or [("none", "")])
    click.echo(f"\n{formatter.getvalue()}", nl=False)


def _sweeping(command: Any) -> Any:
    """With the options of a command that runs many cases."""
    count = click.IntRange(min=1)
    at_a_time = "Cases at a time. Default: one for each core, or each thread of the cluster."
    patience = "How long to wait for the scheduler, and for a worker. Default: 20."
    options = [
        click.option("--out", type=Path, required=True, metavar="DIR", help="Write to DIR."),
        click.option("--scheduler", metavar="ADDRESS", help="Use this Dask one: tcp://host:8786."),
        click.option("--jobs", type=count, metavar="N", help=at_a_time),
        click.option("--wait", type=count, default=20, metavar="SECONDS", help=patience),
    ]
    for option in reversed(options):
        command = option(command)
    return command


@main.command(cls=_WithParameters)
@click.argument("name", metavar="NOTEBOOK")
@click.argument("cases_file", type=Path, metavar="CASES.csv")
@_sweeping
@click.option(
    "-p", "given", nargs=2, multiple=True, metavar="NAME VALUE", help="Set a parameter's default."
)
def sweep(name: str, **options: Any) -> None:
    """Run NOTEBOOK once for each row of CASES.csv, and gather the results in DIR/sweep.csv.

    The columns are the notebook's parameters (see coastrel run NOTEBOOK --help) and, if you like,
    "name". An empty cell keeps the default. Run the same command again to resume: only the cases
    that are unfinished, failed or changed are run.

    An unknown column, a bad cell or a row named Total is refused before anything runs. A column
    headed Remarks, Notes or Comments is ignored, and a last row such as Average is run, each with a
    warning. A blank row is skipped, and so is a # line of words alone. A row cannot be commented
    out: "# old,4" runs as a case named "# old", with a warning.

    Rows without a name are case-1, case-2 and so on, by position. Names must differ by more than
    letter case. A name is its case's folder, unless it is unsafe as one: Hs<5 becomes Hs_5- and
    eight hex digits.

    A file that a cell names is looked for beside CASES.csv, then in the current folder. For -p or a
    default it is the current folder, then beside CASES.csv, then beside the notebook. A case always
    gets one BLAS and numba thread.

    In sweep.csv, a result that has an input's name is headed like "hs (result)". The table holds no
    times or scratch paths. Text that begins with =, +, - or @ gets a leading ', so that a
    spreadsheet does not run it; negative numbers stay numbers.
    """
    sys.exit(0 if run_sweep(find_notebook(name), **options) else 1)


@main.command()
@click.option("--site", type=(float, float), metavar="LON LAT", help="A place at sea, in degrees.")
@click.option(
    "--also",
    type=(str, float, float),
    multiple=True,
    metavar="NAME LON LAT",
    help="Keep the peaks at this place too, such as a buoy.",
)
@click.option("--tracks", default="", metavar="FILE", help="Best tracks, such as IBTrACS's CSV.")
@click.option("--bathymetry", default="", metavar="FILE", help="Depths, such as GEBCO's netCDF.")
@click.option(
    "--within",
    type=click.FloatRange(10, 700),
    metavar="KM",
    help="Take the storms that pass so near. Default: 300 of a file's, or all that are shipped.",
)
@click.option("--years", type=(int, int), metavar="FIRST LAST", help="Default: the file's own.")
@_sweeping
def storms(**options: Any) -> None:
    """Hindcast every storm that passed a site, and list their peaks in DIR/catalogue.csv.

    Notebook 07 turns that file into the site's extreme waves. By default the site is Hwasun, with
    the shipped storms and depths. Run the same command again to resume.

    --site must lie outside the surf zone. Without it, four Korean buoys are kept beside Hwasun, and
    the result is the shipped data/ocean/hwasun_catalogue.csv. The fine grid grows to hold each
    place of --also, so a far one costs time.

    --tracks must hold every storm of its years. Without it you get the 117 storms that passed
    within 300 km of Hwasun. That list is too short for a site over 30 km away, which gets a
    warning, and a site over 300 km away is refused. A storm whose track cannot be used is left out
    with a warning, which notebook 07 repeats.

    --bathymetry should reach 7° east and west of the site, 10° toward the equator and 5° toward the
    pole. A smaller file loses swell, and gets a warning if it ends in open sea within 330 km.
    Without it you get the seas around Korea.

    --within can miss a very large storm that matters from further off, as Sandy did at 320 km from
    Florida, so try 500 too.

    --years are the calendar years in which a storm must begin. By default they run from the file's
    first storm to its last, but start in 1980 if the file is older. Every one counts as a whole
    year, so leave out an unfinished season.

    Each run lasts from 48 hours before the storm is nearest to 15 hours after, or longer if the
    storm was fiercer at another time, on a grid of 20′ with a nest of 5′. catalogue.csv is replaced
    only when every storm is done.
    """
    from coastrel.cli.storms import run_storms  # the other commands need not load numba

    sys.exit(0 if run_storms(**options) else 1)


@main.command()
@click.argument("folder", type=Path, metavar="DIR")
@click.option("--student", is_flag=True, help="Leave out the exercises' worked solutions.")
def init(folder: Path, student: bool) -> None:
    """Copy the workbook into DIR, to work in. No existing file is overwritten."""
    written, kept = copy_workbook(folder, student)
    click.echo(f"Copied {len(written)} files to {folder}.")
    if kept:
        click.echo(f"Left {len(kept)} existing files as they are.")
    if student and (found := solutions_in(folder)):
        click.echo(
            f"Warning: files that were there already hold solutions ({', '.join(found)}). "
            "For a copy to hand out, give a new folder.",
            err=True,
        )
    click.echo(f"Next: cd {shlex.quote(str(folder))}, then jupyter lab, or coastrel run.")


@main.command()
@click.option(
    "--out",
    type=Path,
    default=Path("results", "book"),
    show_default=True,
    metavar="DIR",
    help="Write the site to DIR.",
)
def book(out: Path) -> None:
    """Make a static site of the notebooks as they are saved. It opens with no network.

    It shows the numbered notebooks, with their pasted pictures and the workbook's files that they
    link to. Sphinx and MyST-NB build it, with a bundled MathJax, and the site is moved into place
    only once it is complete.

    The tables of paper against workbook come from figures/<notebook>/comparison.csv, or from the
    package's in a copy that has not been run. You get a warning if their counts are not the
    notebook's, and for each broken link. A figure is shown at 300 dpi if figures/ holds the file of
    the same run, and otherwise at 100.
    """
    from coastrel.cli.book.build import build_book  # the other commands need not load it

    root = current_root()
    whose = root if workbook_root() else "the installed package"
    solutions = "with" if solutions_in(root) else "without"
    click.echo(f"Making the book of {whose}, {solutions} solutions ...", err=True)
    warnings = build_book(out)
    for warning in warnings:
        click.echo(f"Warning: {warning}", err=True)
    click.echo(f"Open {out / 'index.html'} in a browser.")
