"""A provider's amount for aFRR in one quarter-hour."""

from collections.abc import Iterator

from gridclock.analysis.explain.chain import Step
from gridclock.analysis.explain.evidence import Rows
from gridclock.analysis.explain.imbalance import imbalance_steps
from gridclock.analysis.explain.offers import offer_steps
from gridclock.analysis.explain.quantities import eur, figure, mwh, paid, price
from gridclock.core.calendar import QUARTER_HOUR, Period
from gridclock.store.manifest import Version


def provider_amount_step(amount: Rows, run: Version) -> Step:
    record, provider = amount.record, amount["provider"]
    table = amount.table.replace("provider_settlement", "provider_minutes")
    minutes = record.written_by(run, table).where(provider=provider)
    total = sum(amount[name] or 0 for name in ("amount_eur", "imbalance_eur", "band_charge_eur"))
    energy = Step(
        f"Energy is {eur(amount['amount_eur'])}, for {mwh(amount['up_mwh'])} upward and "
        f"{mwh(amount['down_mwh'])} downward. It is the sum of the minutes, rounded once. Upward, "
        "a minute takes the greater of the market price and the bid price; downward, the lesser.",
        {"unrounded_eur": minutes.total("unrounded_eur")},
        because=tuple(
            _minute(row) for row in minutes if row["requested_mwh"] or row["settled_mwh"]
        ),
    )
    return amount.step(
        f"{paid(provider, total)} for aFRR.",
        energy,
        *_further_amounts(amount, run),
        *_evidence(minutes, run, provider),
        total_eur=total,
    )


def _minute(minute: Rows) -> Step:
    less = f", less {figure(minute['mfrr_mwh'], 4)} of mFRR" if minute["mfrr_mwh"] else ""
    if minute["offset_mwh"]:
        less += f", plus {figure(minute['offset_mwh'], 4)} that an opposite mFRR instruction hid"
    prices = {"market": minute["market_price_eur_mwh"], "bid": minute["bid_price_eur_mwh"]}
    known = ", ".join(
        f"{name} {value:z,.2f}" for name, value in prices.items() if value is not None
    )
    return Step(
        f"{minute.record.clock(minute['time'])} {minute['area']} {minute['direction']}: requested "
        f"{figure(minute['requested_mwh'], 4)}, "
        f"measured {figure(minute['measured_mwh'], 4)}{less}. "
        f"{mwh(minute['settled_mwh'])} at {price(minute['price_eur_mwh'])}"
        f"{f' ({known})' if known else ''} gives {eur(minute['unrounded_eur'])}.",
        minute.values,
    )


def _further_amounts(amount: Rows, run: Version) -> Iterator[Step]:
    record = amount.record
    if beyond := amount["imbalance_mwh"]:
        text = f"Energy beyond the request, {mwh(beyond)}, is imbalance"
        if amount["imbalance_eur"] is None:
            yield Step(f"{text}. With no imbalance price it is only reported.")
        else:
            prices = record.read_by(run, "imbalance_prices")
            areas = record.read_by(run, "afrr_delivery").where(provider=amount["provider"])
            prices = prices.among("area", areas.frame["area"])
            yield prices.step(
                f"{text}, and gives {eur(amount['imbalance_eur'])} at the imbalance price.",
                *(step for row in prices for step in imbalance_steps(row)),
            )
    if outside := amount["outside_band_mwh"]:
        text = f"{mwh(outside)} lay outside the tolerance band"
        if amount["waived"]:
            spells = record.read_by(run, "afrr_suspensions").where(provider=amount["provider"])
            yield spells.step(f"{text}. A suspension waives the charge.")
        else:
            rate = run.settings["settlement"]["band_charge_eur_mwh"]
            yield Step(
                f"{text}. At {price(rate)} that gives {eur(amount['band_charge_eur'] or 0)}."
            )
    if amount["unpriced_mwh"]:
        yield Step(f"{mwh(amount['unpriced_mwh'])} has no price, and is settled at 0.")


def _evidence(minutes: Rows, run: Version, provider: str) -> Iterator[Step]:
    """Where the minutes' volumes and prices came from."""
    record = minutes.record
    if delivery := record.read_by(run, "afrr_delivery").where(provider=provider):
        yield delivery.step("The volumes are those of its delivery.", *_measurements(delivery))
    start, end = record.period.start, record.period.end
    mfrr = record.read_by(run, "mfrr_activations", Period(start - QUARTER_HOUR, end))
    is_in_force = (mfrr.frame["time"] >= start) | (mfrr.frame["activation"] == "direct")
    if instructions := mfrr.where(is_in_force, provider=provider):
        yield instructions.step("It had mFRR instructions in force in this quarter-hour.")
    if cycles := record.read_by(run, "afrr_cycles").among("area", minutes.frame["area"]):
        yield cycles.step("A market price is the mean of the minute's cycles, by selected volume.")
    used = minutes.frame[minutes.frame["settled_mwh"] > 0].dropna(subset="bid")
    for bid, time in dict.fromkeys(zip(used["bid"], used["bid_time"].fillna(start), strict=True)):
        if time < start:
            yield Step(f"Its ramp out of {record.clock(time)} keeps that quarter-hour's bid price.")
        yield from offer_steps(record, run, bid, Period(time, time + QUARTER_HOUR))


def _measurements(delivery: Rows) -> Iterator[Step]:
    record, run = delivery.record, delivery.run
    if run.is_supplied:
        return
    if run.settings["control"]["assume_delivery"]:
        yield Step("It was taken to deliver what was requested, by `control.assume_delivery`.")
    elif rows := record.read_by(run, "afrr_measurements").where(provider=delivery["provider"]):
        yield rows.step(f"Those were summed from {len(rows):,} measurements.")
