"""Frames as tables to read: local times, units in the headings, and money to the cent."""

from collections.abc import Callable, Mapping
from decimal import Decimal
from typing import Any

import pandas as pd

from gridclock.analysis.report.content import Heading, Listing
from gridclock.analysis.report.phrases import number, sentences
from gridclock.analysis.report.source import Source
from gridclock.tables.spec import Column

MOST_ROWS = 300
DECIMALS = {"EUR": 2, "EUR/MWh": 2, "EUR/MW": 2, "MWh": 3}
WORDS = {"afrr": "aFRR", "mfrr": "mFRR"}
CODED = ("process", "status", "likely_cause", "item", "kind")
"""Columns of gridclock's own codes. Any other text is shown exactly as it was given."""


def listing(
    source: Source,
    title: str,
    frame: pd.DataFrame,
    columns: Mapping[str, str],
    caption: str = "",
    export: str = "",
    with_total: bool = False,
) -> Listing | None:
    """The `columns` of a frame, under their headings. `export` names the table with every row.

    A listing with a total is never cut short, so that its rows add up.
    """
    if frame.empty:
        return None
    headings = [_heading(frame[name], text) for name, text in columns.items()]
    shown = frame if with_total else frame.head(MOST_ROWS)
    cells = [
        _cells(source, shown[name], heading)
        for name, heading in zip(columns, headings, strict=True)
    ]
    if len(frame) > len(shown):
        caption = sentences(
            caption,
            f"These are the first {MOST_ROWS} of {len(frame):,} rows.",
            export and f"`gridclock export {export} {source.option}` has the data in full.",
        )
    total = _total(frame[list(columns)], headings) if with_total else []
    return Listing(title, headings, list(zip(*cells, strict=True)), caption, total, with_total)


def in_words(code: str) -> str:
    return " ".join(WORDS.get(word, word) for word in code.split("_"))


def _heading(values: pd.Series, text: str) -> Heading:
    unit = Column(values.name, "number", text).unit or ""
    return Heading(text, unit, bool(unit) or pd.api.types.is_integer_dtype(values))


def _cells(source: Source, values: pd.Series, heading: Heading) -> list[str]:
    write = _writer(source, values, heading)
    return ["" if pd.isna(value) else write(value) for value in values]


def _writer(source: Source, values: pd.Series, heading: Heading) -> Callable[[Any], str]:
    if heading.is_number:
        return lambda value: _figure(value, heading)
    if isinstance(values.dtype, pd.DatetimeTZDtype):
        return source.times.at
    if pd.api.types.is_bool_dtype(values):
        return lambda value: "yes" if value else "no"
    return in_words if values.name in CODED else str


def _figure(value: float | Decimal, heading: Heading) -> str:
    return number(value, DECIMALS.get(heading.unit, 1) if heading.unit else 0)


def _total(frame: pd.DataFrame, headings: list[Heading]) -> list[str]:
    sums = (
        _figure(frame[name].sum(), heading) if heading.unit in ("EUR", "MWh") else ""
        for name, heading in zip(frame.columns[1:], headings[1:], strict=True)
    )
    return ["Total", *sums]
