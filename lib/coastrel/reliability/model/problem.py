"""A reliability problem: a limit state and its variables, checked once."""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from coastrel.checks import Array, Shape, common_shape, finite, suggestion
from coastrel.reliability.model.distribution import Distribution
from coastrel.reliability.model.function import KeywordFunction
from coastrel.reliability.model.limit_state import LimitState, Margins
from coastrel.reliability.model.nataf import Correlation, checked_pairs, normal_matrix
from coastrel.reliability.model.variables import Conditional, as_distribution, is_law


class Problem:
    """A limit state with its variables. Failure is `limit_state(...) < 0`.

    `limit_state` is called by keyword, with floats or with arrays. Each of `variables` is a
    distribution (ours, or one from `scipy.stats`), a `Conditional`, or a constant. `correlation`
    holds Pearson's correlations of the variables themselves, and `rank_correlation` Spearman's:
    each as a dict by pairs of names, or as a DataFrame labelled with the names.
    Any parameter, constant or correlation may be an array: the problem is then a batch of
    cases, of the broadcast shape `shape`.

    `random` and `constants` hold the variables by kind, `discrete` the names of the discrete ones,
    and `normal_correlation` the matrix of `random` in normal space.

    Every variable must be an argument of the limit state or of a conditional law, which catches
    misspelt names. A limit state with `**others` accepts all. An argument that it ignores gets an
    `alpha` of 0. The samplers and `assess` take discrete variables, whose values arrive as floats.

    One triangle of a DataFrame of correlations may be blank. Two given distributions allow only a
    certain range of correlations, and a value outside it is refused with that range. Constants and
    conditional variables cannot be correlated, and a variable of infinite variance only by rank.

    The limit state called on the floats of one point is the truth. They are numpy's float64, so
    `~`, `+` between comparisons, and division by zero mean what they do on arrays. A call on whole
    arrays is used only while it agrees with the truth to six digits at some probes, which an
    adaptive solver run on a whole array may not. The probes are the point nearest to the limit
    state, the lowest margin, the ends of the variables' ranges, one in 16 of a run's first 32,000
    samples, and the design points of up to 100 cases of a batch. If one disagrees late in a run,
    the run starts again point by point. These kinds of function are provided for:

    - If it accepts only arrays, an array of one point stands in for the floats.
    - It may return a list or a column of one margin a point, as in `[R - S]`.
    - Where it raises an error or turns complex, the margin is NaN. A search steps back from there,
      a sampler counts a failure, and the warning quotes the first error. One such case spoils no
      other case of a batch.
    - If it raises at every point first tried, the error stops the run. For FORM and SORM on one
      case, that point is the medians.
    - If it draws random numbers of its own, the samplers and `assess` are right, point by point.
      FORM and SORM warn and give NaN, unless the noise is slight beside their `step`. A rare random
      event can escape every probe, so make it a variable of the problem, such as
      `stats.bernoulli(0.001)`. That is faster too.
    """

    def __init__(
        self,
        limit_state: Callable[..., Any],
        variables: Mapping[str, Any],
        correlation: Correlation = None,
        *,
        rank_correlation: Correlation = None,
    ) -> None:
        self.limit_state = limit_state
        self._function = KeywordFunction("The limit state", limit_state)
        if not isinstance(variables, Mapping) or not all(isinstance(k, str) for k in variables):
            raise TypeError('variables must map names to laws or numbers: {"R": ..., "S": ...}.')
        self.variables = {name: _as_variable(name, value) for name, value in variables.items()}
        self.constants: dict[str, Array] = {
            name: v for name, v in self.variables.items() if isinstance(v, np.ndarray)
        }
        self.random: dict[str, Distribution | Conditional] = {
            name: v for name, v in self.variables.items() if name not in self.constants
        }
        self._conditionals = {n: v for n, v in self.random.items() if isinstance(v, Conditional)}
        self._transforms = {name: v.transform(name) for name, v in self._conditionals.items()}
        self._check_names()
        self.correlation = checked_pairs(correlation, self.variables)
        self.rank_correlation = checked_pairs(rank_correlation, self.variables)
        self.shape: Shape = common_shape(
            {repr(name): v.shape for name, v in self.constants.items()}
            | {
                repr(n): v.batch_shape
                for n, v in self.random.items()
                if isinstance(v, Distribution)
            }
            | {f"the correlation {pair}": rho.shape for pair, rho in self.correlation.items()}
            | {f"the rank correlation {p}": rho.shape for p, rho in self.rank_correlation.items()}
        )
        self.discrete = [name for name, v in self.random.items() if getattr(v, "discrete", False)]
        self._check_conditionals()
        self.normal_correlation = normal_matrix(
            self.correlation, self.rank_correlation, self.random
        )

    def replace(self, **changes: Any) -> "Problem":
        """The same problem with some variables replaced."""
        for name in changes:
            if name not in self.variables:
                raise ValueError(
                    f"There is no variable {name!r}. " + suggestion(name, self.variables)
                )
        return self._with(changes)

    def _with(self, changes: dict[str, Any]) -> "Problem":
        variables, ranks = self.variables | changes, self.rank_correlation
        return Problem(self.limit_state, variables, self.correlation, rank_correlation=ranks)

    def _margins(self, few: int) -> Margins:
        """The limit state, for one run of a solver."""
        return LimitState(self._function, few=few)

    def margin(self, point: Mapping[str, Any]) -> Array:
        """The limit state at `point`, which gives a value to each random variable."""
        return self._function({**self.constants, **point})

    def law(self, name: str, point: Mapping[str, Any]) -> Distribution:
        """The distribution of one variable; a conditional one reads its conditions in `point`."""
        law = self.random[name]
        return law.given(name, {**self.constants, **point}) if isinstance(law, Conditional) else law

    def from_normal(self, u: Mapping[str, Any]) -> dict[str, Array]:
        """The random variables at the independent standard normal point `u`; 0 where left out."""
        for name in u:
            if name not in self.random:
                raise ValueError(f"{name!r} is not random. " + suggestion(name, self.random))
        factor = np.linalg.cholesky(self.normal_correlation)
        point: dict[str, Array] = {}
        for i, name in enumerate(self.random):
            z = sum(
                factor[..., i, j] * np.asarray(u.get(other, 0.0))
                for j, other in enumerate(self.random)
                if factor[..., i, j].any()
            )
            point[name] = self.law(name, point).from_normal(z)
        return point

    def _check_names(self) -> None:
        """Every argument has a variable, and every variable a use."""
        users = [self._function, *(v.law for v in self._conditionals.values())]
        unused = [name for name in self.variables if not any(f.takes(name) for f in users)]
        for name in self._function.required:
            if name not in self.variables:
                spare = f" Unused, so perhaps misspelt: {', '.join(unused)}." if unused else ""
                raise ValueError(
                    f"The limit state needs {name!r}, which is not among the variables. "
                    f"Add it as a distribution or a number.{spare}"
                )
        if unused:
            raise ValueError(
                f"The limit state has no argument {unused[0]!r}. Remove that variable, or add "
                f"the argument; it now takes {', '.join(self._function.names) or 'none'}."
            )
        if not self.random:
            raise ValueError("Every variable is a constant. Give at least one a distribution.")

    def _check_conditionals(self) -> None:
        """Build each conditional law once, at the median of its conditions."""
        if not self._conditionals:
            return
        known = dict(self.constants)
        for name, variable in self.random.items():
            if isinstance(variable, Conditional):
                _check_conditions(name, variable, known, self.variables)
                known[name], discrete = _median(name, variable, known)
                self.discrete += [name] * discrete
            else:
                known[name] = variable.median()

    def _failure(self) -> str:
        return f"{getattr(self.limit_state, '__name__', 'limit state')} < 0"

    def __repr__(self) -> str:
        batch = f", {np.prod(self.shape)} cases of shape {self.shape}" if self.shape else ""
        lines = [f"{type(self).__name__}: {self._failure()}{batch}"]
        for name, v in self.variables.items():
            if name in self.constants:
                v = f"<array {v.shape}>" if v.ndim else f"{v:g}"
            lines.append(f"  {name}: {v}")
        for kind, pairs in ("", self.correlation), ("rank ", self.rank_correlation):
            lines += [f"  {kind}correlation of {a} and {b}: {r}" for (a, b), r in pairs.items()]
        return "\n".join(lines)


def _as_variable(name: str, value: Any) -> Any:
    if isinstance(value, Conditional):
        return value
    label = f"Variable {name!r}"
    return as_distribution(label, value) if is_law(value) else finite(label, value)


def _median(
    name: str, variable: Conditional, known: Mapping[str, Any], where: str = ""
) -> tuple[Array, bool]:
    """A conditional variable's median, and whether it is discrete. The cases go together if its
    law can take them so."""
    given = {key: x for key, x in known.items() if variable.law.takes(key)}
    shape = np.broadcast_shapes(*map(np.shape, given.values()))
    try:
        law = variable.given(name, given)
    except Exception as error:
        if shape:
            each, cases = [], {key: np.broadcast_to(x, shape) for key, x in given.items()}
            for index in np.ndindex(shape):
                case = {key: x[index] for key, x in cases.items()}
                each.append(_median(name, variable, case, f" at index {list(index)}"))
            return np.reshape([median for median, _ in each], shape), each[0][1]
        if isinstance(error, ValueError):
            raise ValueError(f"The law of {name!r} cannot be built{where}: {error}") from error
        raise
    if np.prod(law.batch_shape) > np.prod(shape):
        raise ValueError(
            f"The law of {name!r} holds an array of its own. Give that array as a "
            "constant of the problem, and name it among the law's arguments."
        )
    return law.median(), law.discrete


def _check_conditions(
    name: str, variable: Conditional, known: Mapping[str, Any], variables: Mapping[str, Any]
) -> None:
    for condition in variable.law.names:
        if condition in variables and condition not in known:
            raise ValueError(
                f"{name!r} is conditional on {condition!r}, which is not listed before it. "
                "List each variable after its conditions."
            )
        if condition not in known and condition in variable.law.required:
            raise ValueError(
                f"{name!r} is conditional on {condition!r}, which is not a variable. "
                + suggestion(condition, known)
            )
