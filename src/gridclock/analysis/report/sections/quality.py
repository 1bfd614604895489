"""The result of every expectation and dbt test, in runs that published and in runs that failed."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from datetime import datetime
from itertools import groupby

import pandas as pd

from gridclock.analysis.report.content import (
    Content,
    Fact,
    Finding,
    Folder,
    Heading,
    Listing,
    Urgency,
)
from gridclock.analysis.report.listings import listing
from gridclock.analysis.report.phrases import sentences, some
from gridclock.analysis.report.source import Source
from gridclock.core.calendar import ALWAYS, local_text
from gridclock.core.checks import Check
from gridclock.core.wording import counted
from gridclock.store.manifest import Failure, Version

TOOLS = {"great_expectations": "Great Expectations", "dbt": "dbt"}
MOST_SAMPLES, MOST_COLUMNS = 25, 9
SAMPLES_OF_A_CHECK = 2
"""A check that fails every day must not crowd the others out of a month's report."""
HEADINGS = (
    Heading("Result"),
    Heading("What should hold"),
    Heading("Tool"),
    Heading("Stages"),
    Heading("Times run", is_number=True),
    Heading("Times failed", is_number=True),
)


@dataclass(frozen=True)
class Fault:
    """One failure of a check, with the run in which it was last seen."""

    check: Check
    run: Version | Failure
    stands: bool
    """False once a later run has taken that one's place."""


@dataclass
class Tally:
    """One check on one table, over all the calculations that made it."""

    runs: int = 0
    stages: dict[str, None] = field(default_factory=dict)
    faults: list[Fault] = field(default_factory=list)

    @property
    def fails(self) -> bool:
        return any(fault.stands for fault in self.faults)

    @property
    def shown(self) -> list[Fault]:
        """The faults that stand or stopped a run; if there are none, the latest."""
        notable = [fault for fault in self.faults if fault.stands or fault.check.blocks]
        return notable or self.faults[-1:]

    @property
    def result(self) -> str:
        return "FAILED" if self.fails else "failed earlier" if self.faults else "passed"


Tallies = dict[tuple[str, str, str], Tally]
"""By table, statement and tool."""


def content(source: Source) -> Content:
    tallies, failed_runs = tally_checks(source), _failed_runs(source)
    if not tallies:
        return Content("No checks have run for this period.", [failed_runs])
    failing = sum(tally.fails for tally in tallies.values())
    tests = sum(tool == "dbt" for _, _, tool in tallies)
    by_check = [_gravest_first(tally.shown) for tally in tallies.values()]
    faults = _gravest_first(fault for own in by_check for fault in own)
    sampled = _gravest_first(fault for own in by_check for fault in own[:SAMPLES_OF_A_CHECK])
    samples = [_sample(source, fault) for fault in sampled[:MOST_SAMPLES]]
    return Content(
        sentences(
            f"{counted(len(tallies) - tests, 'expectation')} and {counted(tests, 'dbt test')} ran "
            f"on {counted(len({table for table, _, _ in tallies}), 'table')}.",
            f"{counted(failing, 'check fails', 'checks fail')} in the latest runs.",
            len(faults) > len(samples) and f"{len(samples)} of {len(faults):,} failures are shown.",
        ),
        [failed_runs, *samples, Folder("Every check, by table", list(_by_table(tallies)))],
        _findings(faults),
        [Fact(f"{len(tallies) - failing:,}", f"of {counted(len(tallies), 'check')} pass")],
    )


def tally_checks(source: Source) -> Tallies:
    """The runs of a batch share one calculation and its checks, which therefore count once."""
    sharing: dict[tuple[str, str], list[Version | Failure]] = {}
    every_run: list[Version | Failure] = [*source.versions, *source.failures]
    for run in every_run:
        if run.checks:
            sharing.setdefault((run.stage, run.checks), []).append(run)
    tallies: Tallies = {}
    for (stage, _), runs in sharing.items():
        for check in source.snapshot.checks(runs[-1]):
            tally = tallies.setdefault((check.table, check.statement, check.tool), Tally())
            tally.runs += 1
            tally.stages[stage] = None
            if not check.passed:
                stands = not all(map(source.is_superseded, runs))
                tally.faults.append(Fault(check, runs[-1], stands))
    return dict(sorted(tallies.items()))


def _gravest_first(faults: Iterable[Fault]) -> list[Fault]:
    return sorted(faults, key=lambda f: (f.stands, f.check.blocks, f.run.written_at), reverse=True)


def _findings(faults: list[Fault]) -> Iterator[Finding]:
    """A check that does not stop its run is told by the section on its subject."""
    if blocking := [fault for fault in faults if fault.stands and fault.check.blocks]:
        check = blocking[0].check
        yield Finding(
            Urgency.ACT,
            f"A failed check stopped {some(fault.run.stage for fault in blocking)}.",
            f"In {check.table}: {_plain(check.statement)}.",
        )


def _plain(statement: str) -> str:
    return statement.replace("`", "").rstrip(".")


def _sample(source: Source, fault: Fault) -> Listing:
    check, run, times = fault.check, fault.run, source.times
    rows = f"{check.failing_rows:,}" + (f" of {check.rows:,}" if check.rows else "")
    period = "" if run.period == ALWAYS else f" for {times.span(run.period.start, run.period.end)}"
    return Listing(
        f"{'Failed' if fault.stands else 'Failed earlier'} in {check.table}: "
        f"{_plain(check.statement)}",
        *_sample_rows(source, check),
        f"Failing rows: {rows}. Found by {TOOLS[check.tool]} in the stage {run.stage}{period}, run "
        f"on {local_text(run.written_at, times.zone)}. "
        + ("It stopped the run." if check.blocks else "This is a finding, and the run went on.")
        + ("" if fault.stands else " A later run has taken its place."),
        is_whole=True,
    )


def _sample_rows(source: Source, check: Check) -> tuple[list[Heading], list[list[str]]]:
    """Rows too wide for the page are turned on their side."""
    names = list(dict.fromkeys(name for row in check.sample for name in row))
    rows = [[_local(source, row.get(name, "")) for name in names] for row in check.sample]
    if len(names) <= MOST_COLUMNS:
        return list(map(Heading, names)), rows
    headings = ["Column", *(f"Failing row {n + 1}" for n in range(len(rows)))]
    return list(map(Heading, headings)), list(map(list, zip(names, *rows, strict=True)))


def _local(source: Source, cell: str) -> str:
    """Samples are kept as text, with their times in UTC."""
    try:
        return source.times.at(datetime.fromisoformat(cell)) if cell.endswith("+00:00") else cell
    except ValueError, OverflowError:
        return cell


def _by_table(tallies: Tallies) -> Iterator[Listing]:
    failed = {table for (table, _, _), tally in tallies.items() if tally.fails}
    failed_first = sorted(tallies.items(), key=lambda item: item[0][0] not in failed)
    for table, group in groupby(failed_first, key=lambda item: item[0][0]):
        own = sorted(group, key=lambda item: (not item[1].fails, not item[1].faults))
        rows = [
            (t.result, _plain(text), TOOLS[tool], some(t.stages), str(t.runs), str(len(t.faults)))
            for (_, text, tool), t in own
        ]
        failing = sum(tally.fails for _, tally in own)
        verdict = f"{failing} of {len(own)} FAILED" if failing else f"{len(own)} pass"
        yield Listing(table, HEADINGS, rows, verdict)


def _failed_runs(source: Source) -> Listing | None:
    times = source.times
    frame = pd.DataFrame(
        {
            "at": local_text(run.written_at, times.zone),
            "stage": run.stage,
            "for": times.span(run.period.start, run.period.end),
            "redone": source.is_superseded(run),
            "error": run.error,
        }
        for run in reversed(source.failures)
    )
    columns = {"at": "At", "stage": "Stage", "for": "For", "redone": "Made good", "error": "Error"}
    return listing(source, "Failed runs", frame, columns, "They published nothing.")
