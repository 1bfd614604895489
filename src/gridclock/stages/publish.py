"""The tables that a TSO publishes about a day on the platforms."""

from collections.abc import Iterator

from gridclock.core.calendar import day_period
from gridclock.expectations.settlement import exchange_inputs, publish_results
from gridclock.formats.csv_writer import to_csv
from gridclock.stages.shared.bids import BID_READS, received_bids, telling_verdicts
from gridclock.stages.shared.volumes import (
    AMOUNT_SETTINGS,
    DAYS_AT_ONCE,
    EXCHANGE_READS,
    ROWS_AT_ONCE,
)
from gridclock.stages.stage import Context, Document, Read, Stage
from gridclock.tables import TABLES
from gridclock.tables.frames import Frames
from gridclock.transform import build

PUBLISHED = (
    "published_volumes",
    "published_exchanges",
    "published_prices",
    "published_capacity_adjustments",
    "published_dc_limits",
    "published_bid_changes",
    "published_disconnections",
)


def calculate(context: Context) -> Frames:
    bids = received_bids(context).accepted
    verdicts = telling_verdicts(context, bids)
    return build([*PUBLISHED, "daily_benefits"], context, bids=bids, bid_availability=verdicts)


def documents(context: Context) -> Iterator[Document]:
    zone = context.settings.zone
    for day in context.period.days(zone):
        period = day_period(day, zone)
        for name in PUBLISHED:
            rows = context[name]
            starts = rows[TABLES[name].time_column]
            own = rows[starts.between(period.start, period.end, inclusive="left")]
            path = ("publication", str(day), f"{name.removeprefix('published_')}.csv")
            yield Document(path, to_csv(own), period.start)


STAGE = Stage(
    name="publish",
    summary="Prepare the day's publications, and value exchange and netting for each area.",
    subject=("afrr_cycles", "bid_availability", "disconnections"),
    reads=(
        *EXCHANGE_READS,
        *BID_READS,
        Read("bid_availability"),
        Read("afrr_limits"),
        Read("dc_links"),
        Read("dc_schedules"),
        Read("disconnections"),
    ),
    writes=(*PUBLISHED, "daily_benefits"),
    calculate=calculate,
    settings=("matching", "bids", *AMOUNT_SETTINGS),
    input_suites=exchange_inputs,
    result_suites=publish_results,
    documents=documents,
    batch=DAYS_AT_ONCE,
    batch_rows=ROWS_AT_ONCE,
)
