"""The dbt command, as someone who has cloned the project runs it."""

import json
import os
import shutil
import subprocess

import duckdb
import pytest

from gridclock.transform.compilation import DBT
from gridclock.transform.project import PROJECT, SOURCES, sources_yaml
from gridclock.transform.runner import nodes_behind


def dbt(project, *arguments, **environment):
    command = [*DBT, *arguments]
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


@pytest.fixture
def clone(tmp_path):
    leftovers = shutil.ignore_patterns("target", "logs", "*.duckdb*")
    return shutil.copytree(PROJECT, tmp_path / "dbt", ignore=leftovers)


def artifact(project, name):
    return json.loads((project / "target" / f"{name}.json").read_bytes())


def test_every_model_is_documented_and_builds_and_every_unit_test_passes(clone):
    dbt(clone, "build")
    parsed, results = artifact(clone, "manifest"), artifact(clone, "run_results")["results"]
    assert {result["unique_id"] for result in results} == {*parsed["nodes"], *parsed["unit_tests"]}
    assert {result["status"] for result in results} == {"pass", "success"}
    models = [node for node in parsed["nodes"].values() if node["resource_type"] == "model"]
    assert parsed["unit_tests"]
    assert [model["name"] for model in models if not model["description"]] == []


@pytest.mark.slow
@pytest.mark.parametrize("model", ["tso_settlement", "statements"])
def test_a_stage_runs_the_models_and_tests_that_dbt_would(clone, model):
    selection = ("--indirect-selection=cautious", "--exclude-resource-type=unit_test")
    dbt(clone, "build", "--select", f"+{model}", *selection)
    theirs = [result["compiled_code"] for result in artifact(clone, "run_results")["results"]]
    ours = [node.sql.replace('"memory".', '"gridclock".') for node in nodes_behind([model])]
    assert sorted(ours) == sorted(theirs)


@pytest.mark.slow
def test_dbt_documents_a_clone_and_builds_what_a_workspace_published(clone, demo):
    assert "source:gridclock.gridclock.afrr_cycles" in dbt(clone, "ls")
    dbt(clone, "docs", "generate", "--no-compile")
    assert "afrr_cycles" in (clone / "target" / "catalog.json").read_text()

    before = files(demo.root / "manifests") | files(demo.root / "data")
    dbt(clone, "build", GRIDCLOCK_WORKSPACE=str(demo.root))
    assert files(demo.root / "manifests") | files(demo.root / "data") == before
    with duckdb.connect(clone / "gridclock.duckdb") as built:
        (total,) = built.execute("select sum(amount_eur) from main.provider_settlement").fetchone()
    assert total == demo.snapshot().read("provider_settlement")["amount_eur"].sum() != 0
