"""What became of a bid, and why."""

from collections.abc import Iterator
from datetime import datetime

from gridclock.analysis.explain.chain import Explanation, Step
from gridclock.analysis.explain.cri import level_step
from gridclock.analysis.explain.evidence import Record, Rows
from gridclock.analysis.explain.flex import flex_bid_steps
from gridclock.analysis.explain.mfrr import mfrr_bid_step
from gridclock.analysis.explain.offers import offer_steps, unseen_offer_steps
from gridclock.analysis.explain.quantities import figure, listed, mw, price
from gridclock.analysis.explain.suggestions import not_found
from gridclock.core.calendar import CYCLE, QUARTER_HOUR, Period, floor, local_text
from gridclock.solvers.arrays import NOISE_MW, SIGNS
from gridclock.store.workspace import Workspace

RESULTS = ("bid_availability", "afrr_merit_order", "rejected_bids", "flex_bid_outcomes")


def explain_bid(workspace: Workspace, bid: str, time: datetime) -> Explanation:
    """A balancing or flexibility bid, in the quarter-hour in which a time lies."""
    start = floor(time, QUARTER_HOUR)
    record = Record(workspace, Period(start, start + QUARTER_HOUR))
    verdict, place, refusal, outcome = (record.now(table).where(bid=bid) for table in RESULTS)
    cleared = record.now("mfrr_bids").where(bid=bid)
    runs = [rows.run for rows in (verdict, place, refusal, cleared) if rows]
    steps = [
        *flex_bid_steps(record, bid, outcome),
        *offer_steps(record, runs[0] if runs else None, bid, record.period),
    ]
    steps += unseen_offer_steps(record, runs[0], bid) if runs else ()
    if not (steps or runs):
        tables = dict.fromkeys(("bids", "forwarded_bids", "flex_bids"), "bid")
        raise not_found(record, "bid", bid, tables, "filter")
    if verdict:
        steps.append(_verdict(verdict, {bid}))
    if refusal:
        steps.append(refusal.step(f"The replay left it out. {refusal['reason']}"))
    if place:
        steps.append(_selection(place))
    if cleared:
        steps.append(mfrr_bid_step(cleared))
    for activation in record.now("mfrr_activations").where(bid=bid):
        if activation.run.is_supplied:
            text = f"It was activated for {mw(activation['mw'])} ({activation['activation']})."
            steps.append(activation.step(text))
    runs += [outcome.run] if outcome else []
    notes = [] if runs else ["No run has taken this bid yet."]
    subject = f"Bid {bid}, {local_text(start, record.zone)}"
    return record.explanation(subject, steps, runs, notes)


def _verdict(verdict: Rows, seen: set[str]) -> Step:
    text = verdict["reason"] or f"Bid {verdict['bid']} is {verdict['status']}."
    if verdict.run.is_supplied:
        return verdict.step(f"{text} This status was supplied, not calculated.")
    record, blocker = verdict.record, verdict["blocked_by"]
    if blocker and blocker not in seen:
        other = record.written_by(verdict.run, "bid_availability").where(bid=blocker)
        offers = offer_steps(record, verdict.run, blocker, record.period)
        return verdict.step(text, *offers, *(_verdict(row, seen | {blocker}) for row in other))
    return verdict.step(text, *_points(verdict), *_room(verdict), *_level(verdict))


def _points(verdict: Rows) -> Iterator[Step]:
    record, run = verdict.record, verdict.run
    for table in ("bids", "forwarded_bids"):
        if (offer := record.read_by(run, table).where(bid=verdict["bid"])) and offer["points"]:
            names = (name.strip() for name in offer["points"].split("|"))
            if points := record.read_by(run, "points").among("point", names):
                places = (f"{point['point']} in {point['cri_zone']}" for point in points)
                yield points.step(f"It is delivered from {listed(places)}.")
            return


def _room(verdict: Rows) -> Iterator[Step]:
    """The sum by which the filter tried an mFRR bid."""
    cap, taken, needed = (verdict[f"{name}_mw"] for name in ("effective_cap", "taken", "reference"))
    if cap is None or taken is None or needed is None:
        return
    caps = verdict.record.written_by(verdict.run, "effective_caps")
    caps = caps.where(cri_zone=verdict["cri_zone"], direction=verdict["direction"])
    if caps and caps["level"] == "medium" and caps["effective_cap_mw"] == cap:
        yield caps.step(
            f"The cap of {mw(caps['cap_mw'])}, less {mw(caps['afrr_mw'])} of aFRR and "
            f"{mw(caps['direct_mw'])} of direct activations, leaves {mw(cap)} for mFRR."
        )
    yield Step(
        f"The bid needs {mw(needed)}, and {figure(cap)} - {figure(taken)} = "
        f"{mw(max(cap - taken, 0))} was left after the bids before it in merit order.",
        {"reference_mw": float(needed), "left_mw": float(max(cap - taken, 0))},
    )


def _level(verdict: Rows) -> Iterator[Step]:
    """The CRI as the filter knew it: for a direct activation, that of the next quarter-hour."""
    record, start = verdict.record, verdict["time"]
    for moment in (start + QUARTER_HOUR, start) if verdict["cause"] == "direct_cap" else (start,):
        levels = record.read_by(verdict.run, "cri", Period(moment, moment + QUARTER_HOUR))
        levels = levels.where(cri_zone=verdict["cri_zone"], direction=verdict["direction"])
        if level := levels.at(moment):
            yield level_step(level)
            return


def _selection(place: Rows) -> Step:
    """An aFRR bid's place in the merit order, and how often the replay got that far."""
    record, run = place.record, place.run
    ahead = place["local_cumulative_mw"] - place["volume_mw"]
    text = (
        f"In the replay it offered {mw(place['volume_mw'])} at {price(place['price_eur_mwh'])}. "
        f"It was number {place['rank']} in the common {place['direction']}ward merit order, and "
        f"number {place['local_rank']} in {place['area']}, behind {mw(ahead)}."
    )
    cycles = record.written_by(run, "afrr_cycles").where(area=place["area"])
    if run.is_supplied or not cycles:
        return place.step(text)
    sign = SIGNS[place["direction"]]
    selected = sign * (cycles.frame["residual_mw"] - cycles.frame["unsatisfied_mw"])
    beyond = int((selected > ahead + NOISE_MW).sum())
    marginal = len(cycles.where(marginal_bid=place["bid"]))
    reached = cycles.step(
        f"The area's selected volume went beyond {mw(ahead)} in {beyond} of {len(cycles)} cycles "
        f"of {CYCLE.seconds} seconds. The bid set the area's price in {marginal}.",
        cycles_reached=beyond,
        cycles_marginal=marginal,
    )
    spells = record.read_by(run, "afrr_suspensions").where(provider=place["provider"])
    suspended = (s.step(s["reason"] or "Its provider was suspended.") for s in spells)
    return place.step(text, reached, *suspended)
