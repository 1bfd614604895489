"""What a what-if changes."""

import json
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from difflib import get_close_matches
from pathlib import Path

import pandas as pd

from gridclock.core.calendar import Period
from gridclock.core.errors import InputError
from gridclock.formats.reading import Reading
from gridclock.operations.intake.loading import load
from gridclock.operations.intake.supply import supply
from gridclock.settings import Settings
from gridclock.settings.loading import with_changes
from gridclock.store.snapshot import Snapshot
from gridclock.store.workspace import Workspace


@dataclass(frozen=True)
class Change:
    settings: Mapping[str, object] = field(default_factory=dict)
    """New values by their path, such as `coupling.min_ram`."""
    readings: Sequence[Reading] = ()
    lines_out: Sequence[str] = ()
    """Branches that are out of service all day, and known to be from the start."""

    @property
    def tables(self) -> set[str]:
        read = {name for reading in self.readings for name in reading.tables}
        return read | ({"outages"} if self.lines_out else set())

    def in_words(self) -> tuple[str, ...]:
        return (
            *(
                f"{path} = {json.dumps(value, default=str)}"
                for path, value in self.settings.items()
            ),
            *(f"{', '.join(r.tables)} from {r.path}" for r in self.readings if r.tables),
            *(f"branch {branch} is out all day" for branch in self.lines_out),
        )

    def applied_to(self, settings: Settings) -> Settings:
        changed = with_changes(settings, self.settings)
        if changed.time_zone != settings.time_zone:
            raise InputError(
                "Another time zone makes another day, which cannot be compared.",
                "Leave `time_zone` as it is.",
            )
        return changed

    def check_lines(self, record: Snapshot, day: Period) -> None:
        if not self.lines_out or "branches" in self.tables:
            return
        branches = list(record.read("branches", day)["branch"])
        for name in self.lines_out:
            if name not in branches:
                close = get_close_matches(name, branches, n=5, cutoff=0)
                advice = f"The nearest: {', '.join(close)}." if close else "Load a grid first."
                raise InputError(f'There is no branch "{name}".', advice)

    def hand_in(self, sandbox: Workspace, day: Period) -> Iterator[str]:
        """Lay the changed rows over the record, as known all along, and tell what that did."""
        if self.readings:
            readings = [_as_stand_in(reading, sandbox.snapshot(), day) for reading in self.readings]
            for given, taken in zip(self.readings, readings, strict=True):
                if taken.path != given.path:
                    yield f"{given.path} stands in for {taken.path}."
            yield from load(sandbox, readings).doubts
        if self.lines_out:
            names = list(dict.fromkeys(self.lines_out))
            outages = pd.DataFrame({"branch": names, "start": day.start, "end": day.end})
            supply(sandbox, {"outages": outages}, "what-if")


def _as_stand_in(reading: Reading, record: Snapshot, day: Period) -> Reading:
    """An edited copy of a loaded file replaces it, so that rows taken out of the copy are gone."""
    namesakes = {
        Path(part.source)
        for version in record.versions(day)
        for part in version.parts
        if version.is_supplied
        and part.table in reading.tables
        and part.scope.overlaps(day)
        and Path(part.source).name == reading.path.name
    }
    if reading.edition or len(namesakes) != 1:
        return reading
    return replace(reading, path=namesakes.pop())
