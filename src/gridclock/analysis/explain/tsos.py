"""An area's amounts for aFRR and netting in one quarter-hour."""

from collections.abc import Iterator

from gridclock.analysis.explain.chain import Step
from gridclock.analysis.explain.evidence import Rows
from gridclock.analysis.explain.quantities import eur, figure, mwh, paid, price
from gridclock.core.calendar import CYCLE_HOURS
from gridclock.store.manifest import Version

ACCOUNT = "It is the platform's account, which takes what the areas' amounts leave of a zero sum."


def tso_amount_step(amount: Rows, run: Version) -> Step:
    area, total = amount["area"], amount["energy_eur"] + amount["congestion_income_eur"]
    text = f"{paid(area, total)} for its aFRR exchange."
    if area == run.settings["settlement"]["platform_account"]:
        return amount.step(f"{text} {ACCOUNT}", total_eur=total)
    energy = Step(
        f"Energy is {eur(amount['energy_eur'])}: in each cycle its net export at its own price. "
        "The quarter-hour's amounts are rounded so that they sum to zero.",
        because=(*_exchanged(amount, run), *resolutions(amount, run, "afrr")),
    )
    flows = amount.record.read_by(run, "afrr_exchanges").where(process="afrr")
    return amount.step(text, energy, *congestion_income(amount, run, flows), total_eur=total)


def _exchanged(amount: Rows, run: Version) -> Iterator[Step]:
    cycles = amount.record.read_by(run, "afrr_cycles").where(area=amount["area"])
    for verb, sign in (("exported", 1), ("imported", -1)):
        if rows := cycles.where(sign * cycles.frame["afrr_correction_mw"] > 0):
            exported = rows.frame["afrr_correction_mw"] * CYCLE_HOURS
            prices = rows.frame["price_eur_mwh"]
            value, priced = float((exported * prices).sum()), exported[prices.notna()].sum()
            yield rows.step(
                f"In {len(rows)} cycles it {verb} {mwh(abs(exported.sum()))} at a mean of "
                f"{price(value / priced if priced else None)}, which gives {eur(value)}.",
                energy_mwh=abs(exported.sum()),
                unrounded_eur=value,
            )
    if amount["unpriced_mwh"]:
        yield Step(f"{mwh(amount['unpriced_mwh'])} has no price, and is settled at 0.")


def resolutions(amount: Rows, run: Version, process: str) -> Iterator[Step]:
    decisions = amount.record.read_by(run, "resolutions")
    decisions = decisions.where(area=amount["area"], process=process)
    for decision in decisions.where(~decisions.frame["direction"].duplicated(keep="last")):
        own, theirs = (decision[f"{side}_mwh"] for side in ("own", "platform"))
        yield decision.step(
            f"Our {decision['direction']} was {'missing' if own is None else mwh(own)} and the "
            f"platform's {'missing' if theirs is None else mwh(theirs)} when {decision['name']} "
            f"accepted {'ours' if decision['accepted'] == 'own' else 'theirs'}: "
            f"{decision['reason']}"
        )
    if process != "netting" and amount["resolved_eur"]:
        resolved = float(amount["resolved_eur"])
        text = f"Settling the platform's volume instead of ours gives {eur(resolved)}."
        yield Step(text, {"unrounded_eur": resolved})


def congestion_income(amount: Rows, run: Version, flows: Rows) -> Iterator[Step]:
    record, area = amount.record, amount["area"]
    borders = record.written_by(run, amount.table.replace("tso_", "border_"))
    frame = borders.frame
    touches = (frame["from_area"] == area) | (frame["to_area"] == area)
    if borders := borders.where(touches & (frame["income_eur"] != 0)):
        flows = flows.where((flows.frame["from_area"] == area) | (flows.frame["to_area"] == area))
        keys = record.read_by(run, "sharing_keys").at(amount["time"])
        yield Step(
            f"Congestion income is {eur(amount['congestion_income_eur'])}: its share of each "
            "border's flow times the price spread.",
            sources=flows.sources,
            because=tuple(_border(border, area, keys) for border in borders),
        )


def _border(border: Rows, area: str, keys: Rows) -> Step:
    ends = [border["from_area"], border["to_area"]]
    share = border["exporter_share"] if area == ends[0] else 1 - border["exporter_share"]
    income = float(share * border["income_eur"])
    return Step(
        f"From {ends[0]} to {ends[1]}, {mwh(border['flow_mwh'])} at a spread of "
        f"{price(border['spread_eur_mwh'])} earns {eur(border['income_eur'])}, of which "
        f"{figure(100 * share)}% is {eur(income)}.",
        border.values | {"unrounded_eur": income},
        keys.among("from_area", ends).among("to_area", ends).sources,
    )


def netting_amount_step(amount: Rows, run: Version) -> Step:
    record, area = amount.record, amount["area"]
    text = f"{paid(area, amount['amount_eur'])} for netting."
    if area == run.settings["settlement"]["platform_account"]:
        return amount.step(f"{text} {ACCOUNT}")
    common = amount["price_eur_mwh"]
    value = (amount["export_mwh"] - amount["import_mwh"]) * (common or 0)
    cycles = record.read_by(run, "afrr_cycles").where(area=area)
    steps = [
        cycles.step(
            f"It exported {mwh(amount['export_mwh'])} and imported {mwh(amount['import_mwh'])}. "
            f"At {price(common)} the difference gives {eur(value)}.",
            *resolutions(amount, run, "netting"),
            unrounded_eur=value,
        )
    ]
    if common is not None:
        members = record.written_by(run, amount.table)
        supplied = record.read_by(run, "opportunity_prices")
        netted = members.where(members.frame["import_mwh"] + members.frame["export_mwh"] > 0)
        rule = "That price is the mean of all members' opportunity prices, by volume."
        steps.append(Step(rule, because=tuple(_opportunity(row, supplied) for row in netted)))
    if adjustment := amount["adjustment_eur"]:
        rule = f"It is adjusted by {eur(adjustment)}, so that no member loses by netting."
        steps.append(Step(rule, {"unrounded_eur": float(adjustment)}))
    benefit = amount["benefit_eur"]
    outcome = f"loses {eur(-benefit)}" if benefit < 0 else f"gains {eur(benefit)}"
    steps.append(Step(f"Against its opportunity prices it {outcome}."))
    return amount.step(text, *steps)


def _opportunity(member: Rows, supplied: Rows) -> Step:
    sides = (
        f"{sense}ed {mwh(member[f'{sense}_mwh'])} at {price(member[f'{sense}_price_eur_mwh'])}"
        for sense in ("import", "export")
        if member[f"{sense}_mwh"]
    )
    stand_in = " Its cycle prices stand in." if member["price_source"] == "cycles" else ""
    text = f"{member['area']} {' and '.join(sides)}.{stand_in}"
    return Step(text, member.values, supplied.where(area=member["area"]).sources)
