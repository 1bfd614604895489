"""What a run did, in a few lines and in local time."""

import textwrap
from collections import Counter
from collections.abc import Iterator, Sequence

from gridclock.core.calendar import DAY, Period
from gridclock.core.wording import counted
from gridclock.engine.staleness import OtherSetting, Staleness
from gridclock.operations.outcome import grouped, outcomes, warnings_of
from gridclock.service.artifacts import checks_of
from gridclock.service.context import RunContext, Table
from gridclock.stages import stage_named
from gridclock.store.manifest import Version
from gridclock.store.parts import read_file
from gridclock.tables import TABLES

VERDICT_COLUMNS = ("status", "level")
"""A result table that has one of these records a decision in each row."""
SHOWN_WARNINGS = 10
LINE_WIDTH = 60


def state_name(run: RunContext) -> str:
    """Of a run that succeeded. Plain `Completed` means that there is nothing to look at."""
    if any(not file.accepted for file in run.files):
        return "FileRejected"
    if run.warnings:
        return "Warnings"
    did_work = run.conclusion or run.files or any(not v.skipped for v in run.versions)
    return "Completed" if did_work else "NothingToDo"


def headline(run: RunContext) -> str:
    rejected = [file.name for file in run.files if not file.accepted]
    stages = outcomes(run.versions)
    published = [stage.stage for stage in stages if not stage.idle]
    idle = next((stage.idle for stage in stages if stage.idle), "")
    sentences = [
        f"Rejected {', '.join(rejected)}." if rejected else "",
        run.conclusion or (f"Published {', '.join(published)}." if published else ""),
        f"Took in {counted(n, 'file')}." if (n := len(run.files) - len(rejected)) else "",
        f"{counted(n, 'warning')}." if (n := len(_other_warnings(run))) else "",
    ]
    if not any(sentences[:3]):
        sentences[1] = f"Nothing to do. {idle}".strip()
    return " ".join(filter(None, sentences))


def tables(run: RunContext, changes: Sequence[str], failure: str | None) -> Iterator[Table]:
    """What may need action comes first, as the UI shows ten rows to a page."""
    lines = [
        ("Run", run.name or run.flow),
        ("Outcome", f"Failed. {failure}" if failure else headline(run)),
        *_settings(run, changes),
        *_files(run, "Rejected file", accepted=False),
        *_warnings(run),
        *_checks(run),
        *_decisions(run),
        *_files(run, "Took in", accepted=True),
        *(("Report", str(path)) for path in run.reports),
    ]
    rows = [  # The UI does not wrap a cell.
        {"about": "" if n else about, "what": piece}
        for about, what in lines
        for n, piece in enumerate(textwrap.wrap(what, LINE_WIDTH, break_long_words=False))
    ]
    yield Table(f"{run.flow}-summary", "What this run did.", rows)


def _files(run: RunContext, about: str, accepted: bool) -> Iterator[tuple[str, str]]:
    return ((about, f"{f.name}: {f.message}") for f in run.files if f.accepted == accepted)


def _decisions(run: RunContext) -> Iterator[tuple[str, str]]:
    for outcome in outcomes(run.versions):
        own = [version for version in run.versions if version.stage == outcome.stage]
        if outcome.idle:
            yield outcome.stage, f"Nothing to do. {outcome.idle}"
            continue
        main, *others = stage_named(outcome.stage).writes
        told = (t for t in others if _verdict_column(t) or t.startswith("rejected_"))
        shown = [main, *(table for table in told if outcome.rows.get(table))]
        for table in shown:
            yield table, _tally(run, own, table, outcome.rows.get(table, 0))
    if published := [version.written_at for version in run.versions if not version.skipped]:
        yield "Published at", run.local_text(max(published))


def _verdict_column(table: str) -> str | None:
    return next((name for name in VERDICT_COLUMNS if name in TABLES[table].names), None)


def _tally(run: RunContext, versions: Sequence[Version], table: str, rows: int) -> str:
    counts: Counter[str] = Counter()
    if column := _verdict_column(table):
        for file in (p.file for v in versions for p in v.parts if p.table == table and p.file):
            counts.update(filter(None, read_file(run.workspace.root, file)[column].to_pylist()))
    verdicts = ", ".join(f"{n:,} {value.replace('_', ' ')}" for value, n in counts.most_common())
    return verdicts or counted(rows, "row")


def _checks(run: RunContext) -> Iterator[tuple[str, str]]:
    checks = checks_of(run.workspace, run.versions)
    if checks:
        yield "Checks", f"{sum(check.passed for check in checks):,} of {len(checks):,} passed."
    for statement in dict.fromkeys(f"{c.table}: {c.statement}." for c in checks if not c.passed):
        yield "Finding", statement


def _settings(run: RunContext, changes: Sequence[str]) -> Iterator[tuple[str, str]]:
    """Those given to this run, and those that differ from each stage's previous run."""
    yield from (("Changed setting", change) for change in changes)
    given = {change.partition("=")[0].strip() for change in changes}
    snapshot = run.workspace.snapshot()
    found: dict[str, OtherSetting] = {}
    for first in {version.stage: version for version in reversed(run.versions)}.values():
        nearby = snapshot.versions(Period(first.period.start - DAY, first.period.end), first.stage)
        earlier = [v for v in nearby if v.written_at < first.started_at and not v.skipped]
        if previous := max(earlier, key=lambda version: version.written_at, default=None):
            staleness = Staleness(snapshot, stage_named(first.stage), run.workspace.settings)
            found |= {other.name: other for other in staleness.other_settings(previous)}
    for name in sorted(found.keys() - given):
        yield "Changed setting", f"In the previous run, {found[name]}."


def _other_warnings(run: RunContext) -> list[str]:
    """A rejected file has a line of its own."""
    rejections = {file.rejection for file in run.files}
    warnings = dict.fromkeys((*run.warnings, *warnings_of(run.versions)))
    return [warning for warning in warnings if warning not in rejections]


def _warnings(run: RunContext) -> Iterator[tuple[str, str]]:
    kinds = grouped(_other_warnings(run))
    yield from (("Warning", warning) for warning in kinds[:SHOWN_WARNINGS])
    if more := len(kinds[SHOWN_WARNINGS:]):
        yield "Warning", f"{more:,} more kinds are in the log."
