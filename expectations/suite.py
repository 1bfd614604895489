"""Suites as plain data, so that naming one does not cost the import of Great Expectations."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field

import pandas as pd


@dataclass(frozen=True)
class Rule:
    """One expectation, with the words that a user needs when it fails."""

    expectation: str
    """The name of a class in `great_expectations.expectations`."""
    column: str | None
    statement: str
    """What should hold: "A reactance must not be 0"."""
    remedy: str = "Correct the row."
    arguments: Mapping[str, object] = field(default_factory=dict)
    blocks: bool = True
    shown_column: str | None = None
    """The user's column to name in an error, when `column` is derived from it."""


@dataclass(frozen=True)
class Suite:
    """Rules on a frame: a table's rows, perhaps with derived columns, or a summary of them."""

    table: str
    frame: pd.DataFrame
    rules: Sequence[Rule]


def filled(column: str, statement: str, remedy: str = "Fill it in.") -> Rule:
    return Rule("ExpectColumnValuesToNotBeNull", column, statement, remedy)


def between(
    column: str,
    low: float | None,
    high: float | None,
    statement: str,
    remedy: str = "Correct the value.",
) -> Rule:
    """Empty cells pass, so pair it with `filled` where they must not."""
    bounds = {"min_value": low, "max_value": high}
    return Rule("ExpectColumnValuesToBeBetween", column, statement, remedy, bounds)


def among(
    column: str, values: Iterable[object], statement: str, remedy: str = "Correct the value."
) -> Rule:
    return Rule(
        "ExpectColumnValuesToBeInSet", column, statement, remedy, {"value_set": list(values)}
    )


def holds(
    column: str, statement: str, remedy: str = "Correct the row.", shown_column: str | None = None
) -> Rule:
    """A derived flag is true in every row."""
    true = {"value_set": [True]}
    return Rule(
        "ExpectColumnValuesToBeInSet", column, statement, remedy, true, shown_column=shown_column
    )


def has_rows(statement: str, remedy: str) -> Rule:
    return Rule("ExpectTableRowCountToBeBetween", None, statement, remedy, {"min_value": 1})
