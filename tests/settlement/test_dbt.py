"""The dbt project's own unit tests, and how gridclock runs it."""

from pathlib import Path
from types import SimpleNamespace

import duckdb
import pandas as pd
import pytest

from gridclock.core.calendar import HOUR, Period
from gridclock.core.errors import QualityError
from gridclock.settings import Settings
from gridclock.stages.stage import Context
from gridclock.transform import build, invocation
from gridclock.transform.database import private_database
from gridclock.transform.project import PROJECT
from gridclock.transform.runner import add_sources
from tests.settlement.made_up import START, cycles


def context(**tables):
    return Context(Period(START, START + HOUR), Settings(), tables)


def test_every_model_builds_and_every_unit_test_passes():
    parsed, before = invocation.manifest(), set(PROJECT.rglob("*"))
    with private_database() as (database, path):
        add_sources(database, {source.name for source in parsed.sources.values()}, context(), {})
        results = invocation.invoke(
            ["build", "--exclude-resource-type=test"], path, parsed=parsed
        ).results
    faults = {r.node.name: r.message for r in results if r.status not in ("pass", "success")}
    assert faults == {}
    assert sum(r.node.resource_type == "unit_test" for r in results) == len(parsed.unit_tests) > 0
    assert set(PROJECT.rglob("*")) == before


def test_every_model_is_documented():
    models = [
        node for node in invocation.manifest().nodes.values() if node.resource_type == "model"
    ]
    assert [model.name for model in models if not model.description] == []


def test_a_failed_data_test_stops_the_build_and_is_kept_with_its_rows(monkeypatch):
    monkeypatch.setenv("DBT_RESOURCE_TYPES", "model")  # To dbt, this means: run no tests.
    too_many = context(afrr_cycles=cycles(pd.date_range(START, periods=900, freq="1s"), "A"))
    with pytest.raises(QualityError, match="at most 225 cycles"):
        build(["published_prices"], too_many)
    (failed,) = [check for check in too_many.checks if not check.passed]
    assert (failed.tool, failed.failing_rows, failed.sample[0]["cycles"]) == ("dbt", 1, "900")


def test_the_databases_of_parallel_workers_fit_the_memory_together(monkeypatch):
    query = "select parse_formatted_bytes(current_setting('memory_limit'))"
    (whole,) = duckdb.connect().sql(query).fetchone()
    monkeypatch.setattr("os.cpu_count", lambda: 4)
    with private_database() as (database, _):
        assert database.sql(query).fetchone()[0] <= max(whole / 4, 2**30)


def test_a_failed_model_stops_the_build():
    beyond_money = context(afrr_cycles=cycles([START], "A", afrr=1e20, price=1e20))
    with pytest.raises(QualityError, match="could not build int_tso_claims"):
        build(["int_tso_claims"], beyond_money)


def test_a_build_sees_nothing_of_the_one_before():
    assert len(build(["stg_afrr_cycles"], context(afrr_cycles=cycles([START], "A"))).popitem()[1])
    assert build(["stg_afrr_cycles"], context())["stg_afrr_cycles"].empty


def test_the_environment_s_dbt_switches_and_the_working_folder_do_not_matter(tmp_path, monkeypatch):
    monkeypatch.setenv("DBT_EMPTY", "true")
    monkeypatch.setenv("DBT_TARGET", "production")
    monkeypatch.chdir(tmp_path)
    built = build(["stg_afrr_cycles"], context(afrr_cycles=cycles([START], "A")))
    assert (len(built["stg_afrr_cycles"]), Path.cwd()) == (1, tmp_path)
    assert list(tmp_path.iterdir()) == []


def test_the_parsed_project_is_kept_and_a_damaged_copy_is_replaced(tmp_path, monkeypatch):
    parsed, calls = invocation.manifest(), SimpleNamespace(count=0)

    def parse(*_, **__):
        calls.count += 1
        return parsed

    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path))
    monkeypatch.setattr(invocation, "invoke", parse)
    in_a_new_process = invocation._manifest.__wrapped__
    in_a_new_process()
    assert (in_a_new_process().nodes.keys(), calls.count) == (parsed.nodes.keys(), 1)
    (kept,) = invocation.cache_folder().iterdir()
    kept.write_bytes(b"damaged")
    in_a_new_process()
    assert (in_a_new_process().nodes.keys(), calls.count) == (parsed.nodes.keys(), 2)


def test_a_build_leaves_nothing_that_slows_the_next():
    from dbt.adapters.base.impl import DEFAULT_BASE_BEHAVIOR_FLAGS

    flags = len(DEFAULT_BASE_BEHAVIOR_FLAGS)
    with private_database() as (database, path):
        add_sources(database, ["afrr_cycles"], context(), {})
        invocation.invoke(["run", "--select=stg_afrr_cycles"], path, parsed=invocation.manifest())
    assert len(DEFAULT_BASE_BEHAVIOR_FLAGS) == flags
    with duckdb.connect(path) as again:
        assert ("gridclock",) not in again.sql("show databases").fetchall()
