"""The book's pages for looking things up, made from the notebooks and the library themselves."""

import inspect
import re
from collections.abc import Iterable, Sequence
from functools import cached_property
from html import escape
from importlib import import_module
from types import ModuleType
from typing import Any

import coastrel
from coastrel.cli.book.chapter import Chapter
from coastrel.cli.notebooks import WorkbookError
from coastrel.cli.parameters import parameters_of

_OPENING = """\
# Reference

This page holds what `help()` says of each public function and class. It begins with the names \
that `import coastrel as cr` gives, and goes on to the modules that the manual mentions."""


def with_parameter_tables(page: str, chapters: Sequence[Chapter]) -> str:
    """The manual's page on parameters, followed by a table for each notebook that has some."""
    parts = [page]
    for chapter in chapters:
        if f"\n## {chapter.name}\n" in page:  # an older copy of the page has its own tables
            continue
        try:
            parameters = parameters_of(chapter.path).values()
        except WorkbookError as error:
            chapter.warnings.append(f"{error} Until then the book has no table of them.")
            continue
        rows = "".join(
            f"<tr><td><code>{p.name}</code></td><td><code>{escape(p.source)}</code></td>"
            f"<td>{escape(p.description)}</td></tr>"
            for p in parameters
        )
        if rows:  # one line of HTML, so that none of its text is read as Markdown
            head = "<tr><th>Name</th><th>Default</th><th>Meaning</th></tr>"
            table = f'<table class="rows parameters mathjax_ignore">{head}{rows}</table>'
            parts += [f"## {_as_text(chapter.name)}", table]
    return "\n\n".join(parts) + "\n"


def reference_page(manual: Iterable[str]) -> str:
    """The docstrings of `coastrel`, and of the modules that these pages' texts name."""
    names = set(re.findall(r"\bcoastrel(?:\.[a-z]\w*)+", "\n".join(manual)))
    modules = {module.__name__: module for module in map(_module_of, names)}
    modules["coastrel"] = coastrel
    parts, shown = [_OPENING], set()
    for title, module in sorted(modules.items()):
        if not _public(module) and "\n" not in (module.__doc__ or ""):
            continue  # a package that only holds modules
        parts.append(f"## {_as_text(title)}")
        if module is not coastrel and module.__doc__:
            parts.append(_verbatim(inspect.cleandoc(module.__doc__)))
        for name, member in _public(module).items():
            if member not in shown:
                shown.add(member)
                parts += [f"### {_as_text(name)}", _verbatim(_help(name, member))]
    return "\n\n".join(parts) + "\n"


def _module_of(name: str) -> ModuleType:
    """The module with this dotted name, or else the nearest one above it."""
    try:
        return import_module(name)
    except ImportError:
        return _module_of(name.rpartition(".")[0])


def _public(module: ModuleType) -> dict[str, Any]:
    """The functions and classes in its `__all__`, or else those that it defines itself."""
    own = [n for n, v in vars(module).items() if getattr(v, "__module__", "") == module.__name__]
    members = {name: getattr(module, name) for name in getattr(module, "__all__", own)}
    return {name: value for name, value in members.items() if callable(value) and name[0] != "_"}


def _help(name: str, member: Any) -> str:
    """Its call and its docstring, and those of a class's own documented methods."""
    parts = [_call(name, member), inspect.cleandoc(member.__doc__ or "")]
    for key, value in vars(member).items() if inspect.isclass(member) else ():
        is_method = inspect.isroutine(value) or isinstance(value, property | cached_property)
        if is_method and key[0] != "_" and (text := inspect.getdoc(getattr(member, key))):
            parts.append(f".{_call(key, getattr(member, key))}\n{text}".replace("\n", "\n    "))
    return "\n\n".join(filter(None, parts))


def _call(name: str, member: Any) -> str:
    """The name with its arguments and their defaults, but without their types."""
    try:
        arguments = inspect.signature(member).parameters.values()
    except (TypeError, ValueError):  # a property, or a class of warnings
        return name
    plain = [p.replace(annotation=p.empty) for p in arguments if p.name != "self"]
    return name + re.sub(r" at 0x\w+", "", str(inspect.Signature(plain)))


def _as_text(words: str) -> str:
    return re.sub(r"[!-/:-@\[-`{-~]", r"\\\g<0>", words)


def _verbatim(text: str) -> str:
    """In a fence that is longer than any run of backticks in the text."""
    fence = "`" * max([3, *(len(run) + 1 for run in re.findall("`+", text))])
    return f"{fence}text\n{text}\n{fence}"
