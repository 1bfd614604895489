"""Run suites with Great Expectations."""

import hashlib
from dataclasses import dataclass
from functools import cache
from threading import Lock
from typing import Any

import pandas as pd

from gridclock.core.checks import SAMPLE_ROWS, Check
from gridclock.expectations.suite import Rule, Suite

REMEMBERED_ROWS = 50_000
REMEMBERED_SUITES = 1_000
_VERDICTS: dict[bytes, list[bool]] = {}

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
    if not suite.rules:
        return []
    frame = suite.frame.reset_index(drop=True)
    return [
        _finding(suite.table, frame, rule, passed)
        for rule, passed in zip(suite.rules, _verdicts(frame, list(suite.rules)), strict=True)
    ]


def _verdicts(frame: pd.DataFrame, rules: list[Rule]) -> list[bool]:
    """Most stages read the same small tables, and the same values get the same verdicts."""
    key = _digest(frame, rules) if len(frame) <= REMEMBERED_ROWS else None
    if key and (known := _VERDICTS.get(key)):
        return known
    results = _run(frame, rules, {"result_format": "BOOLEAN_ONLY"})
    verdicts = [bool(result.success) for result in results]
    if len(_VERDICTS) >= REMEMBERED_SUITES:
        _VERDICTS.clear()
    if key:
        _VERDICTS[key] = verdicts
    return verdicts


def _digest(frame: pd.DataFrame, rules: list[Rule]) -> bytes | None:
    """Of all that the rules look at; None if one of them may look at any column."""
    if any(rule.column is None for rule in rules):
        return None
    digest = hashlib.sha256(repr(rules).encode())
    for name in dict.fromkeys(rule.column for rule in rules):
        digest.update(str(frame[name].dtype).encode())
        digest.update(pd.util.hash_pandas_object(frame[name], index=False).to_numpy().tobytes())
    return digest.digest()


def _finding(table: str, frame: pd.DataFrame, rule: Rule, passed: bool) -> Finding:
    failing = frame.iloc[:0]
    if not passed:
        (detail,) = _run(
            frame, [rule], {"result_format": "COMPLETE", "return_unexpected_index_query": False}
        )
        failing = frame.loc[detail.result.get("unexpected_index_list", [])]
    check = Check(
        table=table,
        statement=rule.statement,
        tool="great_expectations",
        rule=rule.expectation,
        passed=passed,
        blocks=rule.blocks,
        rows=len(frame),
        failing_rows=len(failing),
        sample=() if passed else _sample(failing),
    )
    return Finding(rule, check, failing)


def _sample(failing: pd.DataFrame) -> tuple[dict[str, str], ...]:
    return tuple(
        {name: str(value) for name, value in row.items() if name[0] != "_" and pd.notna(value)}
        for row in failing.head(SAMPLE_ROWS).to_dict("records")
    )


def _run(frame: pd.DataFrame, rules: list[Rule], result_format: dict[str, object]) -> list[Any]:
    import great_expectations as gx

    with _ONE_AT_A_TIME:
        definition = _batch_definition()
        expectations = [
            getattr(gx.expectations, rule.expectation)(
                **({"column": rule.column} if rule.column else {}),
                **rule.arguments,
                meta={"position": position},
                catch_exceptions=False,
            )
            for position, rule in enumerate(rules)
        ]
        batch = definition.get_batch(batch_parameters={"dataframe": frame})
        suite = gx.ExpectationSuite(name="gate", expectations=expectations)
        results = batch.validate(suite, result_format=result_format).results
    return sorted(results, key=lambda result: result.expectation_config.meta["position"])


@cache
def _batch_definition() -> Any:
    import great_expectations as gx
    from great_expectations.data_context.types.base import (
        DataContextConfig,
        InMemoryStoreBackendDefaults,
        ProgressBarsConfig,
    )
    from great_expectations.execution_engine import pandas_execution_engine

    # Fingerprinting a frame takes longer than validating it, and the store has its own hashes.
    pandas_execution_engine.HASH_THRESHOLD = 0
    config = DataContextConfig(
        store_backend_defaults=InMemoryStoreBackendDefaults(init_temp_docs_sites=False),
        progress_bars=ProgressBarsConfig(globally=False),
        analytics_enabled=False,
    )
    context = gx.get_context(project_config=config, mode="ephemeral")
    asset = context.data_sources.add_pandas("gridclock").add_dataframe_asset("table")
    return asset.add_batch_definition_whole_dataframe("rows")
