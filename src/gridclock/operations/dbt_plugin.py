"""The dbt-duckdb plugin that gives the `dbt` command its sources, read from a workspace."""

from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from dbt.adapters.duckdb.plugins import BasePlugin

from gridclock.core.calendar import (
    INSTANT,
    Period,
    day_of,
    day_period,
    month_period,
    now,
    parse_day,
    parse_month,
)
from gridclock.core.errors import InputError
from gridclock.settings import Settings
from gridclock.stages.shared.bids import BID_READS, received_bids
from gridclock.stages.stage import Context
from gridclock.store.snapshot import Query
from gridclock.store.workspace import Workspace
from gridclock.transform.functions import add_functions
from gridclock.transform.project import SCHEMA, source_tables
from gridclock.transform.runner import add_sources

if TYPE_CHECKING:
    from duckdb import DuckDBPyConnection


class Plugin(BasePlugin):  # type: ignore[misc]
    """Replaces the sources of dbt's database when dbt connects to it."""

    def initialize(self, plugin_config: dict[str, Any]) -> None:
        self.workspace, self.period = plugin_config["workspace"], plugin_config["period"]

    def configure_connection(self, conn: DuckDBPyConnection) -> None:
        names = source_tables()
        if self.workspace:
            context = _read(Workspace.open(Path(self.workspace)), self.period, names)
        else:
            settings = Settings()
            context = Context(month_period(now().date(), settings.zone), settings, {})
        conn.execute(f"drop schema if exists {SCHEMA} cascade; create schema {SCHEMA}")
        conn.execute(f"use {SCHEMA}")
        add_sources(conn, names, context, context.tables, "table")
        conn.execute("use main")
        add_functions(conn)


def _read(workspace: Workspace, day_or_month: str, names: list[str]) -> Context:
    """The tables as a stage passes them, which includes only the bids that reception accepted."""
    period, snapshot = _period(workspace, day_or_month), workspace.snapshot()
    needed = {*names, *(read.table for read in BID_READS)}
    if changes := snapshot.first_days(needed, period):
        raise InputError(
            f"Standing data change on {day_of(changes[0], workspace.settings.zone)}, and one run "
            "of dbt can hold only one edition of them.",
            "Name a day in GRIDCLOCK_PERIOD. `gridclock run settlement` settles the whole month.",
        )
    context = Context(period, workspace.settings, {n: snapshot.read(n, period) for n in needed})
    return replace(context, tables={**context.tables, "bids": received_bids(context).accepted})


def _period(workspace: Workspace, day_or_month: str) -> Period:
    zone = workspace.settings.zone
    if day_or_month.count("-") > 1:
        return day_period(parse_day(day_or_month), zone)
    if day_or_month:
        return month_period(parse_month(day_or_month), zone)
    layers = workspace.snapshot().layers(Query("afrr_cycles"))
    end = max((layer.scope.end for layer in layers if layer.part.rows), default=now())
    return month_period(day_of(end - INSTANT, zone), zone)
