"""Gates on the flexibility register and on qualification."""

from collections.abc import Iterator

from gridclock.expectations.suite import Suite, holds
from gridclock.settings import Settings
from gridclock.tables.frames import Frames


def input_suites(tables: Frames, _: Settings) -> Iterator[Suite]:
    assets = tables["flex_assets"]
    if assets.empty:
        return
    roles = tables["flex_providers"].set_index("provider")["role"]
    is_aggregator = roles.reindex(assets["provider"]).eq("aggregator").to_numpy()
    has_supplier = assets["supplier"].notna() & (assets["supplier"] != assets["provider"])
    owners = assets.groupby("pool")["provider"].transform("first")
    derived = assets.assign(
        _has_own_meter=~assets["point"].fillna(assets["asset"]).duplicated(),
        _shares_provider=assets["pool"].isna() | (assets["provider"] == owners),
        _has_own_name=~assets["pool"].isin(assets.loc[assets["pool"].isna(), "asset"]),
        _names_supplier=has_supplier | ~is_aggregator,
        _is_supplier=~roles.reindex(assets["supplier"]).eq("aggregator").to_numpy(),
    )
    rules = [
        holds("_has_own_meter", "A point must meter one asset", "Merge the assets.", "point"),
        holds("_shares_provider", "A pool must have one provider", "Split the pool.", "pool"),
        holds("_has_own_name", "A pool must not be named like an asset", "Rename it.", "pool"),
        holds(
            "_names_supplier",
            "An independent aggregator's asset must name its supplier",
            "Name the party whose portfolio holds its energy.",
            "supplier",
        ),
        holds("_is_supplier", "A supplier must have that role", shown_column="supplier"),
    ]
    yield Suite("flex_assets", derived, rules)


def result_suites(tables: Frames, _: Settings) -> Iterator[Suite]:
    found = tables["flex_qualifications"]
    if len(found):
        is_qualified = found["status"] == "qualified"
        derived = found.assign(
            _is_explained=is_qualified == found["reason"].isna(),
            _is_placed=~is_qualified | found["system"].notna(),
        )
        rules = [
            holds("_is_explained", "An asset has a reason if, and only if, it failed"),
            holds("_is_placed", "A qualified asset lies in a system"),
        ]
        yield Suite("flex_qualifications", derived, rules)
