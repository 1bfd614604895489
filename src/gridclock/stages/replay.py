"""Clear every 4-second cycle of aFRR and imbalance netting."""

from dataclasses import replace

import pandas as pd

from gridclock.core.calendar import CYCLE, QUARTER_HOUR, floor, local_text
from gridclock.core.errors import RowError
from gridclock.expectations.replay import input_suites, result_suites
from gridclock.settings import Settings
from gridclock.solvers.bids.merit_order import merit_order_lists
from gridclock.stages.shared.bids import (
    BID_READS,
    available_afrr_bids,
    received_bids,
    report_refusals,
)
from gridclock.stages.stage import Context, Read, Stage
from gridclock.tables.frames import Frames
from gridclock.tables.replay import COMPUTED, bidding_zones


def calculate(context: Context) -> Frames:
    from gridclock.solvers.afrr.replay import replay

    areas = context["areas"]
    _check_borders(context)
    bids, rejected = _bids(context)
    results = replay(context.tables, bids, context.settings.replay)
    _report_missing_demand(context, results["disconnections"])
    _report_gaps(context, bids)
    _report_instant_controllers(context)
    return results | {
        "afrr_merit_order": merit_order_lists(bids, areas.loc[areas["picasso"], "area"]),
        "rejected_bids": rejected,
    }


def _bids(context: Context) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The bids on offer and the rejected ones, in the quarter-hours that have cycles."""
    reception = received_bids(context)
    starts = context["demand"]["time"].drop_duplicates().dt.floor(QUARTER_HOUR).unique()
    offered = available_afrr_bids(context, reception.accepted)
    bids, refused, uncorrected = (
        frame[frame["time"].dt.floor(QUARTER_HOUR).isin(starts)]
        for frame in (offered, reception.rejected, reception.uncorrected)
    )
    is_placed = bids["area"].isin(context["areas"]["area"])
    strays = bids[~is_placed]
    strays = strays.assign(reason='Its area, "' + strays["area"] + '", is not listed in areas.')
    rejected = pd.concat([refused[refused["product"] != "mfrr"], strays])
    report_refusals(context, rejected, uncorrected, "rejected_bids")
    return bids[is_placed].reset_index(drop=True), rejected


def _check_borders(context: Context) -> None:
    """A misspelt area would close a border unnoticed. Computed limits may name further zones."""
    borders, areas = context["borders"], context["areas"]["area"]
    if borders.empty and (zones := bidding_zones(context["areas"]).nunique()) > 1:
        apart = "areas" if zones == len(areas) else "bidding zones"
        context.warn(f"There are no borders, so the {apart} exchange nothing.")
    if "borders" not in context.supplied:
        return
    submitted = borders[borders["submitted_by"] != COMPUTED]
    for end in ("from_area", "to_area"):
        if len(unknown := submitted[~submitted[end].isin(areas)]):
            raise RowError(
                f'`{end}` must be listed in areas; found "{unknown[end].iloc[0]}".',
                "Correct the name, or add it to areas.",
                "borders",
                unknown.iloc[0][["from_area", "to_area"]].to_dict(),
                end,
            )


def _report_missing_demand(context: Context, spells: pd.DataFrame) -> None:
    zone = context.settings.zone
    if len(spells) and context.settings.replay.missing_demand == "refuse":
        start, area = spells.sort_values("start").iloc[0][["start", "area"]]
        raise RowError(
            f"The demand of {area} is missing at {start.astimezone(zone).isoformat()}.",
            'Supply it, list a disconnection, or set missing_demand = "disconnect" under [replay].',
            "demand",
            {"time": start, "area": area},
            "mw",
        )
    cycles = (spells["end"] - spells["start"]) // CYCLE
    by_quarter_hour = cycles.groupby([spells["start"].dt.floor(QUARTER_HOUR), spells["area"]]).sum()
    for start, counts in by_quarter_hour.groupby(level=0):
        areas = ", ".join(f"{area} in {count}" for (_, area), count in counts.items())
        context.warn(
            f"Demand is missing in cycles from {local_text(start, zone)}: {areas}. "
            "An area is disconnected in such a cycle.",
            start,
        )


def _report_gaps(context: Context, bids: pd.DataFrame) -> None:
    """Warn of quarter-hours that lack whole cycles, or in which PICASSO has no bids."""
    times = context["demand"]["time"].drop_duplicates()
    period, offered = context.period, set(bids["time"].unique())
    for start, count in times.dt.floor(QUARTER_HOUR).value_counts(sort=False).items():
        when = local_text(start, context.settings.zone)
        due = (
            min(start + QUARTER_HOUR, period.end) - floor(max(start, period.start), CYCLE)
        ) // CYCLE
        if count < due:
            context.warn(f"No area has demand in {due - count} of the cycles from {when}.", start)
        if start not in offered and context["areas"]["picasso"].any():
            context.warn(f"No aFRR bids are on offer for {when}.", start)


def _report_instant_controllers(context: Context) -> None:
    if context.settings.replay.price_rule != "2024":
        return
    ramped = context["providers"].dropna(subset="ramp_mw_min")
    known = (ramped, context["afrr_requests"], context["controller_outputs"].dropna(subset="mw"))
    members = context["areas"].loc[context["areas"]["picasso"], "area"]
    if instant := sorted(set(members).difference(*(rows["area"].unique() for rows in known))):
        context.warn(
            f"The controllers of {', '.join(instant)} are taken to reach their selected volumes "
            "at once. Supply controller_outputs, or `ramp_mw_min` in providers."
        )


READS = (
    Read("demand", required=True),
    Read("areas", required=True),
    *BID_READS,
    Read("bid_availability"),
    Read("afrr_suspensions"),
    Read("borders"),
    Read("technical_limits"),
    Read("profiles"),
    Read("elastic_demand"),
    Read("disconnections", supplied_only=True),
    Read("controller_outputs", supplied_only=True),
)


def _reads_for_ramps(settings: Settings) -> list[Read]:
    """Under the price rule of 2024 the quarter-hour before is cleared too: ramps start there."""
    if settings.replay.price_rule != "2024":
        return []
    reads = (*READS, Read("afrr_requests", supplied_only=True))
    return [replace(read, before=QUARTER_HOUR) for read in reads]


STAGE = Stage(
    name="replay",
    summary="Clear every 4-second cycle of aFRR and imbalance netting.",
    subject=("demand",),
    reads=READS,
    further_reads=_reads_for_ramps,
    writes=(
        "afrr_cycles",
        "afrr_exchanges",
        "afrr_limits",
        "afrr_merit_order",
        "rejected_bids",
        "disconnections",
        "controller_outputs",
    ),
    calculate=calculate,
    settings=("replay", "bids"),
    input_suites=input_suites,
    result_suites=result_suites,
    batch=25,
)
