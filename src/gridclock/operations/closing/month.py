"""A month, its state, and the record of its steps.

Closing books the month's lines in a ledger that only ever grows. All later steps, and the final
statements, rest on that ledger and not on the latest calculation.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import date

import pandas as pd

from gridclock.core.calendar import Period, month_period, now
from gridclock.core.errors import GridclockError
from gridclock.operations.intake.supply import supply
from gridclock.solvers.settlement.month import state_of
from gridclock.store.atomic import locked
from gridclock.store.workspace import Workspace
from gridclock.tables.settlement_month import STATES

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

    @property
    def standing(self) -> str:
        """The state, as a sentence."""
        if (state := self.state) == "calculated":
            return f"{self} is closed: it is calculated and booked."
        return f"{self} is {state}{'' if state == 'provisional' else ', and it is closed'}."

    @property
    def next_run(self) -> int:
        runs = self.read("month_events")["run"]
        return int(runs.max()) + 1 if len(runs) else 0

    def read(self, table: str) -> pd.DataFrame:
        return self.workspace.snapshot().read(table, self.period)

    @contextmanager
    def turn(self) -> Iterator[None]:
        """One decision at a time."""
        with locked(self.workspace.root / ".closing.lock"):
            yield

    def check_order(self, event: str) -> None:
        reached = STATES.index(self.state)
        needed = 1 if event == "corrected" else STATES.index(event) - 1
        if reached < needed:
            command = f"gridclock month {COMMANDS[STATES[reached + 1]]} {self}"
            raise ClosingError(f"{self.standing} Its next step is `{command}`.")
        if reached > needed and event != "corrected":
            raise ClosingError(
                f"{self} is closed, and never changes: it is already {STATES[reached]}.\n"
                f"`gridclock month correct {self}` books late data as a correction run."
            )

    def record(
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
