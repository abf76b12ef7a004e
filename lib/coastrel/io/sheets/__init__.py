"""From bytes to cells, for any table: encodings, headers, numerals, dates and units.

file       Text, xlsx, gzip or zip, up to 500 MB unpacked and 10 million lines. Not .xls or .ods.
encoding   UTF-8, 16 or 32; else cp949, cp932 or cp1252 is guessed. `encoding=` sets any other.
delimiter  Comma, semicolon, tab, |, or spaces
header     In any order and case, within the first 1,000 rows. Titles, blank rows, # comments and
           Markdown's rules are skipped. Files may be joined end to end.
units      Hs (cm), Hs_cm, or a row of units, but not in a title. One that cannot be converted is
           refused. Tonnes are not taken for a force, but tf is; kPa/m and pci convert to kN/m³.
numbers    1.5 and 1,5; 2,850.5 and 2.850,5; and 2 850
sheet      The one with the table; else `sheet=`, a name or a position from 0

1,234 and 6.000 are read as the other numbers suggest. With no hint, 1,234 is refused, and 6.000 is
a decimal, which a sweep refuses between semicolons or tabs. Between commas, 2,5 typed for 2.5
shifts its row, which is refused or warned of.

In a table of cases, an unknown column is warned of, or refused if it looks misspelt; a sweep allows
only remarks. A row named Total is refused, and outside a sweep so is Mean. A row that begins with #
but holds numbers is a case, since #1 may be a name.
"""
