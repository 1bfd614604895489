"""What a check finds, and what it holds rows against."""

from dataclasses import dataclass, field
from datetime import date, datetime
from typing import Literal

import pandas as pd

from gridclock.core.calendar import ALWAYS, DAY, Period, day_of, day_period, to_utc
from gridclock.core.errors import Place
from gridclock.core.wording import counted
from gridclock.operations.intake.spans import within
from gridclock.settings import Settings
from gridclock.store.snapshot import Query, Snapshot
from gridclock.tables import TABLES
from gridclock.tables.frames import FILE, LINE, Frames, empty
from gridclock.tables.spec import Table

Kind = Literal["unknown_party", "impossible_value", "unknown_name", "unusual_value"]
NEARBY_DAYS = 31
"""A provider is metered also on days on which it does not bid."""


@dataclass(frozen=True)
class Finding:
    """One fault, in any number of rows."""

    kind: Kind
    table: str
    subject: str
    """Names the fault within its table and kind, and holds no figure: `provider birch`."""
    problem: str
    remedy: str
    rows: int
    time: datetime | None
    """That of the first such row."""
    place: Place

    @classmethod
    def of(
        cls, kind: Kind, table: Table, rows: pd.DataFrame, subject: str, problem: str, remedy: str
    ) -> Finding:
        first = rows.iloc[0]
        file, line, time = (first.get(name) for name in (FILE, LINE, table.time_column or ""))
        place = Place(file if pd.notna(file) else table.name, int(line) if pd.notna(line) else None)
        moment = to_utc(time) if pd.notna(time) else None
        return cls(kind, table.name, subject, problem, remedy, len(rows), moment, place)

    @property
    def blocks(self) -> bool:
        """Whether a month should wait until it is mended or accepted."""
        return self.kind in ("unknown_party", "impossible_value")

    def __str__(self) -> str:
        count = counted(self.rows, "row")
        return f"{self.place}: {self.problem} ({count} of {self.table}). {self.remedy}"


@dataclass(frozen=True)
class Reference:
    """The other tables on one day. With no period, the latest standing data alone."""

    snapshot: Snapshot
    settings: Settings
    period: Period | None
    at_hand: Frames = field(default_factory=dict)
    """Tables that the caller holds and the snapshot has nothing to add to, so need no reading."""
    _read: dict[str, tuple[object, pd.DataFrame]] = field(default_factory=dict)
    """Each table as it was last read. Copies for other days share this, and the next."""
    _names: dict[tuple[str, date], set[str]] = field(default_factory=dict)

    def __getitem__(self, name: str) -> pd.DataFrame:
        table, query = TABLES[name], Query(name, self.period or ALWAYS)
        if table.time_column and self.period is None:
            return empty(table)
        key = self.period if table.time_column else [x.part for x in self.snapshot.layers(query)]
        if name not in self._read or self._read[name][0] != key:
            self._read[name] = (
                key,
                (
                    within(table, self.at_hand[name], self.period)
                    if name in self.at_hand
                    else self.snapshot.read(name, query.period)
                ),
            )
        return self._read[name][1]

    def names(self, *paths: str) -> set[str]:
        """The values of some `table.column`s."""
        columns = (self[table][column] for table, column in (path.split(".") for path in paths))
        return {name for column in columns for name in column.dropna().unique()}

    def on_days_around(self, path: str, wanted: set[str]) -> set[str]:
        """Those of the wanted names that a `table.column` has within `NEARBY_DAYS` of the day."""
        table, column = path.split(".")
        if self.period is None or not TABLES[table].time_column:
            return set()
        zone, missing = self.settings.zone, set(wanted)
        for offset in sorted(range(-NEARBY_DAYS, NEARBY_DAYS + 1), key=abs):
            day = day_of(self.period.start, zone) + offset * DAY
            if missing and (path, day) not in self._names:
                query = Query(table, day_period(day, zone))
                has_rows = self.snapshot.has_rows(query)
                names = self.snapshot.trace(query)[column].unique() if has_rows else ()
                self._names[path, day] = set(names)
            missing -= self._names.get((path, day), set())
        return wanted - missing
