"""Hold the statements in the outbox against the ledger."""

import csv
from collections import Counter
from collections.abc import Iterator
from datetime import datetime
from decimal import Decimal
from pathlib import Path

import pandas as pd

from gridclock.core.calendar import Period, day_of, month_period
from gridclock.core.paths import is_file
from gridclock.formats.tabular.identifiers import guarded
from gridclock.stages.shared.statement_documents import Run
from gridclock.store.outbox import path_of
from gridclock.store.snapshot import Query
from gridclock.store.workspace import Workspace
from gridclock.tables import TABLES
from gridclock.tables.frames import empty
from gridclock.tables.settlement_month import DETAILS, ITEM

TOTALS = ("Amount (EUR)", "Total (EUR)", "Difference (EUR)")
"""In each sheet, the column that adds up to what the document is about."""


def missing_documents(workspace: Workspace, month: Period) -> list[Path]:
    return [path for path, _ in _documents(workspace, month) if not is_file(path)]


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
        yield from ((path_of(workspace.outbox, path), own) for path, own in run.contents(lines))


def _fault(path: Path, lines: pd.DataFrame) -> str | None:
    from python_calamine import CalamineError

    if not is_file(path):
        return "is missing"
    try:
        agrees = (_csv_agrees if path.suffix == ".csv" else _workbook_agrees)(path, lines)
    except ValueError, KeyError, TypeError, ArithmeticError, csv.Error, CalamineError:
        return "cannot be read as it was written"
    return None if agrees else "differs from the ledger"


def _csv_agrees(path: Path, lines: pd.DataFrame) -> bool:
    """Every figure that both have: of a statement by line, and of the billing report by party."""
    key = ["role", "party"] if path.stem == "billing_report" else ["time", "party", "item"]
    lines, balance = lines.assign(party=guarded(lines["party"])), Counter[tuple[object, ...]]()
    with path.open(encoding="utf-8", newline="") as file:
        reader = csv.DictReader(file)
        due, *others = (figures := _figures(path.stem, lines))
        columns = [due, *(name for name in others if name in (reader.fieldnames or ()))]
        for row in reader:
            line = [datetime.fromisoformat(row[k]) if k == "time" else row[k] for k in key]
            balance.update({(*line, name): _millionths(row[name] or 0) for name in columns})
    for name in columns:
        booked = lines[key].assign(figure=figures[name]).dropna(subset="figure")
        for *line, figure in booked.itertuples(index=False, name=None):
            balance[*line, name] -= _millionths(figure)
    return not any(balance.values())


def _figures(document: str, lines: pd.DataFrame) -> dict[str, pd.Series]:
    """By column of a CSV file, what each line of the ledger adds to it. The first must be there."""
    amounts = lines["amount_eur"]
    if document == "differences":
        return {"difference_eur": amounts}
    if document == "billing_report":
        items = {f"{item}_eur": amounts.where(lines["item"] == item) for item in ITEM.choices}
        return {"total_eur": amounts, **items}
    details = (column.name for column in DETAILS if column.kind == "number")
    return {name: lines[name] for name in ("amount_eur", "volume_mwh", *details)}


def _millionths(figure: object) -> int:
    return round(Decimal(str(figure)) * 10**6)


def _workbook_agrees(path: Path, lines: pd.DataFrame) -> bool:
    """Each sheet of a statement adds up to the party's total; the report has each party's."""
    from python_calamine import CalamineWorkbook

    book, by_party = CalamineWorkbook.from_path(path), Counter[str]()
    for name in book.sheet_names:
        cells = book.get_sheet_by_name(name, load_merged_cells=False).to_python()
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
