"""Verify the delivery of flexibility against meters and baselines."""

from gridclock.core.calendar import DAY
from gridclock.expectations import flex_delivery
from gridclock.stages.stage import Context, Read, Stage
from gridclock.tables.frames import Frames


def calculate(context: Context) -> Frames:
    from gridclock.solvers.flex.mari import instructions_of
    from gridclock.solvers.flex.products import catalogue, require_products
    from gridclock.solvers.flex.verification import verify

    awards, products = context["flex_awards"], catalogue(context["flex_products"])
    require_products("flex_awards", awards, products, "energy")
    readings = context["meter"], context["baselines"]
    mfrr = instructions_of(context["flex_forwarded"], context["mfrr_activations"])
    deliveries, energy = verify(
        awards, context["flex_activations"], *readings, mfrr, products, context.settings
    )
    if unverified := (deliveries["status"] == "unverified").sum():
        context.warn(
            f"Awards that cannot be verified, with reasons in flex_deliveries: {unverified}."
        )
    return {"flex_deliveries": deliveries, "flex_asset_energy": energy}


STAGE = Stage(
    name="flex_verify",
    summary="Compare each flexibility award with what the meters show.",
    subject=("flex_awards",),
    reads=(
        Read("flex_awards"),
        Read("flex_activations"),
        Read("flex_products"),
        Read("meter", before=DAY),
        Read("baselines"),
        Read("flex_forwarded"),
        Read("mfrr_activations"),
    ),
    writes=("flex_deliveries", "flex_asset_energy"),
    calculate=calculate,
    settings=("flex.tolerance_pct",),
    input_suites=flex_delivery.award_suites,
    result_suites=flex_delivery.delivery_suites,
)
