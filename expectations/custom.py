"""Expectation classes for the rules of the field. Importing this registers them with GX.

Each class names a metric, which says for every row whether it passes. A row with an empty cell
fails, unless the expectation's `ignore_row_if` leaves it out.
"""

from collections.abc import Callable
from typing import Any, ClassVar, Literal

import numpy as np
import pandas as pd
from great_expectations.execution_engine import PandasExecutionEngine
from great_expectations.expectations.expectation import (
    ColumnMapExpectation,
    ColumnPairMapExpectation,
    MulticolumnMapExpectation,
)
from great_expectations.expectations.metrics import map_metric_provider as providers

VOLUME_DECIMALS = 9
"""As in dbt, so that both tools judge a gap that lies on the tolerance alike."""

Condition = Callable[..., pd.Series]
Keys = tuple[str, ...]

COLUMN = providers.ColumnMapMetricProvider, providers.column_condition_partial
PAIR = providers.ColumnPairMapMetricProvider, providers.column_pair_condition_partial
COLUMNS = providers.MulticolumnMapMetricProvider, providers.multicolumn_condition_partial


def metric(domain: tuple[Any, Any], *value_keys: str) -> Callable[[Condition], str]:
    """Register a function as a row condition for pandas, and give the metric's name."""
    provider, partial = domain

    def register(condition: Condition) -> str:
        def passes(_: type, *columns: Any, **given: Any) -> pd.Series:
            verdicts = condition(*columns, **{key: given[key] for key in value_keys})
            return verdicts.fillna(False).astype(bool)

        name = f"gridclock.{condition.__name__}"
        members = {"condition_metric_name": name, "condition_value_keys": value_keys}
        type(name, (provider,), members | {"_pandas": partial(PandasExecutionEngine)(passes)})
        return name

    return register


class PairExpectation(ColumnPairMapExpectation):
    """GX leaves the choice about empty cells to each expectation on a pair."""

    ignore_row_if: Literal["both_values_are_missing", "either_value_is_missing", "neither"] = (
        "neither"
    )
    domain_keys: ClassVar[Keys] = (*ColumnPairMapExpectation.domain_keys, "ignore_row_if")


def _each(columns: pd.DataFrame) -> list[pd.Series]:
    return [values for _, values in columns.items()]


@metric(PAIR, "tolerance_mwh", "tolerance_pct")
def volumes_match(
    own: pd.Series, platform: pd.Series, tolerance_mwh: float, tolerance_pct: float
) -> pd.Series:
    allowed = np.maximum(tolerance_mwh, tolerance_pct / 100 * np.maximum(own, platform))
    return (platform - own).round(VOLUME_DECIMALS).abs() <= allowed.round(VOLUME_DECIMALS)


class ExpectVolumesToMatch(PairExpectation):
    """Two volumes differ by at most `tolerance_mwh`, or by `tolerance_pct` of the larger."""

    tolerance_mwh: float
    tolerance_pct: float
    map_metric = volumes_match
    success_keys: ClassVar[Keys] = ("mostly", "tolerance_mwh", "tolerance_pct")


@metric(PAIR, "tolerance")
def within_limit(value: pd.Series, limit: pd.Series, tolerance: float) -> pd.Series:
    return value.abs() <= limit.abs() + tolerance


class ExpectMagnitudeToBeWithinLimit(PairExpectation):
    """A flow or volume (A) is no larger than its limit (B), in either sense."""

    tolerance: float = 0
    map_metric = within_limit
    success_keys: ClassVar[Keys] = ("mostly", "tolerance")


@metric(PAIR)
def differ(one: pd.Series, other: pd.Series) -> pd.Series:
    return (one != other) & one.notna() & other.notna()


class ExpectColumnPairValuesToDiffer(PairExpectation):
    """Two names differ, as the two ends of a border do."""

    map_metric = differ


@metric(PAIR, "longest_s")
def lasts_at_most(start: pd.Series, end: pd.Series, longest_s: float) -> pd.Series:
    return (end - start).dt.total_seconds() <= longest_s


class ExpectIntervalToLastAtMost(PairExpectation):
    """From the start (A) to the end (B) there are `longest_s` seconds at most."""

    longest_s: float
    map_metric = lasts_at_most
    success_keys: ClassVar[Keys] = ("mostly", "longest_s")


@metric(COLUMNS, "tolerance")
def add_up(columns: pd.DataFrame, tolerance: float) -> pd.Series:
    total, *terms = _each(columns)
    return (total - sum(terms)).abs() <= tolerance


class ExpectTermsToAddUp(MulticolumnMapExpectation):
    """The first column is the sum of the others, as in a power balance."""

    tolerance: float = 0
    map_metric = add_up
    success_keys: ClassVar[Keys] = ("mostly", "tolerance")


@metric(COLUMNS, "tolerance")
def between_columns(columns: pd.DataFrame, tolerance: float) -> pd.Series:
    value, low, high = _each(columns)
    return (value >= low - tolerance) & (value <= high + tolerance)


class ExpectValueToLieBetweenColumns(MulticolumnMapExpectation):
    """The first column lies between the second and the third, as a request does in its band."""

    tolerance: float = 0
    map_metric = between_columns
    success_keys: ClassVar[Keys] = ("mostly", "tolerance")


@metric(COLUMNS)
def respects_divisibility(columns: pd.DataFrame) -> pd.Series:
    award, minimum, volume = _each(columns)
    return (award == 0) | ((award > 0) & (award >= minimum) & (award <= volume))


class ExpectAwardToRespectDivisibility(MulticolumnMapExpectation):
    """An award (first) is 0, or lies between its bid's minimum (second) and volume (third)."""

    map_metric = respects_divisibility


@metric(COLUMN, "period_s")
def starts_a_period(time: pd.Series, period_s: float) -> pd.Series:
    return time == time.dt.floor(pd.Timedelta(seconds=period_s))


class ExpectColumnTimesToStartAPeriod(ColumnMapExpectation):
    """Each time is the start of a period of `period_s` seconds: 900 for a market time unit."""

    period_s: float
    map_metric = starts_a_period
    success_keys: ClassVar[Keys] = ("mostly", "period_s")


@metric(COLUMN)
def is_whole(value: pd.Series) -> pd.Series:
    return value == value.round()


class ExpectColumnValuesToBeWhole(ColumnMapExpectation):
    """Each value is a whole number, as the platforms' volumes and limits in MW are."""

    map_metric = is_whole
