"""Checking a reader's answer to an exercise against its key in data/exercises/."""

import math
import re
import tomllib
from dataclasses import dataclass
from html import escape
from pathlib import Path
from typing import Any, Literal

from IPython.display import display

from coastrel import checks
from coastrel.io.shipped import KEYS, roots

WAITING = "Put your answer in place of the three dots"
Status = Literal["waiting", "right", "wrong"]
_LOOK = {"waiting": ("#999999", "…"), "right": ("#009E73", "✓"), "wrong": ("#D55E00", "✗")}


@dataclass(frozen=True)
class Mistake:
    """A wrong answer that readers often reach, the code that reaches it, and what to tell them."""

    value: float
    code: str
    hint: str


@dataclass(frozen=True)
class Key:
    """An exercise's answer, its absolute tolerance, what is asked for in words, and the hints."""

    answer: float
    tolerance: float
    asked: str
    hint: str
    mistakes: tuple[Mistake, ...] = ()
    earlier: tuple[float, ...] = ()  # the answers of earlier editions, which students may hold


def read_keys(path: Path) -> dict[str, Key]:
    """The keys of one file, by their tables' names: "1", "2a"."""
    try:
        tables = tomllib.loads(path.read_text(encoding="utf-8-sig"))
        return {name: _key(name, **table) for name, table in tables.items()}
    except (TypeError, ValueError) as error:
        raise ValueError(
            f"{path} cannot be read ({error}). Give each exercise a table such as [1] or [2a], "
            "with answer, tolerance, asked and hint; and each of its mistakes a value and a hint."
        ) from None


def _key(
    name: str,
    /,
    answer: Any,
    tolerance: Any,
    asked: Any,
    hint: Any,
    mistakes: Any = (),
    earlier: Any = (),
) -> Key:
    if not re.fullmatch(r"\w+", name):
        raise ValueError(f"the table is named {name!r}; leave out the notebook's number")
    return Key(
        checks.single(f"the answer of [{name}]", answer),
        checks.single("tolerance", checks.not_negative(f"the tolerance of [{name}]", tolerance)),
        _text(asked),
        _text(hint),
        tuple(_mistake(name, **mistake) for mistake in mistakes),
        tuple(checks.single(f"an earlier answer of [{name}]", value) for value in earlier),
    )


def _mistake(name: str, /, value: Any, hint: Any, code: Any = "") -> Mistake:
    return Mistake(checks.single(f"a mistake's value in [{name}]", value), str(code), _text(hint))


def _text(words: Any) -> str:
    if re.search(r"[\b\t\f\r]", text := str(words)):
        raise ValueError(f"a backslash has garbled {text!r}; write plain words, not LaTeX")
    return text


def find_key(exercise: str) -> Key:
    """The key of an exercise such as "2.1": the workbook's own, or else the package's."""
    match = re.fullmatch(r"(\d\d?)\.(\w+)", exercise) if isinstance(exercise, str) else None
    if not match:
        raise ValueError(f'The exercise is {exercise!r}, but it must be text such as "2.1".')
    number, name = int(match[1]), match[2]
    file = KEYS / f"{number:02d}.toml"
    keys: dict[str, Key] = {}
    for root in roots():
        if (root / file).is_file():
            keys |= read_keys(root / file)
    if name not in keys:
        known = checks.suggestion(exercise, (f"{number}.{key}" for key in keys))
        raise ValueError(f"Exercise {exercise!r} has no key in {file.as_posix()}. {known}")
    return keys[name]


def judge(key: Key, answer: Any) -> tuple[Status, str]:
    """Whether `answer` is right, and what to tell the reader. The right value is never told."""
    if answer is ... or answer is None:
        return "waiting", f"{WAITING}: {key.asked}."
    try:
        values = checks.numbers("The answer", answer)
    except (TypeError, ValueError):
        return "wrong", f"That is a {type(answer).__name__}, not a number. Give {key.asked}."
    if values.size > 1:
        return "wrong", f"That is {values.size} numbers. Give one: {key.asked}."
    value = values.item()
    if not math.isfinite(value):
        return "wrong", f"That is {value}, so a step before it gave no answer. Hint: {key.hint}"

    def near(guess: float, target: float, times: float = 1) -> bool:
        return abs(guess - target) <= times * key.tolerance * (1 + 1e-9)

    if near(value, key.answer):
        return "right", f"{value:.4g} is right."
    if any(near(value, answer) for answer in key.earlier):
        return "right", f"{value:.4g} is right in an earlier edition of this notebook."
    for mistake in key.mistakes:
        if near(value, mistake.value):
            return "wrong", f"Not {value:.4g}. {mistake.hint}"
    if near(-value, key.answer):
        return "wrong", f"{value:.4g} has the right size and the wrong sign."
    for factor in (100, 1000, 1_000_000):
        if near(value * factor, key.answer) or near(value / factor, key.answer):
            return "wrong", f"{value:.4g} is out by a factor of {factor:,}. Give {key.asked}."
    side = "too high" if value > key.answer else "too low"
    side = f"close, but {side}" if near(value, key.answer, 3) else side
    reminder = "(Keep the parameters at their defaults, unless the question changes one.)"
    return "wrong", f"{value:.4g} is {side}. Hint: {key.hint} {reminder}"


def check_answer(exercise: str, answer: Any) -> None:
    """Display whether `answer` is right, with a hint if not. A wrong one does not stop a run."""
    status, words = judge(find_key(exercise), answer)
    colour, sign = _LOOK[status]
    head = f"{sign} Exercise {exercise}."
    html = (
        f'<div class="tex2jax_ignore mathjax_ignore" style="border-left: 4px solid {colour}; '
        f'padding: 0.3em 0.8em"><b>{escape(head)}</b> {escape(words)}</div>'
    )
    display({"text/html": html, "text/plain": f"{head} {words}"}, raw=True)
