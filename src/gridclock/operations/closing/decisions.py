"""What an analyst decides by hand: an adjustment, a price, or that a finding is no fault."""

from datetime import datetime
from decimal import Decimal, InvalidOperation
from difflib import get_close_matches
from secrets import token_hex

import pandas as pd

from gridclock.core.calendar import QUARTER_HOUR, Period, floor, local_text, now
from gridclock.core.errors import InputError
from gridclock.core.wording import first_few
from gridclock.operations.closing.blockers import unaccepted
from gridclock.operations.closing.booking import Booking
from gridclock.operations.closing.month import Month
from gridclock.operations.closing.refresh import check_price, required
from gridclock.operations.closing.upstream import Upstream
from gridclock.operations.intake.plausibility import Finding, check_period
from gridclock.operations.intake.supply import supply
from gridclock.store.snapshot import Snapshot
from gridclock.tables import TABLES
from gridclock.tables.frames import local_days

LARGEST_EUR = Decimal(10**10)
PRICED = {
    "exchange": ("tso_settlement", "area"),
    "netting": ("netting_settlement", "area"),
    "delivery": ("provider_settlement", "provider"),
    "mfrr_exchange": ("mfrr_tso_settlement", "area"),
    "mfrr_delivery": ("mfrr_provider_settlement", "provider"),
}
"""Each kind of energy, with the table that settles it and the column of its party."""


def adjust(
    month: Month,
    party: str,
    amount_eur: str,
    name: str,
    reason: str,
    role: str | None = None,
    time: datetime | None = None,
) -> pd.DataFrame:
    """Enter an amount for the next closing or correction run to book, and return its rows."""
    signed, amount = _signed(name, reason), _cents(amount_eur)
    start = floor(time or month.period.start, QUARTER_HOUR)
    _check_within(month, Period(start, start + QUARTER_HOUR))
    with month.turn():
        earlier, role = month.read("adjustments"), _role_of(month, party, role)
        entries = [(party, amount)]
        if role == "tso":
            entries.append((month.workspace.settings.settlement.platform_account, -amount))
        rows = pd.DataFrame(entries, columns=["party", "amount_eur"]).assign(
            time=start, number=earlier["number"].nunique() + 1, role=role, **signed
        )
        same = earlier[(earlier["party"] == party) & (earlier["time"] == start)]
        if ((same["amount_eur"] == amount) & (same["reason"] == signed["reason"])).any():
            raise InputError(
                f"{party} already has an adjustment of {amount} EUR for that reason.",
                "If a second one is meant, give it a reason of its own.",
            )
        _keep(month, "adjustments", rows)
    return rows


def set_price(
    month: Month,
    party: str,
    price_eur_mwh: float,
    name: str,
    reason: str,
    period: Period | None = None,
) -> pd.DataFrame:
    """Price a party's energy that has no price, or only a manual one. Returns the rows."""
    signed, period = _signed(name, reason), period or month.period
    check_price(price_eur_mwh)
    _check_within(month, period)
    with month.turn():
        snapshot = _recalculated(month)
        key = ["time", "party", "energy"]
        wanting = pd.concat([_unpriced(month, snapshot), month.read("manual_prices")[key]])
        wanting = wanting[wanting["time"].between(period.start, period.end, inclusive="left")]
        if (rows := wanting[wanting["party"] == party].drop_duplicates()).empty:
            others = first_few(sorted(set(wanting["party"])), 10)
            raise InputError(
                f'"{party}" has no energy without a price in that period.',
                (f"Choose from: {others}." if others else "Nor has any other party.")
                + " Imbalance is priced by loading imbalance_prices.",
            )
        _keep(month, "manual_prices", rows := rows.assign(price_eur_mwh=price_eur_mwh, **signed))
    return rows


def accept(month: Month, name: str, reason: str, containing: str = "") -> list[Finding]:
    """Accept the unknown parties and impossible values, or those whose text holds some words."""
    signed = _signed(name, reason)
    with month.turn():
        snapshot, period = _recalculated(month), month.period
        found = check_period(snapshot, month.workspace.settings, period)
        chosen = [f for f in unaccepted(found, snapshot, period) if containing in str(f)]
        if not chosen:
            raise InputError(
                f"No unknown party or impossible value of {month} fits that description.",
                f"`gridclock month status {month}` lists them.",
            )
        rows = pd.DataFrame(
            [(f.table, f.problem, f.rows) for f in chosen],
            columns=["table_name", "problem", "row_count"],
        )
        numbers = len(month.read("acceptances")) + 1 + rows.index
        _keep(month, "acceptances", rows.assign(time=period.start, number=numbers, **signed))
    return chosen


def _signed(name: str, reason: str) -> dict[str, object]:
    return {
        "name": required(name, "name"),
        "reason": required(reason, "reason"),
        "recorded_at": now(),
    }


def _keep(month: Month, table: str, rows: pd.DataFrame) -> None:
    supply(month.workspace, {table: rows}, f"month {month}, {table} {token_hex(4)}")


def _recalculated(month: Month) -> Snapshot:
    Booking(month).reviewed()
    return Upstream(month.workspace, month.period).recalculate()


def _cents(text: str) -> Decimal:
    """Three decimals are refused, as 1.250 may well mean 1250."""
    try:
        amount = Decimal(text.strip())
        if 0 < abs(amount) < LARGEST_EUR and int(amount.as_tuple().exponent) >= -2:
            return amount.quantize(Decimal("0.01"))
    except InvalidOperation:
        pass
    raise InputError(
        f'"{text}" is not an amount.',
        "Give euros, with a point and at most two decimals: -1250.50.",
    )


def _check_within(month: Month, period: Period) -> None:
    if not month.period.covers(period):
        when = local_text(period.start, month.workspace.settings.zone)
        raise InputError(f"{when} is not in {month}.", "Give a time in that month.")


def _role_of(month: Month, party: str, role: str | None) -> str:
    account = month.workspace.settings.settlement.platform_account
    known = {
        *month.read("statements")[["role", "party"]].itertuples(index=False, name=None),
        *(("tso", area) for area in month.read("areas")["area"]),
        *(("provider", name) for name in month.read("providers")["provider"]),
        *(("provider", name) for name in month.read("flex_providers")["provider"]),
    } - {("tso", account)}
    names: dict[str, str] = {name: kind for kind, name in known if role in (None, kind)}
    if party not in names:
        by_case = {name.casefold(): name for name in sorted(names)}
        close = get_close_matches(party.casefold(), by_case, n=1)
        raise InputError(
            f'{month} has no {role or "party"} "{party}".',
            f'Did you mean "{by_case[close[0]]}"?'
            if close
            else f"Choose from: {first_few(sorted(names), 20) or 'none, until it is settled'}.",
        )
    if role is None and {("tso", party), ("provider", party)} <= known:
        raise InputError(f'"{party}" is both an area and a provider.', "Say which, with --role.")
    return names[party]


def _unpriced(month: Month, snapshot: Snapshot) -> pd.DataFrame:
    """A day that was revised after closing replaces itself."""
    zone, found = month.workspace.settings.zone, []
    for energy, (table, party) in PRICED.items():
        twin = f"revised_{table}" if f"revised_{table}" in TABLES else table
        closed, revised = (snapshot.read(name, month.period) for name in (table, twin))
        rows = pd.concat(
            [closed[~local_days(closed, zone).isin(local_days(revised, zone))], revised]
        )
        unpriced = rows.loc[rows["unpriced_mwh"] > 0, ["time", party]]
        found.append(unpriced.rename(columns={party: "party"}).assign(energy=energy))
    return pd.concat(found)
