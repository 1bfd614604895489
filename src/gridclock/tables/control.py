"""The local controller: what providers are asked for, and what they give."""

from gridclock.core.calendar import CYCLE, MINUTE
from gridclock.tables.spec import DIRECTION, TIME, Table, flag, magnitude, number, text

PROVIDER = text("provider", "Balancing service provider.")
AREA = text("area", "LFC area.")

AFRR_REQUESTS = Table(
    "afrr_requests",
    "Each provider's request in each cycle. A provider at rest has no row.",
    key=("time", "provider", "area"),
    step=CYCLE,
    supplied_by=("provider",),
    columns=(
        TIME,
        PROVIDER,
        AREA,
        number("request_mw", "The set-point, within the ramp limit; positive upward."),
        number("target_mw", "Its share of the residual by the local merit order.").optional(),
        number("band_low_mw", "Lower edge of the tolerance band.").optional(),
        number("band_high_mw", "Upper edge of the tolerance band.").optional(),
        flag("suspended", "Whether an urgent overload holds the request at 0.").optional(False),
    ),
)
AFRR_MEASUREMENTS = Table(
    "afrr_measurements",
    "The balancing power, aFRR and mFRR together, that each provider gave in each cycle.",
    key=("time", "provider", "area"),
    step=CYCLE,
    columns=(
        TIME,
        PROVIDER,
        AREA,
        number("mw", "Output less its baseline, positive upward; empty when missing.").or_empty(),
    ),
)
AFRR_DELIVERY = Table(
    "afrr_delivery",
    "What each provider was asked for and gave, by the minute.",
    key=("time", "provider", "area", "direction"),
    step=MINUTE,
    has_fixed_step=True,
    supplied_by=("provider",),
    columns=(
        TIME,
        PROVIDER,
        AREA,
        DIRECTION,
        magnitude("requested_mwh", "Energy requested."),
        magnitude("measured_mwh", "Energy measured."),
        magnitude("outside_band_mwh", "Deviation beyond the tolerance band.").optional(),
        magnitude("unmeasured_mwh", "Energy requested in cycles with no measurement.").optional(),
    ),
)
