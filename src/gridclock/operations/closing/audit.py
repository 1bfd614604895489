"""Hold the statements in the outbox against the ledger."""

import csv
from collections import Counter, defaultdict
from collections.abc import Iterator
from datetime import datetime
from decimal import Decimal
from pathlib import Path

import pandas as pd

from gridclock.core.calendar import Period, day_of, month_period
from gridclock.formats.tabular.identifiers import guarded
from gridclock.stages.shared.statement_documents import FOLDERS, Run
from gridclock.store.outbox import path_of
from gridclock.store.snapshot import Query
from gridclock.store.workspace import Workspace
from gridclock.tables import TABLES
from gridclock.tables.frames import empty

TOTALS = ("Amount (EUR)", "Total (EUR)", "Difference (EUR)")
"""In each sheet, the column that adds up to what the document is about."""


def missing_documents(workspace: Workspace, month: Period) -> list[Path]:
    return [path for path, _ in _documents(workspace, month) if not path.is_file()]


def audit(workspace: Workspace) -> tuple[int, dict[str, str]]:
    """How many documents of booked runs there should be, and what is wrong, by file."""
    snapshot, zone = workspace.snapshot(), workspace.settings.zone
    faults = {
        f"Version {layer.version.id}": f"loaded {table} from a file, which only closing may write"
        for table in ("booked_lines", "month_events")
        for layer in snapshot.layers(Query(table))
        if layer.version.files and layer.part.rows
    }
    count = 0
    for start in snapshot.read("month_events")["time"].unique():
        documents = dict(_documents(workspace, month_period(day_of(start, zone), zone)))
        count += len(documents)
        for path, lines in documents.items():
            if fault := _fault(path, lines):
                faults[str(path)] = fault
        for folder in {path.parent for path in documents if path.stem == "billing_report"}:
            for path in sorted(set(folder.glob("*/*/statement.*")) - set(documents)):
                if fault := _fault(path, empty(TABLES["booked_lines"])):
                    faults[str(path)] = fault
    return count, faults


def _documents(workspace: Workspace, month: Period) -> Iterator[tuple[Path, pd.DataFrame]]:
    """Each file of the month's booked runs, with the lines that it must state."""
    settings = workspace.settings
    for number, lines in workspace.snapshot().read("booked_lines", month).groupby("run"):
        run = Run(day_of(month.start, settings.zone), number, True, settings)
        stems: dict[tuple[str, ...], pd.DataFrame] = {("billing_report",): lines}
        if number:
            stems["differences",] = lines
        for (role, party), own in lines.groupby(["role", "party"]):
            stems[FOLDERS[role], party, "statement"] = own
        for stem, own in stems.items():
            yield from ((path_of(workspace.outbox, path), own) for path in run.paths(stem))


def _fault(path: Path, lines: pd.DataFrame) -> str | None:
    from python_calamine import CalamineError

    if not path.is_file():
        return "is missing"
    try:
        agrees = (_csv_agrees if path.suffix == ".csv" else _workbook_agrees)(path, lines)
    except (ValueError, KeyError, TypeError, ArithmeticError, csv.Error, CalamineError):
        return "cannot be read as it was written"
    return None if agrees else "differs from the ledger"


def _csv_agrees(path: Path, lines: pd.DataFrame) -> bool:
    """A statement line by line, and the billing report party by party."""
    is_report = path.stem == "billing_report"
    key = ["role", "party"] if is_report else ["time", "party", "item"]
    column = {"billing_report": "total_eur", "differences": "difference_eur"}.get(path.stem)
    balance: dict[tuple[object, ...], Decimal] = defaultdict(Decimal)
    booked = lines.assign(party=guarded(lines["party"]))[[*key, "amount_eur"]]
    for *line, amount in booked.itertuples(index=False, name=None):
        balance[tuple(line)] += amount
    with path.open(encoding="utf-8", newline="") as file:
        for row in csv.DictReader(file):
            line = [datetime.fromisoformat(row[k]) if k == "time" else row[k] for k in key]
            balance[tuple(line)] -= Decimal(row[column or "amount_eur"])
    return not any(balance.values())


def _workbook_agrees(path: Path, lines: pd.DataFrame) -> bool:
    """Each sheet of a statement adds up to the party's total; the report has each party's."""
    from python_calamine import CalamineWorkbook

    book, by_party = CalamineWorkbook.from_path(path), Counter[str]()
    for name in book.sheet_names:
        cells = book.get_sheet_by_name(name).to_python()
        top = next((n for n, row in enumerate(cells) if set(row) & set(TOTALS)), len(cells))
        if not (sheet := [row for row in cells[top:] if any(row)]):
            return False
        header, *body, _ = sheet
        column = next(header.index(title) for title in TOTALS if title in header)
        cents = [round(float(str(row[column])) * 100) for row in body]
        if path.stem == "billing_report":
            by_party.update({str(row[0]): cent for row, cent in zip(body, cents, strict=True)})
        elif sum(cents) != _cents(lines):
            return False
    booked = Counter({party: _cents(own) for party, own in lines.groupby("party")})
    return path.stem != "billing_report" or by_party == booked


def _cents(lines: pd.DataFrame) -> int:
    return int(lines["amount_eur"].sum() * 100)
