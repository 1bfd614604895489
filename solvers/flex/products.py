"""The products, as data. Those of OneNet's northern demonstration are built in."""

from dataclasses import dataclass, fields
from typing import Literal

import pandas as pd

from gridclock.core.errors import RowError

Power = Literal["active", "reactive"]
Kind = Literal["energy", "capacity"]

UNIT: dict[str, str] = {"active": "MW", "reactive": "Mvar"}


@dataclass(frozen=True)
class Product:
    """A row of `flex_products`."""

    product: str
    power: Power
    kind: Kind
    min_mw: float
    activation_min: float
    metering_min: float
    energy_product: str | None = None
    forwarded: bool = False


Products = dict[str, Product]

ONENET = (
    Product("NRT-P-E", "active", "energy", 0.1, 12.5, 15, forwarded=True),
    Product("NRT-Q-E", "reactive", "energy", 0.1, 12.5, 15),
    Product("ST-P-E", "active", "energy", 0.1, 45, 15),
    Product("ST-P-C", "active", "capacity", 0.1, 12.5, 15, energy_product="NRT-P-E"),
    Product("LT-P-C", "active", "capacity", 0.1, 45, 15, energy_product="ST-P-E"),
    Product("LT-Q-C", "reactive", "capacity", 0.1, 12.5, 15, energy_product="LT-Q-E"),
    Product("LT-Q-E", "reactive", "energy", 0.1, 12.5, 15),
)
ALSO_MET_BY = {"LT-Q-E": "NRT-Q-E"}
"""An obligation to bid in the first product may be met in the second, which is as fast."""


def catalogue(supplied: pd.DataFrame) -> Products:
    """All products by name, in the order in which they clear: the slowest first."""
    rows = supplied[[field.name for field in fields(Product)]].to_dict("records")
    products = {p.product: p for p in (*ONENET, *(Product(**row) for row in rows))}
    for product in products.values():
        _check(product, products)
    return dict(sorted(products.items(), key=lambda item: (-item[1].activation_min, item[0])))


def names_of(products: Products, kind: Kind) -> list[str]:
    return [name for name, product in products.items() if product.kind == kind]


def require_products(table: str, rows: pd.DataFrame, products: Products, kind: Kind) -> None:
    """Refuse a need or a tender for a product that is not of its kind."""
    known = names_of(products, kind)
    for row in rows[~rows["product"].isin(known)].to_dict("records"):
        problem = f'There is no {kind} product "{row["product"]}".'
        raise RowError(problem, f"Choose from: {', '.join(known)}.", table, row, "product")


def _check(product: Product, products: Products) -> None:
    row = {"product": product.product}
    if product.forwarded and (product.power, product.kind) != ("active", "energy"):
        problem = "Only active energy can go to MARI."
        raise RowError(problem, "Set it to false.", "flex_products", row, "forwarded")
    obliged = products.get(product.energy_product or "")
    is_fit = obliged is not None and (obliged.power, obliged.kind) == (product.power, "energy")
    if product.kind == "capacity" and not is_fit:
        problem = f"{product.product} must oblige a bid in a product for {product.power} energy."
        raise RowError(problem, "Name one.", "flex_products", row, "energy_product")
