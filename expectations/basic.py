"""The expectations that follow from the table registry."""

import sys
from collections.abc import Iterator

import pandas as pd

from gridclock.expectations.suite import Rule, Suite, among, between, filled, holds
from gridclock.tables.frames import Frames, columns_of, is_in_key_order
from gridclock.tables.spec import Column, Table, Timing

FINITE = sys.float_info.max


def basic_suite(table: Table, frame: pd.DataFrame, related: Frames) -> Suite:
    """Keys, empty cells, ranges, choices, and references to those related tables that have rows.

    A row that is marked as defective is left to the stage, which rejects it alone.
    """
    if table.keeps_defects:
        frame = frame[frame["defect"].isna()]
    derived = {"_is_first": is_in_key_order(table, frame) or ~frame.duplicated(list(table.key))}
    key = [name for name in table.key if frame[name].notna().any()] or list(table.key)
    once = f"Each {', '.join(key)} must appear once"
    rules = [holds("_is_first", once, "Remove the repeated row.", key[-1])]
    if table.timing is Timing.INTERVAL:
        derived["_is_ordered"] = frame["end"] > frame["start"]
        rules.append(holds("_is_ordered", "The end must come after the start", shown_column="end"))
    for column in columns_of(table, frame.columns):
        rules += _column_rules(column)
        if (known := _known_values(column, related)) is not None:
            values, name = frame[column.name], f"_is_known_{column.name}"
            derived[name] = values.isna() | values.isin(known)
            rules.append(_reference_rule(name, column))
    return Suite(table.name, frame.assign(**derived), rules)


def _column_rules(column: Column) -> Iterator[Rule]:
    name = column.name
    if not column.nullable and column.default is None:
        yield filled(name, f"`{name}` must not be empty")
    if column.choices:
        yield among(name, column.choices, f"`{name}` must be one of {', '.join(column.choices)}")
    if column.kind == "number":
        low = -FINITE if column.minimum is None else float(column.minimum)
        high = FINITE if column.maximum is None else float(column.maximum)
        yield between(name, low, high, f"`{name}` must be {_range_text(column)}")


def _range_text(column: Column) -> str:
    bounds = {"at least": column.minimum, "at most": column.maximum}
    stated = [f"{words} {bound:g}" for words, bound in bounds.items() if bound is not None]
    return " and ".join(stated) or "a finite number"


def _known_values(column: Column, related: Frames) -> pd.Series | None:
    table, _, name = (column.refers_to or "").partition(".")
    return related[table][name] if table in related and len(related[table]) else None


def _reference_rule(derived: str, column: Column) -> Rule:
    table = str(column.refers_to).partition(".")[0]
    remedy = f"Correct the name, or add it to {table}."
    return holds(derived, f"`{column.name}` must be listed in {table}", remedy, column.name)
