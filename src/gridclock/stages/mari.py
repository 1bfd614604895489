"""Clear mFRR as MARI does: an auction for each quarter-hour, and then its direct activations."""

import pandas as pd

from gridclock.core.calendar import DAY, HOUR, QUARTER_HOUR, floor, local_text
from gridclock.core.wording import UNNAMED, counted
from gridclock.expectations.mfrr import input_suites, result_suites
from gridclock.solvers.mfrr.admission import admitted, with_idle_links
from gridclock.solvers.mfrr.links import REACH
from gridclock.solvers.reasons import mw
from gridclock.stages.shared.activation_documents import activation_documents
from gridclock.stages.shared.bids import bid_reads, received_bids
from gridclock.stages.stage import Context, Read, Stage
from gridclock.tables.frames import Frames, local_days
from gridclock.tables.replay import bidding_zones

LOOK_BACK = REACH * QUARTER_HOUR


def calculate(context: Context) -> Frames:
    from gridclock.solvers.filtering.running_on import RunningOn
    from gridclock.solvers.mfrr.results import exchanges, result_tables
    from gridclock.solvers.mfrr.sequence import Sequence

    first = floor(context.period.start, HOUR)
    earlier = {
        name: context[name][context[name]["time"] < first]
        for name in ("mfrr_bids", "mfrr_direct_flows")
    }
    reception = received_bids(context)
    bids = admitted(reception, context["bid_availability"], context["areas"])
    starts = _auction_starts(context, bids)
    starts = starts[starts >= first]
    if starts.empty or not context["areas"]["mari"].any():
        results = {"mfrr_exchanges": exchanges(earlier["mfrr_direct_flows"])}
    else:
        tables, settings = {**context.tables, **earlier}, context.settings
        caps = RunningOn(reception.accepted, tables, settings)
        sequence = Sequence(tables, bids, starts, settings, caps.crowded_out)
        results = result_tables(sequence, bids, earlier["mfrr_direct_flows"])
        results["mfrr_activations"] = _instructions(context, results["mfrr_awards"], bids)
        _report_bids(context, bids[bids["time"].dt.floor(QUARTER_HOUR).isin(starts)], starts)
        _report_gaps(context, results["mfrr_results"])
    _report_demand(context, starts)
    exchanged = results["mfrr_exchanges"]
    is_overruled = exchanged["time"].isin(context["mfrr_exchanges"]["time"])
    return results | {"mfrr_exchanges": exchanged[(exchanged["time"] >= first) & ~is_overruled]}


def _auction_starts(context: Context, bids: pd.DataFrame) -> pd.Series:
    """The quarter-hours with demand or bids, from the hour of each day's first demand on."""
    demand, zone = context["mfrr_demand"], context.settings.zone
    opening = demand["time"].dt.floor(HOUR).groupby(local_days(demand, zone)).min()
    times = pd.concat([demand["time"], bids["time"].dt.floor(QUARTER_HOUR)]).drop_duplicates()
    opens_at = opening.reindex(local_days(times.to_frame(), zone)).array
    return times[times.array >= opens_at].sort_values(ignore_index=True)


def _instructions(context: Context, awards: pd.DataFrame, bids: pd.DataFrame) -> pd.DataFrame:
    """The awards as rows of `mfrr_activations`, but for the kinds that were supplied."""
    kind = ["time", "activation"]
    supplied = pd.MultiIndex.from_frame(context["mfrr_activations"][kind])
    awards = awards[~pd.MultiIndex.from_frame(awards[kind]).isin(supplied)]
    awards = awards.merge(bids[["time", "bid", "points"]])
    zone_of = context["points"].set_index("point")["cri_zone"].to_dict()

    def only_zone(points: str) -> str | None:
        zones = {zone_of.get(point.strip()) for point in points.split("|")}
        return zones.pop() if len(zones) == 1 else None

    return awards.assign(
        provider=awards["provider"].fillna(UNNAMED),
        cri_zone=awards["points"].map(only_zone, na_action="ignore"),
    )


def _report_bids(context: Context, bids: pd.DataFrame, starts: pd.Series) -> None:
    zone = context.settings.zone
    rejected = bids[bids["outcome"] == "rejected"]
    for time, group in rejected.groupby(rejected["time"].dt.floor(QUARTER_HOUR)):
        context.warn(
            f"{len(group)} of the mFRR bids for {local_text(time, zone)} took no part; "
            f'see mfrr_bids. Bid "{group["bid"].iloc[0]}": {group["reason"].iloc[0]}',
            time,
        )
    for time, group in with_idle_links(bids).groupby("time"):
        context.warn(
            f"{counted(len(group), 'mFRR bid')} for {local_text(time, zone)}, first "
            f'"{group["bid"].iloc[0]}", had a condition with no effect: A55 to A60 need the status '
            "conditionally_available, and A67 to A72 conditionally_unavailable.",
            time,
        )
    for start in starts[~starts.isin(bids.loc[bids["outcome"].isna(), "time"])]:
        context.warn(f"No mFRR bids are on offer for {local_text(start, zone)}.", start)


def _report_demand(context: Context, starts: pd.Series) -> None:
    """Warn of what the demand asks for and the clearing does not do."""
    demand, areas = context["mfrr_demand"], context["areas"]
    demand, members = demand[demand["time"].isin(starts)], areas[areas["mari"]]
    is_priced = (demand["activation"] == "direct") & demand["price_eur_mwh"].notna()
    for is_odd, consequence in (
        (~demand["area"].isin(members["area"]), "is left out: its area is no member of MARI"),
        (is_priced, "is direct, and so is served whatever its price"),
    ):
        for row in demand[is_odd].itertuples():
            when = local_text(row.time, context.settings.zone)
            context.warn(
                f'mFRR demand "{row.demand}" of {row.area} at {when} {consequence}.', row.time
            )
    zones = bidding_zones(members).nunique()
    if len(starts) and zones > 1 and context["mfrr_borders"].empty:
        apart = "areas" if zones == len(members) else "bidding zones"
        context.warn(f"There are no mfrr_borders, so the {apart} exchange no mFRR.")


def _report_gaps(context: Context, results: pd.DataFrame) -> None:
    for row in results[results["gap_mw"].notna()].drop_duplicates("time").itertuples():
        shortfall = (
            f"satisfy up to {mw(row.gap_mw)} more demand"
            if pd.isna(row.gap_eur)
            else f"give up to {row.gap_eur:,.2f} EUR more surplus, or exchange less"
        )
        context.warn(
            f"The mFRR auction of {local_text(row.time, context.settings.zone)} reached its time "
            f"limit. Its result is valid, but the optimum may {shortfall}. To find it, raise "
            "time_limit_s under [mari].",
            row.time,
        )


STAGE = Stage(
    name="mari",
    summary="Clear each quarter-hour's mFRR auction and direct activations.",
    subject=("mfrr_demand",),
    lingers=DAY + HOUR,
    reads=(
        Read("mfrr_demand", before=DAY + HOUR),
        Read("areas", required=True),
        *bid_reads(before=LOOK_BACK),
        *map(Read, ("bid_availability", "effective_caps", "points")),
        *map(Read, ("mfrr_borders", "technical_limits", "profiles")),
        Read("disconnections", supplied_only=True),
        Read("mfrr_awards", before=LOOK_BACK, supplied_only=True),
        Read("mfrr_activations", before=LOOK_BACK, supplied_only=True),
        Read("mfrr_exchanges", supplied_only=True),
        Read("mfrr_bids", before=LOOK_BACK, own=True),
        Read("mfrr_direct_flows", before=QUARTER_HOUR, own=True),
    ),
    writes=(
        "mfrr_results",
        "mfrr_awards",
        "mfrr_bids",
        "mfrr_activations",
        "mfrr_exchanges",
        "mfrr_direct_flows",
    ),
    calculate=calculate,
    settings=("mari", "bids", "filtering"),
    input_suites=input_suites,
    result_suites=result_suites,
    documents=activation_documents,
    batch=25,
)
