"""Suites go out as GX JSON, and a user's own come in the same way."""

import json
import subprocess
import sys

import pytest

from tests.support import gridclock

BIDS = """\
time,bid,product,provider,area,direction,volume_mw,price_eur_mwh
2026-03-10 10:00,a,afrr,,BE,up,5,50
2026-03-10 10:00,b,afrr,,BE,up,5,900
"""
CHEAP = {
    "type": "expect_column_values_to_be_between",
    "kwargs": {"column": "price_eur_mwh", "max_value": 500},
    "description": "A price must be 500 at most",
}


def expect(workspace, table, *expectations):
    path = workspace.root / "expectations" / f"{table}.json"
    path.parent.mkdir(exist_ok=True)
    path.write_text(json.dumps({"name": table, "expectations": expectations}), "utf-8-sig")


def load(workspace):
    (path := workspace.root.parent / "bids.csv").write_text(BIDS)
    return gridclock("load", path, "-w", workspace.root)


def test_exported_suites_run_in_plain_great_expectations(demo, tmp_path):
    import great_expectations as gx

    from gridclock.expectations.library import batch_of

    outcome = gridclock("expectations", "export", tmp_path, "--day", "2026-03-10", "-w", demo.root)
    assert outcome.code == 0, outcome.err
    rows = demo.snapshot().read("afrr_requests").head(50)
    for name, column in [("afrr_requests", "time"), ("stages/control.afrr_requests", "request_mw")]:
        suite = gx.ExpectationSuite(**json.loads((tmp_path / f"{name}.json").read_text()))
        suite.expectations = [e for e in suite.expectations if column in e.json()]
        assert suite.expectations
        assert batch_of(rows).validate(suite).success
        assert not batch_of(rows.assign(**{column: rows[column].shift()})).validate(suite).success


def test_a_critical_expectation_refuses_a_load_at_its_line(workspace):
    expect(workspace, "bids", CHEAP)
    outcome = load(workspace)
    assert outcome.code == 2
    assert "line 3, column price_eur_mwh: A price must be 500 at most" in outcome.err
    assert workspace.snapshot().read("bids").empty


def test_a_warning_is_told_and_the_rows_are_loaded(workspace):
    expect(workspace, "bids", CHEAP | {"severity": "warning"})
    outcome = load(workspace)
    assert (outcome.code, "A price must be 500 at most" in outcome.err) == (0, True)
    assert "finding" in gridclock("expectations", "check", "-w", workspace.root).out


def test_an_expectation_on_a_result_keeps_it_from_being_published(workspace):
    load(workspace)
    kwargs = {"column": "status", "value_set": ["unavailable"]}
    expect(
        workspace,
        "bid_availability",
        {"type": "expect_column_values_to_be_in_set", "kwargs": kwargs},
    )
    outcome = gridclock("run", "filter", "--time", "2026-03-10T10:00", "-w", workspace.root)
    assert (outcome.code, "bid_availability failed a check" in outcome.err) == (1, True)
    assert workspace.snapshot().read("bid_availability").empty


@pytest.mark.parametrize(
    ("table", "expectation", "told"),
    [
        ("bid", CHEAP, "Did you mean bids.json?"),
        ("bids", CHEAP | {"type": "expect_wonders"}, "expect_wonders cannot be used"),
        ("bids", CHEAP | {"kwargs": {"column": "price"}}, 'no column "price"'),
        ("bids", CHEAP | {"kwargs": {"column": "bid", "max_value": 1}}, "cannot be used"),
        ("bids", {"kwargs": {}}, "no expectation suite"),
    ],
)
def test_a_suite_that_cannot_be_used_is_named(workspace, table, expectation, told):
    expect(workspace, table, expectation)
    outcome = load(workspace)
    assert (outcome.code, f"{table}.json" in outcome.err, told in outcome.err) == (2, True, True)


EVERY_TYPE = """
import json, sys
import pandas as pd
from gridclock.core.process import own_the_process
own_the_process()
from gridclock.expectations.library import batch_of, expectation_named

classes = [expectation_named(kind) for kind in sys.argv[1:]]
rising = expectation_named("expect_column_values_to_be_increasing")(column="a")
verdicts = [batch_of(pd.DataFrame({"a": a})).validate(rising).success for a in ([1, 2], [2, 1])]
print(json.dumps([[c.expectation_type for c in classes], verdicts]))
"""
EVERY_TYPE_OF_PLAIN_GX = """
from great_expectations.expectations.registry import list_registered_expectation_implementations
print(*list_registered_expectation_implementations())
"""


def test_the_command_can_use_every_expectation_of_plain_great_expectations():
    kinds = subprocess.check_output([sys.executable, "-c", EVERY_TYPE_OF_PLAIN_GX], text=True)
    found = subprocess.check_output([sys.executable, "-c", EVERY_TYPE, *kinds.split()])
    assert len(kinds.split()) > 50
    assert json.loads(found) == [kinds.split(), [True, False]]
