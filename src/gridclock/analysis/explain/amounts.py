"""Why a party is paid an amount."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from decimal import Decimal

import pandas as pd

from gridclock.analysis.explain.chain import Explanation, Step
from gridclock.analysis.explain.evidence import Record, Rows
from gridclock.analysis.explain.flex import flex_amount_step
from gridclock.analysis.explain.mfrr_amounts import mfrr_provider_step, mfrr_tso_step
from gridclock.analysis.explain.providers import provider_amount_step
from gridclock.analysis.explain.quantities import eur, paid
from gridclock.analysis.explain.suggestions import not_found
from gridclock.analysis.explain.tsos import netting_amount_step, tso_amount_step
from gridclock.core.calendar import QUARTER_HOUR, Period
from gridclock.core.errors import InputError
from gridclock.operations.periods import period_name
from gridclock.store.manifest import Version
from gridclock.store.workspace import Workspace
from gridclock.tables import TABLES
from gridclock.tables.frames import VERSION

REVISED = "revised_"


@dataclass(frozen=True)
class Kind:
    table: str
    party: str
    """The column that names the party."""
    purpose: str
    amounts: tuple[str, ...]
    step: Callable[[Rows, Version], Step]

    def totals(self, rows: Rows) -> pd.Series:
        return sum(rows.frame[name].fillna(Decimal(0)) for name in self.amounts)


KINDS = {
    "provider": Kind(
        "provider_settlement",
        "provider",
        "aFRR",
        ("amount_eur", "imbalance_eur", "band_charge_eur"),
        provider_amount_step,
    ),
    "tso": Kind(
        "tso_settlement",
        "area",
        "its aFRR exchange",
        ("energy_eur", "congestion_income_eur"),
        tso_amount_step,
    ),
    "netting": Kind("netting_settlement", "area", "netting", ("amount_eur",), netting_amount_step),
    "flex": Kind("flex_settlement", "provider", "flexibility", ("amount_eur",), flex_amount_step),
    "mfrr_provider": Kind(
        "mfrr_provider_settlement", "provider", "mFRR", ("amount_eur",), mfrr_provider_step
    ),
    "mfrr_tso": Kind(
        "mfrr_tso_settlement",
        "area",
        "its mFRR exchange",
        ("energy_eur", "congestion_income_eur"),
        mfrr_tso_step,
    ),
}


def explain_amount(
    workspace: Workspace, party: str, period: Period, kind: str | None = None, revised: bool = False
) -> Explanation:
    """A quarter-hour in full; of a longer period, the sum and its largest quarter-hour."""
    if kind is not None and kind not in KINDS:
        raise InputError(f'There is no kind "{kind}".', f"Choose from: {', '.join(KINDS)}.")
    kinds = [KINDS[kind]] if kind else list(KINDS.values())
    record = Record(workspace, period)
    runs: list[Version] = []
    steps, notes = [], []
    for chosen in kinds:
        rows, later = (_rows(record, table, chosen, party) for table in _twins(chosen))
        is_revised = bool(later) and later.table != rows.table
        if is_revised and (revised or not rows):
            rows = later
            notes.append(f"The amount for {chosen.purpose} is as revised after the month closed.")
        elif is_revised:
            notes += _revision(chosen, rows, later)
        if rows:
            steps.append(_explained(workspace, chosen, rows, party))
            runs += map(_calculating_run, rows.where(~rows.frame[VERSION].duplicated()))
    if not steps:
        tables = {chosen.table: chosen.party for chosen in kinds}
        raise not_found(record, "amount for", party, tables, "settlement")
    subject = f"Settlement of {party}, {period_name(period, record.zone)}"
    return record.explanation(subject, steps, runs, notes)


def _twins(kind: Kind) -> tuple[str, str]:
    twin = f"{REVISED}{kind.table}"
    return kind.table, twin if twin in TABLES else kind.table


def _rows(record: Record, table: str, kind: Kind, party: str) -> Rows:
    return record.now(table).where(**{kind.party: party})


def _revision(kind: Kind, rows: Rows, later: Rows) -> Iterator[str]:
    closed = rows.among("time", later.frame["time"])
    if difference := sum(kind.totals(later)) - sum(kind.totals(closed)):
        yield (
            f"The month is closed. A later calculation moves the amount for {kind.purpose} by "
            f"{eur(difference)}; ask for the revised amount to see why."
        )


def _explained(workspace: Workspace, kind: Kind, rows: Rows, party: str) -> Step:
    record, totals = rows.record, kind.totals(rows)
    if record.period.end - record.period.start <= QUARTER_HOUR:
        if rows.run.is_supplied:
            text = f"{paid(party, sum(totals))} for {kind.purpose}. This amount was supplied."
            return rows.step(text)
        run = _calculating_run(rows)
        return kind.step(record.written_by(run, rows.table).where(**{kind.party: party}), run)
    start = rows.frame["time"].iloc[totals.astype(float).abs().argmax()]
    largest = _rows(Record(workspace, Period(start, start + QUARTER_HOUR)), rows.table, kind, party)
    step = _explained(workspace, kind, largest, party)
    text = (
        f"{paid(party, sum(totals))} for {kind.purpose}, summed over {len(rows):,} quarter-hours. "
        f"The largest is that of {record.clock(start)}:"
    )
    return Step(text, {"total_eur": str(sum(totals))}, because=(step,))


def _calculating_run(amount: Rows) -> Version:
    """After a month has closed, each run copies its amounts from the last run before that."""
    if amount.table.startswith(REVISED) or amount.run.is_supplied or not _revises(amount.run):
        return amount.run
    return max(
        (
            run
            for run in amount.record.versions.values()
            if run.stage == amount.run.stage and amount["time"] in run.period and not _revises(run)
        ),
        key=lambda run: run.rank,
        default=amount.run,
    )


def _revises(run: Version) -> bool:
    return any(part.rows and part.table.startswith(REVISED) for part in run.parts)
