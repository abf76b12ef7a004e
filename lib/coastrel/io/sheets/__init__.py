"""From bytes to cells, for any table: encodings, headers, numerals, dates and units."""
