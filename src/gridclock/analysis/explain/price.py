"""Why an area has its price in one cycle."""

from collections.abc import Iterator
from datetime import datetime

from gridclock.analysis.explain.chain import Explanation, Step
from gridclock.analysis.explain.evidence import Record, Rows
from gridclock.analysis.explain.mfrr import explain_mfrr
from gridclock.analysis.explain.offers import offer_steps
from gridclock.analysis.explain.quantities import figure, listed, mw, price
from gridclock.analysis.explain.suggestions import not_found
from gridclock.core.calendar import CYCLE, QUARTER_HOUR, Period, floor
from gridclock.store.workspace import Workspace
from gridclock.tables.filtering import FILTER_CAUSES


def explain_price(workspace: Workspace, area: str, time: datetime) -> Explanation:
    """The aFRR cycle in which a time lies, or the mFRR auction if the area has only that."""
    start = floor(time, CYCLE)
    record = Record(workspace, Period(start, start + CYCLE))
    cycle = record.now("afrr_cycles").where(area=area)
    if not cycle and record.now("mfrr_results").where(area=area):
        return explain_mfrr(workspace, area, time)
    if not cycle:
        raise not_found(record, "cycle for the area", area, {"afrr_cycles": "area"}, "replay")
    local = start.astimezone(record.zone)
    subject = f"aFRR price of {area}, {local:%Y-%m-%d %H:%M:%S %Z}"
    headline = f"{area} has {price(cycle['price_eur_mwh'])}."
    if cycle.run.is_supplied:
        steps = [
            cycle.step(f"{headline} This cycle was supplied, not calculated."),
            _balance(cycle),
        ]
    else:
        steps = [
            cycle.step(headline, *_price_setter(cycle), *_price_area(cycle), *_left_out(cycle)),
            _balance(cycle),
        ]
    return record.explanation(subject, steps, [cycle.run])


def _quarter_hour(cycle: Rows) -> Period:
    start = floor(cycle["time"], QUARTER_HOUR)
    return Period(start, start + QUARTER_HOUR)


def _members(cycle: Rows) -> Rows:
    """The cycles of the areas that share this one's price."""
    cycles = cycle.record.written_by(cycle.run, "afrr_cycles")
    return cycles.where(price_area=cycle["price_area"]) if cycle["price_area"] else cycle


def _price_setter(cycle: Rows) -> Iterator[Step]:
    record, run, period = cycle.record, cycle.run, _quarter_hour(cycle)
    areas = _members(cycle).frame["area"]
    bids = record.written_by(run, "afrr_merit_order", period).among("area", areas)
    is_by_output = run.settings["replay"].get("price_rule") == "2024"
    counts = "selected" + " and reached by its controller" * is_by_output
    if cycle["price_eur_mwh"] is None:
        area = record.read_by(run, "areas").where(area=cycle["area"])
        if not area["picasso"]:
            yield area.step("It is not a member of PICASSO.")
        else:
            yield Step(f"No bid is {counts}, and no offer stands in for one.")
    elif cycle["price_set_by"] == "bid":
        for bid in bids.where(bid=cycle["marginal_bid"]):
            extreme = "dearest upward" if bid["direction"] == "up" else "lowest-priced downward"
            yield bid.step(
                f"That is the price of {bid['bid']} in {bid['area']}, the {extreme} bid {counts}. "
                f"It is number {bid['rank']} in the common merit order.",
                *_controller(cycle, bid["area"]),
                *offer_steps(record, run, bid["bid"], period),
            )
    elif cycle["price_set_by"] == "elastic_demand":
        demand = record.read_by(run, "elastic_demand").among("area", areas)
        yield demand.where(price_eur_mwh=cycle["price_eur_mwh"]).step(
            "That is the price of elastic demand that went unserved rather than take the next bid."
        )
    else:
        firsts = bids.where(~bids.frame["direction"].duplicated())
        offers = (step for bid in firsts for step in offer_steps(record, run, bid["bid"], period))
        rule = "midway between the first bids" if len(firsts) > 1 else "that of the first bid"
        yield firsts.step(f"No bid is {counts}, so the price is {rule} on offer.", *offers)


def _controller(cycle: Rows, area: str) -> Iterator[Step]:
    record, run = cycle.record, cycle.run
    supplied = record.read_by(run, "controller_outputs").where(area=area)
    if output := record.written_by(run, "controller_outputs").where(area=area):
        yield (supplied or output).step(f"The controller of {area} gave {mw(output['mw'])}.")


def _price_area(cycle: Rows) -> Iterator[Step]:
    record, run, members = cycle.record, cycle.run, _members(cycle)
    if not cycle["connected"]:
        spells = record.read_by(run, "disconnections")
        spells = spells.where(spells.frame["area"].fillna(cycle["area"]) == cycle["area"])
        why = (spells["reason"] or "no reason is given") if spells else "its demand is missing"
        yield spells.step(f"It is disconnected and has only its own bids: {why.rstrip('.')}.")
        return
    if cycle["price_eur_mwh"] is None:
        return
    names = list(members.frame["area"])
    selected = members.total("residual_mw") - members.total("unsatisfied_mw")
    sharing = (
        f"{listed(names)} share one price, as more could flow each way between them. Their bids"
        if len(names) > 1
        else "It shares its price with no other area. Its bids"
    )
    yield Step(
        f"{sharing} give {mw(abs(selected))} {'down' if selected < 0 else 'up'}ward.",
        {"selected_mw": selected},
        because=tuple(_full_borders(cycle, names)),
    )


def _full_borders(cycle: Rows, names: list[str]) -> Iterator[Step]:
    """What parts these areas from the rest."""
    record, run, time = cycle.record, cycle.run, cycle["time"]
    rules = run.settings.get("replay", {})
    if not rules.get("exchange", True):
        yield Step("The exchange of aFRR was switched off by the setting `replay.exchange`.")
        return
    flows = record.written_by(run, "afrr_exchanges")
    submitted = record.read_by(run, "borders").at(time)
    for limit in record.written_by(run, "afrr_limits", _quarter_hour(cycle)).at(time):
        one, other = limit["from_area"], limit["to_area"]
        if limit["limit_mw"] is None or (one in names) == (other in names):
            continue
        flow = flows.where(from_area=one, to_area=other).total("mw")
        flow -= flows.where(from_area=other, to_area=one).total("mw")
        if flow >= limit["limit_mw"] - rules.get("negligible_mw", 0):
            is_technical = limit["basis"] == "technical"
            basis = record.read_by(run, "technical_limits") if is_technical else submitted
            yield basis.where(from_area=one, to_area=other, limit_mw=limit["limit_mw"]).step(
                f"The border from {one} to {other} is full, at its "
                f"{'technical ' if is_technical else ''}limit of {mw(limit['limit_mw'])}.",
                flow_mw=flow,
            )
    profiles = record.read_by(run, "profiles").at(time)
    frame = profiles.frame
    crossing = frame["from_area"].isin(names) != frame["to_area"].isin(names)
    if profiles := profiles.where(crossing & frame["limit_mw"].notna()):
        yield profiles.step(f"Profiles limit its borders too: {listed(profiles.frame['profile'])}.")


def _left_out(cycle: Rows) -> Iterator[Step]:
    """The aFRR bids of these areas that congestion kept from the replay."""
    record, run, period = cycle.record, cycle.run, _quarter_hour(cycle)
    bids = record.read_by(run, "bids", period).among("area", _members(cycle).frame["area"])
    verdicts = record.read_by(run, "bid_availability", period).among("bid", bids.frame["bid"])
    if filtered := verdicts.where(product="afrr").among("cause", FILTER_CAUSES):
        yield filtered.step(
            f"The filter had taken out {mw(filtered.total('volume_mw'))} of aFRR bids: "
            f"{listed(filtered.frame['bid'])}."
        )
    for spell in record.read_by(run, "afrr_suspensions").among("provider", bids.frame["provider"]):
        yield spell.step(f"The bids of {spell['provider']} were suspended. {spell['reason'] or ''}")


def _balance(cycle: Rows) -> Step:
    record, run, area = cycle.record, cycle.run, cycle["area"]
    demand, residual = cycle["demand_mw"] or 0.0, cycle["residual_mw"]
    unsatisfied = cycle["unsatisfied_mw"]
    text = (
        f"Its own bids are asked for {mw(residual)}: a demand of {figure(demand)}, an aFRR export "
        f"of {figure(cycle['afrr_correction_mw'])} and a netting export of "
        f"{figure(cycle['netting_correction_mw'])}."
        + (f" They cannot give {mw(abs(unsatisfied))} of it." if unsatisfied else "")
    )
    if run.is_supplied:
        return Step(text)
    flows = record.written_by(run, "afrr_exchanges")
    flows = flows.where((flows.frame["from_area"] == area) | (flows.frame["to_area"] == area))
    exchanges = (
        Step(
            f"{mw(flow['mw'])} flow from {flow['from_area']} to {flow['to_area']} "
            f"{'as aFRR' if flow['process'] == 'afrr' else 'by netting'}.",
            flow.values,
        )
        for flow in flows
    )
    sources = record.read_by(run, "demand").where(area=area).sources
    return Step(text, {"residual_mw": float(residual)}, sources, tuple(exchanges))
