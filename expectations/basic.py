"""The expectations that follow from the table registry."""

import sys
from collections.abc import Iterator

import numpy as np
import pandas as pd

from gridclock.expectations.rules import among, between, filled, greater, unique
from gridclock.expectations.suite import Rule, Suite
from gridclock.tables.frames import Frames, columns_of
from gridclock.tables.spec import Column, Table, Timing

FINITE = sys.float_info.max


def basic_suite(table: Table, frame: pd.DataFrame, related: Frames) -> Suite:
    """Keys, empty cells, ranges, choices, and references to those related tables that have rows.

    A row that is marked as defective is left to the stage, which rejects it alone.
    """
    if table.keeps_defects:
        frame = frame[frame["defect"].isna()]
    key = [name for name in table.key if not np.all(frame[name].array.isna())] or list(table.key)
    once = f"Each {', '.join(key)} must appear once"
    rules = [unique(table.key, once, "Remove the repeated row.").at(key[-1])]
    if table.timing is Timing.INTERVAL:
        rules.append(greater("end", "start", "The end must come after the start"))
    for column in columns_of(table, frame.columns):
        rules += _column_rules(column)
        rules += _reference_rules(column, related)
    return Suite(table.name, frame, rules)


def _column_rules(column: Column) -> Iterator[Rule]:
    name = column.name
    if not column.nullable and column.default is None:
        yield filled(name, f"`{name}` must not be empty")
    if column.choices:
        statement = f"`{name}` must be one of {', '.join(column.choices)}"
        yield among(name, column.choices, statement).or_empty()
    if column.kind == "number":
        low = -FINITE if column.minimum is None else float(column.minimum)
        high = FINITE if column.maximum is None else float(column.maximum)
        yield between(name, low, high, f"`{name}` must be {_range_text(column)}").or_empty()


def _range_text(column: Column) -> str:
    bounds = {"at least": column.minimum, "at most": column.maximum}
    stated = [f"{words} {bound:g}" for words, bound in bounds.items() if bound is not None]
    return " and ".join(stated) or "a finite number"


def _reference_rules(column: Column, related: Frames) -> Iterator[Rule]:
    table, _, name = (column.refers_to or "").partition(".")
    if table in related and len(related[table]):
        known = related[table][name].dropna().unique()
        statement = f"`{column.name}` must be listed in {table}"
        remedy = f"Correct the name, or add it to {table}."
        yield among(column.name, known, statement, remedy).or_empty()
