"""What a TSO publishes about the platforms."""

from gridclock.core.calendar import HOUR
from gridclock.tables.spec import (
    DIRECTION,
    END,
    START,
    TIME,
    Table,
    Timing,
    choice,
    integer,
    magnitude,
    moment,
    money,
    number,
    text,
)

AREA = text("area", "LFC area.")
FROM_AREA = text("from_area", "Exporting area.")
TO_AREA = text("to_area", "Importing area.")
PROCESS = choice("process", "What caused the flow.", "afrr", "netting")
BENEFITS = (
    magnitude("afrr_import_mwh", "aFRR imported."),
    magnitude("afrr_export_mwh", "aFRR exported."),
    magnitude("netting_import_mwh", "Imported by netting."),
    magnitude("netting_export_mwh", "Exported by netting."),
    money("exchange_benefit_eur", "Gain over using own bids alone; empty with none.").or_empty(),
    money("congestion_income_eur", "The area's share of congestion income."),
    money("netting_benefit_eur", "Gain over its opportunity prices."),
    magnitude("disconnected_min", "Time off the platforms."),
)

PUBLISHED_VOLUMES = Table(
    "published_volumes",
    "Each area's exchanged and netted energy per quarter-hour, after resolutions.",
    key=("time", "area", "process"),
    columns=(
        TIME,
        AREA,
        PROCESS,
        magnitude("import_mwh", "Energy imported."),
        magnitude("export_mwh", "Energy exported."),
    ),
)
PUBLISHED_EXCHANGES = Table(
    "published_exchanges",
    "Energy over each border per quarter-hour.",
    key=("time", "from_area", "to_area", "process"),
    columns=(TIME, FROM_AREA, TO_AREA, PROCESS, magnitude("flow_mwh", "Energy exchanged.")),
)
PUBLISHED_PRICES = Table(
    "published_prices",
    "Cross-border marginal prices per quarter-hour.",
    key=("time", "area"),
    columns=(
        TIME,
        AREA,
        number("mean_price_eur_mwh", "Mean over the cycles."),
        number("min_price_eur_mwh", "Lowest."),
        number("max_price_eur_mwh", "Highest."),
        number("up_price_eur_mwh", "Mean by selected upward volume.").or_empty(),
        number("down_price_eur_mwh", "Mean by selected downward volume.").or_empty(),
    ),
)
PUBLISHED_CAPACITY_ADJUSTMENTS = Table(
    "published_capacity_adjustments",
    "Each border's limit at the start of the day, and every change to it.",
    key=("time", "from_area", "to_area"),
    columns=(
        moment("time", "From when it applies."),
        FROM_AREA,
        TO_AREA,
        choice("kind", "What happened.", "opening", "reduction", "increase"),
        magnitude("limit_mw", "The least limit submitted; empty when unlimited.").or_empty(),
        magnitude("previous_limit_mw", "The limit that it follows.").or_empty(),
        text("submitted_by", "Whose limit binds.").or_empty(),
    ),
)
PUBLISHED_DC_LIMITS = Table(
    "published_dc_limits",
    "Each DC link's limit and the room that its schedule leaves, by the hour.",
    key=("time", "link"),
    step=HOUR,
    columns=(
        TIME,
        text("link", "The link."),
        magnitude("limit_mw", "Limit in each direction."),
        magnitude("forward_room_mw", "Least room from `from_bus` to `to_bus`."),
        magnitude("backward_room_mw", "Least room the other way."),
    ),
)
PUBLISHED_BID_CHANGES = Table(
    "published_bid_changes",
    "Bids whose availability the TSO changed. Providers are not named.",
    key=("time", "bid"),
    columns=(
        TIME,
        text("bid", "The bid."),
        choice("product", "Balancing product.", "afrr", "mfrr"),
        AREA,
        DIRECTION,
        magnitude("volume_mw", "Volume concerned."),
        text("submitted_status", "As the provider sent it."),
        text("status", "As the platform was told."),
        text("reason", "Why.").or_empty(),
    ),
)
PUBLISHED_DISCONNECTIONS = Table(
    "published_disconnections",
    "Disconnections and fall-back, cut at midnight. Operation is restored at `end`.",
    key=("start", "area"),
    timing=Timing.INTERVAL,
    columns=(
        START,
        END,
        text("area", "LFC area; empty for the platform as a whole.").or_empty(),
        choice("kind", "Fall-back concerns every area.", "disconnection", "fall_back"),
        magnitude("duration_min", "Length."),
        text("reason", "Why.").or_empty(),
    ),
)
DAILY_BENEFITS = Table(
    "daily_benefits",
    "What exchange and netting were worth to each area in a day.",
    key=("time", "area"),
    columns=(moment("time", "Start of the day."), AREA, *BENEFITS),
)
YEARLY_SUMMARY = Table(
    "yearly_summary",
    "What exchange and netting were worth to each area in a year.",
    key=("time", "area"),
    columns=(
        moment("time", "Start of the year."),
        AREA,
        integer("days", "Days with results."),
        *BENEFITS,
        money("total_benefit_eur", "The sum of the three amounts."),
    ),
)
