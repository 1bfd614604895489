"""What analysts decide while closing a month. Each row keeps who decided it, when and why."""

from gridclock.tables.settlement_month import AMOUNT, CLOSING, MONTH, PARTY, ROLE
from gridclock.tables.spec import TIME, Table, choice, integer, moment, number, text

NUMBER = integer("number", "Position among the month's, from 1.")
SIGNED = (moment("recorded_at", "When."), text("name", "Who decided."), text("reason", "Why."))

ADJUSTMENTS = Table(
    "adjustments",
    "Amounts entered by hand. One for a TSO has its counter-entry on the platform's account.",
    key=("time", "number", "role", "party"),
    kept_by=CLOSING,
    columns=(TIME, NUMBER, ROLE, PARTY, AMOUNT, *SIGNED),
)
MANUAL_PRICES = Table(
    "manual_prices",
    "Prices entered by hand. The latest counts, and only for energy that has no other price.",
    key=("time", "party", "energy", "recorded_at"),
    kept_by=CLOSING,
    columns=(
        TIME,
        PARTY,
        choice(
            "energy",
            "What is priced.",
            "exchange",
            "netting",
            "delivery",
            "mfrr_exchange",
            "mfrr_delivery",
        ),
        number("price_eur_mwh", "The price."),
        *SIGNED,
    ),
)
ACCEPTANCES = Table(
    "acceptances",
    "Unknown parties and impossible values that were accepted, each as it was found then.",
    key=("time", "number"),
    kept_by=CLOSING,
    columns=(
        MONTH,
        NUMBER,
        text("table_name", "The table that holds the rows."),
        text("problem", "What was found."),
        integer("row_count", "In how many rows."),
        *SIGNED,
    ),
)
