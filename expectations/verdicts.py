"""Whether one of gridclock's rules holds. Great Expectations gets only the cells that decide it."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import lru_cache
from typing import Any

import numpy as np
import pandas as pd

from gridclock.expectations.library import expectation_named
from gridclock.expectations.prepared import PreparedExpectation
from gridclock.expectations.suite import Rule
from gridclock.tables.frames import is_rising

ANY_COLUMN = "value"

Values = tuple[Any, ...]


def holds(frame: pd.DataFrame, rule: Rule) -> bool:
    """One thread at a time may call this."""
    name, arguments = rule.expectation, rule.arguments
    if "row_condition" not in arguments:
        if name == "ExpectColumnValuesToBeBetween":
            return _is_in_range(_on_any_column(name, arguments), frame[arguments["column"]])
        if name in DECIDING:
            values = DECIDING[name](frame[arguments["column"]])
            return _verdict(_on_any_column(name, arguments), values)
        if name == "ExpectCompoundColumnsToBeUnique" and arguments["ignore_row_if"] == "never":
            call = _on_any_column("ExpectColumnValuesToBeUnique", {})
            return _verdict(call, _repeats(frame, rule.columns))
    places = [frame.columns.get_loc(column) for column in rule.reads]
    return _prepared(_Call.of(name, arguments)).holds(frame.iloc[:, places])


def _empty_cell(cells: pd.Series) -> Values:
    return (None,) if np.any(cells.array.isna()) else ()


def _extremes(cells: pd.Series) -> Values:
    numbers = cells.to_numpy(float, na_value=np.nan)
    least, most = (bound.reduce(numbers, initial=np.nan) for bound in (np.fmin, np.fmax))
    return () if np.isnan(least) else (float(least), float(most))


def _distinct(cells: pd.Series) -> Values:
    return tuple(cells.array.unique().dropna().tolist())


def _repeats(frame: pd.DataFrame, key: list[str]) -> Values:
    """A key that repeats, as text, twice. Rows in the key's order need no search."""
    if is_rising(frame, key) or not (is_repeat := frame.duplicated(key)).any():
        return ()
    return (repr(frame.loc[is_repeat, key].iloc[0].tolist()),) * 2


DECIDING: dict[str, Callable[[pd.Series], Values]] = {
    "ExpectColumnValuesToNotBeNull": _empty_cell,
    "ExpectColumnValuesToBeInSet": _distinct,
    "ExpectColumnValuesToNotBeInSet": _distinct,
}
"""By expectation, the values that pass if and only if the whole column does."""


@dataclass(frozen=True)
class _Call:
    """An expectation's name and arguments, which a cache can hold."""

    name: str
    spelling: str
    arguments: Mapping[str, Any] = field(compare=False)

    @classmethod
    def of(cls, name: str, arguments: Mapping[str, Any]) -> _Call:
        return cls(name, repr(arguments), arguments)


def _on_any_column(name: str, arguments: Mapping[str, Any]) -> _Call:
    return _Call.of(name, {**arguments, "column": ANY_COLUMN})


def _is_in_range(call: _Call, cells: pd.Series) -> bool:
    """With the widest span that has passed the verdict is the same, and mostly known already."""
    if not (values := _extremes(cells)):
        return _verdict(call, values)
    passed = _widest_passed(call)
    span = min(*values, *passed), max(*values, *passed)
    if verdict := _verdict(call, span):
        passed[:] = span
    return verdict


@lru_cache(maxsize=1024)
def _widest_passed(call: _Call) -> list[Any]:
    return []


@lru_cache(maxsize=1024)
def _verdict(call: _Call, values: Values) -> bool:
    return _prepared(call).holds(pd.DataFrame({ANY_COLUMN: values}))


@lru_cache(maxsize=1024)
def _prepared(call: _Call) -> PreparedExpectation:
    return PreparedExpectation(expectation_named(call.name)(**call.arguments))
