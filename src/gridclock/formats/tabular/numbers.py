"""Numbers as people and spreadsheets write them."""

from collections.abc import Iterable
from functools import cached_property

import numpy as np
import pandas as pd
import pyarrow as pa

from gridclock.core.wording import counted
from gridclock.formats.tabular.sheet import (
    Dialect,
    Parsed,
    Sheet,
    by_distinct,
    faults,
    plain,
    split_text,
)

GAPS = ("n/a", "na", "n.a.", "n.a", "n/e", "n.e.", "nan", "null", "none", "-")
EURO = r"(?i)\s*(€|eur)(/mwh?)?\s*"
SAMPLE = 2000


def _spelling(decimal: str, thousands: str) -> str:
    whole = rf"([1-9][0-9]{{0,2}}([{thousands}][0-9]{{3}})+|[0-9]+)"
    return rf"[+-]?({whole}([{decimal}][0-9]*)?|[{decimal}][0-9]+)([eE][+-]?[0-9]+)?"


SPELLINGS = {".": _spelling(".", ", '"), ",": _spelling(",", ". '")}
"""A number, by its decimal mark. 1.250 and 1,250 fit both."""


class NumberReader:
    """Reads a sheet's numeric columns, which tell each other what the decimal mark is."""

    def __init__(self, sheet: Sheet, columns: Iterable[str], dialect: Dialect) -> None:
        self._sheet = sheet
        self._columns = list(columns)
        self._dialect = dialect

    def read(self, column: str) -> Parsed:
        text, typed = split_text(self._sheet[column])
        values = _typed_numbers(typed)
        is_bad = typed.notna() & ~np.isfinite(values)
        if self._sheet[column].dtype.kind in "iuf":
            return Parsed(values.mask(is_bad), faults(is_bad, *_NOT_A_NUMBER))
        if (clean := self._read_clean(text)) is not None:
            values = values.fillna(clean)
            return Parsed(values.mask(is_bad), faults(is_bad, *_NOT_A_NUMBER))
        read = by_distinct(text, lambda cells: self._read_any(_tidied(cells, column)))
        values = values.fillna(read["value"])
        is_bad |= text.notna() & ~np.isfinite(values) & ~read["is_gap"] & ~read["is_open"]
        gaps = int(read["is_gap"].sum())
        return Parsed(
            values.mask(is_bad),
            faults(
                read["is_open"],
                *_ambiguity(_tidied(text[read["is_open"]].head(1), column)),
                stops_the_file=True,
            )
            + faults(is_bad, *_NOT_A_NUMBER),
            f"{counted(gaps, 'cell')} marked as missing read as empty." if gaps else None,
        )

    def _read_clean(self, text: pd.Series) -> pd.Series | None:
        """The fast way, for plain numbers whose first rows show that the point is decimal."""
        try:
            values = pd.Series(pa.array(text).cast(pa.float64()).to_numpy(zero_copy_only=False))
        except pa.ArrowInvalid:
            return None
        is_certain = not text.str.contains(".", regex=False).any() or any(
            _marks_shown(text.head(rows)) for rows in (20, SAMPLE)
        )
        return values if is_certain and np.isfinite(values).sum() == text.count() else None

    def _read_any(self, text: pd.Series) -> pd.DataFrame:
        point, comma = (_value(text, mark) for mark in SPELLINGS)
        is_open = point.notna() & comma.notna() & (point != comma)
        value = point.fillna(comma)
        if is_open.any() and (mark := self._decimal_mark(text, text[is_open])):
            value = value if mark == "." else comma.fillna(point)
            is_open[:] = False
        is_gap = text.str.lower().isin(GAPS)
        return pd.DataFrame({"value": value.mask(is_open), "is_open": is_open, "is_gap": is_gap})

    def _decimal_mark(self, column: pd.Series, undecided: pd.Series) -> str | None:
        """The column decides, else the sheet, else the setting, else the format."""
        shown = _marks_shown(column) or self._marks_in_sheet
        if len(shown) == 1:
            return next(iter(shown))
        is_plain = self._sheet.delimiter == "," and not undecided.str.contains(",").any()
        return self._dialect.decimal or ("." if is_plain else self._sheet.decimal)

    @cached_property
    def _marks_in_sheet(self) -> set[str]:
        texts = (_tidied(split_text(self._sheet[c])[0].drop_duplicates(), c) for c in self._columns)
        return {mark for text in texts for mark in _marks_shown(text)}


_NOT_A_NUMBER = ("{} is not a number.", "Write a plain number such as -1250.5, with no unit.")


def _ambiguity(text: pd.Series) -> tuple[str, str]:
    readings = sorted((n for mark in SPELLINGS for n in _value(text, mark)), key=abs)
    return (
        f"{{}} could be {' or '.join(f'{number:g}' for number in readings)}.",
        "Set `decimal` under [files] in gridclock.toml.",
    )


def _typed_numbers(typed: pd.Series) -> pd.Series:
    """Flags and times are no numbers. Single precision keeps the digits that it showed."""
    if typed.dtype == np.float32:
        return typed.astype("str").astype("float64")
    if typed.dtype.kind in "iuf":
        return typed.astype("float64")
    return pd.to_numeric(typed.astype("str"), errors="coerce").astype("float64")


def _tidied(text: pd.Series, column: str) -> pd.Series:
    """Plain digits, spaces and signs; a minus that follows, or brackets, become one in front.

    In a column of euros, a cell may also show its currency.
    """
    text = text.str.normalize("NFKC").str.replace("[\u2212\u2013]", "-", regex=True)
    if "eur" in plain(column):
        text = text.str.replace(EURO, "", regex=True)
    text = text.str.replace("\u2019", "'").str.replace(r"^\((.+)\)$", r"-\1", regex=True)
    return text.str.replace(r"^(.+)-$", r"-\1", regex=True)


def _marks_shown(text: pd.Series) -> set[str]:
    point, comma = (text.str.fullmatch(spelling) for spelling in SPELLINGS.values())
    return {mark for mark, only in ((".", point & ~comma), (",", comma & ~point)) if only.any()}


def _value(text: pd.Series, mark: str) -> pd.Series:
    digits = text.where(text.str.fullmatch(SPELLINGS[mark]))
    digits = digits.str.replace(rf"[^0-9eE+\-{mark}]", "", regex=True).str.replace(",", ".")
    numbers = pa.array(digits).cast(pa.float64()).to_numpy(zero_copy_only=False)
    return pd.Series(numbers, text.index)
