"""Product and grid qualification of the assets in the flexibility register."""

import pandas as pd

from gridclock.core.calendar import QUARTER_HOUR
from gridclock.expectations import flex_register
from gridclock.stages.shared.flex import MARKET_SETTINGS, REGISTER_READS, SYSTEM_READS
from gridclock.stages.stage import Context, Read, Stage
from gridclock.tables.frames import Frames


def calculate(context: Context) -> Frames:
    from gridclock.solvers.flex.products import catalogue
    from gridclock.solvers.flex.qualification import qualify
    from gridclock.solvers.flex.systems import Systems

    if context["flex_assets"].empty:
        return {}
    products = catalogue(context["flex_products"])
    found = qualify(context["flex_assets"], products, Systems(context.tables))
    times = pd.concat([context[name][["time"]] for name in STAGE.subject]).drop_duplicates()
    times = times[times["time"] == times["time"].dt.floor(QUARTER_HOUR)]
    return {"flex_qualifications": times.merge(found, how="cross")}


STAGE = Stage(
    name="qualify",
    summary="Qualify the registered assets for each quarter-hour in which the market is open.",
    subject=("flex_bids", "flex_needs"),
    reads=(Read("flex_bids"), Read("flex_needs"), *REGISTER_READS, *SYSTEM_READS),
    writes=("flex_qualifications",),
    calculate=calculate,
    settings=MARKET_SETTINGS,
    input_suites=flex_register.input_suites,
    result_suites=flex_register.result_suites,
    batch=100,
)
