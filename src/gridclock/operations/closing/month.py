"""Close a month step by step, and correct it afterwards.

Closing books the month's lines in a ledger that only ever grows. All later steps, and the final
statements, rest on that ledger and not on the latest calculation.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import date
from zoneinfo import ZoneInfo

import pandas as pd

from gridclock.core.calendar import Period, day_of, local_text, month_period, now
from gridclock.core.errors import GridclockError
from gridclock.operations.closing.refresh import derive_deliveries, refresh, required
from gridclock.operations.intake.supply import supply
from gridclock.solvers.settlement.month import state_of
from gridclock.store.atomic import locked
from gridclock.store.workspace import Workspace
from gridclock.tables.settlement_month import STATES

MOST_LISTED = 40
"""Of each kind of obstacle. It lets every day of a month be named."""

REMEDIES = {
    "missing_day": "Load or replay the missing cycles.",
    "unmatched_day": "Load the platform's volumes and our cycles, and check [matching].",
    "investigation": "Use `gridclock resolve`, or load corrected files.",
    "unpriced": "Load the missing prices or bids, or use `gridclock resolve --again --price`.",
    "missing_delivery": (
        "Load afrr_delivery or afrr_measurements; a row of 0 says that nothing was delivered. To "
        "pay them later by a correction, set require_deliveries = false under [settlement]."
    ),
}
COMMANDS = dict(zip(STATES[1:], ("close", "validate", "report", "invoice", "clear"), strict=True))


class ClosingError(GridclockError):
    """The month is not ready for this step."""


@dataclass(frozen=True)
class Month:
    """A month of a workspace, named by any of its days."""

    workspace: Workspace
    day: date

    def __str__(self) -> str:
        return f"{self.day:%Y-%m}"

    @property
    def period(self) -> Period:
        return month_period(self.day, self.workspace.settings.zone)

    @property
    def state(self) -> str:
        return state_of(self.read("month_events"))

    def read(self, table: str) -> pd.DataFrame:
        return self.workspace.snapshot().read(table, self.period)

    def warnings(self) -> list[str]:
        """What the latest settlement of each day, and of flexibility, warned of."""
        snapshot = self.workspace.snapshot()
        latest = {
            (version.period, stage): version
            for stage in ("settle", "flex_settle")
            for version in snapshot.versions(self.period, stage)
        }
        return [text for run in sorted(latest) for text in latest[run].warnings]

    def calculate(self) -> None:
        """Bring deliveries, matching and settlement up to date, and draw up the statements."""
        days = self.period.days(self.workspace.settings.zone)
        derive_deliveries(self.workspace, days)
        refresh(self.workspace, "matching", ["match"], days)
        refresh(self.workspace, "settlement", ["settle", "flex_settle", "statements"], [self.day])

    def close(self, name: str, note: str | None = None) -> None:
        """Book the month. From here on it never changes."""
        with self._step("calculated", name):
            self._record("calculated", name, note, self._lines_to_book("close"))

    def validate(self, name: str, accept_differences: str | None = None) -> None:
        """Confirm that the platform's statement agrees with ours."""
        with self._step("validated", name):
            note = self._compare("statement", "platform_statements", accept_differences)
            self._record("validated", name, note)

    def report(self, name: str, note: str | None = None) -> None:
        """Record that the billing agent has the report."""
        with self._step("reported", name):
            self._record("reported", name, note)

    def invoice(self, name: str, accept_differences: str | None = None) -> None:
        """Confirm that the billing agent's invoices agree with our totals."""
        with self._step("invoiced", name):
            note = self._compare("invoice", "platform_invoices", accept_differences)
            self._record("invoiced", name, note)

    def clear(self, name: str, note: str | None = None) -> None:
        """Record that all is paid."""
        with self._step("cleared", name):
            self._record("cleared", name, note)

    def correct(self, name: str, reason: str) -> pd.DataFrame:
        """Book what late data have changed as the next correction run, and return its rows."""
        reason = required(reason, "reason")
        with self._step("corrected", name):
            if (lines := self._lines_to_book("be corrected")).empty:
                raise ClosingError(f"Nothing in {self} has changed since it was last booked.")
            self._record("corrected", name, reason, lines)
        corrections = self.read("corrections")
        return corrections[corrections["run"] == lines["run"].iloc[0]]

    @contextmanager
    def _step(self, event: str, name: str) -> Iterator[None]:
        """One step at a time and in order, with the statements drawn up again after it."""
        required(name, "name")
        with locked(self.workspace.root / ".closing.lock"):
            self._check_order(event)
            yield
            self._draw_up()

    def _check_order(self, event: str) -> None:
        reached = STATES.index(self.state)
        needed = 1 if event == "corrected" else STATES.index(event) - 1
        if reached < needed:
            command = f"gridclock month {COMMANDS[STATES[reached + 1]]} {self}"
            raise ClosingError(f"{self} is {STATES[reached]}. Its next step is `{command}`.")
        if reached > needed and event != "corrected":
            raise ClosingError(
                f"{self} is already {STATES[reached]}, and a closed month never changes.\n"
                f"`gridclock month correct {self}` books late data as a correction run."
            )

    def _lines_to_book(self, aim: str) -> pd.DataFrame:
        self.calculate()
        snapshot = self.workspace.snapshot()
        if snapshot.read("months", self.period).empty:
            raise ClosingError(
                f"{self} cannot {aim}: there are no data for any of its days.\n"
                "Check the month and the workspace, or load or replay its cycles."
            )
        if len(blockers := snapshot.read("month_blockers", self.period)):
            listed = describe_blockers(blockers, self.workspace.settings.zone)
            raise ClosingError("\n".join([f"{self} cannot {aim}.", *listed]))
        lines = snapshot.read("statement_lines", self.period)
        return lines[~lines["booked"]]

    def _compare(self, document: str, table: str, accepted_because: str | None) -> str | None:
        """Raise if a document is absent or differs, unless that is accepted; then give the note."""
        self._draw_up()
        differences = self.read("statement_differences")
        differences = differences[differences["document"] == document]
        if self.read(table).empty:
            fault, details = f"No {document} is loaded", [f"Load {table}.csv."]
        elif len(differences):
            fault = f"The {document} differs from our figures in {len(differences)} amounts"
            details = [*self._described(differences), "Load corrected files, or correct the month."]
        else:
            return None
        if accepted_because is None:
            override = "To go on regardless, give --accept-differences with a reason."
            raise ClosingError("\n".join([f"{self}: {fault}.", *details, override]))
        return f"{fault}. Accepted: {required(accepted_because, 'reason')}"

    def _draw_up(self) -> None:
        refresh(self.workspace, "settlement", ["statements"], [self.day])

    def _described(self, differences: pd.DataFrame) -> list[str]:
        zone = self.workspace.settings.zone
        lines = [
            f"{local_text(row.time, zone)}, {row.area}, {row.item}: ours {row.own_eur} EUR, theirs "
            f"{'not stated' if pd.isna(row.platform_eur) else row.platform_eur}."
            for row in differences.itertuples()
        ]
        return _listed(lines, "statement_differences")

    def _record(
        self, event: str, name: str, note: str | None, lines: pd.DataFrame | None = None
    ) -> None:
        """Publish the event and its lines together, under a source that nothing else uses."""
        events = self.read("month_events")
        row = {
            "time": self.period.start,
            "step": len(events) + 1,
            "event": event,
            "run": (events["event"] == "corrected").sum() + (event == "corrected"),
            "recorded_at": now(),
            "name": name.strip(),
            "note": note,
        }
        booked = {} if lines is None else {"booked_lines": lines}
        tables = {"month_events": pd.DataFrame([row]), **booked}
        supply(self.workspace, tables, f"month {self}, step {row['step']}")


def describe_blockers(blockers: pd.DataFrame, zone: ZoneInfo) -> Iterator[str]:
    """Each kind of obstacle, listed and followed by its remedy."""
    for kind, remedy in REMEDIES.items():
        if len(rows := blockers[blockers["kind"] == kind]):
            when = local_text if kind == "investigation" else day_of
            lines = [f"{when(row.time, zone)}, {row.detail}" for row in rows.itertuples()]
            yield from _listed(lines, "month_blockers")
            yield remedy


def _listed(lines: list[str], table: str) -> list[str]:
    rest = len(lines) - MOST_LISTED
    more = [f"and {rest} more in the table {table}."] if rest > 0 else []
    return [f"  {line}" for line in lines[:MOST_LISTED] + more]
