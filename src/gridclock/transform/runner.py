"""Build models, run their tests, and hand back the rows."""

import re
from collections.abc import Collection, Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import TYPE_CHECKING, Protocol

import pandas as pd

from gridclock.core.calendar import Period
from gridclock.core.checks import SAMPLE_ROWS, Check
from gridclock.core.errors import QualityError
from gridclock.settings import Settings
from gridclock.tables import TABLES
from gridclock.tables.frames import Frames, conform, empty, without_origin
from gridclock.transform.compilation import Node, compiled_project
from gridclock.transform.database import (
    SourceKind,
    add_source,
    private_database,
    read_model,
    settings_row,
)
from gridclock.transform.project import SETTINGS

if TYPE_CHECKING:
    from duckdb import DuckDBPyConnection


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
    nodes = nodes_behind(select)
    names = {name for node in nodes for name in node.sources}
    words = set(re.findall(r"\w+", " ".join(node.sql for node in nodes)))
    with private_database() as database:
        add_sources(database, names, context, {**context.tables, **sources}, "view", words)
        for node in nodes:
            with _naming(node):
                if node.kind == "test":
                    _test(database, node, context.checks)
                else:
                    database.execute(f'create {node.kind} main."{node.name}" as ({node.sql}\n)')
        return {name: read_model(database, name) for name in select}


def add_sources(
    database: DuckDBPyConnection,
    names: Iterable[str],
    context: Inputs,
    frames: Frames,
    kind: SourceKind,
    settings: Collection[str] = (),
) -> None:
    """If any `settings` are named, the others are left out."""
    add_source(database, SETTINGS, settings_row(context.period, context.settings, settings), kind)
    for table in (TABLES[name] for name in sorted(names) if name != SETTINGS):
        frame = conform(table, without_origin(frames.get(table.name, empty(table))))
        add_source(database, table.name, frame, kind)


def nodes_behind(select: Iterable[str]) -> list[Node]:
    """What `dbt build --select +model --indirect-selection cautious` runs, in order."""
    project, models, sources = compiled_project(), set(select), set[str]()
    for node in reversed(project):
        if node.kind != "test" and node.name in models:
            models.update(node.models)
            sources.update(node.sources)

    def is_selected(node: Node) -> bool:
        if node.kind == "test":
            return models.issuperset(node.models) and sources.issuperset(node.sources)
        return node.name in models

    return list(filter(is_selected, project))


@contextmanager
def _naming(node: Node) -> Iterator[None]:
    import duckdb

    try:
        yield
    except duckdb.Error as error:
        raise QualityError(f"dbt could not build {node.subject or node.name}: {error}") from None


def _test(database: DuckDBPyConnection, test: Node, checks: list[Check]) -> None:
    ((failures,),) = database.execute(f"select count(*) from ({test.sql}\n)").fetchall()
    check = Check(
        table=test.subject,
        statement=test.statement,
        tool="dbt",
        rule=test.name,
        passed=not failures,
        blocks=test.blocks,
        failing_rows=failures,
        sample=_sample(database, test.sql) if failures else (),
    )
    checks.append(check)
    if failures and test.blocks:
        raise QualityError(
            f"The model {check.table} failed a dbt test: {check.statement}. "
            f"First failing row: {check.sample[0]}."
        )


def _sample(database: DuckDBPyConnection, query: str) -> tuple[dict[str, str], ...]:
    rows = database.sql(query).order("all").limit(SAMPLE_ROWS).to_arrow_table().to_pylist()
    return tuple(
        {name: str(cell) for name, cell in row.items() if cell is not None} for row in rows
    )
