"""The numbers in a table of cases: their decimal marks and their units."""

from collections.abc import Collection, Mapping

import pandas as pd

from coastrel.io.sheets import numerals
from coastrel.io.sheets.cells import Block
from coastrel.io.sheets.notes import Notes, listed
from coastrel.io.sheets.units import factor, is_unit, key, split_unit, units_in


def normalised(
    blocks: list[Block],
    units: Mapping[str, str],
    numeric: Collection[str],
    notes: Notes,
    *,
    strict: bool,
) -> pd.DataFrame:
    """The blocks as one table, its numbers with a decimal point and in our units.

    A number such as 6.000 that nothing explains is refused if `strict`, and else doubted.
    """
    for block in blocks:
        numbers = [name for name in block.labels if name in numeric]
        marks = numerals.decimal_marks(block.cells[numbers].to_numpy().ravel())
        # A file of one column has no delimiter, so it may well be comma-separated.
        _settle_points(block, numbers, marks, notes, strict and len(block.header) > 1)
        _doubt_title(block, {name: units[name] for name in numbers}, notes)
        for name in list(block.cells):
            scale = _scale(block, str(name), units[str(name)], name in numeric)
            if name in numeric:
                block.cells[name] = [
                    _rewritten(f"line {line}: {name}", cell, marks, scale, notes)
                    for line, cell in block.cells[name].items()
                ]
    table = pd.concat([block.cells for block in blocks]).fillna("").astype(str)
    foreign = [cell for cell in table.to_numpy().ravel() if not cell.isascii()]
    if notes.code_page and foreign:
        mend = 'If that is wrong, save the file as "CSV UTF-8".'
        notes.add(f"Read as {notes.code_page}, it has {foreign[0]!r}. {mend}", doubt=True)
    return table


def _settle_points(
    block: Block, numbers: list[str], marks: set[str], notes: Notes, strict: bool
) -> None:
    """6.000 is six, or in much of Europe six thousand."""
    cells = block.cells[numbers]
    doubtful = [
        (line, name, cell)
        for line, row in zip(cells.index, cells.to_numpy(), strict=True)
        for name, cell in zip(numbers, row, strict=True)
        if numerals.point_two_ways(cell)
    ]
    if not doubtful or "." in marks:
        return
    line, name, cell = doubtful[0]
    where, whole = f"line {line}: {name} is {cell!r}", numerals.ungrouped(cell)
    # Between commas a point is a decimal mark, and a sheet's numbers come to us with one.
    either = block.delimiter not in (",", "")
    if numerals.groups_by_points(cells.to_numpy().ravel()) or (either and marks):
        block.cells[numbers] = cells.map(numerals.ungrouped)
        reason = "decimal commas" if marks else "points between thousands"
        sentence = f"On {where}, which was read as {whole}, since other numbers have {reason}"
        notes.add(f"{sentence}; so were any like it.", doubt=True)
    elif either:
        doubt = f"{where}, whose point may mark thousands or decimals"
        mend = f"Write {whole} for thousands, or {cell}0 for decimals."
        if strict:
            raise ValueError(f"{doubt}. {mend}")
        notes.add(f"On {doubt}. It and any like it were read as decimals. {mend}", doubt=True)


def _doubt_title(block: Block, wanted: Mapping[str, str], notes: Notes) -> None:
    """A title does not say which column has which unit, so nothing is converted by it."""
    stated = {name: _stated(block, name) for name in wanted}
    bare = {name: unit for name, unit in wanted.items() if not stated[name]}
    doubted, columns = [], []
    for unit in units_in(block.title):
        alike = {name: scale for name in bare if (scale := _factor(unit, bare[name]))}
        others = [name for name, scale in alike.items() if scale != 1]
        if not alike and not any(factor(unit, own) == 1 for own in stated.values()):
            others = [name for name in bare if bare[name]] or list(bare)
        doubted += [unit] if others else []
        columns += others
    if doubted:
        read = listed(
            f"{name} in {bare[name] or 'its usual unit'}" for name in bare if name in columns
        )
        notes.add(
            f"The title says {listed(map(repr, doubted))}, but a title's units are not applied: it "
            f"was read with {read}. Put each unit in its header, as in '{columns[0]} "
            f"({doubted[0]})'.",
            doubt=True,
        )


def _stated(block: Block, name: str) -> str:
    label = block.labels[name]
    return ("" if key(label) == key(name) else split_unit(label)[1]) or block.units[name]


def _factor(given: str, wanted: str) -> float | None:
    return next(filter(None, (factor(given, unit) for unit in wanted.split(" or "))), None)


def _scale(block: Block, name: str, wanted: str, numeric: bool) -> float:
    given = _stated(block, name)
    if given == "-" or not (numeric or wanted or (is_unit(given) and name != "name")):
        return 1.0
    scale = _factor(given, wanted)
    if scale is None or (scale != 1 and not numeric):
        cause = f"cannot be converted to {wanted}" if wanted else "is not converted for this column"
        raise ValueError(
            f"Its {name} is in {given!r}, which {cause}. Give the values in "
            f"{wanted or 'the unit that the notebook states'}, with no unit in the header."
        )
    return scale


def _rewritten(where: str, cell: str, marks: set[str], scale: float, notes: Notes) -> str:
    """`marks` are the decimal marks that the table's other numbers show."""
    number = numerals.plain(cell)
    if number is None:
        if scale != 1 and cell.startswith(("[", "(")):
            raise ValueError(
                f"{where} is the list {cell}, whose unit is not converted. Convert it."
            )
        return cell
    if numerals.two_ways(cell) and "," in cell and marks != {","}:
        if marks != {"."}:
            raise ValueError(
                f"{where} is {cell!r}, whose comma may mark thousands or decimals. Write it with "
                "a decimal point and no thousands separator."
            )
        number = number.replace(".", "")
        notes.add("Commas in numbers were read as thousands, as others have points.", doubt=True)
    elif numerals.two_ways(cell) and "." in cell and marks == {","}:
        sentence = f"On {where} is {cell}, whose point was read as a decimal mark"
        notes.add(f"{sentence}, though other numbers have decimal commas.", doubt=True)
    return number if scale == 1 else f"{float(number) * scale:.12g}"
