"""The flexibility register: who may offer what, and where."""

from gridclock.tables.spec import (
    DIRECTION,
    TIME,
    Table,
    Timing,
    choice,
    flag,
    magnitude,
    text,
)

FLEX_PROVIDERS = Table(
    "flex_providers",
    "The parties of the flexibility market.",
    key=("provider",),
    timing=Timing.STANDING,
    columns=(
        text("provider", "Identifier."),
        choice(
            "role",
            "A supplier holds a portfolio; an independent aggregator steers assets in others'.",
            "supplier",
            "aggregator",
        ),
        text("name", "Full name.").optional(),
    ),
)
FLEX_ASSETS = Table(
    "flex_assets",
    "Flexible assets. Each bids as a resource: its pool if it has one, or else itself.",
    key=("asset",),
    timing=Timing.STANDING,
    columns=(
        text("asset", "Identifier."),
        text("provider", "Who offers its flexibility.", refers_to="flex_providers.provider"),
        text("node", "Where it is connected."),
        magnitude("up_mw", "How far it can raise its injection."),
        magnitude("down_mw", "How far it can lower its injection."),
        magnitude("activation_min", "Time to full activation."),
        magnitude("metering_min", "Interval of its meter; empty when it has none.").or_empty(),
        magnitude("up_mvar", "How far it can raise its reactive injection.").optional(0.0),
        magnitude("down_mvar", "How far it can lower its reactive injection.").optional(0.0),
        text("pool", "The pool through which it bids.").optional(),
        text("point", "Its meter and delivery point; by default named like the asset.").optional(),
        choice(
            "meter_reads", "What a positive reading means.", "consumption", "injection"
        ).optional("consumption"),
        text(
            "supplier",
            "Whose portfolio holds its energy, if not the provider's.",
            refers_to="flex_providers.provider",
        ).optional(),
    ),
)
FLEX_PRODUCTS = Table(
    "flex_products",
    "Products that add to the six built-in ones, or replace one of the same name.",
    key=("product",),
    timing=Timing.STANDING,
    columns=(
        text("product", "Identifier."),
        choice("power", "Reactive volumes are Mvar wherever a name says MW.", "active", "reactive"),
        choice("kind", "Activated, or reserved by tender.", "energy", "capacity"),
        magnitude("min_mw", "Least size of a resource."),
        magnitude("activation_min", "Longest time to full activation."),
        magnitude("metering_min", "Longest interval of the meter."),
        text("energy_product", "Capacity: the product in which it obliges a bid.").optional(),
        flag("forwarded", "Active energy: whether what is left goes to MARI.").optional(False),
    ),
)
FLEX_QUALIFICATIONS = Table(
    "flex_qualifications",
    "Product and grid qualification of each asset, in the directions in which it can move.",
    key=("time", "asset", "product", "direction"),
    columns=(
        TIME,
        text("asset", "The asset."),
        text("product", "The product."),
        DIRECTION,
        magnitude("mw", "Its full activation."),
        choice("status", "Outcome.", "qualified", "failed_product", "failed_grid"),
        text("reason", "Why it failed, with the numbers.").optional(),
        text("provider", "Its provider.").optional(),
        text("system", "The system of its node.").optional(),
    ),
)
