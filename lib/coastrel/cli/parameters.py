"""A notebook's parameters, and the values given for them on the command line."""

import ast
import re
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from coastrel.checks import suggestion
from coastrel.cli.notebooks import WorkbookError, read_notebook

_TRUTH = {"true": True, "yes": True, "1": True, "false": False, "no": False, "0": False}
# A unit stands alone after a comma or in brackets: "height, m", "level, m above the datum".
_UNITS = (
    "mm|cm|m|km|ft|s|min|h|hours|days|years|kg|t|kN|MN|kN/m|kPa|MPa|m/s|(?:kg|t|kN|MN)/m[²³23]"
    "|°[EN]?|degrees|minutes of arc|%|% for each mm"
)
_UNIT = re.compile(
    rf"(?:^|, )({_UNITS})(?=\.?$| \(| above | below |(?<=each mm) of )"
    rf"|\s[(\[]({_UNITS})[)\]](?=\.?$| along )"
)
_LAST = re.compile(rf"; None [^;]*, ({_UNITS})\.?$")  # "of a storm; None takes the highest, m"
_AS_HEADED = {"°E": "°E or deg", "°N": "°N or deg", "% for each mm": "%/mm"}


@dataclass(frozen=True)
class Parameter:
    """One assignment in the cell tagged "parameters", with its comment as help."""

    name: str
    default: Any
    source: str
    help: str
    allowed: str = ""  # its range, as the notebook's call of check_parameters words it

    @property
    def description(self) -> str:
        """The comment and the range."""
        return f"{self.help} ({self.allowed})".strip() if self.allowed else self.help

    @property
    def unit(self) -> str:
        """The unit that the comment unmistakably gives, or else an empty string."""
        found = {"".join(groups) for groups in _UNIT.findall(self.help.partition(";")[0])}
        found = found or set(_LAST.findall(self.help))
        unit = found.pop() if len(found) == 1 else ""
        return _AS_HEADED.get(unit, unit)

    def parse(self, text: str) -> Any:
        """`text` as a value of the default's kind. YAML would leave 1e-4 a string."""
        if isinstance(self.default, str):
            return text
        if isinstance(self.default, bool):
            if text.lower() not in _TRUTH:
                raise self._refusal(text, "true or false")
            return _TRUTH[text.lower()]
        value = _literal(text)
        is_number = isinstance(value, int | float)
        if isinstance(self.default, list | tuple):
            if not isinstance(value, list | tuple):
                raise self._refusal(text, "a list, quoted as in '[1, 2]'")
            return list(value)
        if (is_number or self.default is not None) and not (is_number and abs(value) < 1e308):
            raise self._refusal(text, "a finite number, with a decimal point and no unit")
        if is_number and isinstance(self.default, float):
            return float(value)
        if is_number and isinstance(self.default, int) and value == int(value):
            return int(value)
        return value

    def _refusal(self, text: str, kind: str) -> WorkbookError:
        return WorkbookError(
            f"Parameter {self.name} is {text!r}, but it must be {kind} (default: {self.source})."
        )


def _literal(text: str) -> Any:
    """A number, None or a list if `text` spells one, else the text. Nothing is executed."""
    for convert in (int, float, ast.literal_eval):
        try:
            value = convert(text)
        except (ValueError, SyntaxError, TypeError):
            continue
        if value is None or type(value) in (int, float, list, tuple):
            return value
    return text


def parameters_of(path: Path, tag: str = "parameters") -> dict[str, Parameter]:
    """The assignments in the cell with this tag, by name."""
    cells = read_notebook(path).cells
    source = next((c.source for c in cells if tag in c.metadata.get("tags", [])), "")
    ranges = _ranges(c.source for c in cells if c.cell_type == "code")
    try:
        statements = ast.parse(source).body
    except SyntaxError as error:
        raise WorkbookError(
            f"Line {error.lineno} of the parameters cell of {path.name} is not plain Python "
            f"({error.msg}). Keep that cell to assignments."
        ) from None
    found = {}
    for node in statements:
        match node:
            case ast.Assign([ast.Name(name)], value) | ast.AnnAssign(ast.Name(name), _, value) if (
                value
            ):
                line = source.encode().splitlines()[(node.end_lineno or 1) - 1]
                comment = line[node.end_col_offset :].decode().partition("#")[2].strip()
                text = ast.unparse(value)
                try:
                    default = ast.literal_eval(value)
                except ValueError:  # an expression, of unknown kind
                    default = None
                found[name] = Parameter(name, default, text, comment, ranges.get(name, ""))
    return found


def _ranges(sources: Iterable[str]) -> dict[str, str]:
    """The words that the cells give to check_parameters, by name."""
    found: dict[str, str] = {}
    for source in (text for text in sources if "check_parameters(" in text):
        with suppress(SyntaxError):  # a cell with IPython's magics
            for node in ast.walk(ast.parse(source)):
                match node:
                    case ast.Call(ast.Name("check_parameters"), keywords=given):
                        plain = [k for k in given if isinstance(k.value, ast.Constant)]
                        found |= {str(k.arg): str(ast.literal_eval(k.value)) for k in plain}
    return found


def assign(paths: list[Path], given: Iterable[tuple[str, str]]) -> dict[Path, dict[str, Any]]:
    """For each notebook, the given parameters that it has. One that none has is refused.

    The result of an earlier run keeps that run's overrides, unless they are given anew.
    """
    known = {path: parameters_of(path) for path in paths}
    values: dict[Path, dict[str, Any]] = {path: {} for path in paths}
    for name, text in given:
        owners = [path for path in paths if name in known[path]]
        if not owners:
            valid = dict.fromkeys(key for parameters in known.values() for key in parameters)
            where = ", ".join(path.stem for path in paths)
            raise WorkbookError(
                f"There is no parameter {name!r} in {where}. {suggestion(name, valid)}"
            )
        if name in values[owners[0]]:
            raise WorkbookError(f"Parameter {name} is given twice. Keep one.")
        for path in owners:
            values[path][name] = known[path][name].parse(text)
    for path in paths:
        earlier = parameters_of(path, "injected-parameters") if values[path] else {}
        values[path] = {name: p.default for name, p in earlier.items()} | values[path]
    return values
