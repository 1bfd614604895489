"""The register: which assets may deliver which product."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from gridclock.solvers.arrays import NOISE_MW, SIGNS
from gridclock.solvers.flex.grid import Grid, figure
from gridclock.solvers.flex.products import UNIT, Product, Products
from gridclock.solvers.flex.systems import SUFFIX, Systems

COLUMNS = ["asset", "product", "direction", "mw", "status", "reason", "provider", "system"]


def registered(assets: pd.DataFrame) -> pd.DataFrame:
    """The assets with `resource` and `point`, and a `supplier` only if that is another party."""
    return assets.assign(
        resource=assets["pool"].fillna(assets["asset"]),
        point=assets["point"].fillna(assets["asset"]),
        supplier=assets["supplier"].where(assets["supplier"] != assets["provider"]),
    )


def qualify(assets: pd.DataFrame, products: Products, systems: Systems) -> pd.DataFrame:
    """One row for each asset, product, and direction in which the asset can move."""
    assets = registered(assets).assign(system=assets["node"].map(systems.system_of))
    found = [
        _qualify(assets, product, direction, systems.reference(product.power))
        for product in products.values()
        for direction in SIGNS
    ]
    return pd.DataFrame([row for rows in found for row in rows], columns=COLUMNS)


def _qualify(
    assets: pd.DataFrame, product: Product, direction: str, grid: Grid
) -> Iterator[tuple[object, ...]]:
    size = assets[f"{direction}_{SUFFIX[product.power]}"]
    able = assets.assign(mw=size, position=grid.nodes.get_indexer(assets["node"]))[size > 0]
    resources: dict[str, list[Any]] = {}
    for asset in able.itertuples():
        resources.setdefault(asset.resource, []).append(asset)
    for members in resources.values():
        failures = _failures(members, product, SIGNS[direction], grid)
        for asset in members:
            outcome = failures.get(asset.asset, ("qualified", None))
            yield (
                asset.asset,
                product.product,
                direction,
                asset.mw,
                *outcome,
                asset.provider,
                asset.system,
            )


def _failures(
    members: list[Any], product: Product, sign: float, grid: Grid
) -> dict[str, tuple[str, str]]:
    """Admit a resource's assets one by one, then ask whether they are large enough together."""
    failures: dict[str, tuple[str, str]] = {}
    admitted: list[Any] = []
    for asset in members:
        if reason := _product_failure(asset, product):
            failures[asset.asset] = ("failed_product", reason)
        elif reason := _grid_failure(asset, admitted, sign, grid):
            failures[asset.asset] = ("failed_grid", reason)
        else:
            admitted.append(asset)
    size = sum(asset.mw for asset in admitted)
    if size < product.min_mw - NOISE_MW:
        reason = (
            f"Its resource has {figure(size)} {UNIT[product.power]} that could qualify; "
            f"{product.product} needs {product.min_mw:g}."
        )
        failures |= {asset.asset: ("failed_product", reason) for asset in admitted}
    return failures


def _product_failure(asset: Any, product: Product) -> str | None:
    name = product.product
    if asset.activation_min > product.activation_min:
        return (
            f"It takes {asset.activation_min:g} minutes to activate; "
            f"{name} allows {product.activation_min:g}."
        )
    if not 0 < asset.metering_min <= product.metering_min:
        found = f"is metered every {asset.metering_min:g} minutes"
        found = found if asset.metering_min > 0 else "has no meter"
        return f"It {found}; {name} needs a reading every {product.metering_min:g} minutes."
    return None


def _grid_failure(asset: Any, admitted: list[Any], sign: float, grid: Grid) -> str | None:
    """Its full activation must overload nothing, alone or with the rest of its pool."""
    if asset.position < 0:
        return f"The grid has no node {asset.node}."

    def objection(group: list[Any]) -> str | None:
        nodes = np.array([member.position for member in group])
        return grid.joint_objection(nodes, sign * np.array([member.mw for member in group]))

    if found := objection([asset]):
        return f"Its full activation {found}."
    if admitted and (found := objection([*admitted, asset])):
        return f"With the rest of pool {asset.resource}, its full activation {found}."
    return None
