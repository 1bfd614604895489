"""Publish what was read from files, as one version."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import datetime

import pandas as pd
from filelock import FileLock

from gridclock.core.calendar import MINUTE, now
from gridclock.core.checks import Check
from gridclock.core.errors import InputError, Place
from gridclock.engine.gates import check_inputs
from gridclock.formats import combine
from gridclock.formats.reading import Reading
from gridclock.operations.intake.loaded_files import LoadedFiles, hull, source_of, span_of
from gridclock.store.manifest import LOAD, LoadedFile, Part, Version
from gridclock.store.provenance import new_run
from gridclock.store.workspace import Workspace
from gridclock.tables import TABLES
from gridclock.tables.frames import FILE, VERSION, concat
from gridclock.tables.spec import Timing

LOADED, ALREADY_HELD, PASSED_OVER = "loaded", "already loaded", "passed over"


@dataclass(frozen=True)
class Load:
    outcomes: list[tuple[Reading, str]]
    """What became of each file."""
    warnings: list[str]
    version: Version | None
    """None if there was nothing new."""


def load(
    workspace: Workspace, readings: Sequence[Reading], known_at: datetime | None = None
) -> Load:
    """Publish all that is new, or on an `InputError` nothing.

    `known_at` places it on the timeline; without it, it counts as known all along.
    """
    usable = [
        reading for reading in readings if reading.rows or (reading.edition and reading.tables)
    ]
    if not usable:
        raise _nothing_to_load(readings)
    _refuse_kept_tables(usable)
    warnings = [note for reading in readings for note in reading.notes]
    with FileLock(workspace.root / ".load.lock"):
        loaded_files = LoadedFiles(workspace, usable, known_at)
        outcomes = _outcomes(usable, loaded_files)
        fresh = [reading for reading in usable if outcomes[id(reading)] == LOADED]
        warnings += _replacements(fresh, loaded_files)
        version = _publish(workspace, fresh, loaded_files, warnings) if fresh else None
    return Load([(r, outcomes.get(id(r), PASSED_OVER)) for r in readings], warnings, version)


def _nothing_to_load(readings: Sequence[Reading]) -> InputError:
    notes = "".join(f"\n{note}" for reading in readings for note in reading.notes)
    place = Place(str(readings[0].path)) if len(readings) == 1 else None
    problem = f"There are no rows to load.{notes}"
    return InputError(problem, "Check the export, and name files that hold data.", place)


def _refuse_kept_tables(readings: Sequence[Reading]) -> None:
    for reading in readings:
        for table in (TABLES[name] for name in reading.tables):
            if table.kept_by:
                raise InputError(
                    f"{table.name} cannot be loaded: only `{table.kept_by}` writes it.",
                    "Leave this file out. To change an amount, load corrected inputs.",
                    Place(str(reading.path)),
                )


def _standing(reading: Reading) -> set[str]:
    return {name for name in reading.tables if TABLES[name].timing is Timing.STANDING}


def _outcomes(readings: Sequence[Reading], loaded_files: LoadedFiles) -> dict[int, str]:
    """By the reading's `id`. A standing table is written whole, so with all the files it is in."""
    outcomes = {}
    for reading in readings:
        revision = loaded_files.later_revision(reading)
        outcome = ALREADY_HELD if loaded_files.has(reading) else LOADED
        outcomes[id(reading)] = f"replaced by revision {revision}" if revision else outcome
    while True:
        written = {n for r in readings if outcomes[id(r)] == LOADED for n in _standing(r)}
        along = [r for r in readings if outcomes[id(r)] == ALREADY_HELD and _standing(r) & written]
        if not along:
            return outcomes
        outcomes |= dict.fromkeys(map(id, along), LOADED)


def _replacements(readings: Sequence[Reading], loaded_files: LoadedFiles) -> Iterator[str]:
    """Warn when standing data from other files are about to go."""
    paths = tuple(str(reading.path) for reading in readings)
    for name in sorted({name for reading in readings for name in _standing(reading)}):
        files = loaded_files.rows(name).get(FILE, pd.Series()).dropna().unique()
        if others := [file for file in files if not file.startswith(paths)]:
            yield f"This replaces the whole of {name}, which came from {', '.join(others)}."


def _publish(
    workspace: Workspace,
    readings: Sequence[Reading],
    loaded_files: LoadedFiles,
    warnings: list[str],
) -> Version:
    run = new_run(LOAD, workspace.settings, now())
    readings = [_as_received(reading, loaded_files) for reading in readings]
    tables = combine(readings)
    checks: list[Check] = []
    check_inputs(tables, checks)
    parts = [part for reading in readings for part in _parts(workspace, reading, loaded_files)]
    for name in sorted({name for reading in readings for name in _standing(reading)}):
        source = next(source_of(reading) for reading in readings if name in reading.tables)
        parts += workspace.write(name, tables[name], source)
    record = {
        "effective_at": loaded_files.as_of,
        "checks": workspace.keep_checks(checks),
        "files": tuple(map(_record_of, readings)),
        "warnings": tuple(warnings),
    }
    return workspace.publish(run.model_copy(update=record), parts)


def _as_received(reading: Reading, loaded_files: LoadedFiles) -> Reading:
    """A provider's document that has a place on the timeline meets the gate times.

    Where the gate has closed, the bids of its earlier revisions stay beside the late ones.
    """
    arrival, edition = loaded_files.as_of, reading.edition
    if not (arrival and edition and edition.is_submission):
        return reading
    earlier = loaded_files.rows_of_source(reading, "bids").drop(columns=VERSION, errors="ignore")
    closure = loaded_files.workspace.settings.bids.gate_closure_min * MINUTE
    closed = earlier[(earlier["time"] - closure < arrival) & (earlier["received_at"] != arrival)]
    bids = concat(TABLES["bids"], [closed, reading.tables["bids"].assign(received_at=arrival)])
    return replace(reading, tables={"bids": bids})


def _parts(workspace: Workspace, reading: Reading, loaded_files: LoadedFiles) -> Iterator[Part]:
    """A file speaks from its first row to its last; a document for all that it ever covered."""
    for name, frame in reading.tables.items():
        if name in _standing(reading):
            continue
        stated = reading.edition.period if reading.edition else None
        scopes = [scope for scope in (span_of(name, frame), stated) if scope]
        scopes += loaded_files.earlier_scopes(reading, name)
        yield from workspace.write(
            name, frame, source_of(reading), hull(scopes) if scopes else None
        )


def _record_of(reading: Reading) -> LoadedFile:
    return LoadedFile(
        path=str(reading.path),
        sha256=reading.sha256,
        format=reading.format,
        source=source_of(reading),
        revision=reading.edition.revision if reading.edition else None,
    )
