"""Gates on the flexibility register and on qualification."""

from collections.abc import Iterator

from gridclock.expectations.rules import blank, differs, equal, filled, none_of, unique
from gridclock.expectations.suite import Suite
from gridclock.settings import Settings
from gridclock.tables.frames import Frames


def input_suites(tables: Frames, _: Settings) -> Iterator[Suite]:
    assets = tables["flex_assets"]
    if assets.empty:
        return
    roles = tables["flex_providers"].set_index("provider")["role"]
    derived = assets.assign(
        meter=assets["point"].fillna(assets["asset"]),
        pool_provider=assets.groupby("pool")["provider"].transform("first"),
        provider_role=roles.reindex(assets["provider"]).to_numpy(),
        supplier_role=roles.reindex(assets["supplier"]).to_numpy(),
    )
    unpooled = assets.loc[assets["pool"].isna(), "asset"]
    one_owner = equal(
        "provider", "pool_provider", "A pool must have one provider", "Split the pool."
    )
    names_supplier = differs(
        "supplier",
        "provider",
        "An independent aggregator's asset must name its supplier",
        "Name the party whose portfolio holds its energy.",
    )
    is_supplier = none_of("supplier_role", ["aggregator"], "A supplier must have that role")
    rules = [
        unique(["meter"], "A point must meter one asset", "Merge the assets.").at("point"),
        one_owner.where_filled("pool").at("pool"),
        none_of(
            "pool", unpooled, "A pool must not be named like an asset", "Rename it."
        ).or_empty(),
        names_supplier.where("provider_role", "aggregator"),
        is_supplier.or_empty().at("supplier"),
    ]
    yield Suite("flex_assets", derived, rules)


def result_suites(tables: Frames, _: Settings) -> Iterator[Suite]:
    if len(found := tables["flex_qualifications"]):
        has_reason = "An asset has a reason if, and only if, it failed"
        rules = [
            blank("reason", has_reason).where("status", "qualified"),
            filled("reason", has_reason).unless("status", "qualified"),
            filled("system", "A qualified asset lies in a system").where("status", "qualified"),
        ]
        yield Suite("flex_qualifications", found, rules)
