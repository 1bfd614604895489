"""Settle mFRR with providers and between TSOs, in dbt."""

from gridclock.core.calendar import QUARTER_HOUR
from gridclock.expectations.settlement import mfrr_inputs, mfrr_results
from gridclock.stages.shared.bids import bid_reads, received_bids
from gridclock.stages.shared.volumes import (
    DAYS_AT_ONCE,
    MFRR_VOLUME_READS,
    ROWS_AT_ONCE,
    warn_daily,
)
from gridclock.stages.stage import Context, Read, Stage
from gridclock.tables.frames import Frames


def calculate(context: Context) -> Frames:
    from gridclock.transform import build

    models = build(STAGE.writes, context, bids=received_bids(context).accepted)
    providers, areas = models["mfrr_provider_settlement"], models["mfrr_tso_settlement"]
    account = context.settings.settlement.platform_account
    resolved_eur = areas.groupby("time")["resolved_eur"].transform("sum")
    is_unexplained = (areas["energy_eur"].astype(float) + resolved_eur).abs() > 0.02
    concerns = {
        "mFRR was instructed with no price. Supply it in mfrr_results, and give each row of "
        "mfrr_activations its area": providers[providers["unpriced_mwh"] > 0],
        "mFRR was exchanged with no price. Supply it in mfrr_results": (
            areas[areas["unpriced_mwh"] > 0]
        ),
        f'mFRR payments and congestion income do not balance, so "{account}" takes the rest. '
        "That is normal if mfrr_results cover only some areas": (
            areas[(areas["area"] == account) & is_unexplained]
        ),
    }
    for message, rows in concerns.items():
        warn_daily(rows, message, context)
    return models


STAGE = Stage(
    name="mfrr_settle",
    summary="Settle mFRR with providers and between TSOs.",
    subject=("mfrr_results",),
    lingers=QUARTER_HOUR,
    reads=(
        *MFRR_VOLUME_READS,
        *bid_reads(before=QUARTER_HOUR),
        Read("mfrr_activations", before=QUARTER_HOUR),
        Read("resolutions"),
        Read("manual_prices"),
        Read("sharing_keys"),
    ),
    writes=(
        "mfrr_tso_settlement",
        "mfrr_provider_settlement",
        "mfrr_border_settlement",
        "mfrr_payments",
    ),
    calculate=calculate,
    settings=("settlement.platform_account", "settlement.exporter_share", "matching", "bids"),
    input_suites=mfrr_inputs,
    result_suites=mfrr_results,
    batch=DAYS_AT_ONCE,
    batch_rows=ROWS_AT_ONCE,
    daily=True,
)
