"""What keeps a month from being booked, and what to do about it."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby
from zoneinfo import ZoneInfo

import pandas as pd

from gridclock.core.calendar import DAY, Period, day_of, local_text, month_period
from gridclock.core.wording import counted
from gridclock.operations.closing.upstream import StaleRun
from gridclock.operations.intake.plausibility import Finding
from gridclock.operations.periods import span_name
from gridclock.store.snapshot import Snapshot

MOST_LISTED = 40
"""Of each kind. It lets every day of a month be named."""

REMEDIES = {
    "time_zone": "Put `time_zone` in gridclock.toml back to what it was.",
    "inbox": "Let them arrive, mend them or remove them, and run this again.",
    "stale": (
        "These ran before delivery, so closing does not repeat them. Either undo the change (in "
        "gridclock.toml, by `gridclock unload`, or by loading with --from or --known-at), or rerun "
        "them: `gridclock catch-up --from {first} --to {last} --no-outbox`."
    ),
    "finding": (
        "Load corrected files, `gridclock unload` the wrong ones, or, if they are right, "
        "`gridclock month accept {month} --name NAME --reason REASON`."
    ),
    "missing_day": "Load or replay the missing cycles.",
    "unmatched_day": "Load the platform's volumes and our cycles, and check [matching].",
    "investigation": "Use `gridclock resolve`, or load corrected files.",
    "unpriced": "Load the missing prices or bids, or use `gridclock month price {month}`.",
    "missing_delivery": (
        "Load afrr_delivery or afrr_measurements; a row of 0 says that nothing was delivered. To "
        "pay them later by a correction, set require_deliveries = false under [settlement]."
    ),
}


@dataclass(frozen=True)
class Blocker:
    kind: str
    text: str
    period: Period | None = None
    """The runs to repeat."""


def of_statements(snapshot: Snapshot, period: Period) -> pd.DataFrame:
    """`month_blockers` as last calculated, less the investigations that have ended since."""
    found = snapshot.read("month_blockers", period)
    if not (is_case := found["kind"] == "investigation").any():
        return found
    cases = snapshot.read("investigations", period).loc[lambda f: f["status"] == "open"]
    names = cases["area"] + ", " + cases["process"] + " " + cases["direction"]
    named = found["detail"].str.rpartition(": ")[0]
    is_open = pd.MultiIndex.from_arrays([found["time"], named]).isin(
        list(zip(cases["time"], names, strict=True))
    )
    return found[~is_case | is_open]


def calculated(snapshot: Snapshot, month: Period, zone: ZoneInfo) -> Iterator[Blocker]:
    for row in of_statements(snapshot, month).itertuples():
        when = local_text if row.kind == "investigation" else day_of
        yield Blocker(row.kind, f"{when(row.time, zone)}, {row.detail}")


def stale(runs: Iterable[StaleRun], zone: ZoneInfo) -> Iterator[Blocker]:
    for (stage, reason), alike in groupby(runs, key=lambda run: (run.stage, run.reason)):
        slots = [run.slot for run in alike]
        count, period = (
            counted(len(slots), "run"),
            Period(slots[0].period.start, slots[-1].period.end),
        )
        text = f"{stage} is stale for {span_name(slots, zone)} ({count}): {reason}."
        yield Blocker("stale", text, period)


def unaccepted(findings: Iterable[Finding], snapshot: Snapshot, month: Period) -> list[Finding]:
    """An acceptance covers the rows that it saw. More of them, or a new extreme, block again."""
    rows = snapshot.read("acceptances", month)[["table_name", "problem", "row_count"]]
    accepted = set(rows.itertuples(index=False, name=None))
    return [f for f in findings if f.blocks and (f.table, f.problem, f.rows) not in accepted]


def booked_in_another_zone(snapshot: Snapshot, month: Period, zone: ZoneInfo) -> Iterator[Blocker]:
    """Another zone moves the month's start, so that its closing would be overlooked."""
    events = snapshot.read("month_events", Period(month.start - DAY, month.end + DAY))
    for start in events["time"].unique():
        if month_period(day_of(start, zone), zone).start != start:
            text = f"A month was closed as starting at {local_text(start, zone)}."
            yield Blocker("time_zone", text)


def describe(blockers: Sequence[Blocker], month: str, zone: ZoneInfo) -> Iterator[str]:
    """Each kind, listed and followed by its remedy."""
    days = [day for b in blockers if b.period for day in b.period.days(zone)]
    words = {"month": month, "first": min(days, default=""), "last": max(days, default="")}
    for kind in dict.fromkeys([*REMEDIES, *(blocker.kind for blocker in blockers)]):
        if texts := [blocker.text for blocker in blockers if blocker.kind == kind]:
            yield from listed(texts)
            yield REMEDIES.get(kind, "Load what is missing.").format(**words)


def listed(lines: list[str]) -> list[str]:
    more = [f"and {len(lines) - MOST_LISTED} more."] if lines[MOST_LISTED:] else []
    return [f"  {line}" for line in lines[:MOST_LISTED] + more]
