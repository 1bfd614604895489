"""Run suites with Great Expectations."""

from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from threading import Lock
from typing import Any

import pandas as pd

from gridclock.core.checks import SAMPLE_ROWS, Check
from gridclock.core.errors import InputError, Place
from gridclock.expectations.library import batch_of, expectation_named, suite_of
from gridclock.expectations.rules import UNIQUE
from gridclock.expectations.suite import Rule, Suite
from gridclock.expectations.verdicts import holds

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
    frame = suite.frame.reset_index(drop=True)
    nothing = frame.iloc[:0], ()
    verdicts = ((rule, _holds(frame, rule)) for rule in suite.expanded())
    return [
        _finding(suite, rule, passed, *(nothing if passed else _failure(frame, rule)))
        for rule, passed in verdicts
    ]


def as_gx_suite(name: str, rules: Iterable[Rule]) -> Any:
    """The rules as an `ExpectationSuite`."""
    return suite_of(name, list(map(_expectation, rules)))


def _expectation(rule: Rule) -> Any:
    with _blaming_its_file(rule):
        return expectation_named(rule.expectation)(
            **rule.arguments,
            description=rule.statement,
            severity="critical" if rule.blocks else "warning",
            meta={"remedy": rule.remedy},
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


def _holds(frame: pd.DataFrame, rule: Rule) -> bool:
    """A user's rule may be any expectation, so it goes GX's whole way."""
    if rule.origin:
        return bool(_result(frame, rule, {"result_format": "BOOLEAN_ONLY"}).success)
    with _ONE_AT_A_TIME:
        return holds(frame, rule)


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
    detail = _result(
        frame, rule, {"result_format": "COMPLETE", "return_unexpected_index_query": False}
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


def _result(frame: pd.DataFrame, rule: Rule, result_format: dict[str, object]) -> Any:
    with _ONE_AT_A_TIME, _blaming_its_file(rule):
        result = batch_of(frame).validate(_expectation(rule), result_format=result_format)
        _raise_what_was_caught(result)
    return result


def _raise_what_was_caught(result: Any) -> None:
    """GX reports a metric that it could not work out as a failed expectation."""
    for info in (result.exception_info or {}, *(result.exception_info or {}).values()):
        if isinstance(info, Mapping) and info.get("raised_exception"):
            raise ValueError(info["exception_message"])
