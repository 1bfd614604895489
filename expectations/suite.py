"""Suites as plain data, so that naming one does not cost the import of Great Expectations."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, Self

import pandas as pd

COLUMN_ARGUMENTS = ("column", "column_A", "column_B")


@dataclass(frozen=True)
class Rule:
    """One expectation, with the words that a user needs when it fails. `rules` makes them."""

    expectation: str
    """The name of a class in `great_expectations.expectations`, or in `custom`; or its type."""
    arguments: Mapping[str, Any]
    statement: str
    """What should hold: "A reactance must not be 0"."""
    remedy: str = "Correct the row."
    blocks: bool = True
    shown_column: str | None = None
    """The column to name in an error. Default: the first that the expectation reads."""
    needs_value: bool = False
    """Great Expectations passes a null in a single column, so a not-null check goes with this."""
    origin: str | None = None
    """The file of a user's own rule."""

    @property
    def columns(self) -> list[str]:
        """The columns that the expectation judges; none if it is about the whole table."""
        named = [self.arguments[name] for name in COLUMN_ARGUMENTS if name in self.arguments]
        return [*named, *self.arguments.get("column_list", ())]

    @property
    def reads(self) -> list[str]:
        """Those, and the column that picks its rows."""
        condition = self.arguments.get("row_condition")
        picks = [condition["column"]["name"]] if condition else []
        return list(dict.fromkeys([*self.columns, *picks]))

    @property
    def column(self) -> str | None:
        return self.shown_column or next(iter(self.columns), None)

    def at(self, column: str) -> Self:
        """The same rule, whose error names this column."""
        return replace(self, shown_column=column)

    def or_empty(self) -> Self:
        """The same rule, which a row with an empty cell passes."""
        arguments = dict(self.arguments)
        if "column_A" in arguments:
            arguments["ignore_row_if"] = "either_value_is_missing"
        elif "column_list" in arguments:
            arguments["ignore_row_if"] = "any_value_is_missing"
        return replace(self, arguments=arguments, needs_value=False)

    def where(self, column: str, *values: object) -> Self:
        """The same rule, for the rows that have one of these values."""
        return self._only({"type": "comparison", "operator": "IN", "parameter": [*values]}, column)

    def unless(self, column: str, *values: object) -> Self:
        """The same rule, for the rows that have none of these values."""
        condition = {"type": "comparison", "operator": "NOT_IN", "parameter": [*values]}
        return self._only(condition, column)

    def where_filled(self, column: str) -> Self:
        return self._only({"type": "nullity", "is_null": False}, column)

    def _only(self, condition: dict[str, Any], column: str) -> Self:
        row_condition = condition | {"column": {"name": column}}
        return replace(self, arguments={**self.arguments, "row_condition": row_condition})


@dataclass(frozen=True)
class Suite:
    """Rules on a frame: a table's rows, perhaps with derived figures, or a summary of them."""

    table: str
    frame: pd.DataFrame
    rules: Sequence[Rule]

    def expanded(self) -> Iterator[Rule]:
        """The rules, each after the not-null check that it needs."""
        for rule in self.rules:
            if rule.needs_value:
                kept = {k: v for k, v in rule.arguments.items() if k in ("column", "row_condition")}
                yield replace(rule, expectation="ExpectColumnValuesToNotBeNull", arguments=kept)
            yield rule
