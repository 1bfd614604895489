"""Baselines, verification and settlement of flexibility."""

from gridclock.core.calendar import HOUR
from gridclock.tables.spec import (
    DIRECTION,
    END,
    START,
    TIME,
    Table,
    Timing,
    choice,
    flag,
    magnitude,
    money,
    number,
    text,
)

POINT = text("point", "The metering point.")
PROVIDER = text("provider", "The provider, where it is known.").optional()
SYSTEM = text("system", "The system in which it lies.").optional()
READING = (
    number("mw", "Mean active power; empty for a gap.").or_empty(),
    number("mvar", "Mean reactive power.").optional(),
)

METER = Table(
    "meter",
    "Meter readings, at intervals of an hour or less.",
    key=("time", "point"),
    step=HOUR,
    columns=(TIME, POINT, *READING),
)
DECLARED_SCHEDULES = Table(
    "declared_schedules",
    "What a point would read without activation, as declared by its provider.",
    key=("time", "point"),
    step=HOUR,
    columns=(TIME, POINT, *READING),
)
BASELINE_REQUESTS = Table(
    "baseline_requests",
    "Spells for which a baseline is wanted. Awards of registered assets need no request.",
    key=("point", "start"),
    timing=Timing.INTERVAL,
    columns=(
        POINT,
        START,
        END,
        flag("activated", "False for a trial, whose day still counts as history.").optional(True),
    ),
)
BASELINES = Table(
    "baselines",
    "What a point would have read without activation, at its meter's interval.",
    key=("time", "point"),
    step=HOUR,
    columns=(
        TIME,
        POINT,
        number("mw", "Active power, with the adjustment."),
        number("mvar", "Reactive power, where it is metered.").optional(),
        number("adjustment_mw", "The same-day adjustment.").optional(),
        text("method", "How it was found, with the days that were averaged.").optional(),
    ),
)
FLEX_DELIVERIES = Table(
    "flex_deliveries",
    "Each award beside what the meters show.",
    key=("time", "bid"),
    columns=(
        TIME,
        text("bid", "The bid."),
        choice("power", "Reactive volumes are Mvar.", "active", "reactive").optional("active"),
        DIRECTION,
        magnitude("awarded_mw", "Awarded volume."),
        number(
            "measured_mw", "Its share of the move from the baseline, in its direction."
        ).optional(),
        magnitude("delivered_mw", "The same, between 0 and the award.").or_empty(),
        number("price_eur_mw", "The bid's price."),
        choice("status", "Outcome.", "delivered", "under_delivered", "unverified"),
        text("reason", "What fell short or is missing.").optional(),
        PROVIDER,
        SYSTEM,
    ),
)
FLEX_ASSET_ENERGY = Table(
    "flex_asset_energy",
    "Delivered active energy, shared among the assets that moved.",
    key=("time", "asset"),
    columns=(
        TIME,
        text("asset", "The asset."),
        number("energy_mwh", "Positive for more injection or less consumption."),
        text("supplier", "Whose portfolio holds its energy, if not the provider's.").optional(),
        PROVIDER,
        SYSTEM,
    ),
)
FLEX_TRANSFER_PRICES = Table(
    "flex_transfer_prices",
    "The price of energy that an aggregator moves. A row holds to the next or its hour's end.",
    key=("time",),
    step=HOUR,
    columns=(TIME, number("price_eur_mwh", "Usually the day-ahead price.")),
)
FLEX_TRANSFERS = Table(
    "flex_transfers",
    "Energy that an aggregator moved in a supplier's portfolio.",
    key=("time", "provider", "supplier"),
    columns=(
        TIME,
        text("provider", "The aggregator."),
        text("supplier", "The supplier."),
        number("energy_mwh", "Taken out of the supplier's position and put into the aggregator's."),
        number("price_eur_mwh", "Transfer price; with none, no money moves.").or_empty(),
        money("amount_eur", "Paid to the aggregator; the supplier gets the opposite."),
    ),
)
FLEX_SETTLEMENT = Table(
    "flex_settlement",
    "What each party of the flexibility market is paid.",
    key=("time", "provider"),
    columns=(
        TIME,
        text("provider", "A provider, or a supplier in whose portfolio energy was moved."),
        magnitude("up_mwh", "Upward active energy settled."),
        magnitude("down_mwh", "Downward active energy settled."),
        money("energy_eur", "For delivered awards."),
        money("capacity_eur", "For reserved capacity that was offered."),
        money("penalty_eur", "For under-delivery and capacity not offered; never positive."),
        money("transfer_eur", "Between aggregators and suppliers; sums to zero."),
        money("amount_eur", "The sum of the four."),
    ),
)
