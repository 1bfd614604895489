"""Leave out what people put around the data: a row of units above, a row of totals below."""

import re

import numpy as np
import pandas as pd

from gridclock.core.errors import InputError
from gridclock.formats.tabular.identifiers import as_text
from gridclock.formats.tabular.sheet import Sheet, plain, quoted

UNIT = re.compile(r"|[kmg]?wh?|eur([kmg]?wh?)?|deg|pu|s|min|utc|cet")
"""As `plain` spells them; a dash or a per cent sign is then empty."""
QUANTITY = re.compile(r"[kmg]wh?$")
TOTALS = ("total", "totals", "grandtotal", "sum", "summe", "gesamt", "totaal")
NUMBER = r"[-+(]?[\d.,' ]+([eE][-+]?\d+)?\)?"


def without_unit_and_total_rows(sheet: Sheet) -> Sheet:
    if len(sheet) < 2:
        return sheet
    first, last = int(_has_units(sheet)), len(sheet)
    if _has_totals(sheet):
        sheet, last = sheet.noting(f"{sheet.place(-1)}: the row of totals was left out."), last - 1
    return sheet if last - first == len(sheet) else sheet.take(np.arange(first, last))


def _row(sheet: Sheet, position: int) -> dict[str, str]:
    cells = {name: column.iloc[position] for name, column in sheet.cells.items()}
    return dict(as_text(pd.Series(cells, dtype=object)).dropna().items())


def _has_units(sheet: Sheet) -> bool:
    """A unit that contradicts its column's name would put every row out by a factor."""
    units, below = _row(sheet, 0), _row(sheet, 1)
    is_above_numbers = any(re.fullmatch(NUMBER, below.get(name, "")) for name in units)
    if not (is_above_numbers and all(UNIT.fullmatch(plain(unit)) for unit in units.values())):
        return False
    for name, unit in units.items():
        stated, named = QUANTITY.search(plain(unit)), QUANTITY.search(plain(name))
        if stated and named and stated[0] != named[0]:
            raise InputError(
                f"The unit {quoted(unit)} is not the one in the column's name.",
                "Convert the values, or rename the column and `scale` it under [files.sources].",
                sheet.place(0, name),
            )
    return True


def _has_totals(sheet: Sheet) -> bool:
    """A provider may be called Total, so the row must also lack a cell or stand under a date."""
    row, above = _row(sheet, -1), _row(sheet, -2)
    words = [name for name, cell in row.items() if not re.fullmatch(NUMBER, cell)]
    if len(words) != 1 or len(row) == 1 or plain(row[words[0]]) not in TOTALS:
        return False
    is_under_date = re.match(r"\d+[-./]\d+[-./]\d+", above.get(words[0], "")) is not None
    return is_under_date or len(row) < len(above)
