"""The month: its ledger, its statements and its closing."""

from gridclock.tables.spec import (
    TIME,
    Table,
    choice,
    flag,
    integer,
    moment,
    money,
    number,
    text,
)

CLOSING = "gridclock month"
STATES = ("provisional", "calculated", "validated", "reported", "invoiced", "cleared")
TSO_ITEMS = ("afrr_energy", "congestion_income", "netting", "mfrr_energy", "mfrr_congestion_income")
PROVIDER_ITEMS = ("afrr_energy", "imbalance", "band_charge", "flexibility", "mfrr_energy")

MONTH = moment("time", "Start of the month.")
AREA = text("area", "LFC area.")
RUN = integer("run", "0 for the month itself; corrections count from 1.")
ROLE = choice("role", "What the party is.", "tso", "provider")
PARTY = text("party", "An area or a provider.")
ITEM = choice("item", "What is paid for.", *dict.fromkeys(TSO_ITEMS + PROVIDER_ITEMS), "adjustment")
VOLUME = number("volume_mwh", "Net energy from the party: export or upward is positive.")
AMOUNT = money("amount_eur", "Paid to the party.")
DETAILS = (
    number("up_mwh", "Energy exported, or delivered upward.").optional(),
    number("up_price_eur_mwh", "Its mean price.").optional(),
    number("down_mwh", "Energy imported, or delivered downward.").optional(),
    number("down_price_eur_mwh", "Its mean price.").optional(),
    number("unpaid_mwh", "Energy that is not delivered, measured or priced.").optional(),
    text("note", "The reason for an adjustment, and who gave it.").optional(),
)
"""What a statement shows beside a line. In a correction these are new values, not differences."""
BOOKED = flag("booked", "Whether the line is final.")
LINE = ("time", "run", "role", "party", "item")

PLATFORM_STATEMENTS = Table(
    "platform_statements",
    "The amounts that the platform calculated, per quarter-hour.",
    key=("time", "area", "item"),
    columns=(TIME, AREA, choice("item", "What is paid for.", *TSO_ITEMS), AMOUNT),
)
PLATFORM_INVOICES = Table(
    "platform_invoices",
    "The billing agent's invoices. An area's invoices for a month are added up.",
    key=("time", "area", "invoice"),
    columns=(
        moment("time", "Start of the month invoiced."),
        AREA,
        text("invoice", "Its number."),
        AMOUNT,
    ),
)
MONTH_EVENTS = Table(
    "month_events",
    "The steps taken to close a month. `gridclock month` writes them.",
    key=("time", "step"),
    kept_by=CLOSING,
    columns=(
        MONTH,
        integer("step", "Position among the month's events, from 1."),
        choice("event", "The state reached, or a correction run.", *STATES[1:], "corrected"),
        RUN,
        moment("recorded_at", "When."),
        text("name", "Who took the step."),
        text("note", "A reference, or why differences were accepted.").optional(),
    ),
)
BOOKED_LINES = Table(
    "booked_lines",
    "The ledger. Closing books a month's lines, and each correction run its differences.",
    key=LINE,
    kept_by=CLOSING,
    columns=(TIME, RUN, ROLE, PARTY, ITEM, VOLUME, AMOUNT, *DETAILS),
)
STATEMENT_LINES = Table(
    "statement_lines",
    "The ledger, and the lines that the next closing or correction run would book.",
    key=LINE,
    kept_by=CLOSING,
    columns=(TIME, RUN, ROLE, PARTY, ITEM, VOLUME, AMOUNT, BOOKED, *DETAILS),
)
STATEMENTS = Table(
    "statements",
    "Each party's totals for the month and for each correction run.",
    key=LINE,
    kept_by=CLOSING,
    columns=(MONTH, RUN, ROLE, PARTY, ITEM, VOLUME, AMOUNT, BOOKED),
)
CORRECTIONS = Table(
    "corrections",
    "What each correction run changes, per party and quarter-hour.",
    key=LINE,
    kept_by=CLOSING,
    columns=(
        TIME,
        RUN,
        ROLE,
        PARTY,
        ITEM,
        money("before_eur", "The amount after the earlier runs."),
        money("after_eur", "The amount after this one."),
        money("difference_eur", "Paid to the party."),
        number("difference_mwh", "Change of its net energy."),
        flag("booked", "Whether the run is final."),
    ),
)
STATEMENT_DIFFERENCES = Table(
    "statement_differences",
    "Where the platform's statement or the invoice differs from our amounts.",
    key=("time", "document", "area", "item"),
    kept_by=CLOSING,
    columns=(
        moment("time", "Start of the quarter-hour; for an invoice, of the month."),
        choice("document", "What is compared.", "statement", "invoice"),
        AREA,
        choice("item", "What is paid for.", *TSO_ITEMS, "total"),
        money("own_eur", "Our amount."),
        money("platform_eur", "Theirs; empty when it is not stated.").or_empty(),
        money("difference_eur", "Theirs less ours."),
    ),
)
MONTH_BLOCKERS = Table(
    "month_blockers",
    "What keeps a month from closing, or a correction run from being booked.",
    key=("time", "kind", "detail"),
    kept_by=CLOSING,
    columns=(
        moment("time", "The first quarter-hour concerned."),
        choice(
            "kind",
            "The fault.",
            "missing_day",
            "unmatched_day",
            "investigation",
            "unpriced",
            "missing_delivery",
        ),
        text("detail", "In words."),
    ),
)
MONTHS = Table(
    "months",
    "Where each month stands.",
    key=("time",),
    kept_by=CLOSING,
    columns=(
        MONTH,
        text("month", "As 2026-03."),
        choice("state", "The last step taken.", *STATES),
        integer("blockers", "Rows in `month_blockers`."),
        integer("correction_runs", "Correction runs booked."),
        integer("pending_corrections", "Changed lines that no run has booked yet."),
    ),
)
MONTH_STEPS = Table(
    "month_steps",
    "The steps of closing each month, with their due dates.",
    key=("time", "step"),
    kept_by=CLOSING,
    columns=(
        MONTH,
        integer("step", "Position, from 1."),
        choice("state", "The state that the step leads to.", *STATES[1:]),
        text("due_on", "The last day for it, as 2026-04-07."),
        moment("done_at", "When it was taken.").or_empty(),
        text("name", "Who took it.").or_empty(),
        text("note", "What they recorded.").or_empty(),
    ),
)
