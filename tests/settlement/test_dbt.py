"""How a stage runs the dbt project."""

import shutil
import subprocess
import sys
from pathlib import Path

import duckdb
import pandas as pd
import pytest

from gridclock.core.calendar import HOUR, Period
from gridclock.core.errors import QualityError
from gridclock.settings import Settings
from gridclock.stages.stage import Context
from gridclock.transform import build, compilation
from gridclock.transform.database import private_database
from gridclock.transform.project import PROJECT
from tests.settlement.made_up import START, cycles


def context(**tables):
    return Context(Period(START, START + HOUR), Settings(), tables)


def test_a_failed_data_test_stops_the_build_and_is_kept_with_its_rows():
    too_many = context(afrr_cycles=cycles(pd.date_range(START, periods=900, freq="1s"), "A"))
    with pytest.raises(QualityError, match="at most 225 cycles"):
        build(["published_prices"], too_many)
    (failed,) = [check for check in too_many.checks if not check.passed]
    assert (failed.tool, failed.failing_rows, failed.sample[0]["cycles"]) == ("dbt", 1, "900")


def test_the_databases_of_parallel_workers_fit_the_memory_together(monkeypatch):
    query = "select parse_formatted_bytes(current_setting('memory_limit'))"
    (whole,) = duckdb.connect().execute(query).fetchone()
    monkeypatch.setattr("os.cpu_count", lambda: 4)
    monkeypatch.setattr("gridclock.transform.database._IDLE", [])
    with private_database() as database:
        assert database.execute(query).fetchone()[0] <= max(whole / 4, 2**30)


def test_a_failed_model_stops_the_build():
    beyond_money = context(afrr_cycles=cycles([START], "A", afrr=1e20, price=1e20))
    with pytest.raises(QualityError, match="could not build int_tso_claims"):
        build(["int_tso_claims"], beyond_money)


def test_a_half_goes_away_from_zero_whichever_side_its_float_lies_on():
    halves = {0.7422135: 0.742214, 0.7437135: 0.743714, -0.7415885: -0.741589}
    with private_database() as database:
        for half, expected in halves.items():
            assert (
                database.execute("select round_to(?::double, 6)", [half]).fetchone()[0] == expected
            )
    texts = (path.read_text() for path in (PROJECT / "models").rglob("*.sql"))
    assert not any("round(" in text for text in texts)


FORKING = """
import os
from gridclock.transform.database import private_database

def answer():
    with private_database() as database:
        return database.execute("select 7").fetchone()[0]

answer()
if (child := os.fork()) == 0:
    os._exit(answer())
print(os.waitstatus_to_exitcode(os.waitpid(child, 0)[1]), answer())
"""


def test_a_program_can_fork_after_a_build():
    done = subprocess.run([sys.executable, "-c", FORKING], capture_output=True, text=True)
    assert done.stdout == "7 7\n"


def test_a_build_sees_nothing_of_the_one_before():
    assert len(build(["stg_afrr_cycles"], context(afrr_cycles=cycles([START], "A"))).popitem()[1])
    assert build(["stg_afrr_cycles"], context())["stg_afrr_cycles"].empty


def test_the_environment_s_dbt_switches_and_the_working_folder_do_not_matter(tmp_path, monkeypatch):
    usual, before = compilation.compiled_project(), set(PROJECT.rglob("*"))
    monkeypatch.setenv("DBT_RESOURCE_TYPES", "model")  # To dbt, this means: run no tests.
    monkeypatch.setenv("DBT_EMPTY", "true")
    monkeypatch.setenv("DBT_TARGET", "production")
    monkeypatch.chdir(tmp_path)
    assert compilation.compile_project() == usual
    assert (list(Path.cwd().iterdir()), set(PROJECT.rglob("*"))) == ([], before)


def test_the_compiled_project_is_kept_and_a_damaged_copy_is_replaced(tmp_path, monkeypatch):
    nodes, calls = compilation.compiled_project(), []
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path))
    monkeypatch.setattr(compilation, "compile_project", lambda: calls.append(1) or nodes)
    in_a_new_process = compilation._kept_or_compiled.__wrapped__
    in_a_new_process()
    assert (in_a_new_process(), len(calls)) == (nodes, 1)
    (kept,) = compilation.cache_folder().iterdir()
    kept.write_bytes(kept.read_bytes().replace(b"/ 900", b"/ 901"))
    assert (in_a_new_process(), len(calls)) == (nodes, 2)
    assert (in_a_new_process(), len(calls)) == (nodes, 2)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("sql", "message"),
    [
        ("{{ config(post_hook='select 1') }} select 1", "cannot run mine with this post-hook"),
        ("from {{ ref('absent') }}", "(?s)could not compile.*absent"),
    ],
)
def test_a_model_that_a_stage_cannot_run_as_dbt_would_is_refused(tmp_path, sql, message):
    (tmp_path / "models" / "staging").mkdir(parents=True)
    (tmp_path / "models" / "staging" / "mine.sql").write_text(sql)
    for name in ("dbt_project.yml", "profiles.yml"):
        shutil.copy(PROJECT / name, tmp_path)
    with pytest.raises(QualityError, match=message):
        compilation.compile_project(tmp_path)
