"""The imbalance price and its terms."""

from gridclock.tables.spec import TIME, Table, choice, number, text

TERMS = {
    "afrr": "Mean of the aFRR cycle prices, weighted by the demand satisfied",
    "afrr_up": "Weighted mean of the aFRR prices of the cycles with upward demand",
    "afrr_down": "Weighted mean of the aFRR prices of the cycles with downward demand",
    "mfrr_up": "Greatest mFRR price at which upward demand was satisfied",
    "mfrr_down": "Least mFRR price at which downward demand was satisfied",
    "avoided_up": "First upward bid in the area's own merit order",
    "avoided_down": "First downward bid in the area's own merit order",
    "marginal_up": "Greatest of `afrr`, `mfrr_up` and the two avoided prices",
    "marginal_down": "Least of `afrr`, `mfrr_down` and the two avoided prices",
    "day_ahead": "Day-ahead price of the area's bidding zone",
}
COMPONENTS = (
    TIME,
    text("area", "LFC area."),
    number("imbalance_mw", "System imbalance; positive when the area is short.").optional(),
    choice(
        "state", "The side of the imbalance, whatever its sign.", "short", "long", "balanced"
    ).optional(),
    *(number(f"{term}_eur_mwh", f"{meaning}.").optional() for term, meaning in TERMS.items()),
)

IMBALANCE_COMPONENTS = Table(
    "imbalance_components",
    "Terms of the imbalance price that you supply. An empty one is derived, or else left out.",
    key=("time", "area"),
    columns=COMPONENTS,
)
IMBALANCE_TERMS = Table(
    "imbalance_terms",
    "How each imbalance price came about: all terms, supplied or derived, and the rule's choice.",
    key=("time", "area"),
    columns=(
        *COMPONENTS,
        choice("rule", "The area's rule.", "greece", "belgium", "denmark"),
        number("alpha_eur_mwh", "Belgium's surcharge: added when short, taken off when long."),
        number("price_eur_mwh", "The price by the rule; empty when it has no term.").or_empty(),
        choice(
            "set_by", "The term that sets it; `avoided` is the mean of the two.", *TERMS, "avoided"
        ).or_empty(),
        text("missing", "With no price: the columns of which the rule needs one.").or_empty(),
    ),
)
