"""The flexibility market: a bid's outcome, and a party's amount."""

from collections.abc import Iterator

from gridclock.analysis.explain.chain import Step
from gridclock.analysis.explain.evidence import Record, Rows
from gridclock.analysis.explain.quantities import eur, figure, listed, mw, mwh, paid, price
from gridclock.store.manifest import Version


def flex_bid_steps(record: Record, bid: str, outcome: Rows) -> Iterator[Step]:
    is_computed = bool(outcome) and not outcome.run.is_supplied
    offers = record.read_by(outcome.run, "flex_bids") if is_computed else record.now("flex_bids")
    yield from map(_offer, offers.where(bid=bid))
    if not outcome:
        return
    text = (
        f"The flexibility market awarded {mw(outcome['awarded_mw'])} and passed "
        f"{mw(outcome['forwarded_mw'])} on to MARI: its status is {outcome['status']}. "
        f"{outcome['reason'] or ''}"
    )
    clearings = _clearing(outcome.run, offers.where(bid=bid)) if is_computed else ()
    yield outcome.step(text.strip(), *clearings)
    yield from map(_delivery, record.now("flex_deliveries").where(bid=bid))


def _offer(bid: Rows) -> Step:
    if bid["defect"]:
        return bid.step(f"The row of bid {bid['bid']} could not be read: {bid['defect']}")
    return bid.step(
        f"Flexibility bid {bid['bid']} offered {mw(bid['volume_mw'])} {bid['direction']}ward at "
        f"node {bid['node']}, for {figure(bid['price_eur_mw'])} EUR/MW."
    )


def _clearing(run: Version, offers: Rows) -> Iterator[Step]:
    record = offers.record
    for offer in offers:
        for result in record.written_by(run, "flex_results").where(product=offer["product"]):
            yield result.step(
                f"The clearing of {result['product']} bought {mw(result['up_mw'] or 0)} upward and "
                f"{mw(result['down_mw'] or 0)} downward, for {eur(result['cost_eur'])}."
            )
        lines = record.written_by(run, "flex_flows").where(product=offer["product"], critical=True)
        for line in lines.where(lines.frame["base_flow_mw"].abs() > lines.frame["limit_mw"]):
            yield line.step(
                f"Line {line['line']} would have carried {mw(abs(line['base_flow_mw']))} against a "
                f"limit of {mw(line['limit_mw'])}, and now carries {mw(abs(line['flow_mw']))}."
            )


def flex_amount_step(amount: Rows, run: Version) -> Step:
    record, party = amount.record, amount["provider"]
    deliveries = record.read_by(run, "flex_deliveries").where(provider=party)
    obligations = record.read_by(run, "flex_obligations").where(provider=party)
    transfers = record.written_by(run, "flex_transfers")
    rules = run.settings["flex"]
    parts = []
    if deliveries:
        text = f"Energy is {eur(amount['energy_eur'])}: each bid's price times the MW delivered."
        if deliveries.where(status="unverified"):
            text += f" Unverified awards are {'paid' if rules['pay_unverified'] else 'withheld'}."
        parts.append(Step(text, because=tuple(map(_delivery, deliveries))))
    if obligations:
        text = f"Capacity is {eur(amount['capacity_eur'])}: each price times the MW offered."
        parts.append(Step(text, because=tuple(map(_obligation, obligations))))
    if amount["penalty_eur"]:
        text = (
            f"The penalty is {eur(amount['penalty_eur'])}: {figure(rules['penalty_pct'])}% of the "
            "price, on each MW that was under-delivered or not offered."
        )
        parts.append(Step(text, {"penalty_pct": rules["penalty_pct"]}))
    frame = transfers.frame
    if transfers := transfers.where((frame["provider"] == party) | (frame["supplier"] == party)):
        text = f"Transfers between aggregators and suppliers come to {eur(amount['transfer_eur'])}."
        prices = record.read_by(run, "flex_transfer_prices").at(amount["time"]).sources
        parts.append(Step(text, sources=prices, because=tuple(map(_transfer, transfers))))
    return amount.step(f"{paid(party, amount['amount_eur'])} for flexibility.", *parts)


def _delivery(award: Rows) -> Step:
    delivered = award["delivered_mw"]
    text = (
        f"Bid {award['bid']} was awarded {mw(award['awarded_mw'])} {award['direction']}ward at "
        f"{figure(award['price_eur_mw'])} EUR/MW, and "
        f"{'could not be verified' if delivered is None else f'delivered {mw(delivered)}'}. "
        f"{award['reason'] or ''}"
    )
    return award.step(text.strip(), *(() if award.run.is_supplied else _metering(award)))


def _metering(award: Rows) -> Iterator[Step]:
    record, run = award.record, award.run
    column, unit = ("mw", "MW") if award["power"] == "active" else ("mvar", "Mvar")
    meter, baselines = (record.read_by(run, table) for table in ("meter", "baselines"))
    for point in record.read_by(run, "flex_activations").where(bid=award["bid"]).frame["point"]:
        read, usual = (_in_quarter_hour(rows.where(point=point)) for rows in (meter, baselines))
        if read and usual and read.frame[column].count() and usual.frame[column].count():
            actual, expected = (float(rows.frame[column].mean()) for rows in (read, usual))
            method = f" ({listed(usual.frame['method'].dropna())})" if usual["method"] else ""
            yield Step(
                f"Meter {point} read {figure(actual)} {unit}, against a baseline of "
                f"{figure(expected)} {unit}{method}.",
                {f"meter_{column}": actual, f"baseline_{column}": expected},
                (*read.sources, *usual.sources),
            )


def _in_quarter_hour(readings: Rows) -> Rows:
    """Those that start in it, or else the longer one that began before."""
    start = readings.record.period.start
    return readings.where(readings.frame["time"] >= start) or readings.at(start)


def _obligation(reserved: Rows) -> Step:
    return reserved.step(
        f"Reservation {reserved['capacity_bid']} holds {mw(reserved['reserved_mw'])} at "
        f"{figure(reserved['price_eur_mw'])} EUR/MW, of which {mw(reserved['offered_mw'])} was "
        "offered."
    )


def _transfer(transfer: Rows) -> Step:
    return Step(
        f"{transfer['provider']} moved {mwh(transfer['energy_mwh'])} in the portfolio of "
        f"{transfer['supplier']}, at {price(transfer['price_eur_mwh'])}. "
        f"{paid(transfer['provider'], transfer['amount_eur'])}, and the supplier the opposite.",
        transfer.values,
    )
