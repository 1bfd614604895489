"""Identifiers, choices and flags."""

from collections.abc import Mapping

import pandas as pd

from gridclock.formats.tabular.sheet import (
    Parsed,
    by_distinct,
    expanded,
    faults,
    folded,
    is_categorical,
    plain,
    quoted,
    split_text,
)

EXACT_DIGITS = 15
MOST_NAMES = 1000
"""A column with more distinct values was not typed by a person."""
FORMULA = r"'*\s*[=+\-@]"
HARMLESS = r"[+\-][0-9]*(?:\.[0-9]+)?"
WHOLE = r"[0-9]+[.,]0+"
ROUNDED = r"[1-9](?:[.,][0-9]+)?[eE]\+[0-9]{2}"
NEEDS_CARE = f"^['#]|[^ -~]|^{WHOLE}$|^{ROUNDED}$"
NOT_CALCULATED = "#FORMULA NOT CALCULATED"
SPREADSHEET_ERRORS = (
    *("#N/A", "#REF!", "#VALUE!", "#NAME?", "#DIV/0!", "#NUM!", "#NULL!", "#SPILL!", "#CALC!"),
    *("#NV", "#BEZUG!", "#WERT!", NOT_CALCULATED),
)

YES = ("true", "yes", "y", "t", "1", "x", "wahr", "ja", "waar", "vrai", "oui")
NO = ("false", "no", "n", "f", "0", "falsch", "nein", "onwaar", "nee", "faux", "non")
FLAGS = dict.fromkeys(YES, True) | dict.fromkeys(NO, False)
SYNONYMS = {
    "up": ("upward", "upwards", "pos", "positive"),
    "down": ("downward", "downwards", "neg", "negative"),
}


def guarded(distinct: pd.Series) -> pd.Series:
    """Put an apostrophe before text that a spreadsheet would run, or our reader would repair."""
    at_risk = distinct.str.match(FORMULA) & ~distinct.str.fullmatch(HARMLESS)
    at_risk |= distinct.str.fullmatch(f"'+({WHOLE}|{ROUNDED})")
    at_risk |= distinct.str.fullmatch(ROUNDED) | _were_whole_numbers(distinct)
    return distinct.mask(at_risk, "'" + distinct)


def read_text(cells: pd.Series) -> Parsed:
    """Text as given, but for what a spreadsheet did to it."""
    lookalikes = None
    if cells.dtype == "str" or is_categorical(cells):
        distinct = (
            cells.cat.categories.to_series() if is_categorical(cells) else cells.drop_duplicates()
        )
        lookalikes = _lookalikes(distinct.dropna())
        if not distinct.str.contains(NEEDS_CARE).any():
            return Parsed(expanded(cells), note=lookalikes)
    text, typed = split_text(cells)
    read = by_distinct(text, _read_distinct)
    values, is_rounded = read["value"], read["is_rounded"]
    if typed.notna().any():
        numbers = as_text(typed)
        is_rounded = is_rounded | numbers.str.fullmatch(ROUNDED)
        values = values.fillna(numbers)
    return Parsed(
        values,
        faults(
            is_rounded,
            "{} is an identifier that a spreadsheet has rounded as a number.",
            "Export it again with the column formatted as text.",
        )
        + faults(read["is_error"], "{} is a spreadsheet error.", "Correct the formula."),
        "identifiers written like 12.0 were read as 12."
        if read["is_repaired"].any()
        else lookalikes,
    )


def _lookalikes(distinct: pd.Series) -> str | None:
    """A note on two names that differ only in case, width or a closing point."""
    if len(distinct) > MOST_NAMES:
        return None
    seen: dict[str, str] = {}
    for name in distinct.str.normalize("NFC").str.replace("\u00a0", " "):
        if (other := seen.setdefault(folded(name).removesuffix("."), name)) != name:
            return f"{quoted(other)} and {quoted(name)} look alike, and were read as two names."
    return None


def read_choice(cells: pd.Series, choices: tuple[str, ...]) -> Parsed:
    words = {other: word for word in choices for other in (plain(word), *SYNONYMS.get(word, ()))}
    return _look_up(cells, words, "str", f"{{}} is not one of {', '.join(choices)}.")


def read_flag(cells: pd.Series) -> Parsed:
    if cells.dtype.kind == "b":
        return Parsed(cells.astype("boolean"))
    return _look_up(cells, FLAGS, "boolean", "{} is neither true nor false.")


def as_text(cells: pd.Series) -> pd.Series:
    """Any column as text, in which the number 12.0 is 12."""
    if isinstance(cells.dtype, pd.StringDtype | pd.CategoricalDtype):
        return expanded(cells)
    return cells.astype(object).map(_spelled, na_action="ignore").astype("str")


def _spelled(cell: object) -> str:
    return f"{cell:.{EXACT_DIGITS}g}" if isinstance(cell, float) else str(cell)


def _read_distinct(text: pd.Series) -> pd.DataFrame:
    is_repaired = _were_whole_numbers(text)
    value = _without_zeros(text) if is_repaired else text
    value = value.str.replace("\u00a0", " ")
    is_guarded = value.str.match(f"'({FORMULA}|'*({WHOLE}|{ROUNDED})$)")
    return pd.DataFrame(
        {
            "value": value.mask(is_guarded, value.str.slice(1)).str.normalize("NFC"),
            "is_rounded": text.str.fullmatch(ROUNDED),
            "is_error": text.isin(SPREADSHEET_ERRORS),
            "is_repaired": is_repaired,
        }
    )


def _were_whole_numbers(distinct: pd.Series) -> bool:
    """Whether a whole column reads 1.0, 2.0, ..., as whole numbers do once they were decimals."""
    text = distinct.dropna()
    return bool(len(text) and text.str.fullmatch(WHOLE).all() and _without_zeros(text).is_unique)


def _without_zeros(text: pd.Series) -> pd.Series:
    return text.str.replace(r"[.,]0+$", "", regex=True)


def _look_up(cells: pd.Series, words: Mapping[str, object], dtype: str, problem: str) -> Parsed:
    def look_up(text: pd.Series) -> pd.Series:
        keys = _without_zeros(text).fillna("")
        return pd.Series(
            [None if key[:1] == "-" else words.get(plain(key)) for key in keys], dtype=dtype
        )

    values = by_distinct(cells if is_categorical(cells) else as_text(cells), look_up)
    return Parsed(values, faults(cells.notna() & values.isna(), problem, "Correct the value."))
