"""Settle flexibility, in dbt."""

from gridclock.expectations import flex_delivery
from gridclock.stages.shared.flex import PAYMENT_SETTINGS
from gridclock.stages.stage import Context, Read, Stage
from gridclock.tables.frames import Frames


def calculate(context: Context) -> Frames:
    from gridclock.transform import build

    results = build(STAGE.writes, context)
    deliveries, transfers = context["flex_deliveries"], results["flex_transfers"]
    is_withheld = (deliveries["status"] == "unverified") & (
        not context.settings.flex.pay_unverified
    )
    counts = {
        "Unverified awards whose payment is withheld": is_withheld.sum(),
        "Awards and reservations that name no provider to pay": sum(
            context[name]["provider"].isna().sum()
            for name in ("flex_deliveries", "flex_obligations")
        ),
        "Transfers with no price in flex_transfer_prices": transfers["price_eur_mwh"].isna().sum(),
    }
    for what, count in counts.items():
        if count:
            context.warn(f"{what}: {count}.")
    return results


STAGE = Stage(
    name="flex_settle",
    summary="Pay for delivered flexibility and held capacity, and compensate suppliers.",
    subject=("flex_deliveries", "flex_obligations"),
    reads=(
        Read("flex_deliveries"),
        Read("flex_obligations"),
        Read("flex_asset_energy"),
        Read("flex_transfer_prices"),
    ),
    writes=("flex_settlement", "flex_transfers"),
    calculate=calculate,
    settings=PAYMENT_SETTINGS,
    input_suites=flex_delivery.claim_suites,
    result_suites=flex_delivery.settlement_suites,
    daily=True,
)
