"""Volume matching and settlement."""

from gridclock.tables.spec import (
    TIME,
    Table,
    choice,
    magnitude,
    money,
    text,
)

AREA = text("area", "LFC area.")

PLATFORM_VOLUMES = Table(
    "platform_volumes",
    "aFRR exchanges as the platform counted them.",
    key=("time", "area"),
    columns=(
        TIME,
        AREA,
        magnitude("import_mwh", "Energy imported."),
        magnitude("export_mwh", "Energy exported."),
    ),
)
VOLUME_MATCHES = Table(
    "volume_matches",
    "Our aFRR volumes beside the platform's.",
    key=("time", "area", "direction"),
    columns=(
        TIME,
        AREA,
        choice("direction", "Seen from the area.", "import", "export"),
        magnitude("own_mwh", "Summed from our cycles.").or_empty(),
        magnitude("platform_mwh", "As the platform reports.").or_empty(),
        choice("status", "Outcome.", "matched", "mismatch", "missing", "resolved"),
    ),
)
PROVIDER_SETTLEMENT = Table(
    "provider_settlement",
    "What each provider is paid for aFRR energy.",
    key=("time", "provider"),
    columns=(
        TIME,
        text("provider", "Balancing service provider."),
        magnitude("up_mwh", "Upward energy settled."),
        magnitude("down_mwh", "Downward energy settled."),
        money("amount_eur", "Paid to the provider."),
    ),
)
TSO_SETTLEMENT = Table(
    "tso_settlement",
    "What each area is paid for its aFRR exchange.",
    key=("time", "area"),
    columns=(
        TIME,
        AREA,
        magnitude("import_mwh", "Energy imported."),
        magnitude("export_mwh", "Energy exported."),
        money("energy_eur", "Paid to the area for energy."),
        money("congestion_income_eur", "The area's share of congestion income."),
    ),
)
