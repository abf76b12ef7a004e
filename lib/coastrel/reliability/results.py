"""What the solvers return: numbers for one case, arrays of the batch's shape for many."""

from abc import ABC, abstractmethod
from dataclasses import dataclass, field
from functools import cached_property
from html import escape
from typing import TYPE_CHECKING, Any

import numpy as np

from coastrel.checks import Array, Shape
from coastrel.reliability.running import ReliabilityWarning, warn

if TYPE_CHECKING:
    import pandas as pd


def shaped(flat: Any, shape: Shape) -> Any:
    """A flat array of cases in the batch's shape; a plain number for a single case."""
    return flat.reshape(shape) if shape else flat.item()


def which_cases(flags: Any, shape: Shape) -> str:
    """Words for a warning about the flagged cases of a batch: how many, and the first."""
    if not shape:
        return ""
    first = [int(i) for i in np.unravel_index(np.flatnonzero(flags)[0], shape)]
    return f" in {np.count_nonzero(flags)} of {flags.size} cases (first at index {first})"


def warn_where(flags: Any, shape: Shape, message: str) -> None:
    """If any case is flagged, `warn` with the words of `which_cases` in place of the first {}."""
    if flags.any():
        warn(message.replace("{}", which_cases(flags, shape), 1), ReliabilityWarning)


def _frame(columns: dict[str, Any]) -> "pd.DataFrame":
    import pandas as pd  # here, to keep `import coastrel` quick

    return pd.DataFrame({name: np.ravel(values) for name, values in columns.items()})


def _history(columns: dict[str, Any], counter: str, batch: bool) -> "pd.DataFrame":
    """Rows indexed by their `counter` column, and in a batch by their case first."""
    frame = _frame(columns)
    if batch:
        return frame.set_index(["case", counter]).sort_index()
    return frame.drop(columns="case").set_index(counter)


class Table(ABC):
    """Prints as a headline over a table, as text and in a notebook."""

    beta: Any

    @abstractmethod
    def _columns(self) -> dict[str, Any]: ...

    @abstractmethod
    def _summary(self) -> "tuple[str, pd.DataFrame]": ...

    def to_frame(self) -> "pd.DataFrame":
        """One row a case, indexed by its position in the batch."""
        import pandas as pd

        frame, shape = _frame(self._columns()), np.shape(self.beta)
        if len(shape) > 1:
            return frame.set_axis(pd.MultiIndex.from_product([range(n) for n in shape]))
        return frame.rename_axis("case")

    def __repr__(self) -> str:
        headline, table = self._summary()
        return f"{headline}\n{table.to_string(max_rows=30, float_format='{:.5g}'.format)}"

    def _repr_html_(self) -> str:
        headline, table = self._summary()
        html = table.to_html(max_rows=30, float_format="{:.5g}".format, border=0)
        return f"<p>{escape(headline)}</p>\n{html}"


@dataclass(frozen=True, repr=False, eq=False)
class FormResult(Table):
    """The result of `form`. A case that did not converge holds NaN, and `reason` says why.

    beta          reliability index; negative when the median point fails
    pf            Φ(-beta)
    alpha         unit normal in independent normal space, u* = -alpha beta; 0 for a constant
    importance    alpha without the mixing by correlation, so a resistance is always positive
    design_point  the most likely point of failure, in the variables' own units

    `alpha` is positive for a resistance if the variables are independent. With correlation it mixes
    them in the order listed (Cholesky) and can change sign, which `importance` does not.
    `converged` and `iterations` are given for each case, and `history` is a DataFrame of the
    iterations. A case that fails spoils no other, and the call gives one `ReliabilityWarning`.
    """

    beta: Any
    pf: Any
    converged: Any
    iterations: Any
    reason: Any
    alpha: dict[str, Any]
    importance: dict[str, Any]
    design_point: dict[str, Any]
    _random: list[str]
    _steps: list[tuple[Any, ...]] | None = field(default=None)

    @cached_property
    def history(self) -> "pd.DataFrame":
        """One row an iteration (and case, in a batch): beta, margin, alpha_<name>, x_<name>.

        Row 0 is the starting point; beta is that of the plane tangent at the row's point.
        """
        if self._steps is None:
            raise ValueError("The history was not kept. Ask for it: form(problem, history=True).")
        *rows, alpha, x = (np.concatenate(f, axis=-1) for f in zip(*self._steps, strict=True))
        columns = dict(zip(("case", "iteration", "beta", "margin"), rows, strict=True))
        for kind, values in (("alpha", alpha), ("x", x)):
            columns |= {f"{kind}_{n}": v for n, v in zip(self._random, values, strict=True)}
        return _history(columns, "iteration", batch=np.ndim(self.beta) > 0)

    def _planes(self) -> tuple[Array, Array]:
        """beta (point, case) and alpha (point, variable, case) of the points to sample about."""
        alpha = [np.ravel(self.alpha[name]) for name in self._random]
        return np.ravel(self.beta)[None], np.array([alpha])

    def _columns(self) -> dict[str, Any]:
        columns = {key: getattr(self, key) for key in ("beta", "pf", "converged", "iterations")}
        columns |= {f"alpha_{name}": self.alpha[name] for name in self._random}
        return columns | {f"x_{name}": x for name, x in self.design_point.items()}

    def _summary(self) -> "tuple[str, pd.DataFrame]":
        if np.ndim(self.beta):
            headline = f"FORM: {np.sum(self.converged)} of {np.size(self.beta)} cases converged"
            return headline, self.to_frame().drop(columns="iterations")
        headline = f"FORM: beta = {self.beta:.4f}, Pf = {self.pf:.4g}"
        table = _frame(
            {"design point": list(self.design_point.values()), "alpha": list(self.alpha.values())}
        ).set_axis(list(self.alpha))
        return headline if self.converged else f"FORM did not converge: {self.reason}", table


@dataclass(frozen=True, repr=False, eq=False, kw_only=True)
class SurfaceResult(FormResult):
    """The result of `response_surface`: all that `form` gives, and

    calls    how many times the model was evaluated for each case
    surface  the last polynomial in the variables' own units, valid near the design point: a
             coefficient for each term, such as (), ("S",), ("S", "S") and ("R", "S")

    In `history`, margin is the model's own at the row's centre, and beta that of its surface.
    """

    calls: Any
    surface: dict[tuple[str, ...], Any]

    def _columns(self) -> dict[str, Any]:
        return super()._columns() | {"calls": self.calls}

    def _summary(self) -> "tuple[str, pd.DataFrame]":
        headline, table = super()._summary()
        return f"Response-surface {headline} ({np.sum(self.calls):,} model calls)", table


@dataclass(frozen=True, repr=False, eq=False, kw_only=True)
class SystemResult(FormResult):
    """The result of `form` for a system. `modes` holds each mode's own result, by name.

    beta and pf are the system's. alpha is that of its likeliest way to fail, and the design point
    lies at the system's beta in that direction: it need not be on any limit state.
    """

    modes: dict[str, FormResult]
    _cuts: Array  # the likeliest failing point of each cut set: (cut set, variable, case)

    @property
    def history(self) -> "pd.DataFrame":
        """A system has none."""
        raise ValueError("A system has no history of its own. Each of result.modes has one.")

    def _planes(self) -> tuple[Array, Array]:
        beta = np.linalg.norm(self._cuts, axis=1)
        return beta, -self._cuts / np.maximum(beta, 1e-300)[:, None]

    def _columns(self) -> dict[str, Any]:
        columns = {key: getattr(self, key) for key in ("beta", "pf", "converged", "iterations")}
        return columns | {f"beta_{name}": mode.beta for name, mode in self.modes.items()}

    def _summary(self) -> "tuple[str, pd.DataFrame]":
        headline, table = super()._summary()
        return f"System {headline}", table if np.ndim(self.beta) else stacked(self.modes)


def stacked(results: "dict[Any, FormResult]") -> "pd.DataFrame":
    """Single cases, one a row: beta, pf, and the design point."""
    import pandas as pd

    rows = {
        key: {"beta": r.beta, "pf": r.pf} | {f"x_{n}": r.design_point[n] for n in r._random}
        for key, r in results.items()
    }
    return pd.DataFrame.from_dict(rows, orient="index")


@dataclass(frozen=True, repr=False, eq=False)
class SamplingResult(Table):
    """The result of `monte_carlo` or `importance_sampling`.

    pf, beta   the estimate, and -Φ⁻¹(pf)
    cov        standard error of pf, over pf; infinite if no sample failed
    interval   (low, high): a 95% confidence interval of pf
    failures   how many of the n samples failed, the undefined ones among them
    undefined  how many gave NaN; pf counts them as failures, the interval's low end as safe
    """

    method: str
    n: int
    pf: Any
    beta: Any
    cov: Any
    interval: tuple[Any, Any]
    failures: Any
    undefined: Any
    _running: dict[str, Any] | None = field(default=None)

    @cached_property
    def history(self) -> "pd.DataFrame":
        """The convergence curve: pf, beta, cov, low and high after the first n samples."""
        if self._running is None:
            raise ValueError("The history was not kept. Ask for it with history=True.")
        return _history(self._running, "n", batch=np.ndim(self.beta) > 0)

    def _columns(self) -> dict[str, Any]:
        low, high = self.interval
        columns = {"beta": self.beta, "pf": self.pf, "cov": self.cov, "low": low, "high": high}
        return columns | {"failures": self.failures, "undefined": self.undefined}

    def _summary(self) -> "tuple[str, pd.DataFrame]":
        return f"{self.method}: {self.n:,} samples, with the 95% interval of Pf", self.to_frame()


@dataclass(frozen=True, repr=False, eq=False, kw_only=True)
class SubsetResult(SamplingResult):
    """The result of `subset_simulation`: `levels` of n samples. Failures are the last level's."""

    levels: Any

    @property
    def history(self) -> "pd.DataFrame":
        """Subset simulation has none."""
        raise ValueError("Subset simulation has no running estimate. Compare several n or seeds.")

    def _columns(self) -> dict[str, Any]:
        return super()._columns() | {"levels": self.levels}

    def _summary(self) -> "tuple[str, pd.DataFrame]":
        headline, table = super()._summary()
        return headline.replace("samples", "samples a level"), table
