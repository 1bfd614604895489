"""What the mFRR clearing made of a bid, and why an area has its mFRR price."""

from collections.abc import Iterator
from datetime import datetime

from gridclock.analysis.explain.chain import Explanation, Step
from gridclock.analysis.explain.evidence import Record, Rows
from gridclock.analysis.explain.quantities import eur, listed, mw, price
from gridclock.analysis.explain.suggestions import not_found
from gridclock.core.calendar import QUARTER_HOUR, Period, floor, local_text
from gridclock.solvers.arrays import NOISE_MW, SIGNS, signs
from gridclock.store.workspace import Workspace

SAME_PRICE = 1e-5
IN_AUCTION = ("scheduled", "direct", "not_needed", "passed_over")


def mfrr_bid_step(bid: Rows) -> Step:
    """From a row of `mfrr_bids`."""
    record, run, outcome = bid.record, bid.run, bid["outcome"]
    result = record.written_by(run, "mfrr_results").where(area=bid["area"])
    if outcome not in IN_AUCTION or not result:
        why = "The filter had taken it out." if outcome == "filtered" else bid["reason"]
        return bid.step(f"It was not in the scheduled mFRR auction. {why or ''}".strip())
    cleared_at = f"{bid['area']} cleared at {price(result['price_eur_mwh'])}"
    if award := record.written_by(run, "mfrr_awards").where(bid=bid["bid"]):
        text = _award(award, bid)
    elif outcome == "passed_over":
        text = f"It was rejected although it was in the money: {cleared_at}."
    else:
        text = f"It was not needed: {cleared_at}, at which it gains nothing."
    reasons = [Step(bid["reason"])] if bid["reason"] else []
    prices = _direct_prices(result) if outcome == "direct" else [_scheduled_price(result)]
    return bid.step(text, *reasons, *prices)


def explain_mfrr(workspace: Workspace, area: str, time: datetime) -> Explanation:
    """An area's scheduled and direct prices, in the quarter-hour in which a time lies."""
    start = floor(time, QUARTER_HOUR)
    record = Record(workspace, Period(start, start + QUARTER_HOUR))
    if not (result := record.now("mfrr_results").where(area=area)):
        raise not_found(record, "mFRR result for", area, {"mfrr_results": "area"}, "replay")
    subject = f"mFRR price of {area}, {local_text(start, record.zone)}"
    return record.explanation(subject, _price_steps(result), [result.run])


def _price_steps(result: Rows) -> list[Step]:
    if result.run.is_supplied:
        text = f"{result['area']} has {price(result['price_eur_mwh'])} for scheduled mFRR."
        return [result.step(f"{text} This result was supplied, not calculated.")]
    return [_scheduled_price(result, *_left_out(result)), _balance(result), *_direct_prices(result)]


def _award(award: Rows, bid: Rows) -> str:
    taken = f"{mw(award['mw'])} of its {mw(bid['volume_mw'])}, at {price(award['price_eur_mwh'])}"
    if award["activation"] == "scheduled":
        return f"The scheduled mFRR auction took {taken}."
    span = (award["starts_at"], award["time"] + 2 * QUARTER_HOUR)
    start, end = map(award.record.clock, span)
    return f"The direct demand {award['demand']} took {taken}, from {start} to {end}."


def _price_area(result: Rows) -> list[str]:
    results = result.record.written_by(result.run, "mfrr_results")
    return list(results.where(price_area=result["price_area"]).frame["area"])


def _scheduled_price(result: Rows, *more: Step) -> Step:
    value, bounds = result["price_eur_mwh"], (result["lower_eur_mwh"], result["upper_eur_mwh"])
    text, known = f"{result['area']} has {price(value)} for scheduled mFRR.", set(bounds) - {None}
    if not known:
        rule = "No bid bounds it" + (
            ", so its neighbours' prices do." if value is not None else "."
        )
    elif abs((own := sum(known) / len(known)) - value) > SAME_PRICE:
        rule = (
            f"Its bids alone give {price(own)}, but no area may be dearer than one that could "
            "send it more. These are the nearest prices that keep that rule."
        )
    elif len(known) > 1:
        rule = f"That is midway between {price(bounds[0])} and {price(bounds[1])}."
    else:
        rule = "That is its only bound." if None in bounds else "Its two bounds meet there."
    return result.step(f"{text} {rule}", *_bounds(result), _sharing(result), *_gap(result), *more)


def _bounds(result: Rows) -> Iterator[Step]:
    """The offers whose prices are the bounds."""
    record, run, areas = result.record, result.run, _price_area(result)
    bids = record.written_by(run, "mfrr_bids").among("area", areas).among("outcome", IN_AUCTION)
    demands = record.read_by(run, "mfrr_demand").among("area", areas).where(activation="scheduled")
    for side, direction in (("lower", "up"), ("upper", "down")):
        if (bound := result[f"{side}_eur_mwh"]) is None:
            continue
        at_bound = bids.where((bids.frame["price_eur_mwh"] - bound).abs() < SAME_PRICE)
        start = f"The {side} bound is the price of"
        if taken := at_bound.where(direction=direction, outcome="scheduled"):
            role = f"the last {direction}ward bid taken, which must not lose money"
            yield taken.step(f"{start} {taken['bid']} in {taken['area']}, {role}.")
        elif at_bound:
            role = "not taken in full" if at_bound["mw"] < at_bound["volume_mw"] else "taken"
            name = f"{at_bound['bid']} in {at_bound['area']}"
            yield at_bound.step(f"{start} {name}, which is {at_bound['direction']}ward and {role}.")
        elif elastic := demands.where((demands.frame["price_eur_mwh"] - bound).abs() < SAME_PRICE):
            yield elastic.step(
                f"{start} the elastic demand {elastic['demand']} of {elastic['area']}."
            )


def _sharing(result: Rows) -> Step:
    record, run, areas = result.record, result.run, _price_area(result)
    if not result["connected"]:
        spells = record.read_by(run, "disconnections")
        spells = spells.where(spells.frame["area"].fillna(result["area"]) == result["area"])
        return spells.step("It is disconnected and has only its own bids.")
    text = (
        f"{listed(areas)} share one price, as more could flow each way between them."
        if len(areas) > 1
        else "No border with room both ways joins it to another area."
    )
    flows = record.written_by(run, "mfrr_exchanges")
    crosses = flows.frame["from_area"].isin(areas) != flows.frame["to_area"].isin(areas)
    flows = flows.where(crosses & (flows.frame["scheduled_mw"] > NOISE_MW))
    limits = record.read_by(run, "mfrr_borders").at(result["time"])
    full = (
        limits.where(from_area=flow["from_area"], to_area=flow["to_area"]).step(
            f"The auction sends {mw(flow['scheduled_mw'])} from {flow['from_area']} to "
            f"{flow['to_area']}, which is all that the limits allow."
        )
        for flow in flows
    )
    return Step(text, because=tuple(full))


def _gap(result: Rows) -> Iterator[Step]:
    if result["gap_mw"] is not None:
        gap = mw(result["gap_mw"]) if result["gap_eur"] is None else eur(result["gap_eur"])
        yield Step(f"The clearing reached its time limit, at most {gap} from the optimum.")


def _left_out(result: Rows) -> Iterator[Step]:
    """The bids of these areas that were in the money and were not taken."""
    bids = result.record.written_by(result.run, "mfrr_bids").among("area", _price_area(result))
    if (value := result["price_eur_mwh"]) is not None:
        bids = bids.where(signs(bids.frame) * (value - bids.frame["price_eur_mwh"]) > 0)
    for outcome, fate in (("filtered", "The filter had taken out"), ("passed_over", "It rejected")):
        if rows := bids.where(outcome=outcome):
            volume = mw(rows.total("volume_mw"))
            yield rows.step(f"{fate} {volume} of bids in the money: {listed(rows.frame['bid'])}.")


def _balance(result: Rows) -> Step:
    demands = result.record.read_by(result.run, "mfrr_demand").where(area=result["area"])
    export, unsatisfied = result["export_mw"], result["unsatisfied_mw"]
    return demands.step(
        f"Of its scheduled demand, {mw(result['satisfied_up_mw'])} upward and "
        f"{mw(result['satisfied_down_mw'])} downward are satisfied, and it "
        f"{'imports' if export < 0 else 'exports'} {mw(abs(export))}."
        + (f" {mw(unsatisfied)} of its inelastic demand is not met." if unsatisfied else "")
    )


def _direct_prices(result: Rows) -> Iterator[Step]:
    awards = result.record.written_by(result.run, "mfrr_awards").where(activation="direct")
    for direction in SIGNS:
        if (value := result[f"direct_{direction}_price_eur_mwh"]) is None:
            continue
        own = awards.where(direction=direction)
        last = own.where((own.frame["bid_price_eur_mwh"] - value).abs() < SAME_PRICE)
        because = (
            f"that of {last['bid']} in {last['area']}, the last bid activated directly for it"
            if last
            else "its scheduled price, which lies beyond the directly activated bids"
        )
        text = f"{result['area']} has {price(value)} for direct {direction}ward mFRR: {because}."
        yield (last or result).step(text)
