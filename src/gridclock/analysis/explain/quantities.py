"""Quantities as an explanation writes them."""

from collections.abc import Iterable
from decimal import ROUND_HALF_UP, Decimal

NAMED_AT_MOST = 6
CENT = Decimal("0.01")

Number = float | Decimal


def figure(value: Number, decimals: int = 3) -> str:
    """Without the zeros that end its decimals."""
    return f"{value:z,.{decimals}f}".rstrip("0").rstrip(".")


def mw(value: Number) -> str:
    return f"{figure(value)} MW"


def mwh(value: Number) -> str:
    return f"{figure(value, 4)} MWh"


def eur(value: Number) -> str:
    """Half a cent goes away from zero, as in settlement, whatever a float's last bits."""
    return f"{Decimal(f'{value:.9f}').quantize(CENT, ROUND_HALF_UP):z,} EUR"


def price(value: Number | None) -> str:
    return "no price" if value is None else f"{value:z,.2f} EUR/MWh"


def paid(party: str, amount: Number) -> str:
    return f"{party} pays {eur(-amount)}" if amount < 0 else f"{party} is paid {eur(amount)}"


def listed(names: Iterable[str]) -> str:
    distinct = list(dict.fromkeys(names))
    more = len(distinct[NAMED_AT_MOST:])
    return ", ".join(distinct[:NAMED_AT_MOST]) + (f" and {more:,} more" if more else "")
