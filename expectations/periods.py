"""Rows that are summed as energy must each stand for one period of a known length."""

from collections.abc import Iterator
from datetime import timedelta

from gridclock.expectations.rules import starts_a_period, unique
from gridclock.expectations.suite import Suite
from gridclock.tables import TABLES
from gridclock.tables.frames import Frames


def on_the_step(tables: Frames, table: str, step: timedelta, name: str) -> Iterator[Suite]:
    """Every row starts a whole step. One row for each distinct time is enough to tell."""
    if len(rows := tables[table].drop_duplicates("time")):
        remedy = f"Give one row for each {name}, with the time at which it starts."
        rule = starts_a_period("time", step, f"`time` must be the start of a {name}", remedy)
        yield Suite(table, rows, [rule])


def once_a_step(tables: Frames, table: str, step: timedelta, name: str) -> Iterator[Suite]:
    """No series has two rows in one step. Only steps with several distinct times can."""
    rows = tables[table]
    steps = rows["time"].drop_duplicates().dt.floor(step)
    if not steps.is_unique:
        rule = unique(
            [*TABLES[table].series, "period"],
            f"A row stands for {name}, so rows of one series must lie that far apart",
            f"Average the rows to one every {name}.",
        )
        yield Suite(table, rows.assign(period=rows["time"].dt.floor(step)), [rule.at("time")])
