"""Why an area has its imbalance price in one quarter-hour."""

from collections.abc import Iterator
from datetime import datetime

from gridclock.analysis.explain.chain import Explanation, Step
from gridclock.analysis.explain.evidence import Record, Rows
from gridclock.analysis.explain.quantities import mw, price
from gridclock.analysis.explain.suggestions import not_found
from gridclock.core.calendar import QUARTER_HOUR, Period, floor
from gridclock.core.errors import InputError
from gridclock.store.workspace import Workspace
from gridclock.tables.imbalance import TERMS

ORIGINS = {
    "afrr": "afrr_cycles",
    "mfrr": "mfrr_results",
    "avoided": "bids",
    "day": "zone_results",
}
"""The table from which a term is derived, by the first word of its name."""
DANISH_CHOICES = {
    "short": "the greater of afrr_up and mfrr_up",
    "long": "the lesser of afrr_down and mfrr_down",
    "balanced": "the day-ahead price",
}


def explain_imbalance(workspace: Workspace, area: str, time: datetime) -> Explanation:
    """The quarter-hour in which a time lies."""
    start = floor(time, QUARTER_HOUR)
    record = Record(workspace, Period(start, start + QUARTER_HOUR))
    terms, valid = (record.now(t).where(area=area) for t in ("imbalance_terms", "imbalance_prices"))
    steps, runs = [], [rows.run for rows in (terms, valid) if rows]
    if not runs and not workspace.settings.imbalance.rule:
        raise InputError(
            "No imbalance price is calculated here.",
            "Set `rule` under [imbalance] in gridclock.toml, and run the flow matching.",
        )
    if not runs:
        raise not_found(record, "imbalance of", area, {"imbalance_terms": "area"}, "matching")
    if valid and valid.run.is_supplied:
        text = f"{area} has {price(valid['price_eur_mwh'])}. This price was supplied, and counts."
        steps.append(valid.step(text))
    if terms:
        steps.append(_by_the_rule(terms))
    subject = f"Imbalance price of {area}, {start.astimezone(record.zone):%Y-%m-%d %H:%M %Z}"
    return record.explanation(subject, steps, runs)


def imbalance_steps(valid: Rows) -> Iterator[Step]:
    """The reasons for a row of `imbalance_prices`, if it was calculated."""
    terms = valid.record.written_by(valid.run, "imbalance_terms").where(area=valid["area"])
    if terms and not valid.run.is_supplied:
        yield _by_the_rule(terms)


def _by_the_rule(terms: Rows) -> Step:
    text = f'The rule "{terms["rule"]}" gives {terms["area"]} {price(terms["price_eur_mwh"])}.'
    if terms["missing"]:
        text += f" It needs one of: {terms['missing']}."
    if terms.run.is_supplied:
        return terms.step(f"{text} These terms were supplied, not calculated.")
    supplied = terms.record.read_by(terms.run, "imbalance_components").where(area=terms["area"])
    return terms.step(text, *_state(terms, supplied), *_choice(terms), *_terms(terms, supplied))


def _state(terms: Rows, supplied: Rows) -> Iterator[Step]:
    if terms["state"] is None:
        return
    size = terms["imbalance_mw"]
    text = f"It is {terms['state']}" + ("" if size is None else f", with {mw(size)} of imbalance")
    if supplied and (size is None or supplied["imbalance_mw"] is not None):
        yield Step(f"{text}, as supplied.", sources=supplied.sources)
    else:
        sources = (*_read(terms, "afrr_cycles").sources, *_read(terms, "mfrr_results").sources)
        yield Step(f"{text}: its mean aFRR demand plus satisfied mFRR demand.", sources=sources)


def _choice(terms: Rows) -> Iterator[Step]:
    state, setter = terms["state"], terms["set_by"]
    if setter == "avoided":
        yield Step("That is in the dead band, so the price is the mean of the avoided prices.")
    elif setter:
        extreme = "greatest upward" if state == "short" else "least downward"
        choice = DANISH_CHOICES[state] if terms["rule"] == "denmark" else f"the {extreme} term"
        yield Step(f"So it takes {choice}: {setter}, {price(terms[f'{setter}_eur_mwh'])}.")
    if setter and terms["alpha_eur_mwh"]:
        yield Step(
            f"Alpha {'adds' if state == 'short' else 'takes off'} {price(terms['alpha_eur_mwh'])}, "
            "by the size of the imbalance in this quarter-hour and the one before."
        )


def _terms(terms: Rows, supplied: Rows) -> Iterator[Step]:
    for term, meaning in TERMS.items():
        name, origin = f"{term}_eur_mwh", ORIGINS.get(term.partition("_")[0])
        if terms[name] is None:
            continue
        text = f"{term} is {price(terms[name])}"
        if supplied and supplied[name] is not None:
            yield Step(f"{text}, as supplied.", sources=supplied.sources)
        elif origin:
            yield Step(f"{text}. {meaning}.", sources=_behind(terms, term, origin).sources)


def _behind(terms: Rows, term: str, table: str) -> Rows:
    if table == "zone_results":
        areas = _read(terms, "areas")
        zone = (areas and areas["bidding_zone"]) or terms["area"]
        return terms.record.read_by(terms.run, table).where(zone=zone).at(terms["time"])
    rows = _read(terms, table)
    if table == "bids":
        direction = term.removeprefix("avoided_")
        return rows.where(direction=direction, price_eur_mwh=terms[f"{term}_eur_mwh"])
    return rows


def _read(terms: Rows, table: str) -> Rows:
    return terms.record.read_by(terms.run, table).where(area=terms["area"])
