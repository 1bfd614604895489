"""A stage's result and its quality checks, for Prefect's UI.

Artifacts are tables, never Markdown, so that users' text stays text.
"""

import json
from collections.abc import Iterable, Iterator, Sequence
from datetime import datetime

import pandas as pd

from gridclock.core.calendar import Period
from gridclock.core.checks import Check
from gridclock.operations.outcome import outcomes
from gridclock.operations.periods import period_name
from gridclock.operations.status import RunStatus
from gridclock.service.context import RunContext, Table
from gridclock.stages.stage import Stage
from gridclock.store.manifest import Run, Version
from gridclock.store.parts import read_file
from gridclock.store.workspace import Workspace

SHOWN_ROWS = 100


def of_result(run: RunContext, stage: Stage, versions: Sequence[Version]) -> Iterator[Table]:
    if all(version.skipped for version in versions):
        return
    (outcome,) = outcomes(versions)
    published = [{"table": table, "rows": rows} for table, rows in outcome.rows.items()]
    yield Table(f"{stage.name}-published", "What was published.", published)
    main = stage.writes[0]
    files = [p.file for v in versions for p in v.parts if p.table == main and p.file]
    if files:
        head = read_file(run.workspace.root, files[0]).slice(0, SHOWN_ROWS).to_pylist()
        rows = [{name: _text(run, value) for name, value in row.items()} for row in head]
        yield Table(f"{stage.name}-result", f"The first rows of `{main}`.", rows)
    yield from _of_checks(run.workspace, stage.name, versions)


def of_failure(run: RunContext, stage: str, period: Period, since: datetime) -> Iterator[Table]:
    failures = run.workspace.snapshot().failures(period)
    own = [f for f in failures if f.stage == stage and f.written_at >= since]
    return _of_checks(run.workspace, stage, own)


def of_runs(run: RunContext, description: str, runs: Sequence[RunStatus]) -> Iterator[Table]:
    rows = [
        {
            "flow": other.flow,
            "for": period_name(other.slot.period, run.workspace.settings.zone),
            "state": other.state.value,
            "deadline": _text(run, other.deadline),
            "published": _text(run, other.published_at),
            "why": other.reason,
        }
        for other in runs
    ]
    if rows:
        yield Table(f"{run.flow}-runs", description, rows)


def of_comparison(differences: pd.DataFrame, notes: Sequence[str]) -> Iterator[Table]:
    if rows := differences.to_dict("records"):
        yield Table("what-if-differences", "The figures that the change moves.", rows)
    if notes:
        yield Table("what-if-notes", "What was assumed.", [{"note": note} for note in notes])


def checks_of(workspace: Workspace, runs: Iterable[Run]) -> list[Check]:
    """The runs of a batch share their checks."""
    snapshot = workspace.snapshot()
    distinct = {run.checks: run for run in runs}.values()
    return [check for run in distinct for check in snapshot.checks(run)]


def _of_checks(workspace: Workspace, stage: str, runs: Iterable[Run]) -> Iterator[Table]:
    """One row for each rule, the broken ones first."""
    by_rule: dict[tuple[str, str], list[Check]] = {}
    for check in sorted(checks_of(workspace, runs), key=lambda c: (c.passed, not c.blocks)):
        by_rule.setdefault((check.table, check.statement), []).append(check)
    if rows := list(map(_row, by_rule.values())):
        yield Table(f"{stage}-checks", "Expectations and dbt tests.", rows)


def _row(checks: Sequence[Check]) -> dict[str, object]:
    worst = checks[0]
    return {
        "outcome": "passed" if worst.passed else "failed" if worst.blocks else "finding",
        "table": worst.table,
        "check": worst.statement,
        "tool": worst.tool,
        "failing rows": sum(check.failing_rows for check in checks),
        "example": json.dumps(worst.sample[0], ensure_ascii=False) if worst.sample else "",
    }


def _text(run: RunContext, value: object) -> str:
    if isinstance(value, datetime):
        return f"{value.astimezone(run.workspace.settings.zone):%Y-%m-%d %H:%M:%S %Z}"
    return "" if value is None else str(value)
