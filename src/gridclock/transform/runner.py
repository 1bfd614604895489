"""Build models, run their tests, and hand back the rows."""

import re
from collections.abc import Container, Iterable, Sequence
from typing import TYPE_CHECKING, Any, Protocol

import pandas as pd

from gridclock.core.calendar import Period
from gridclock.core.checks import SAMPLE_ROWS, Check
from gridclock.core.errors import QualityError
from gridclock.settings import Settings
from gridclock.tables import TABLES
from gridclock.tables.frames import Frames, conform, empty, without_origin
from gridclock.transform.database import add_source, private_database, read_model, settings_row
from gridclock.transform.invocation import invoke, manifest
from gridclock.transform.project import SETTINGS

if TYPE_CHECKING:
    from duckdb import DuckDBPyConnection

OPTIONS = ("--indirect-selection=cautious", "--exclude-resource-type=unit_test")
LONG = ("afrr_cycles", "bid_availability", "bids")
"""Copying all their text would cost seconds. A model must name the columns that it reads."""


class Inputs(Protocol):
    """What a build needs of a stage's context."""

    period: Period
    settings: Settings
    tables: Frames
    checks: list[Check]


def build(
    select: Sequence[str], context: Inputs, **sources: pd.DataFrame
) -> dict[str, pd.DataFrame]:
    """The named models, built with all that they depend on, over the context's tables.

    `sources` replace or add tables; any other is empty. The results of the data tests join the
    context's checks, and a failed model or test raises a `QualityError`.
    """
    with private_database() as (database, path):
        names, words = needs_of(select)
        add_sources(database, names, context, {**context.tables, **sources}, words)
        selection = [f"+{name}" for name in select]
        results = invoke(
            ["build", "--select", *selection, *OPTIONS], path, parsed=manifest()
        ).results
        results = sorted(results, key=lambda result: result.node.unique_id)
        checks = [_check(database, result) for result in results if _is_verdict(result)]
        context.checks += checks
        _raise_failures(results, checks)
        return {name: read_model(database, name) for name in select}


def add_sources(
    database: "DuckDBPyConnection",
    names: Iterable[str],
    context: Inputs,
    frames: Frames,
    words: Container[str] | None = None,
) -> None:
    """Given the `words` of the SQL to come, a long table gets only the columns among them."""
    add_source(database, SETTINGS, settings_row(context.period, context.settings))
    for table in (TABLES[name] for name in sorted(names) if name != SETTINGS):
        frame = conform(table, without_origin(frames.get(table.name, empty(table))))
        if words is not None and table.name in LONG:
            frame = frame[[column for column in frame if column in words]]
        add_source(database, table.name, frame)


def needs_of(models: Iterable[str]) -> tuple[set[str], set[str]]:
    """The sources behind some models, and the words in the SQL that reads those."""
    parsed, seen = manifest(), set()
    pending = [f"model.gridclock.{name}" for name in models]
    while pending:
        seen.add(node := pending.pop())
        if node not in parsed.sources:
            pending += set(parsed.nodes[node].depends_on.nodes) - seen
    readers = (
        node.raw_code
        for name, node in parsed.nodes.items()
        if (name in seen or node.resource_type == "test")
        and not parsed.sources.keys().isdisjoint(node.depends_on.nodes)
    )
    macros = (m.macro_sql for m in parsed.macros.values() if m.package_name == "gridclock")
    words = set(re.findall(r"\w+", " ".join([*readers, *macros])))
    return {parsed.sources[node].name for node in seen if node in parsed.sources}, words


def _is_verdict(result: Any) -> bool:
    return result.node.resource_type == "test" and result.status in ("pass", "warn", "fail")


def _check(database: "DuckDBPyConnection", result: Any) -> Check:
    test, passed = result.node, result.status == "pass"
    model = getattr(test, "attached_node", None) or test.depends_on.nodes[0]
    generic = getattr(test, "test_metadata", None)
    return Check(
        table=model.rpartition(".")[2],
        statement=test.description.strip().removesuffix(".") or _statement(test, generic),
        tool="dbt",
        rule=generic.name if generic else test.name,
        passed=passed,
        blocks=test.config.severity.lower() == "error",
        failing_rows=result.failures or 0,
        sample=() if passed else _sample(database, test.compiled_code),
    )


def _statement(test: Any, generic: Any) -> str:
    """Words for a test that has no description."""
    if generic and generic.name == "grain":
        return f"Each {', '.join(generic.kwargs['columns'])} must appear once"
    return str(test.name).replace("_", " ").capitalize()


def _sample(database: "DuckDBPyConnection", query: str) -> tuple[dict[str, str], ...]:
    rows = database.sql(query).order("all").limit(SAMPLE_ROWS).to_arrow_table().to_pylist()
    return tuple(
        {name: str(cell) for name, cell in row.items() if cell is not None} for row in rows
    )


def _raise_failures(results: Iterable[Any], checks: Iterable[Check]) -> None:
    for check in checks:
        if check.blocks and not check.passed:
            raise QualityError(
                f"The model {check.table} failed a dbt test: {check.statement}. "
                f"First failing row: {check.sample[0]}."
            )
    for result in results:
        if result.status == "error":
            raise QualityError(f"dbt could not build {result.node.name}: {result.message}")
