"""Settlement between TSOs and with providers, a day at a time."""

from decimal import Decimal

import pandas as pd

from gridclock.core.calendar import DAY, HOUR, QUARTER_HOUR
from gridclock.expectations.settlement import settle_inputs, settle_results
from gridclock.solvers.settlement.month import is_closed
from gridclock.stages.shared.bids import bid_reads, received_bids
from gridclock.stages.shared.volumes import (
    AMOUNT_SETTINGS,
    DAYS_AT_ONCE,
    EXCHANGE_READS,
    ROWS_AT_ONCE,
    warn_daily,
)
from gridclock.stages.stage import Context, Read, Stage
from gridclock.store.manifest import LOAD
from gridclock.tables import TABLES
from gridclock.tables.frames import Frames, concat, conform, local_days
from gridclock.transform import build

RESULTS = (
    "tso_settlement",
    "provider_settlement",
    "netting_settlement",
    "border_settlement",
    "provider_minutes",
)
AT_ZERO = {
    "provider_settlement": {"up_mwh": 0.0, "down_mwh": 0.0, "amount_eur": Decimal(0)},
    "netting_settlement": {"import_mwh": 0.0, "export_mwh": 0.0, "amount_eur": Decimal(0)},
}
"""What a closed row becomes when its data are gone. A day with no row would seem unrevised."""
LONGEST_RAMP = HOUR
"""How long a request may keep the bids of an earlier quarter-hour; see int_provider_ramps."""
LEAST_UNREQUESTED_MWH = 0.25
"""A mean of 1 MW over a quarter-hour. Less than that is a meter's noise, and no cause to warn."""


def calculate(context: Context) -> Frames:
    bids = received_bids(context).accepted
    models = build([*RESULTS, "missing_deliveries"], context, bids=bids)
    _warn(models, context)
    _warn_of_unpaid(models["missing_deliveries"], context)
    _warn_of_unrequested(models["provider_settlement"], context)
    for table in RESULTS:
        models |= _sparing_closed_months(table, models[table], context)
    return models


def _sparing_closed_months(name: str, rows: pd.DataFrame, context: Context) -> Frames:
    """A closed month keeps the rows that it has. New ones go to the table's revised twin."""
    table, events, zone = TABLES[name], context["month_events"], context.settings.zone
    if events.empty:
        return {name: rows}
    rows, earlier = conform(table, rows), context[name]
    closed, kept = (is_closed(frame["time"], events, zone) for frame in (rows, earlier))
    spared = {name: concat(table, [earlier[kept], rows[~closed]])}
    revised = [rows[closed]]
    if name in AT_ZERO:
        key = list(table.key)
        revised += [
            earlier.loc[kept, key].merge(rows[key], how="left_anti").assign(**AT_ZERO[name])
        ]
    return spared | {f"revised_{name}": concat(table, revised)}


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
    }
    for message, rows in concerns.items():
        warn_daily(rows, message, context)


def _warn_of_unpaid(gaps: pd.DataFrame, context: Context) -> None:
    for _, rows in gaps.groupby(local_days(gaps, context.settings.zone)):
        mwh = rows.groupby("provider")["unmeasured_mwh"].sum()
        unpaid = ", ".join(f"{provider} {energy:.3f} MWh" for provider, energy in mwh.items())
        message = "aFRR was requested, but is not paid without afrr_measurements or afrr_delivery"
        warn_daily(rows, f"{message} ({unpaid})", context)


def _warn_of_unrequested(settled: pd.DataFrame, context: Context) -> None:
    """So it is when meter data carry the wrong time, day or provider."""
    energy_mwh = (settled["up_mwh"] + settled["down_mwh"]).clip(lower=LEAST_UNREQUESTED_MWH)
    rows = settled[settled["imbalance_eur"].notna() & (settled["imbalance_mwh"].abs() > energy_mwh)]
    for _, own in rows.groupby(local_days(rows, context.settings.zone)):
        message = "Most of a provider's energy was not requested, and is settled as imbalance"
        names = ", ".join(sorted(set(own["provider"])))
        warn_daily(
            own, f"{message} ({names}). Check the times and names in its meter data", context
        )


def _without_cycles(minutes: pd.DataFrame, tso: pd.DataFrame) -> pd.DataFrame:
    delivered = minutes[["area"]].assign(time=minutes["time"].dt.floor(QUARTER_HOUR))
    return delivered.drop_duplicates().merge(tso[["time", "area"]], how="left_anti")


def _unpriced(rows: pd.DataFrame) -> pd.DataFrame:
    return rows[rows["unpriced_mwh"] > 1e-6]


STAGE = Stage(
    name="settle",
    summary="Settle aFRR and netting between TSOs, and aFRR energy with providers.",
    subject=("afrr_cycles", "afrr_delivery", "resolutions", "tso_settlement"),
    reads=(
        *EXCHANGE_READS,
        *bid_reads(before=LONGEST_RAMP),
        Read("bid_availability", before=LONGEST_RAMP),
        Read("afrr_delivery", before=LONGEST_RAMP),
        Read("afrr_requests"),
        Read("mfrr_activations", before=QUARTER_HOUR),
        Read("afrr_suspensions"),
        Read("imbalance_prices"),
        Read("manual_prices"),
        Read("month_events", before=32 * DAY, outdates=False),
        *(Read(table, own=True, without=LOAD, outdates=False) for table in RESULTS),
    ),
    writes=(*RESULTS, *(f"revised_{table}" for table in RESULTS), "missing_deliveries"),
    calculate=calculate,
    settings=(*AMOUNT_SETTINGS, "matching", "control", "bids"),
    input_suites=settle_inputs,
    result_suites=settle_results,
    batch=DAYS_AT_ONCE,
    batch_rows=ROWS_AT_ONCE,
    daily=True,
)
