"""The tables that a TSO publishes about a day on the platforms."""

from gridclock.core.calendar import day_of
from gridclock.expectations.settlement import exchange_inputs, publish_results
from gridclock.formats.csv_writer import to_csv
from gridclock.stages.shared.bids import BID_READS, received_bids
from gridclock.stages.shared.volumes import AMOUNT_SETTINGS, EXCHANGE_READS
from gridclock.stages.stage import Context, Document, Read, Stage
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
    return build([*PUBLISHED, "daily_benefits"], context, bids=received_bids(context).accepted)


def documents(context: Context) -> list[Document]:
    day = str(day_of(context.period.start, context.settings.zone))
    return [
        Document(
            ("publication", day, f"{name.removeprefix('published_')}.csv"), to_csv(context[name])
        )
        for name in PUBLISHED
    ]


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
)
