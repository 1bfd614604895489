"""Publish what was read from files, as one version."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from datetime import date, datetime
from zoneinfo import ZoneInfo

from gridclock.core.calendar import day_period, now
from gridclock.core.checks import Check
from gridclock.core.errors import InputError, Place
from gridclock.engine.gates import check_inputs
from gridclock.expectations.own import own_rules
from gridclock.formats import combine
from gridclock.formats.reading import Reading
from gridclock.operations.intake.arrival import as_received, still_refused
from gridclock.operations.intake.differences import Difference, differences
from gridclock.operations.intake.leftovers import other_standing_files, remember_paths
from gridclock.operations.intake.loaded_files import LoadedFiles, source_of
from gridclock.operations.intake.review import Review
from gridclock.operations.intake.standing import dated_from, standing_tables
from gridclock.operations.intake.withdrawal import LOCK
from gridclock.operations.intake.writing import write_within
from gridclock.store.atomic import locked
from gridclock.store.in_memory import InMemory
from gridclock.store.manifest import LOAD, LoadedFile, Part, Version
from gridclock.store.provenance import new_run
from gridclock.store.workspace import Workspace
from gridclock.tables import TABLES
from gridclock.tables.frames import Frames

LOADED, ALREADY_HELD, PASSED_OVER = "loaded", "already loaded", "passed over"


@dataclass
class Load:
    outcomes: list[tuple[Reading, str]]
    """What became of each file."""
    doubts: list[str]
    """Warnings about the files and their rows."""
    effects: list[str] = field(default_factory=list)
    """Warnings about what becomes of earlier rows."""
    notes: list[str] = field(default_factory=list)
    """What is usual, and worth knowing."""
    differences: list[Difference] = field(default_factory=list)
    version: Version | None = None
    """None if there was nothing new, and in a dry run."""

    @property
    def warnings(self) -> list[str]:
        return self.doubts + self.effects

    def account(self, zone: ZoneInfo) -> list[str]:
        """A line for each table, and the notes."""
        return [*(difference.text(zone) for difference in self.differences), *self.notes]


def load(
    workspace: Workspace,
    readings: Sequence[Reading],
    known_at: datetime | None = None,
    *,
    first_day: date | None = None,
    replaces_all: bool = False,
    dry_run: bool = False,
) -> Load:
    """Publish all that is new, or on an `InputError` nothing.

    `known_at` places it on the timeline; without it, it counts as known all along. `first_day`
    dates its standing data. With `replaces_all`, a file replaces its path's rows on all days.
    """
    settings = workspace.settings
    valid_from = day_period(first_day, settings.zone).start if first_day else None
    readings = dated_from(readings, valid_from) if valid_from else readings
    usable = _usable(readings, replaces_all)
    with _writing_to(workspace, dry_run) as target:
        snapshot = target.snapshot()
        loaded = LoadedFiles(snapshot, settings, usable, known_at, valid_from, replaces_all)
        outcomes = _outcomes(usable, loaded)
        done = Load(
            [(reading, outcomes.get(id(reading), PASSED_OVER)) for reading in readings],
            [note for reading in readings for note in reading.notes],
        )
        held = [reading for reading in usable if outcomes[id(reading)] == ALREADY_HELD]
        done.effects += (text for reading in held for text in still_refused(reading, loaded))
        done.notes += other_standing_files(held, loaded)
        if fresh := [reading for reading in usable if outcomes[id(reading)] == LOADED]:
            _take(
                target, [as_received(reading, loaded) for reading in fresh], loaded, done, dry_run
            )
    return done


@contextmanager
def _writing_to(workspace: Workspace, dry_run: bool) -> Iterator[Workspace]:
    """A dry run leaves the workspace untouched."""
    if dry_run:
        yield InMemory(workspace.root, workspace.settings)
    else:
        with locked(workspace.root / LOCK):
            yield workspace


def _usable(readings: Sequence[Reading], replaces_all: bool) -> list[Reading]:
    usable = [r for r in readings if r.rows or (r.tables and (r.edition or replaces_all))]
    if not usable:
        notes = "".join(f"\n{note}" for reading in readings for note in reading.notes)
        place = Place(str(readings[0].path)) if len(readings) == 1 else None
        problem = f"There are no rows to load.{notes}"
        raise InputError(problem, "Check the export, and name files that hold data.", place)
    for reading in usable:
        if table := next((TABLES[name] for name in reading.tables if TABLES[name].kept_by), None):
            raise InputError(
                f"{table.name} cannot be loaded: only `{table.kept_by}` writes it.",
                "Leave this file out. To change an amount, load corrected inputs.",
                Place(str(reading.path)),
            )
    return usable


def _outcomes(readings: Sequence[Reading], loaded: LoadedFiles) -> dict[int, str]:
    """By the reading's `id`. A standing table is written whole, so with all the files it is in."""
    outcomes = {}
    for reading in readings:
        revision = loaded.later_revision(reading)
        outcome = ALREADY_HELD if loaded.has(reading) else LOADED
        outcomes[id(reading)] = f"replaced by revision {revision}" if revision else outcome
    while True:
        written = set(standing_tables([r for r in readings if outcomes[id(r)] == LOADED]))
        along = [r for r in readings if outcomes[id(r)] == ALREADY_HELD and written & {*r.tables}]
        if not along:
            return outcomes
        outcomes |= dict.fromkeys(map(id, along), LOADED)


def _take(
    workspace: Workspace, readings: list[Reading], loaded: LoadedFiles, done: Load, dry_run: bool
) -> None:
    """Write the files, hold the store with them against the store without, and publish."""
    tables = combine(readings)
    checks: list[Check] = []
    done.doubts += check_inputs(tables, checks, own_rules(loaded.snapshot.root))
    parts = list(_parts(workspace, readings, tables, loaded))
    record = {
        "effective_at": loaded.as_of,
        "valid_from": loaded.valid_from,
        "files": tuple(map(_record_of, readings)),
    }
    run = new_run(LOAD, workspace.settings, now()).model_copy(update=record)
    draft = Version.of(run, parts, "this load", now())
    after = loaded.snapshot.overlaid([draft])
    done.differences = differences(loaded.snapshot, after, parts, loaded.valid_from, tables)
    review = Review(loaded, after, draft, readings, tables, done.differences)
    done.doubts += review.doubts()
    done.effects += review.effects()
    done.notes += review.notes()
    if not dry_run:
        outcome = {
            "checks": workspace.keep_checks(checks),
            "warnings": tuple(done.warnings),
            "counts": tuple(difference.counts for difference in done.differences),
        }
        done.version = workspace.publish(run.model_copy(update=outcome), parts)
        remember_paths(workspace.root, done.version)


def _parts(
    workspace: Workspace, readings: Sequence[Reading], tables: Frames, loaded: LoadedFiles
) -> Iterator[Part]:
    for reading in readings:
        for name, frame in reading.tables.items():
            if TABLES[name].time_column:
                scopes = loaded.scopes(reading, name)
                yield from write_within(workspace, name, frame, source_of(reading), scopes)
    for name in standing_tables(readings):
        source = next(source_of(reading) for reading in readings if name in reading.tables)
        yield from workspace.write(name, tables[name], source)


def _record_of(reading: Reading) -> LoadedFile:
    return LoadedFile(
        path=str(reading.path),
        sha256=reading.sha256,
        format=reading.format,
        source=source_of(reading),
        revision=reading.edition.revision if reading.edition else None,
    )
