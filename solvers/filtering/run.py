"""Filter a run of quarter-hours: from tables to situations, and from verdicts to tables."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from math import inf
from typing import Any

import pandas as pd

from gridclock.core.calendar import QUARTER_HOUR, Period, local_text
from gridclock.settings import Settings
from gridclock.solvers.bids.reception import Reception
from gridclock.solvers.cri.risks import Risk, risks_by_quarter_hour
from gridclock.solvers.filtering import FILTER_LEAD, unplaced
from gridclock.solvers.filtering.bids import Bid, bids_by_quarter_hour, volume_by_zone
from gridclock.solvers.filtering.caps import Side
from gridclock.solvers.filtering.quarter_hour import Filtering, Situation
from gridclock.solvers.filtering.verdicts import NO_POINT, availability_row
from gridclock.solvers.records import records
from gridclock.solvers.security.overloads import Overload, Overloads
from gridclock.tables.filtering import BID_AVAILABILITY
from gridclock.tables.frames import Frames, concat, conform, few_rows

NO_CRI = Risk("high", 0.0, is_presumed=True)

Recurs = Callable[[datetime, Side], Overload | None]
"""The overload that activating a zone's aFRR bids would cause, as the grid stood at a T-10."""


@dataclass(frozen=True)
class Filtered:
    bid_availability: pd.DataFrame
    effective_caps: pd.DataFrame
    warnings: list[tuple[str, datetime]]


def filter_bids(
    reception: Reception,
    early_bids: pd.DataFrame,
    tables: Frames,
    unanalysed: pd.DatetimeIndex,
    recurs: Recurs,
    period: Period,
    settings: Settings,
) -> Filtered:
    """`tables` holds cri, points, mfrr_activations, overloads and the earlier effective_caps.

    `early_bids` are the accepted bids as they stood at the filtering of the quarter-hour before.
    `unanalysed` are the moments at which the security analysis could not be made.
    """
    rows: list[dict[str, object]] = []
    caps: list[dict[str, object]] = []
    warnings = []
    due = _starting_in(reception.accepted, period)
    is_unplaced = unplaced.is_unplaced(due)
    placed, others = replace(reception, accepted=due[~is_unplaced]), due[is_unplaced]
    offered = unplaced.offered_by_area(others)
    starts = {*due["time"].unique(), *reception.rejected["time"].unique()}
    times = sorted(time for time in starts if time in period)
    is_ahead = (early_bids["product"] == "afrr") & (early_bids["time"] > period.start)
    early_afrr = few_rows(early_bids, is_ahead & early_bids["points"].notna())
    overloads, held = Overloads(tables["overloads"]), _held_before(tables, period)
    for time, situation in _situations(times, placed, early_afrr, tables, unanalysed, settings):
        mark = time - FILTER_LEAD
        suspects = held[time - QUARTER_HOUR] | overloads.urgent_within(mark - QUARTER_HOUR, mark)
        seen = overloads.seen_at(mark)
        expected = {side: recurs(mark, side) for side in sorted(suspects - seen.keys())}
        seen |= {side: overload for side, overload in expected.items() if overload}
        filtering = Filtering(replace(situation, overloads=seen), settings).run()
        held[time] = filtering.overloading
        risks = situation.risks if settings.filtering.enabled else {}
        rows += [
            availability_row(bid, filtering.verdicts[bid.name], risks, settings.zone)
            for bid in situation.bids
        ]
        rows += map(_rejected_row, situation.rejected)
        caps += _cap_rows(time, filtering)
        warnings += [(text, time) for text in _warnings(time, filtering, offered[time])]
    answers = (pd.DataFrame(rows), unplaced.availability(others, settings))
    availability = concat(BID_AVAILABILITY, (conform(BID_AVAILABILITY, part) for part in answers))
    return Filtered(availability, pd.DataFrame(caps), warnings)


def _starting_in(bids: pd.DataFrame, period: Period) -> pd.DataFrame:
    """Bids mostly come in order of time, and then none needs to be copied."""
    if not bids["time"].is_monotonic_increasing:
        bids = bids.sort_values("time", kind="stable")
    return bids.iloc[
        bids["time"].searchsorted(period.start) : bids["time"].searchsorted(period.end)
    ]


def _situations(
    times: Iterable[datetime],
    reception: Reception,
    early_bids: pd.DataFrame,
    tables: Frames,
    unanalysed: pd.DatetimeIndex,
    settings: Settings,
) -> Iterator[tuple[datetime, Situation]]:
    points = tables["points"]
    bids = bids_by_quarter_hour(reception.accepted, points)
    early_afrr = bids_by_quarter_hour(early_bids, points)
    rejected = defaultdict(list)
    for row in records(reception.rejected):
        rejected[row.time].append(row)
    risks = risks_by_quarter_hour(tables["cri"])
    direct_mw = _direct_activations(tables["mfrr_activations"])
    for time in times:
        own, following = bids.get(time, []), time + QUARTER_HOUR
        presumed = _presumed_risks(own) if settings.filtering.without_cri == "filter" else {}
        next_afrr = (bid for bid in early_afrr.get(following, ()) if bid.is_on_offer)
        situation = Situation(
            bids=own,
            rejected=rejected[time],
            risks=presumed | risks.get(time, {}),
            next_risks=risks.get(following, {}),
            next_afrr_mw=volume_by_zone(next_afrr),
            direct_mw=direct_mw.get(time - QUARTER_HOUR, {}),
            is_analysed=time - FILTER_LEAD not in unanalysed,
            has_points=not points.empty,
        )
        yield time, situation


def _held_before(tables: Frames, period: Period) -> dict[datetime, set[Side]]:
    """By quarter-hour: where earlier runs have filtered aFRR."""
    caps, held = tables["effective_caps"], defaultdict(set)
    for row in records(caps[caps["afrr_filtered"] & (caps["time"] < period.start)]):
        held[row.time].add((row.cri_zone, row.direction))
    return held


def _presumed_risks(bids: Sequence[Bid]) -> dict[Side, Risk]:
    return {(zone, bid.direction): NO_CRI for bid in bids for zone in bid.zones}


def _direct_activations(activations: pd.DataFrame) -> Mapping[datetime, Mapping[Side, float]]:
    """By the quarter-hour in which they were ordered."""
    direct = activations[activations["activation"] == "direct"]
    sums: dict[datetime, dict[Side, float]] = defaultdict(lambda: defaultdict(float))
    for row in records(direct.assign(time=direct["time"].dt.floor(QUARTER_HOUR))):
        sums[row.time][row.cri_zone, row.direction] += row.mw
    return sums


def _rejected_row(row: Any) -> dict[str, object]:
    return {
        "time": row.time,
        "bid": row.bid,
        "status": "rejected",
        "reason": f"Bid {row.bid} is rejected. {row.reason}",
        "cause": "rejected",
        "product": row.product,
        "provider": row.provider,
        "direction": row.direction,
    }


def _cap_rows(time: datetime, filtering: Filtering) -> Iterator[dict[str, object]]:
    kept = [
        bid
        for bid in filtering.situation.bids
        if bid.product == "mfrr" and bid.is_on_offer and not filtering.verdicts[bid.name].is_out
    ]
    kept_mw, kept_direct_mw = volume_by_zone(kept), volume_by_zone(b for b in kept if b.is_direct)
    for side, caps in filtering.caps.items():
        room, risk = caps.now.room, caps.now.room.risk
        figures = {
            "afrr_mw": room.afrr_mw,
            "direct_mw": room.direct_mw,
            "effective_cap_mw": room.mw,
            "direct_cap_mw": caps.direct_mw,
            "kept_mw": kept_mw.get(side, 0.0),
            "kept_direct_mw": kept_direct_mw.get(side, 0.0),
        }
        yield {
            "time": time,
            "cri_zone": side[0],
            "direction": side[1],
            "level": None if risk.is_presumed else risk.level,
            "cap_mw": risk.stated_cap_mw,
            "branch": risk.branch,
            "outage": risk.outage,
            "issued_at": risk.issued_at,
            "afrr_filtered": side in filtering.overloading,
            **{name: round(mw, 6) if mw < inf else None for name, mw in figures.items()},
        }


def _warnings(
    time: datetime, filtering: Filtering, unplaced_by_area: Mapping[str, int]
) -> Iterator[str]:
    """Where some areas' bids name points and others' never do, the others are a neighbour's."""
    bids, when = filtering.situation.bids, local_text(time, filtering.settings.zone)
    own_areas = {bid.area for bid in bids if bid.points or bid.unknown_points}
    own = (bid.name for bid in bids if bid.area in own_areas or not own_areas)
    gaps = Counter(filtering.gaps[name] for name in own if name in filtering.gaps)
    if filtering.settings.filtering.enabled:
        gaps[NO_POINT] += sum(
            unplaced_by_area.get(area, 0) for area in own_areas or unplaced_by_area
        )
    if gaps := +gaps:
        causes = "; ".join(f"{gap} ({count})" for gap, count in gaps.most_common(3))
        yield (
            f"Bids for {when} went out UNCHECKED for congestion: {causes}. "
            "Supply what is missing and run the filter again."
        )
    if zones := {zone for (zone, _), risk in filtering.situation.risks.items() if risk.is_presumed}:
        yield f"There is no CRI for {', '.join(sorted(zones))} at {when}; it was taken as high."
