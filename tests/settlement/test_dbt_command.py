"""The dbt command, as someone who has cloned the project runs it."""

import os
import shutil
import subprocess
import sys

import duckdb
import pytest

from gridclock.transform.project import PROJECT, SOURCES, sources_yaml


def dbt(project, *arguments, **environment):
    command = [sys.executable, "-c", "from dbt.cli.main import cli; cli()", *arguments]
    run = subprocess.run(
        command,
        cwd=project,
        env=os.environ | environment,
        capture_output=True,
        text=True,
        check=False,
    )
    assert run.returncode == 0, run.stdout + run.stderr
    return run.stdout


def files(folder):
    return {path: path.stat().st_mtime_ns for path in folder.rglob("*") if path.is_file()}


def test_the_committed_sources_are_current():
    is_current = SOURCES.read_text(encoding="utf-8") == sources_yaml()
    assert is_current, "Run `python -m gridclock.reference`."


@pytest.mark.slow
def test_dbt_documents_a_clone_and_builds_what_a_workspace_published(tmp_path, demo):
    leftovers = shutil.ignore_patterns("target", "logs", "*.duckdb*")
    shutil.copytree(PROJECT, tmp_path, ignore=leftovers, dirs_exist_ok=True)
    assert "source:gridclock.gridclock.afrr_cycles" in dbt(tmp_path, "ls")
    dbt(tmp_path, "docs", "generate", "--no-compile")
    assert "afrr_cycles" in (tmp_path / "target" / "catalog.json").read_text()

    before = files(demo.root / "manifests") | files(demo.root / "data")
    dbt(tmp_path, "build", GRIDCLOCK_WORKSPACE=str(demo.root))
    assert files(demo.root / "manifests") | files(demo.root / "data") == before
    with duckdb.connect(tmp_path / "gridclock.duckdb") as built:
        (total,) = built.sql("select sum(amount_eur) from main.provider_settlement").fetchone()
    assert total == demo.snapshot().read("provider_settlement")["amount_eur"].sum() != 0
