"""Run suites with Great Expectations."""

import hashlib
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import cache
from threading import Lock
from typing import Any

import pandas as pd
import pyarrow as pa

from gridclock.core.checks import SAMPLE_ROWS, Check
from gridclock.core.errors import InputError, Place
from gridclock.expectations.library import gx, results_of, suite_of
from gridclock.expectations.rules import UNIQUE
from gridclock.expectations.suite import Rule, Suite

REMEMBERED_ROWS = 200_000
"""Beyond this, recognising a column costs more than judging it."""
REMEMBERED_VERDICTS = 20_000
_VERDICTS: dict[bytes, bool] = {}

Sample = tuple[dict[str, str], ...]

_ONE_AT_A_TIME = Lock()
"""A context holds one active batch, which threads would take from each other."""


@dataclass(frozen=True)
class Finding:
    """What one rule found."""

    rule: Rule
    check: Check
    failing: pd.DataFrame
    """Every row that breaks the rule."""

    @property
    def stops_the_run(self) -> bool:
        return self.rule.blocks and not self.check.passed


def validate(suite: Suite) -> list[Finding]:
    """Check every rule. Failing rows take a second pass, which a clean table is spared."""
    if not (rules := list(suite.expanded())):
        return []
    frame = suite.frame.reset_index(drop=True)
    no_rows = frame.iloc[:0]
    return [
        _finding(suite, rule, passed, *((no_rows, ()) if passed else _failure(frame, rule)))
        for rule, passed in zip(rules, _verdicts(frame, rules), strict=True)
    ]


def as_gx_suite(name: str, rules: Iterable[Rule]) -> Any:
    """The rules as an `ExpectationSuite`."""
    gx()  # Before `_expectation` imports it in full.
    return suite_of(name, [_expectation(rule, position) for position, rule in enumerate(rules)])


def _expectation(rule: Rule, position: int) -> Any:
    from great_expectations.expectations.registry import get_expectation_impl
    from great_expectations.util import camel_to_snake

    from gridclock.expectations import custom  # noqa: F401  (It registers its classes.)

    with _blaming_its_file(rule):
        return get_expectation_impl(camel_to_snake(rule.expectation))(
            **rule.arguments,
            description=rule.statement,
            severity="critical" if rule.blocks else "warning",
            meta={"position": position, "remedy": rule.remedy},
            catch_exceptions=False,
        )


@contextmanager
def _blaming_its_file(rule: Rule) -> Iterator[None]:
    """GX raises many kinds of error for an expectation that it cannot use."""
    try:
        yield
    except Exception as error:
        if rule.origin is None or isinstance(error, InputError):
            raise
        problem = f"{rule.expectation} cannot be used: {' '.join(str(error).split())}"
        raise InputError(problem, "Correct it, or remove it.", Place(rule.origin)) from None


def _verdicts(frame: pd.DataFrame, rules: list[Rule]) -> list[bool]:
    """Most stages read the same tables, and a rule gives the same verdict on the same values."""
    if len(frame) > REMEMBERED_ROWS:
        return _judged(frame, rules)
    digest_of = cache(lambda name: _digest(frame[name]))
    keys = [
        _digest_of_all(repr(rule).encode(), *map(digest_of, _looked_at(frame, [rule])))
        for rule in rules
    ]
    found = {key: verdict for key in keys if (verdict := _VERDICTS.get(key)) is not None}
    if new := {key: rule for key, rule in zip(keys, rules, strict=True) if key not in found}:
        found |= zip(new, _judged(frame, list(new.values())), strict=True)
        if len(_VERDICTS) >= REMEMBERED_VERDICTS:
            _VERDICTS.clear()
        _VERDICTS.update(found)
    return [found[key] for key in keys]


def _judged(frame: pd.DataFrame, rules: list[Rule]) -> list[bool]:
    quick = list(map(_quickest, rules))
    results = _run(frame[_looked_at(frame, rules)], quick, {"result_format": "BOOLEAN_ONLY"})
    return [bool(result.success) for result in results]


def _quickest(rule: Rule) -> Rule:
    is_key = rule.expectation == "ExpectCompoundColumnsToBeUnique" and not rule.origin
    return replace(rule, expectation="ExpectKeyToBeUnique") if is_key else rule


def _looked_at(frame: pd.DataFrame, rules: list[Rule]) -> list[str]:
    """The columns that the rules may look at."""
    if any(rule.origin or not rule.columns or "row_condition" in rule.arguments for rule in rules):
        return list(frame.columns)
    return list(dict.fromkeys(name for rule in rules for name in rule.columns))


def _digest(values: pd.Series) -> bytes:
    return _digest_of_all(repr((values.name, str(values.dtype))).encode(), _as_bytes(values))


def _digest_of_all(*contents: bytes) -> bytes:
    digest = hashlib.sha256()
    for content in contents:
        digest.update(content)
    return digest.digest()


def _as_bytes(values: pd.Series) -> Any:
    """Only equal columns give equal bytes."""
    if values.dtype == object or isinstance(values.dtype, pd.CategoricalDtype):
        return pd.util.hash_pandas_object(values, index=False).to_numpy().tobytes()
    batches = pa.table({"": pa.array(values, from_pandas=True)}).combine_chunks().to_batches()
    return batches[0].serialize() if batches else b""


def _finding(
    suite: Suite, rule: Rule, passed: bool, failing: pd.DataFrame, sample: Sample
) -> Finding:
    check = Check(
        table=suite.table,
        statement=rule.statement,
        tool="great_expectations",
        rule=rule.expectation,
        passed=passed,
        blocks=rule.blocks,
        rows=len(suite.frame),
        failing_rows=len(failing),
        sample=sample,
    )
    return Finding(rule, check, failing)


def _failure(frame: pd.DataFrame, rule: Rule) -> tuple[pd.DataFrame, Sample]:
    """The failing rows with a sample of them, or else the figure that was observed."""
    (detail,) = _run(
        frame, [rule], {"result_format": "COMPLETE", "return_unexpected_index_query": False}
    )
    failing = frame.loc[detail.result.get("unexpected_index_list") or []]
    if rule.expectation in UNIQUE:  # The first of equal rows is not the one to remove.
        failing = failing[failing.duplicated(rule.columns)]
    if failing.empty and "observed_value" in detail.result:
        return failing, ({"observed": str(detail.result["observed_value"])},)
    return failing, _sample(failing)


def _sample(failing: pd.DataFrame) -> Sample:
    return tuple(
        {name: str(value) for name, value in row.items() if name[0] != "_" and pd.notna(value)}
        for row in failing.head(SAMPLE_ROWS).to_dict("records")
    )


def _run(frame: pd.DataFrame, rules: list[Rule], result_format: dict[str, object]) -> list[Any]:
    with _ONE_AT_A_TIME, _blaming_its_file(rules[0]):
        results = results_of(as_gx_suite("gate", rules), frame, result_format)
        _raise_what_was_caught(results)
    return sorted(results, key=lambda result: result.expectation_config.meta["position"])


def _raise_what_was_caught(results: list[Any]) -> None:
    """GX reports a metric that it could not work out as a failed expectation."""
    for result in results:
        infos = [result.exception_info or {}, *(result.exception_info or {}).values()]
        for info in infos:
            if isinstance(info, Mapping) and info.get("raised_exception"):
                raise ValueError(info["exception_message"])
