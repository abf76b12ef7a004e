"""First-order reliability of a system, from the design points of its modes.

Modes that must fail together are linearised at their joint design point, the nearest point at
which all of them fail. The system's failure is then split into disjoint events, in each of
which some planes fail and some hold. For linear modes that is exact.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice

import numpy as np
from scipy import special

from coastrel.checks import Array
from coastrel.reliability.design_point import half_spaces
from coastrel.reliability.design_point.iteration import CONVERGED, DISJOINT, Answers, Settings
from coastrel.reliability.design_point.line_search import Tangent, dot
from coastrel.reliability.design_point.ray_search import Fan
from coastrel.reliability.model.batch import Cases
from coastrel.reliability.model.system import CutSets, minimal

_EVENTS = 300  # beyond so many, the cut sets' probabilities are just added: an upper bound


@dataclass(frozen=True)
class Cut:
    """A cut set's index and direction, its likeliest point of failure, and its modes' betas and
    alphas there. NaN where no such point was found."""

    beta: Array
    alpha: Array
    centre: Array
    planes: tuple[Array, Array]


def excuse_safe_modes(modes: dict[str, Cases], own: dict[str, Answers], cut_sets: CutSets) -> None:
    """Give an infinite beta to a mode with no design point that is safe and defined as far as any
    ray goes, provided that the system has some other way to fail."""
    safe = {}
    for name, mode in modes.items():
        safe[name] = own[name].status != CONVERGED
        if (lost := np.flatnonzero(safe[name])).size:
            fan = Fan(mode[lost])
            safe[name][lost] = (fan.median > 0) & (fan.least >= 0).all(axis=1) & fan.defined
    other_way = np.any([~np.any([safe[name] for name in cut], axis=0) for cut in cut_sets], axis=0)
    for name, answers in own.items():
        excused = safe[name] & other_way
        answers.status[excused], answers.beta[excused] = CONVERGED, np.inf
        answers.alpha[:, excused] = 0


def cut_of(modes: list[Cases], own: list[Answers], settings: Settings) -> Cut:
    """The cut set of these modes, given each one's own design point."""
    solved = np.all([answers.status == CONVERGED for answers in own], axis=0)
    beta = np.where(solved, [answers.beta for answers in own], np.nan)
    alpha = np.where(solved, [answers.alpha for answers in own], np.nan)
    if len(modes) == 1:
        return Cut(beta[0], alpha[0], -alpha[0] * np.maximum(beta[0], 0), (beta, alpha))
    u = np.zeros(alpha.shape[1:])
    never = np.isinf(beta).any(axis=0)
    # Where no beta is positive, the median fails all the modes.
    index = np.flatnonzero(solved & ~never & (beta > 0).any(axis=0))
    pace, last = np.ones(len(solved)), np.zeros_like(u)
    for _ in range(settings.max_iterations):
        move = _corners(beta[:, index], alpha[:, :, index]) - u[:, index]
        length = np.sqrt(dot(move, move))
        beta[:, index[np.isnan(length)]] = np.nan
        going = length > 10 * settings.tolerance
        index, move = index[going], move[:, going]
        if not index.size:
            break
        swinging = dot(move, last[:, index]) < -0.5 * dot(last[:, index], last[:, index])
        pace[index] = np.where(swinging, pace[index] / 2, np.minimum(1, 1.1 * pace[index]))
        u[:, index] += move * np.minimum(pace[index], 4 / length[going])
        last[:, index] = move
        for i, mode in enumerate(modes):
            cases, at = mode[index], u[:, index]
            tangent = Tangent.at(cases, at, *cases.evaluate(at), settings.step)
            beta[i, index], alpha[i][:, index] = tangent.beta, tangent.alpha
    beta[:, index] = np.nan
    direction = np.where(u.any(axis=0), -u, _likeliest(-beta, alpha))
    joint = half_spaces.intersection(beta, alpha)
    return Cut(joint, direction / np.sqrt(dot(direction, direction)), u + 0 * joint, (beta, alpha))


def system_answers(own: dict[str, Answers], cuts: dict[tuple[str, ...], Cut]) -> Answers:
    """The system's beta, with the alpha of its likeliest cut set."""
    beta = np.array([cut.beta for cut in cuts.values()])
    alpha, modes = np.array([cut.alpha for cut in cuts.values()]), list(own.values())
    answers = Answers(modes[0].names, beta.shape[1])
    answers.status[:] = np.where(np.isnan(beta).any(axis=0), DISJOINT, CONVERGED)
    for mode in reversed(modes):
        answers.status = np.where(mode.status == CONVERGED, answers.status, mode.status)
    simple = len(cuts) == 1 or all(len(cut) == 1 for cut in cuts)
    answers.beta = half_spaces.union(beta, alpha) if simple else _by_events(own, cuts)
    answers.alpha = _likeliest(beta, alpha)
    answers.iterations = np.max([mode.iterations for mode in modes], axis=0)
    return answers


def _by_events(own: dict[str, Answers], cuts: dict[tuple[str, ...], Cut]) -> Array:
    """The index from the events "this cut set fails, and none before it"."""
    sets = sorted(cuts, key=len)
    every = (
        (cut, others)
        for i, cut in enumerate(sets)
        for others in _all_saved([tuple(m for m in before if m not in cut) for before in sets[:i]])
    )
    events = list(islice(every, _EVENTS + 1))
    pf = 0.0
    for cut, others in events if len(events) <= _EVENTS else [(cut, {}) for cut in sets]:
        beta, alpha = cuts[cut].planes
        betas = [*beta, *(sign * own[name].beta for name, sign in others.items())]
        alphas = [*alpha, *(sign * own[name].alpha for name, sign in others.items())]
        pf += special.ndtr(-half_spaces.intersection(np.array(betas), np.array(alphas)))
    return -special.ndtri(np.minimum(pf, 1 - 1e-16))


def _all_saved(sets: CutSets) -> Iterator[dict[str, int]]:
    """The disjoint ways for each set to have a mode that holds (-1), though others fail (+1)."""
    if not sets:
        yield {}
    elif all(sets):
        mode = min(sets, key=len)[0]
        for rest in _all_saved([modes for modes in sets if mode not in modes]):
            yield {mode: -1} | rest
        for rest in _all_saved(minimal([tuple(m for m in modes if m != mode) for modes in sets])):
            yield {mode: 1} | rest


def _likeliest(beta: Array, vectors: Array) -> Array:
    """For each case, the vector of the plane with the lowest beta."""
    return vectors[np.nan_to_num(beta, nan=np.inf).argmin(axis=0), :, range(beta.shape[1])].T


def _corners(beta: Array, alpha: Array) -> Array:
    """Each case's nearest point that fails on every plane, by Lawson and Hanson's least-distance
    programming; NaN if there is none."""
    from scipy import optimize  # here, to keep `import coastrel` quick

    corners = np.full(alpha.shape[1:], np.nan)
    unit = np.eye(len(corners) + 1)[-1]
    for case in np.flatnonzero(np.isfinite(beta + alpha.sum(axis=1)).all(axis=0)):
        matrix = np.vstack([-alpha[:, :, case].T, beta[:, case]])
        residual = matrix @ optimize.nnls(matrix, unit)[0] - unit
        if residual[-1] < -1e-4:  # it is -1/(1 + |u|²)
            corners[:, case] = -residual[:-1] / residual[-1]
    return corners
