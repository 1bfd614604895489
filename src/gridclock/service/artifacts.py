"""Show a stage's result and its quality checks in Prefect's UI.

Artifacts are tables, never Markdown, so that users' text stays text.
"""

import json
from collections.abc import Iterable, Sequence
from datetime import datetime
from pathlib import Path
from typing import Any

from prefect.artifacts import TableArtifact

from gridclock.core.calendar import Period
from gridclock.core.checks import Check
from gridclock.operations.outcome import outcomes
from gridclock.operations.status import RunStatus
from gridclock.stages.stage import Stage
from gridclock.store.manifest import Run, Version
from gridclock.store.parts import read_file
from gridclock.store.workspace import Workspace

SHOWN_ROWS = 100


def show_result(workspace: Workspace, stage: Stage, versions: Sequence[Version]) -> None:
    if all(version.skipped for version in versions):
        return
    (outcome,) = outcomes(versions)
    published = [{"table": table, "rows": rows} for table, rows in outcome.rows.items()]
    _show(stage.name, "published", "What was published.", published)
    main = stage.writes[0]
    files = [p.file for v in versions for p in v.parts if p.table == main and p.file]
    if files:
        head = read_file(workspace.root, files[0]).slice(0, SHOWN_ROWS).to_pylist()
        rows = [{name: _text(value) for name, value in row.items()} for row in head]
        _show(stage.name, "result", f"The first rows of `{main}`.", rows)
    _show_checks(workspace, stage.name, versions)


def show_failure(workspace: Workspace, stage: str, period: Period, since: datetime) -> None:
    failures = workspace.snapshot().failures(period)
    _show_checks(
        workspace, stage, [f for f in failures if f.stage == stage and f.written_at >= since]
    )


def show_runs(flow: str, description: str, runs: Sequence[RunStatus]) -> None:
    if runs:
        _show(flow, "runs", description, [run.as_json() for run in runs])


def show_reports(flow: str, paths: Sequence[Path]) -> None:
    if paths:
        _show(flow, "report", "The quality report.", [{"file": str(path)} for path in paths])


def _show_checks(workspace: Workspace, stage: str, runs: Iterable[Run]) -> None:
    """One row for each rule, the broken ones first. The runs of a batch share their checks."""
    snapshot = workspace.snapshot()
    distinct = {run.checks: run for run in runs}.values()
    checks = [check for run in distinct for check in snapshot.checks(run)]
    by_rule: dict[tuple[str, str], list[Check]] = {}
    for check in sorted(checks, key=lambda check: (check.passed, not check.blocks)):
        by_rule.setdefault((check.table, check.statement), []).append(check)
    if by_rule:
        _show(stage, "checks", "Expectations and dbt tests.", list(map(_row, by_rule.values())))


def _row(checks: Sequence[Check]) -> dict[str, Any]:
    worst = checks[0]
    return {
        "outcome": "passed" if worst.passed else "failed" if worst.blocks else "finding",
        "table": worst.table,
        "check": worst.statement,
        "tool": worst.tool,
        "failing rows": sum(check.failing_rows for check in checks),
        "example": json.dumps(worst.sample[0], ensure_ascii=False) if worst.sample else "",
    }


def _show(stage: str, kind: str, description: str, rows: list[dict[str, Any]]) -> None:
    key = f"{stage}-{kind}".replace("_", "-")
    TableArtifact(key=key, description=description, table=rows).create()


def _text(value: object) -> str:
    return "" if value is None else str(value)
