"""Find the header among the rows at the top of a sheet, and put columns under their names."""

from collections import Counter
from collections.abc import Collection, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from gridclock.core.errors import InputError
from gridclock.formats.tabular.sheet import Sheet, expanded, is_categorical, plain, quoted
from gridclock.settings.files import SourceMapping

HEADER_SEARCH_ROWS = 100

Row = Sequence[object]


def header_score(row: Row, vocabulary: Collection[str]) -> tuple[int, int]:
    """The header is the first row with the most known names or, with none, the most cells."""
    names = {plain(cell) for cell in row} - {""}
    known = sum(name in vocabulary for name in names)
    return known, 0 if known else len(names)


def searched_rows(count: int, mapping: SourceMapping) -> range:
    """Which of so many rows may be the header."""
    return range(mapping.skip_rows, min(count, mapping.skip_rows + HEADER_SEARCH_ROWS))


def find_header(
    rows: Sequence[Row], vocabulary: Collection[str], mapping: SourceMapping
) -> tuple[Row, Row, int]:
    """The header, the row above it, and how many rows come before the data.

    A mapping may name columns from two header rows. The lower one is then the header.
    """
    candidates = searched_rows(len(rows), mapping)
    if mapping.header or not candidates:
        return mapping.header, (), mapping.skip_rows
    best = max(candidates, key=lambda n: header_score(rows[n], vocabulary))
    lacking = set(map(plain, mapping.their_names)).difference(map(plain, rows[best]))
    if best + 1 < len(rows) and lacking.intersection(map(plain, rows[best + 1])):
        best += 1
    return rows[best], rows[best - 1] if best else (), best + 1


def assemble(
    blank: Sheet,
    header: Row,
    columns: Sequence[pd.Series],
    above: Row = (),
    may_repeat: bool = False,
) -> Sheet:
    """Put columns under their names in a sheet, less what is empty and repeats of the header.

    A name that repeats gives way to the one above it. If that does not tell them apart either,
    and names `may_repeat`, they go by their position, as nameless ones do: `#3`.
    """
    titles, uppers = [_title(cell) for cell in header], _spread(above, len(header))
    names = _distinct(titles, uppers, may_repeat)
    if repeated := [name for name, count in Counter(names).items() if count > 1]:
        problem = f"The column {quoted(repeated[0])} appears twice."
        raise InputError(problem, "Remove or rename one of them.", blank.place())
    trimmed = [_trimmed(column) for column in columns]
    kept = [n for n, title in enumerate(titles) if title or trimmed[n].notna().any()]
    cells = {names[n]: trimmed[n] for n in kept}
    sheet = replace(
        blank,
        cells=pd.DataFrame(cells, index=pd.RangeIndex(len(blank)), copy=False),
        above={names[n]: uppers[n] for n in kept if uppers[n]},
    )
    idle = _is_idle(sheet, [titles[n] for n in kept])
    return sheet.take(np.flatnonzero(~idle)) if idle.any() else sheet


def _title(cell: object) -> str:
    return f"{cell:.15g}" if isinstance(cell, float) else str(cell).strip()


def _spread(above: Row, width: int) -> list[str]:
    """An upper header stands over the first of its columns only."""
    cells = [*map(_title, above), *[""] * width][:width]
    for number in range(1, width):
        cells[number] = cells[number] or cells[number - 1]
    return cells


def _distinct(titles: list[str], uppers: list[str], may_repeat: bool) -> list[str]:
    pairs = list(zip(titles, uppers, strict=True))
    title_count, pair_count = Counter(titles), Counter(pairs)
    upper_count = Counter(upper for title, upper in pairs if title_count[title] > 1)
    names = []
    for number, (title, upper) in enumerate(pairs, start=1):
        is_repeated = title_count[title] > 1
        if title and is_repeated and upper and pair_count[title, upper] == 1:
            is_own = upper_count[upper] == 1 and upper not in title_count
            names.append(upper if is_own else f"{upper} {title}")
        else:
            names.append(f"#{number}" if not title or (is_repeated and may_repeat) else title)
    return names


def _is_idle(sheet: Sheet, titles: list[str]) -> np.ndarray:
    """Rows that are empty or that repeat the header. Few are, so each column sees only those."""
    is_empty, is_header = np.ones(len(sheet), bool), np.ones(len(sheet), bool)
    columns = zip(titles, (column for _, column in sheet.cells.items()), strict=True)
    for title, column in sorted(columns, key=lambda pair: pair[1].dtype.kind == "O"):
        if is_empty.any():
            is_empty &= column.isna().to_numpy()
        is_header &= column.dtype.kind == "O"
        if is_header.any():
            text = column[is_header].astype("str").fillna("").str.lstrip("\ufeff")
            is_header[is_header] = text == title
    is_empty[list(sheet.flaws)] = False
    return is_empty | is_header


def _trimmed(column: pd.Series) -> pd.Series:
    if is_categorical(column):
        names = column.cat.categories.to_series()
        return column if _trimmed(names).equals(names) else _trimmed(expanded(column))
    if column.dtype == object:
        trimmed = [cell.strip() or None if isinstance(cell, str) else cell for cell in column]
        column = pd.Series(trimmed, dtype=object)
        kind = pd.api.types.infer_dtype(column)
        return column.astype({"string": "str", "floating": "float64"}.get(kind, object))
    if isinstance(column.dtype, pd.StringDtype):
        text = column.astype("str").str.strip()
        is_blank = text == ""
        return text.mask(is_blank) if is_blank.any() else text
    return column
