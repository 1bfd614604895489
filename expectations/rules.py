"""The rules that suites are written in. Each is one expectation, GX's own or one of `custom`.

An empty cell fails every rule on values, unless the rule is made with `.or_empty()`.
"""

from collections.abc import Iterable, Mapping, Sequence
from datetime import timedelta
from typing import Any

from gridclock.expectations.suite import Rule

CORRECT_VALUE, CORRECT_ROW = "Correct the value.", "Correct the row."
UNIQUE = ("ExpectColumnValuesToBeUnique", "ExpectCompoundColumnsToBeUnique")


def filled(column: str, statement: str, remedy: str = "Fill it in.") -> Rule:
    return Rule("ExpectColumnValuesToNotBeNull", {"column": column}, statement, remedy)


def blank(column: str, statement: str, remedy: str = "Leave it empty.") -> Rule:
    return Rule("ExpectColumnValuesToBeNull", {"column": column}, statement, remedy)


def between(
    column: str, low: float | None, high: float | None, statement: str, remedy: str = CORRECT_VALUE
) -> Rule:
    bounds = {"min_value": low, "max_value": high}
    return _on_column("ExpectColumnValuesToBeBetween", column, bounds, statement, remedy)


def above(column: str, low: float, statement: str, remedy: str = CORRECT_VALUE) -> Rule:
    bound = {"min_value": low, "strict_min": True}
    return _on_column("ExpectColumnValuesToBeBetween", column, bound, statement, remedy)


def among(
    column: str, values: Iterable[object], statement: str, remedy: str = CORRECT_VALUE
) -> Rule:
    allowed = {"value_set": list(values)}
    return _on_column("ExpectColumnValuesToBeInSet", column, allowed, statement, remedy)


def none_of(
    column: str, values: Iterable[object], statement: str, remedy: str = CORRECT_VALUE
) -> Rule:
    barred = {"value_set": list(values)}
    return _on_column("ExpectColumnValuesToNotBeInSet", column, barred, statement, remedy)


def whole(column: str, statement: str) -> Rule:
    return _on_column("ExpectColumnValuesToBeWhole", column, {}, statement, CORRECT_VALUE)


def starts_a_period(
    column: str, period: timedelta, statement: str, remedy: str = "Correct the time."
) -> Rule:
    length = {"period_s": period.total_seconds()}
    return _on_column("ExpectColumnTimesToStartAPeriod", column, length, statement, remedy)


def unique(columns: Sequence[str], statement: str, remedy: str) -> Rule:
    if len(columns) == 1:
        return Rule(UNIQUE[0], {"column": columns[0]}, statement, remedy)
    return on_columns(UNIQUE[1], columns, {}, statement, remedy).at(columns[-1])


def equal(one: str, other: str, statement: str, remedy: str = CORRECT_ROW) -> Rule:
    return on_pair("ExpectColumnPairValuesToBeEqual", one, other, {}, statement, remedy)


def differs(one: str, other: str, statement: str, remedy: str = CORRECT_ROW) -> Rule:
    return on_pair("ExpectColumnPairValuesToDiffer", one, other, {}, statement, remedy)


def greater(one: str, other: str, statement: str, remedy: str = CORRECT_ROW) -> Rule:
    return on_pair("ExpectColumnPairValuesAToBeGreaterThanB", one, other, {}, statement, remedy)


def at_most(column: str, bound: str, statement: str, remedy: str = CORRECT_ROW) -> Rule:
    """Exactly. For calculated figures, `within_limit` has a tolerance."""
    name = "ExpectColumnPairValuesAToBeGreaterThanB"
    return on_pair(name, bound, column, {"or_equal": True}, statement, remedy).at(column)


def within_limit(column: str, limit: str, tolerance: float, statement: str) -> Rule:
    """In either sense: the sign of the value is ignored."""
    slack = {"tolerance": tolerance}
    return on_pair("ExpectMagnitudeToBeWithinLimit", column, limit, slack, statement)


def lasts_at_most(longest: timedelta, statement: str) -> Rule:
    length = {"longest_s": longest.total_seconds()}
    return on_pair("ExpectIntervalToLastAtMost", "start", "end", length, statement).at("end")


def between_columns(column: str, low: str, high: str, statement: str, tolerance: float = 0) -> Rule:
    name, slack = "ExpectValueToLieBetweenColumns", {"tolerance": tolerance}
    return on_columns(name, [column, low, high], slack, statement)


def adds_up(total: str, terms: Sequence[str], tolerance: float, statement: str) -> Rule:
    return on_columns("ExpectTermsToAddUp", [total, *terms], {"tolerance": tolerance}, statement)


def respects_divisibility(award: str, minimum: str, volume: str, statement: str) -> Rule:
    return on_columns("ExpectAwardToRespectDivisibility", [award, minimum, volume], {}, statement)


def has_rows(statement: str, remedy: str) -> Rule:
    return Rule("ExpectTableRowCountToBeBetween", {"min_value": 1}, statement, remedy)


def row_count(count: int, statement: str) -> Rule:
    return Rule("ExpectTableRowCountToEqual", {"value": count}, statement)


def sums_to(column: str, total: float, tolerance: float, statement: str) -> Rule:
    bounds = {"min_value": total - tolerance, "max_value": total + tolerance}
    return _on_column("ExpectColumnSumToBeBetween", column, bounds, statement, CORRECT_ROW)


def covers(column: str, values: Iterable[object], statement: str) -> Rule:
    """Each of the values occurs in the column."""
    arguments = {"column": column, "value_set": list(values)}
    return Rule("ExpectColumnDistinctValuesToContainSet", arguments, statement)


def on_pair(
    expectation: str,
    one: str,
    other: str,
    arguments: Mapping[str, Any],
    statement: str,
    remedy: str = CORRECT_ROW,
) -> Rule:
    pair = {"column_A": one, "column_B": other, "ignore_row_if": "neither"}
    return Rule(expectation, {**pair, **arguments}, statement, remedy)


def on_columns(
    expectation: str,
    columns: Sequence[str],
    arguments: Mapping[str, Any],
    statement: str,
    remedy: str = CORRECT_ROW,
) -> Rule:
    listed = {"column_list": list(columns), "ignore_row_if": "never"}
    return Rule(expectation, {**listed, **arguments}, statement, remedy)


def _on_column(
    expectation: str, column: str, arguments: Mapping[str, Any], statement: str, remedy: str
) -> Rule:
    return Rule(expectation, {"column": column, **arguments}, statement, remedy, needs_value=True)
