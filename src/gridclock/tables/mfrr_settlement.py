"""Matching and settlement of mFRR."""

from dataclasses import replace

from gridclock.tables import settlement, settlement_matching
from gridclock.tables.mfrr import ACTIVATION
from gridclock.tables.settlement import EXPORT, IMPORT, PARTY, PROVIDER, UNPRICED
from gridclock.tables.spec import DIRECTION, TIME, Table, magnitude, moment, money, number, text

PLATFORM_MFRR_VOLUMES = replace(
    settlement_matching.PLATFORM_VOLUMES,
    name="platform_mfrr_volumes",
    meaning="mFRR exchanges as the platform counted them, per quarter-hour of delivery.",
)
MFRR_MATCHES = replace(
    settlement_matching.VOLUME_MATCHES,
    name="mfrr_matches",
    meaning="Our mFRR volumes beside the platform's.",
)
MFRR_PAYMENTS = Table(
    "mfrr_payments",
    "The energy and the unrounded amount of each mFRR instruction, per quarter-hour of delivery.",
    key=("time", "cleared_in", "provider", "area", "direction", "activation", "bid"),
    supplied_by=(),
    columns=(
        TIME,
        moment("cleared_in", "The quarter-hour of the bid, whose price it gets."),
        PROVIDER,
        text("area", "LFC area; empty when nothing tells it.").or_empty(),
        DIRECTION,
        ACTIVATION,
        text("bid", "The activated bid.").or_empty(),
        magnitude("instructed_mwh", "Energy instructed."),
        number("price_eur_mwh", "The area's scheduled or direct price.").or_empty(),
        number("unrounded_eur", "Paid to the provider."),
    ),
)
MFRR_PROVIDER_SETTLEMENT = Table(
    "mfrr_provider_settlement",
    "What each provider is paid for the mFRR energy instructed.",
    key=("time", "provider"),
    columns=(
        TIME,
        PROVIDER,
        magnitude("up_mwh", "Upward energy."),
        magnitude("down_mwh", "Downward energy."),
        money("amount_eur", "Paid to the provider."),
        number("up_price_eur_mwh", "Mean price of the upward energy.").optional(),
        number("down_price_eur_mwh", "Mean price of the downward energy.").optional(),
        UNPRICED,
    ),
)
MFRR_TSO_SETTLEMENT = Table(
    "mfrr_tso_settlement",
    "What each area is paid for its mFRR exchange. Each quarter-hour sums to zero.",
    key=("time", "area"),
    columns=(
        TIME,
        PARTY,
        IMPORT,
        EXPORT,
        money("energy_eur", "Paid to the area for energy."),
        money("congestion_income_eur", "The area's share of congestion income."),
        number("import_price_eur_mwh", "Mean of its prices, by import.").optional(),
        number("export_price_eur_mwh", "Mean of its prices, by export.").optional(),
        number("resolved_eur", "The part of `energy_eur` that resolutions cause.").optional(0.0),
        UNPRICED,
    ),
)
MFRR_BORDER_SETTLEMENT = replace(
    settlement.BORDER_SETTLEMENT,
    name="mfrr_border_settlement",
    meaning="The mFRR congestion income of each border and direction, unrounded.",
)
