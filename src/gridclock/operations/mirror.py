"""Keep a DuckDB database equal to the store's current rows, reading only the days that changed."""

import hashlib
from collections.abc import Callable, Iterable, Iterator
from datetime import date
from pathlib import Path
from zoneinfo import ZoneInfo

import duckdb
import pandas as pd
import pyarrow as pa

from gridclock.core.calendar import ALWAYS, DAY, INSTANT, Period, day_period
from gridclock.store.manifest import Part, Version
from gridclock.store.partitions import partitions_in
from gridclock.store.parts import day_of_file
from gridclock.store.records import MANIFESTS, read_manifest, records_in
from gridclock.store.snapshot import Snapshot
from gridclock.tables import TABLES
from gridclock.tables.frames import empty
from gridclock.tables.spec import Table, Timing

UNDATED = ALWAYS.start.date()
"""Stands for the rows that have no time, among the days of a table."""

BOOKKEEPING = """
create table versions (
    id text, stage text, flow text, "start" timestamptz, "end" timestamptz,
    effective_at timestamptz, written_at timestamptz, code_version text, skipped text
);
create schema bookkeeping;
create table bookkeeping.manifests (shelf text, id text);
create table bookkeeping.days (name text, day date, is_outdated boolean, primary key (name, day));
"""
MARK_FILLED = "insert or replace into bookkeeping.days select unnest(?), unnest(?), true"
MARK_REACHED = """
update bookkeeping.days set is_outdated = true
from (select unnest(?), unnest(?), unnest(?)) as reach(name, first_day, last_day)
where days.name = reach.name and days.day between reach.first_day and reach.last_day
"""

Connection = duckdb.DuckDBPyConnection


class HistoryChangedError(Exception):
    """The database has seen versions that the store does not have."""


def layout() -> str:
    """Changes whenever a database made earlier would have other tables or columns."""
    columns = {name: [(c.name, c.kind) for c in table.columns] for name, table in TABLES.items()}
    return hashlib.sha256(repr((BOOKKEEPING, columns)).encode()).hexdigest()[:12]


def create_tables(connection: Connection) -> None:
    connection.begin()
    connection.execute(BOOKKEEPING)
    for table in TABLES.values():
        connection.from_arrow(_arrow(empty(table))).create(_quoted(table.name))
        connection.execute(f"comment on table {_quoted(table.name)} is {_literal(table.meaning)}")
    connection.commit()


def update(connect: Callable[[], Connection], root: Path) -> None:
    """Each step is a transaction, so an interrupted update carries on where it stopped.

    Each day has its own connection, as DuckDB keeps in memory all that an open one has touched.
    """
    query = "select day, list(name) from bookkeeping.days where is_outdated group by day order by 1"
    with connect() as connection:
        _note_new_versions(connection, root)
        outdated = connection.execute(query).fetchall()
    for day, names in outdated:
        with connect() as connection:
            _update_day(connection, Snapshot(root), day, names)


def _update_day(connection: Connection, snapshot: Snapshot, day: date, names: list[str]) -> None:
    connection.begin()
    for name in names:
        _replace_day(connection, snapshot, TABLES[name], day)
    connection.execute("update bookkeeping.days set is_outdated = false where day = ?", [day])
    connection.commit()


def _note_new_versions(connection: Connection, root: Path) -> None:
    seen = connection.execute("select distinct shelf from bookkeeping.manifests").fetchall()
    for partition in sorted(
        {*(partition for (partition,) in seen), *partitions_in(root / MANIFESTS)}
    ):
        paths = records_in(root / MANIFESTS / partition)
        query = "select id from bookkeeping.manifests where shelf = ?"
        known = {id_ for (id_,) in connection.execute(query, [partition]).fetchall()}
        if known - {path.stem for path in paths}:
            raise HistoryChangedError
        if new := [read_manifest(path) for path in paths if path.stem not in known]:
            connection.begin()
            _list_versions(connection, partition, new)
            _mark_days(connection, new)
            connection.commit()


def _list_versions(connection: Connection, partition: str, versions: list[Version]) -> None:
    names = connection.table("versions").columns
    rows = pa.Table.from_pylist([{name: getattr(v, name) for name in names} for v in versions])
    connection.from_arrow(rows).insert_into("versions")
    connection.execute(
        "insert into bookkeeping.manifests select ?, unnest(?)",
        [partition, [v.id for v in versions]],
    )


def _mark_days(connection: Connection, versions: Iterable[Version]) -> None:
    """A part changes the days on which it has rows, and may clear others within its reach."""
    filled: set[tuple[str, date]] = set()
    reached: set[tuple[str, date, date]] = set()
    for version in versions:
        for part in (part for part in version.parts if part.table in TABLES):
            filled.update((part.table, day) for day in _days_with_rows(part))
            lasts = version.is_supplied and TABLES[part.table].timing is Timing.HELD
            end = ALWAYS.end if lasts else part.scope.end
            reached.add((part.table, part.scope.start.date(), (end - INSTANT).date()))
    if filled:
        connection.execute(MARK_FILLED, list(map(list, zip(*filled, strict=True))))
    if reached:
        connection.execute(MARK_REACHED, list(map(list, zip(*reached, strict=True))))


def _days_with_rows(part: Part) -> Iterator[date]:
    """The UTC days that a part's rows may lie on."""
    if part.file and part.start is None:
        yield UNDATED
    elif part.file:
        local = day_of_file(part.file)
        near = (local - DAY, local, local + DAY)
        yield from (day for day in near if _utc_day(day).overlaps(part.scope))


def _replace_day(connection: Connection, snapshot: Snapshot, table: Table, day: date) -> None:
    name, column, period = _quoted(table.name), table.time_column, _utc_day(day)
    frame = snapshot.read(table.name, period)
    if column is None:
        connection.execute(f"delete from {name}")
    elif day == UNDATED:
        frame = frame[frame[column].isna()]
        connection.execute(f"delete from {name} where {_quoted(column)} is null")
    else:
        frame = frame[frame[column] >= period.start]
        within = f"{_quoted(column)} >= ? and {_quoted(column)} < ?"
        connection.execute(f"delete from {name} where {within}", [period.start, period.end])
    _append(connection, table, frame)


def _append(connection: Connection, table: Table, frame: pd.DataFrame) -> None:
    name = _quoted(table.name)
    connection.register("incoming", _arrow(frame))
    for member, kind, *_ in connection.execute("describe incoming").fetchall():
        if member not in table.names:
            connection.execute(f"alter table {name} add if not exists {_quoted(member)} {kind}")
    connection.execute(f"insert into {name} by name select * from incoming")
    connection.unregister("incoming")


def _arrow(frame: pd.DataFrame) -> pa.Table:
    return pa.Table.from_pandas(frame, preserve_index=False, nthreads=1)


def _utc_day(day: date) -> Period:
    return day_period(day, ZoneInfo("UTC"))


def _quoted(name: str) -> str:
    """Columns such as `ptdf_<zone>` are named by users, and a name cannot be a parameter."""
    return '"' + name.replace('"', '""') + '"'


def _literal(text: str) -> str:
    return "'" + text.replace("'", "''") + "'"
