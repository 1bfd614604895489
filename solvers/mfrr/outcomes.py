"""Why the scheduled auction did not take a bid, or not all of it."""

import numpy as np

from gridclock.solvers.arrays import NOISE_MW, Mask
from gridclock.solvers.mfrr.book import GROUP_COLUMNS, Book
from gridclock.solvers.mfrr.pricing import Prices
from gridclock.solvers.reasons import mw

AT_THE_PRICE = 1e-6


def note_barred(book: Book, is_allowed: Mask, is_offered: Mask) -> None:
    """Mark the bids that were kept out by an unavailable member of their group."""
    barred = is_allowed & ~is_offered
    book.outcome[barred] = "group"
    for bid in np.flatnonzero(barred):
        alone = is_offered.copy()
        alone[bid] = True
        bar = next(bar for own, bar in book.barred(alone) if own == bid)
        book.reason[bid] = f'It cannot be taken without "{book.names[bar]}", which is not on offer.'


def note_auction(book: Book, is_offered: Mask, has_counterpart: Mask, prices: Prices) -> None:
    """Give each bid of the auction its outcome, and a reason if it was left while in the money."""
    gain = book.sign * (prices.price_eur_mwh[book.area] - book.price_eur_mwh)
    is_left = is_offered & (book.taken_mw < book.volume_mw - NOISE_MW)
    is_taken = book.taken_mw > NOISE_MW
    is_passed_over = is_left & ~(gain <= AT_THE_PRICE)
    book.outcome[is_offered] = "not_needed"
    book.outcome[is_passed_over] = "passed_over"
    book.outcome[is_taken] = "scheduled"
    for bid in np.flatnonzero(is_passed_over).tolist():
        is_near = is_taken & (prices.price_area[book.area] == prices.price_area[book.area[bid]])
        why = _group_reason(book, bid, gain < -AT_THE_PRICE)
        why = why or _volume_reason(book, bid, is_near, has_counterpart[bid])
        book.reason[bid] = " ".join(filter(None, (book.reason[bid], why)))


def _group_reason(book: Book, bid: int, would_lose: Mask) -> str | None:
    def members(kind: int, column: str) -> list[int]:
        groups = book.groups[kind] if book.columns[column][bid] else ()
        return next((group.tolist() for group in groups if bid in group), [bid])

    for other in members(0, "exclusive_group"):
        if other != bid and book.taken_mw[other] > NOISE_MW:
            return f'"{book.names[other]}" was taken, and their exclusive group allows one bid.'
    parts = members(1, "parent_child_group")
    for other in parts[: parts.index(bid)]:
        if book.taken_mw[other] < book.volume_mw[other] - NOISE_MW:
            return f'"{book.names[other]}" comes before it in their group, and is not full.'
    if len(together := members(2, "inclusive_group")) > 1:
        if losers := [other for other in together if would_lose[other]]:
            return f'It goes only with "{book.names[losers[0]]}", which would lose money.'
        total = mw(book.volume_mw[together].sum())
        return f"Its inclusive group goes whole, {total}, and no better result has room for that."
    return None


def _volume_reason(book: Book, bid: int, is_near: Mask, has_counterpart: bool) -> str:
    """`is_near` marks the bids that were taken in its price area."""
    cost = book.sign * book.price_eur_mwh
    is_behind = is_near & (book.sign == book.sign[bid]) & (cost > cost[bid])
    if not (is_behind.any() or has_counterpart):
        text = "Nothing was left to trade with at its price, and no bid after it was taken."
        if book.minimum_mw[bid] > 0 or any(book.columns[group][bid] for group in GROUP_COLUMNS):
            text += " With a minimum or a group it does not bound the price, which lies beyond it."
        return text
    minimum_mw, behind_mw = book.minimum_mw[bid], book.taken_mw[is_behind].sum()
    is_too_large = book.taken_mw[bid] <= NOISE_MW and minimum_mw > behind_mw + NOISE_MW
    if not is_too_large and len(rigid := np.flatnonzero(is_behind & (book.minimum_mw > 0))):
        last = rigid[cost[rigid].argmax()]
        return (
            f'"{book.names[last]}", after it in merit order, was needed and cannot give less than '
            f"{mw(book.minimum_mw[last])}, which left no room for more of it."
        )
    if minimum_mw > 0 and book.taken_mw[bid] <= NOISE_MW:
        least = "is indivisible, at" if minimum_mw >= book.volume_mw[bid] else "needs"
        return (
            f"It {least} {mw(minimum_mw)}, and the bids taken after it in merit order give "
            f"{mw(behind_mw)} in its price area. Making room for it would give a worse result, or "
            "one in which an accepted bid loses money."
        )
    return "Taking more of it would break another bid's rule, or make an accepted bid lose money."
