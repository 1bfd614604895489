"""Settlement between TSOs and with providers, a day at a time."""

import pandas as pd

from gridclock.calendar import DAY, QUARTER_HOUR, day_period
from gridclock.expectations.settlement import settle_inputs, settle_results
from gridclock.solvers.settlement.month import is_closed
from gridclock.stages.shared.bids import BID_READS, received_bids
from gridclock.stages.shared.volumes import DAYS_AT_ONCE, EXCHANGE_READS
from gridclock.stages.stage import Context, Read, Stage
from gridclock.tables import TABLES
from gridclock.tables.frames import Frames, concat, conform
from gridclock.transform import build

RESULTS = (
    "tso_settlement",
    "provider_settlement",
    "netting_settlement",
    "border_settlement",
    "provider_minutes",
)


def calculate(context: Context) -> Frames:
    models = build(RESULTS, context, bids=received_bids(context).accepted)
    _warn(models, context)
    return {
        name: frame
        for table, rows in models.items()
        for name, frame in _sparing_closed_months(table, rows, context).items()
    }


def _sparing_closed_months(table: str, rows: pd.DataFrame, context: Context) -> Frames:
    """A closed month keeps the rows that it has. New ones go to the table's revised twin."""
    events, zone = context["month_events"], context.settings.zone
    if events.empty:
        return {table: rows}
    rows, earlier = conform(TABLES[table], rows), context[table]
    closed, kept = (is_closed(frame["time"], events, zone) for frame in (rows, earlier))
    spared = {table: concat(TABLES[table], [earlier[kept], rows[~closed]])}
    return spared if table in context.supplied else spared | {f"revised_{table}": rows[closed]}


def _warn(models: Frames, context: Context) -> None:
    tso, netting = models["tso_settlement"], models["netting_settlement"]
    providers, account = models["provider_settlement"], context.settings.settlement.platform_account
    unexplained = (tso["energy_eur"].astype(float) - tso["resolved_eur"]).abs() > 0.02
    concerns = {
        f'aFRR payments and congestion income do not balance, so "{account}" takes the rest. '
        "That is normal if afrr_cycles or afrr_exchanges cover only some areas": tso[
            (tso["area"] == account) & unexplained
        ],
        "aFRR was exchanged with no price. Supply it in afrr_cycles": _unpriced(tso),
        "Netted energy has no price. Supply opportunity_prices": _unpriced(netting),
        "Cycle prices stand in for opportunity_prices": netting[
            netting["price_source"] == "cycles"
        ],
        "Providers delivered in an area that has no afrr_cycles, and get their bid prices": (
            _without_cycles(models["provider_minutes"], tso)
        ),
        "Delivered energy has neither a cycle price nor a bid": _unpriced(providers),
        "aFRR was requested, but is not paid without afrr_measurements or afrr_delivery": (
            _without_delivery(context["afrr_requests"], context["afrr_delivery"])
        ),
    }
    zone = context.settings.zone
    for message, rows in concerns.items():
        days = rows["time"].drop_duplicates().dt.tz_convert(zone).dt.date
        for day, count in days.value_counts().sort_index().items():
            context.warn(f"{day}, {count} quarter-hours: {message}.", day_period(day, zone).start)


def _without_cycles(minutes: pd.DataFrame, tso: pd.DataFrame) -> pd.DataFrame:
    return _quarter_hours(minutes, "area").merge(tso[["time", "area"]], how="left_anti")


def _without_delivery(requests: pd.DataFrame, delivery: pd.DataFrame) -> pd.DataFrame:
    asked = _quarter_hours(requests[requests["request_mw"] != 0], "provider")
    if asked.empty:
        return asked
    return asked.merge(_quarter_hours(delivery, "provider"), how="left_anti")


def _quarter_hours(rows: pd.DataFrame, party: str) -> pd.DataFrame:
    return rows[[party]].assign(time=rows["time"].dt.floor(QUARTER_HOUR)).drop_duplicates()


def _unpriced(rows: pd.DataFrame) -> pd.DataFrame:
    return rows[rows["unpriced_mwh"] > 1e-6]


STAGE = Stage(
    name="settle",
    summary="Settle aFRR and netting between TSOs, and aFRR energy with providers.",
    subject=("afrr_cycles", "afrr_delivery", "resolutions", "tso_settlement"),
    reads=(
        *EXCHANGE_READS,
        *BID_READS,
        Read("bid_availability"),
        Read("afrr_delivery"),
        Read("afrr_requests"),
        Read("mfrr_activations"),
        Read("afrr_suspensions"),
        Read("imbalance_prices"),
        Read("month_events", before=32 * DAY, outdates=False),
        *(Read(table, own=True, outdates=False) for table in RESULTS),
    ),
    writes=(*RESULTS, *(f"revised_{table}" for table in RESULTS)),
    calculate=calculate,
    input_suites=settle_inputs,
    result_suites=settle_results,
    batch=DAYS_AT_ONCE,
    daily=True,
)
