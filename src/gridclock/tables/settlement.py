"""Settlement between TSOs and with providers."""

from dataclasses import replace

from gridclock.core.calendar import MINUTE
from gridclock.tables.spec import (
    DIRECTION,
    TIME,
    Table,
    Timing,
    choice,
    flag,
    magnitude,
    moment,
    money,
    number,
    text,
)

AREA = text("area", "LFC area.")
PARTY = text("area", "LFC area, or the platform's account for what no area answers for.")
PROVIDER = text("provider", "Balancing service provider.")
IMPORT = magnitude("import_mwh", "Energy imported.")
EXPORT = magnitude("export_mwh", "Energy exported.")
UNPRICED = magnitude("unpriced_mwh", "Energy for which no price is known.").optional(0.0)

SHARING_KEYS = Table(
    "sharing_keys",
    "How a border's congestion income is shared, whichever way the flow runs.",
    key=("time", "from_area", "to_area"),
    timing=Timing.HELD,
    columns=(
        TIME.optional(),
        text("from_area", "One side of the border."),
        text("to_area", "The other side, which gets the rest."),
        number("share", "The part that `from_area` gets.", 0, 1),
    ),
)
OPPORTUNITY_PRICES = Table(
    "opportunity_prices",
    "What the aFRR that netting avoids would have cost, per quarter-hour.",
    key=("time", "area"),
    columns=(
        TIME,
        AREA,
        number("import_price_eur_mwh", "Price of the upward energy avoided.").or_empty(),
        number("export_price_eur_mwh", "Price of the downward energy avoided.").or_empty(),
    ),
)
IMBALANCE_PRICES = Table(
    "imbalance_prices",
    "The imbalance price, which pays for energy delivered beyond the request.",
    key=("time", "area"),
    columns=(TIME, AREA, number("price_eur_mwh", "Imbalance price.")),
)
PROVIDER_SETTLEMENT = Table(
    "provider_settlement",
    "What each provider is paid for aFRR energy.",
    key=("time", "provider"),
    columns=(
        TIME,
        PROVIDER,
        magnitude("up_mwh", "Upward energy settled."),
        magnitude("down_mwh", "Downward energy settled."),
        money("amount_eur", "Paid to the provider for that energy."),
        number("imbalance_mwh", "Energy beyond the request; positive upward.").optional(0.0),
        money("imbalance_eur", "Paid for it; empty with no imbalance price.").optional(),
        magnitude("outside_band_mwh", "Deviation beyond the tolerance band.").optional(0.0),
        money("band_charge_eur", "The charge for it, as a negative amount.").optional(),
        flag("waived", "Whether a suspension waives the charge.").optional(False),
        UNPRICED,
        number("up_price_eur_mwh", "Mean price of the upward energy.").optional(),
        number("down_price_eur_mwh", "Mean price of the downward energy.").optional(),
        number("imbalance_price_eur_mwh", "Price of the energy beyond the request.").optional(),
        magnitude("undelivered_mwh", "Energy requested that the meter does not show.").optional(),
    ),
)
PROVIDER_MINUTES = Table(
    "provider_minutes",
    "The chain behind each provider amount, by the minute and unrounded.",
    key=("time", "provider", "area", "direction"),
    step=MINUTE,
    columns=(
        TIME,
        PROVIDER,
        AREA,
        DIRECTION,
        magnitude("requested_mwh", "Energy requested."),
        magnitude("measured_mwh", "Energy measured."),
        magnitude("mfrr_mwh", "This minute's part of the mFRR instructions in this direction."),
        magnitude("settled_mwh", "Measured less mFRR, plus `offset_mwh`, up to the request."),
        magnitude("excess_mwh", "What exceeds the request, and is imbalance."),
        magnitude("outside_band_mwh", "Deviation beyond the tolerance band."),
        number("market_price_eur_mwh", "Weighted mean of the cycle prices.").or_empty(),
        text("bid", "The provider's step at the mean settled power.").or_empty(),
        number("bid_price_eur_mwh", "That bid's price.").or_empty(),
        number("price_eur_mwh", "The greater of the two up, the lesser down.").or_empty(),
        number("unrounded_eur", "Paid to the provider."),
        magnitude("offset_mwh", "Energy that an opposite instruction hides.").optional(0.0),
        moment("bid_time", "The bid's quarter-hour: an earlier one in a ramp out.").optional(),
        magnitude("unpaid_mwh", "The part of the request that is not paid.").optional(),
        choice("unpaid_reason", "Why not.", "not_delivered", "not_measured", "no_price").optional(),
    ),
)
MISSING_DELIVERIES = Table(
    "missing_deliveries",
    "Requested aFRR that is not paid, as nothing tells what was delivered. Per quarter-hour.",
    key=("time", "provider", "area"),
    columns=(
        TIME,
        PROVIDER,
        AREA,
        magnitude("unmeasured_mwh", "Energy requested, up and down, with no measurement."),
    ),
)
TSO_SETTLEMENT = Table(
    "tso_settlement",
    "What each area is paid for its aFRR exchange. Each quarter-hour sums to zero.",
    key=("time", "area"),
    columns=(
        TIME,
        PARTY,
        IMPORT,
        EXPORT,
        money("energy_eur", "Paid to the area for energy."),
        money("congestion_income_eur", "The area's share of congestion income."),
        number("import_price_eur_mwh", "Mean of its cycle prices, by import.").optional(),
        number("export_price_eur_mwh", "Mean of its cycle prices, by export.").optional(),
        number("resolved_eur", "The part of `energy_eur` that resolutions cause.").optional(0.0),
        UNPRICED,
    ),
)
BORDER_SETTLEMENT = Table(
    "border_settlement",
    "The congestion income of each border and direction, unrounded.",
    key=("time", "from_area", "to_area"),
    columns=(
        TIME,
        text("from_area", "Exporting area."),
        text("to_area", "Importing area."),
        magnitude("flow_mwh", "aFRR energy exchanged."),
        number("spread_eur_mwh", "Importer's less exporter's price, weighted by the flow."),
        number("income_eur", "Flow times spread."),
        number("exporter_share", "The part that the exporter gets.", 0, 1),
    ),
)
NETTING_SETTLEMENT = Table(
    "netting_settlement",
    "What each area is paid for netted energy. Each quarter-hour sums to zero.",
    key=("time", "area"),
    columns=(
        TIME,
        PARTY,
        IMPORT,
        EXPORT,
        money("amount_eur", "Paid to the area, with the adjustment."),
        number("import_price_eur_mwh", "Its opportunity price for imports.").optional(),
        number("export_price_eur_mwh", "Its opportunity price for exports.").optional(),
        choice("price_source", "Where those came from.", "supplied", "cycles").optional(),
        number("price_eur_mwh", "The quarter-hour's one settlement price.").optional(),
        number("adjustment_eur", "Paid so that all benefits have one sign.").optional(0.0),
        number("benefit_eur", "Its gain over its opportunity prices, adjusted.").optional(0.0),
        UNPRICED,
    ),
)


def _revised(table: Table) -> Table:
    meaning = f"`{table.name}` as calculated after its month closed: the basis of corrections."
    return replace(table, name=f"revised_{table.name}", meaning=meaning)


REVISED_PROVIDER_SETTLEMENT = _revised(PROVIDER_SETTLEMENT)
REVISED_PROVIDER_MINUTES = _revised(PROVIDER_MINUTES)
REVISED_TSO_SETTLEMENT = _revised(TSO_SETTLEMENT)
REVISED_BORDER_SETTLEMENT = _revised(BORDER_SETTLEMENT)
REVISED_NETTING_SETTLEMENT = _revised(NETTING_SETTLEMENT)
