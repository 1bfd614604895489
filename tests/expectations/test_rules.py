"""Each rule judges values, says which, and lets no empty cell through unless told to."""

import sys
from datetime import timedelta
from random import Random

import numpy as np
import pandas as pd
import pytest

from gridclock.expectations import rules
from gridclock.expectations.gate import as_gx_suite, validate
from gridclock.expectations.library import batch_of
from gridclock.expectations.matching import mismatches
from gridclock.expectations.suite import Suite
from gridclock.expectations.verdicts import holds
from gridclock.settings import Settings

NAN = np.nan
TIMES = pd.to_datetime(["2026-03-10T10:00Z", "2026-03-10T10:20Z", None])


def failing(rule, **columns):
    findings = validate(Suite("rows", pd.DataFrame(columns), [rule]))
    return sorted({row for finding in findings for row in finding.failing.index})


@pytest.mark.parametrize(
    ("rule", "columns"),
    [
        (rules.between("a", 0, 1, ""), {"a": [1, 2, NAN]}),
        (rules.above("a", 0, ""), {"a": [1, 0, NAN]}),
        (rules.among("a", ["x"], ""), {"a": ["x", "y", None]}),
        (rules.none_of("a", ["y"], ""), {"a": ["x", "y", None]}),
        (rules.whole("a", ""), {"a": [2, 2.5, NAN]}),
        (rules.starts_a_period("a", timedelta(minutes=15), ""), {"a": TIMES}),
        (rules.equal("a", "b", ""), {"a": [1, 1, NAN], "b": [1, 2, NAN]}),
        (rules.differs("a", "b", ""), {"a": ["x", "x", None], "b": ["y", "x", "y"]}),
        (rules.greater("a", "b", ""), {"a": [2, 1, 2], "b": [1, 1, NAN]}),
        (rules.at_most("a", "b", ""), {"a": [1, 2, NAN], "b": [1, 1, 1]}),
        (rules.within_limit("a", "b", 0.1, ""), {"a": [-5.05, -5.2, 1], "b": [5, 5, NAN]}),
        (rules.lasts_at_most(timedelta(minutes=5), ""), {"start": TIMES[0], "end": TIMES}),
        (rules.between_columns("a", "b", "c", ""), {"a": [1, 3, 1], "b": 0, "c": [2, 2, NAN]}),
        (rules.adds_up("a", ["b", "c"], 0.1, ""), {"a": 3, "b": [1, 2, NAN], "c": [2, 2, 3]}),
        (rules.respects_divisibility("a", "b", "c", ""), {"a": [0, 1, NAN], "b": 2, "c": 5}),
    ],
    ids=lambda value: getattr(value, "expectation", ""),
)
def test_a_wrong_value_fails_and_so_does_an_empty_one_unless_it_is_allowed(rule, columns):
    assert failing(rule, **columns) == [1, 2]
    assert failing(rule.or_empty(), **columns) == [1]


def test_a_condition_limits_a_rule_to_some_rows():
    rule, columns = rules.above("a", 0, ""), {"a": [0, NAN, 0, 1], "kind": ["x", "x", None, "y"]}
    assert failing(rule.where("kind", "x"), **columns) == [0, 1]
    assert failing(rule.unless("kind", "x"), **columns) == [2]
    assert failing(rule.where_filled("kind"), **columns) == [0, 1]


def test_of_equal_keys_the_later_row_is_at_fault_also_where_a_part_is_empty():
    assert failing(rules.unique(["a", "b"], "", ""), a=[1, 2, 1], b=[NAN, 1, NAN]) == [2]


def test_a_failed_aggregate_shows_the_figure_that_was_observed():
    suite = Suite("rows", pd.DataFrame({"a": [1.0, 2.0]}), [rules.sums_to("a", 0, 0.1, "")])
    assert [f.check.sample for f in validate(suite) if f.stops_the_run] == [({"observed": "3.0"},)]


def test_a_mismatch_exceeds_both_tolerances_and_shows_both_volumes():
    own, platform = [1.0, 1.0, 100.0, 100.0, NAN], [1.1, 1.11, 100.5, 100.51, 1.0]
    volumes = pd.DataFrame({"own_mwh": own, "platform_mwh": platform})
    no_own, no_platform, gap = validate(mismatches("volume_matches", volumes, Settings()))
    assert [list(f.failing.index) for f in (no_own, no_platform, gap)] == [[4], [], [1, 3]]
    assert gap.check.sample[0] == {"own_mwh": "1.0", "platform_mwh": "1.11"}
    assert not gap.stops_the_run


CELLS = {
    "number": ("float64", [-np.inf, -1.0, 0.0, 0.5, 1.0, 2.0, np.inf, None]),
    "count": ("Int64", [-1, 0, 1, 2, None]),
    "text": ("str", ["x", "y", "", None]),
    "flag": ("boolean", [True, False, None]),
}
QUICK_RULES = [
    *(rules.filled(name, "") for name in CELLS),
    *(rules.between(name, 0, 1, "") for name in ("number", "count")),
    rules.between("number", -sys.float_info.max, sys.float_info.max, ""),
    rules.above("count", 0, ""),
    rules.above("number", 0, "").where("text", "x"),
    rules.among("text", ["x", ""], ""),
    rules.among("count", [0, 1], ""),
    rules.among("flag", [True], ""),
    rules.none_of("text", ["y"], ""),
    rules.unique(["text"], "", ""),
    rules.unique(["text", "number"], "", ""),
    rules.unique(["flag", "count"], "", ""),
    rules.differs("number", "count", "").or_empty(),
    rules.sums_to("count", 1, 0.5, ""),
    rules.covers("text", ["x"], ""),
    rules.row_count(2, ""),
]


@pytest.mark.parametrize("rule", QUICK_RULES, ids=lambda rule: rule.expectation)
def test_the_deciding_cells_give_the_verdict_of_a_whole_validation(rule):
    random, (expectation,) = Random(1), as_gx_suite("rule", [rule]).expectations
    seen = set()
    for _ in range(25):
        length = random.randint(1, 5)
        frame = pd.DataFrame(
            {n: pd.array(random.choices(pool, k=length), kind) for n, (kind, pool) in CELLS.items()}
        )
        seen.add(verdict := holds(frame, rule))
        assert verdict == batch_of(frame).validate(expectation).success, frame
    assert seen == {True, False}
