"""The imbalance price of each area and quarter-hour."""

import pandas as pd

from gridclock.core.calendar import QUARTER_HOUR, day_period, local_text
from gridclock.core.wording import counted
from gridclock.expectations.imbalance import imbalance_inputs
from gridclock.settings.imbalance import OTHER_AREAS
from gridclock.stages.shared.bids import BID_READS, received_bids
from gridclock.stages.stage import Context, Read, Stage
from gridclock.tables.frames import Frames, local_days
from gridclock.transform import build

SUBJECT = ("imbalance_components", "afrr_cycles", "mfrr_results")


def calculate(context: Context) -> Frames:
    bids = received_bids(context).accepted
    models = build(["imbalance_prices", "imbalance_terms"], context, bids=bids)
    _warn_of_unknown_areas(context)
    _warn_of_gaps(models["imbalance_terms"], context)
    return models


def _warn_of_unknown_areas(context: Context) -> None:
    """A mistyped name would leave its area without a price, or under another rule."""
    known = {area for table in ("areas", *SUBJECT) for area in context[table]["area"].unique()}
    for name in sorted(set(context.settings.imbalance.rule) - known - {OTHER_AREAS}):
        context.warn(f'`rule` under [imbalance] names "{name}", of which there are no data here.')


def _warn_of_gaps(terms: pd.DataFrame, context: Context) -> None:
    gaps, zone = terms[terms["price_eur_mwh"].isna()], context.settings.zone
    for (day, area, rule, missing), rows in gaps.groupby(
        [local_days(gaps, zone), "area", "rule", "missing"]
    ):
        first = local_text(rows["time"].min(), zone)
        context.warn(
            f"{area} has no imbalance price in {counted(len(rows), 'quarter-hour')} of {day}, "
            f'first at {first}. The rule "{rule}" needs one of: {missing}. '
            "Supply it in imbalance_components, or the price in imbalance_prices.",
            day_period(day, zone).start,
        )


STAGE = Stage(
    name="imbalance",
    summary="Calculate each area's imbalance price by its national rule.",
    subject=SUBJECT,
    reads=(
        # Alpha needs the imbalance of the quarter-hour before, into which mFRR may have run on.
        Read("imbalance_components", before=QUARTER_HOUR),
        Read("afrr_cycles", before=QUARTER_HOUR),
        Read("mfrr_results", before=2 * QUARTER_HOUR),
        Read("mfrr_demand", before=2 * QUARTER_HOUR),
        Read("areas"),
        Read("zone_results"),
        *BID_READS,
        Read("bid_availability"),
        Read("mfrr_bids"),
    ),
    writes=("imbalance_prices", "imbalance_terms"),
    calculate=calculate,
    settings=("imbalance", "mari.direct_delay_min", "bids"),
    switched_on_by="imbalance.rule",
    input_suites=imbalance_inputs,
    batch=366,
    batch_rows=1_000_000,
)
