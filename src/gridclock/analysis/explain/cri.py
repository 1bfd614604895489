"""Why a zone has its CRI level."""

from collections.abc import Iterator
from datetime import datetime

from gridclock.analysis.explain.chain import Explanation, Step
from gridclock.analysis.explain.evidence import Record, Rows
from gridclock.analysis.explain.quantities import figure, listed, mw
from gridclock.analysis.explain.suggestions import not_found
from gridclock.core.calendar import HOUR, INSTANT, Period, floor, local_text
from gridclock.core.errors import InputError
from gridclock.stages.cri import electrical_zones
from gridclock.store.workspace import Workspace

DIRECTIONS = ("up", "down")

ISSUERS = ("cri", "cri_update")


def explain_cri(
    workspace: Workspace,
    zone: str,
    time: datetime,
    direction: str | None = None,
    as_of: datetime | None = None,
) -> Explanation:
    """The level in force at a time, in both directions unless one is named."""
    if direction not in (None, *DIRECTIONS):
        raise InputError(f'There is no direction "{direction}".', "Choose from: up, down.")
    record = Record(workspace, Period(time, time + INSTANT))
    levels = record.now("cri", as_of=as_of).where(cri_zone=zone).at(time)
    if not levels and as_of and record.now("cri").where(cri_zone=zone):
        raise InputError(
            f"No CRI for that time was known at {local_text(as_of, record.zone)}.",
            "Give a later moment, or none.",
        )
    if not levels:
        raise not_found(record, "CRI for the zone", zone, {"cri": "cri_zone"}, "cri-day-ahead")
    chosen = [
        row for d in DIRECTIONS if direction in (None, d) for row in levels.where(direction=d)
    ]
    if not chosen:
        raise InputError(f"{zone} has no {direction}ward level then.", "Leave out the direction.")
    steps = [step for row in chosen for step in (level_step(row), *_other_issues(row, time))]
    subject = f"CRI of {zone}, {local_text(time, record.zone)}"
    return record.explanation(subject, steps, [row.run for row in chosen])


def level_step(level: Rows) -> Step:
    """One row of `cri`, with the calculation behind it if it was computed."""
    record, run = level.record, level.run
    issued = level["issued_at"] or run.effective_at
    text = (
        f"From {record.clock(level['time'])}, {level['cri_zone']} is {_in_words(level)} "
        f"{level['direction']}ward{f' (CRI of {record.clock(issued)})' if issued else ''}."
    )
    if run.is_supplied:
        return level.step(f"{text} This level was supplied, not calculated.")
    return level.step(text, *_limit(level), *_grid(level))


def _in_words(level: Rows) -> str:
    has_cap = level["level"] == "medium" and level["cap_mw"] is not None
    return f"medium with a cap of {mw(abs(level['cap_mw']))}" if has_cap else str(level["level"])


def _limit(level: Rows) -> Iterator[Step]:
    if level["branch"] is None:
        yield Step("No monitored branch reacts enough to a shift in the zone to limit it.")
        return
    flow, limit, share = level["flow_mw"], level["limit_mw"], level["sensitivity"]
    case = f"if {level['outage']} trips" if level["outage"] else "in the intact grid"
    branches = level.record.read_by(level.run, "branches")
    yield branches.among("branch", [level["branch"], level["outage"]]).step(
        f"The tightest case is branch {level['branch']} {case}. It then carries {mw(flow)} of its "
        f"{mw(limit)}, and takes {figure(100 * share, 4)}% of a shift in the zone."
    )
    if flow >= limit:
        yield Step("It is full or overloaded already, so the zone may not move at all.")
        return
    room = (limit - flow) / share
    verdict = {
        "high": "That is too little to count.",
        "medium": f"The zone could move {mw(level['movable_mw'])}, so this caps it, rounded down.",
        "low": f"The zone can move only {mw(level['movable_mw'])}, so it needs no cap.",
    }[level["level"]]
    yield Step(
        f"That leaves room for a shift of ({figure(limit)} - {figure(flow)}) / "
        f"{figure(share, 6)} = {figure(room, 2)} MW. {verdict}",
        {"room_mw": float(room)},
    )


def _grid(level: Rows) -> Iterator[Step]:
    """The state of the grid from which the flows came."""
    record, run, start = level.record, level.run, level["time"]
    hour = Period(floor(start, HOUR), floor(start, HOUR) + HOUR)
    grid = record.read_by(run, "buses").frame
    buses = grid.loc[electrical_zones(grid) == level["cri_zone"], "bus"]
    units = record.read_by(run, "units").among("bus", buses)
    schedules = record.read_by(run, "schedules", hour).among("unit", units.frame["unit"]).at(start)
    loads = record.read_by(run, "loads", hour).among("bus", buses).at(start)
    production, consumption = schedules.total("mw"), loads.total("mw")
    yield Step(
        f"The flows come from the schedules and loads of the whole grid. At {record.clock(start)} "
        f"the zone was to produce {mw(production)} and consume {mw(consumption)}.",
        {"production_mw": production, "consumption_mw": consumption},
        (*schedules.sources, *loads.sources),
    )
    for table, name, what in (
        ("redispatch_moves", "unit", "Redispatch has moved"),
        ("flex_awards", "bid", "The flexibility market has awarded"),
    ):
        if remedies := record.read_by(run, table, hour).where(time=start):
            yield remedies.step(f"{what} {listed(remedies.frame[name])}, which counts too.")
    if outages := record.read_by(run, "outages", hour):
        yield outages.step(f"Out of service in that hour: {listed(outages.frame['branch'])}.")


def _other_issues(level: Rows, time: datetime) -> Iterator[Step]:
    """What the runs before this one had said about the same time."""
    record = level.record
    runs = (v for v in record.versions.values() if v.stage in ISSUERS and time in v.period)
    issues = {run.effective_at: run for run in sorted(runs, key=lambda run: run.rank)}
    for issued, run in issues.items():
        if issued and (level.run.is_supplied or run.rank[0] < level.run.rank[0]):
            rows = record.written_by(run, "cri").at(time)
            for row in rows.where(cri_zone=level["cri_zone"], direction=level["direction"]):
                yield row.step(
                    f"It replaces the {row['direction']}ward level calculated at "
                    f"{record.clock(issued)}, which was {_in_words(row)}."
                )
