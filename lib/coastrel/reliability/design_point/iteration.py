"""The search for one design point in each case of a batch, dropping cases as they end."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from coastrel.checks import Array
from coastrel.reliability.design_point.line_search import (
    IDLE,
    Metric,
    Tangent,
    dot,
    learn_curvature,
    nearer_point,
    next_point,
)
from coastrel.reliability.design_point.ray_search import Fan
from coastrel.reliability.model.batch import CASES_PROBED, Cases
from coastrel.reliability.model.limit_state import FEW, Point
from coastrel.reliability.running import RUN

_BLOCK = 128000  # cases × variables iterated together: enough to drown the cost of each call
_PLAIN_STEPS = 3  # taken before curvature is learnt: early steps say little about the surface
_SEARCHES = 4  # a search that ends at a saddle is started again beside it

CONVERGED, UNDEFINED, FLAT, STALLED, UNSETTLED, _FAR_SIDE, _NOT_NEAREST = range(7)
DISJOINT, ABSENT, NOISY, DISCRETE = range(7, 11)
REASONS = np.array(
    [
        "",
        "the limit state is NaN or infinite at or beside the point reached; check its domain",
        "the limit state is flat at the point reached; it may never fail, or try another start=; "
        "if it is rounded, raise step=",
        "no step comes nearer to failure; the limit state may never fail, or have a kink, which "
        "cr.assess can handle; if it is noisy or rounded, raise step=",
        "the iterations ran out; look at the result's history, or raise max_iterations=",
        "the point found lies on the far side of the failure region; try another start=",
        "a variable acts on the limit state but shows no slope; if it is rounded, raise step=",
        "no point was found at which the parallel modes fail together; they may never do so",
        "this case has fewer design points than others of its batch",
        "the limit state is noisy: it gives different values at one point; if that is slight, "
        "raise step=; else sample it, or make any random numbers variables of the problem",
        "a variable is discrete, so the limit state moves in jumps and has no design point",
    ],
    dtype=object,
)


@dataclass(frozen=True)
class Settings:
    """The options of `form`."""

    tolerance: float = 1e-5
    max_iterations: int = 100
    step: float = 1e-6
    line_search: bool = True


class Answers:
    """Each case's answer, filled in as it leaves the iteration."""

    def __init__(self, names: list[str], size: int, history: bool = False) -> None:
        self.names = names
        self.beta = np.full(size, np.nan)
        self.alpha = np.full((len(names), size), np.nan)
        self.status = np.full(size, UNSETTLED, dtype=np.int8)
        self.iterations = np.full(size, -1)
        self.steps: list[tuple[Any, ...]] | None = [] if history else None

    def record(self, index: Any, tangent: Tangent, point: Point) -> None:
        self.iterations[index] += 1
        if self.steps is not None:
            step = index, self.iterations[index], tangent.beta, tangent.margin
            self.steps.append((*step, tangent.alpha, [point[name] for name in self.names]))


def search(cases: Cases, u: Array, settings: Settings, history: bool = False) -> Answers:
    """Search every case from its column of u, silently."""
    answers = Answers(list(cases.random), cases.shape[0], history)
    if cases.discrete:
        answers.status[:] = DISCRETE
    else:
        _in_blocks(cases, u.copy(), np.arange(cases.shape[0]), settings, answers)
    return answers


def persistent_search(cases: Cases, u: Array, settings: Settings, history: bool = False) -> Answers:
    """As `search`; a case that finds no slope to follow tries again from the nearest crossing."""
    answers = search(cases, u, settings, history)
    stuck = np.flatnonzero((answers.status == FLAT) | (answers.status == STALLED))
    if stuck.size and settings.line_search:
        (start,), (distance,) = Fan(cases[stuck]).starts(1)
        again = np.zeros_like(u)
        again[:, stuck] = start
        _in_blocks(cases, again, stuck[np.isfinite(distance)], settings, answers)
    return answers


def _in_blocks(cases: Cases, u: Array, chosen: Any, settings: Settings, answers: Answers) -> None:
    blocks = min(len(chosen), -(-len(chosen) * len(u) // _BLOCK))
    for index in np.array_split(chosen, blocks) if blocks else ():
        for _ in range(_SEARCHES):
            index = _iterate(cases[index], u, index, settings, answers)
            if not index.size:
                break


def _iterate(cases: Cases, starts: Array, index: Any, settings: Settings, answers: Answers) -> Any:
    """Iterate one block. Returns the cases to search again, having moved their `starts`."""
    block, whole, u = index, cases, starts.take(index, axis=1)
    answers.status[index] = UNSETTLED
    point, margin = cases.evaluate(u)
    at_median = cases.evaluate(0 * u)[1] if u.any() else margin
    previous: Tangent | None = None
    metric: Metric = None
    stalled, ended, stride = None, [], np.full(len(index), np.inf)
    for iteration in range(settings.max_iterations + 1):
        tangent = Tangent.at(cases, u, point, margin, settings.step)
        answers.record(index, tangent, point)
        going = np.isfinite(tangent.beta + tangent.steepness)
        if not going.all():
            flat = tangent.steepness[~going] == 0
            answers.status[index[~going]] = np.where(flat, FLAT, UNDEFINED)
        if stalled is None:
            arrived = tangent.arrived(settings.tolerance)
        else:  # Noise can stall the last steps. Beta's error is of second order, so it is good.
            arrived = tangent.arrived(settings.tolerance ** np.where(stalled, 0.5, 1))
            answers.status[index[stalled]] = STALLED
            going &= ~stalled
        # Array calls that agree with single ones are steady; of the rest, ask again.
        if (len(index) <= FEW or RUN.get().slow) and (not iteration or arrived.any()):
            noisy = _noisy(cases, tangent, settings.step)
            answers.status[index[noisy]] = NOISY
            going, arrived = going & ~noisy, arrived & ~noisy
        if previous and (going & ~arrived).any():
            metric = learn_curvature(metric, previous, tangent)
        if arrived.any():
            ended.append((index[arrived], tangent[np.flatnonzero(arrived)]))
            going &= ~arrived
        if not going.all():
            stay = np.flatnonzero(going)
            if not stay.size:
                break
            cases, tangent, index, stride = cases[stay], tangent[stay], index[stay], stride[stay]
            metric = None if metric is None else metric.take(stay, axis=-1)
        if settings.line_search:
            u, point, margin, stalled = next_point(cases, tangent, metric, stride, iteration == 0)
            previous = tangent if iteration >= _PLAIN_STEPS else None
        else:
            u = -tangent.beta * tangent.alpha
            point, margin = cases.evaluate(u)
    if not ended:
        return block[:0]

    index = np.concatenate([cases for cases, _ in ended])
    fields = zip(*(vars(tangent).values() for _, tangent in ended), strict=True)
    found, place = Tangent(*[np.concatenate(f, axis=-1) for f in fields]), block.searchsorted(index)
    if len(block) > FEW and not RUN.get().slow:  # the design points decide the answer
        chosen = np.unique(np.linspace(0, len(index) - 1, CASES_PROBED).round().astype(int))
        whole[place[chosen]].evaluate(found.u[:, chosen], probes=len(chosen))
    far = np.sign(at_median[place]) * found.beta < -settings.tolerance
    answers.beta[index], answers.alpha[:, index] = found.beta, found.alpha
    answers.status[index] = np.where(far, _FAR_SIDE, CONVERGED)
    idle = np.flatnonzero((np.abs(found.alpha).min(axis=0) < IDLE) & ~far)
    if not idle.size:
        return idle
    beside = nearer_point(whole[place[idle]], found[idle])
    nearer = ~np.isnan(beside[0])
    again = index[idle[nearer]]
    starts[:, again], answers.status[again] = beside[:, nearer], _NOT_NEAREST
    return np.sort(again)


def _noisy(cases: Cases, tangent: Tangent, step: float) -> Any:
    """Whether the margin's scatter at one point would drown its change over a step."""
    repeats = [tangent.margin, cases.evaluate(tangent.u)[1]]
    if not (noisy := np.abs(repeats[1] - repeats[0]) > 0).any():
        return noisy
    repeats += [cases.evaluate(tangent.u)[1] for _ in range(4)]
    return np.ptp(repeats, axis=0) > 0.2 * step * tangent.steepness / np.sqrt(len(tangent.u))


def importance(cases: Cases, alpha: Array) -> Array:
    """The unit normal with respect to the correlated z, from that with respect to u."""
    if cases.factor is None:
        return alpha
    slopes = np.einsum("...ji,j...->i...", np.linalg.inv(cases.factor), alpha)
    return slopes / np.sqrt(dot(slopes, slopes))
