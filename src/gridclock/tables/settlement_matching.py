"""Daily volume matching and its investigations."""

from gridclock.tables.spec import (
    TIME,
    Table,
    choice,
    integer,
    magnitude,
    moment,
    number,
    text,
)

AREA = text("area", "LFC area.")
PROCESS = choice("process", "The platform concerned.", "afrr", "netting", "mfrr")
SENSE = choice("direction", "Seen from the area.", "import", "export")
OWN = magnitude("own_mwh", "Summed from our cycles; empty when there are none.").or_empty()
PLATFORM = magnitude("platform_mwh", "As the platform reports; empty when it does not.").or_empty()
ACCEPTED = choice("accepted", "The side whose volume is settled.", "own", "platform")
NAME = text("name", "Who decided.")
REASON = text("reason", "Why.")
RESOLVED_AT = moment("resolved_at", "When the decision was taken.")
CASE = ("time", "area", "process", "direction")

PLATFORM_VOLUMES = Table(
    "platform_volumes",
    "aFRR exchanges as the platform counted them, per quarter-hour.",
    key=("time", "area"),
    has_fixed_step=True,
    columns=(
        TIME,
        AREA,
        magnitude("import_mwh", "Energy imported."),
        magnitude("export_mwh", "Energy exported."),
    ),
)
PLATFORM_NETTING_VOLUMES = Table(
    "platform_netting_volumes",
    "Netted energy as the platform counted it, per quarter-hour.",
    key=PLATFORM_VOLUMES.key,
    has_fixed_step=True,
    columns=PLATFORM_VOLUMES.columns,
)
VOLUME_MATCHES = Table(
    "volume_matches",
    "Our aFRR volumes beside the platform's.",
    key=("time", "area", "direction"),
    columns=(
        TIME,
        AREA,
        SENSE,
        OWN,
        PLATFORM,
        choice("status", "Outcome.", "matched", "mismatch", "missing", "resolved"),
        number("gap_mwh", "The platform's volume less ours.").optional(),
        magnitude("settled_mwh", "The volume that settlement uses.").optional(),
    ),
)
NETTING_MATCHES = Table(
    "netting_matches",
    "Our netted volumes beside the platform's.",
    key=VOLUME_MATCHES.key,
    columns=VOLUME_MATCHES.columns,
)
RESOLUTIONS = Table(
    "resolutions",
    "Decisions on investigations. The latest counts, while both volumes are as it found them.",
    key=(*CASE, "resolved_at"),
    columns=(
        TIME,
        AREA,
        PROCESS,
        SENSE,
        RESOLVED_AT,
        ACCEPTED,
        OWN,
        PLATFORM,
        number(
            "price_eur_mwh", "Price of an aFRR or mFRR difference, in place of ours."
        ).optional(),
        NAME,
        REASON,
    ),
)
INVESTIGATIONS = Table(
    "investigations",
    "Every volume that has failed to match, as it stands now.",
    key=CASE,
    columns=(
        TIME,
        AREA,
        PROCESS,
        SENSE,
        integer("step", "Position in the investigation's history, from 1."),
        choice(
            "status", "Corrected means that new data ended it.", "open", "resolved", "corrected"
        ),
        OWN,
        PLATFORM,
        choice(
            "likely_cause",
            "What the evidence points to.",
            "swapped_direction",
            "shifted_hour",
            "disconnection",
            "missing_cycles",
            "not_reported",
            "unknown",
        ),
        text("evidence", "The figures behind it."),
        ACCEPTED.optional(),
        NAME.optional(),
        REASON.optional(),
        RESOLVED_AT.optional(),
    ),
)
INVESTIGATION_HISTORY = Table(
    "investigation_history",
    "Every state that an investigation has been in.",
    key=(*CASE, "step"),
    columns=INVESTIGATIONS.columns,
)
