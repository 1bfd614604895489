"""Whether a result still stands. Status, catch-up, closing and what-ifs all ask here.

A result is stale when a table or a setting that its stage reads is not what the run saw. A new
release changes neither: the settings, reads and stages that it adds count once they are given a
value or rows that the run could not have seen.
"""

import json
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from gridclock.core.calendar import DAY, INSTANT, Period, floor
from gridclock.engine.slots import Slot, changed_inputs, filled_reads, latest_versions, query_for
from gridclock.settings import Settings
from gridclock.settings.names import by_name, defaults, expanded, values_of
from gridclock.stages.stage import Stage
from gridclock.store.layers import Layer
from gridclock.store.manifest import Run, Version
from gridclock.store.provenance import code_version
from gridclock.store.snapshot import Snapshot


@dataclass(frozen=True)
class OtherSetting:
    """A setting for which a run had another value than the workspace has."""

    name: str
    used: Any
    current: Any

    def __str__(self) -> str:
        used, current = (
            "unset" if value is None else json.dumps(value, ensure_ascii=False)
            for value in (self.used, self.current)
        )
        return f"{self.name} was {used}, and the workspace has {current}"


class Staleness:
    """Judges the results of one stage against a snapshot and the settings in force."""

    def __init__(self, snapshot: Snapshot, stage: Stage, settings: Settings) -> None:
        self._snapshot, self._stage, self._settings = snapshot, stage.under(settings), settings
        values = values_of(settings)
        self._current = {name: values[name] for name in expanded(("time_zone", *stage.settings))}
        self._compared: list[tuple[dict[str, Any], list[OtherSetting]]] = []
        self._filled_on: dict[Period, set[str]] = {}

    def other_settings(self, run: Run) -> list[OtherSetting]:
        """Of a run that had nothing to do, only the zone and what switches its stage on count."""
        found = next((found for used, found in self._compared if used is run.settings), None)
        if found is None:
            used = {**defaults(), **by_name(run.settings)}
            found = [
                OtherSetting(name, used[name], value)
                for name, value in self._current.items()
                if used[name] != value
            ]
            self._compared.append((run.settings, found))
        always = ("time_zone", self._stage.switched_on_by)
        return [other for other in found if not run.skipped or other.name in always]

    def reason(self, slot: Slot, version: Version) -> str | None:
        """Why a result is stale, or None if it stands."""
        reasons = list(map(str, self.other_settings(version)))
        if tables := changed_inputs(self._snapshot, self._stage, slot, version, self._filled(slot)):
            reasons.insert(0, f"{', '.join(tables)} changed")
        return "; ".join(reasons) or None

    def stale(self, slots: Sequence[Slot]) -> dict[Slot, str]:
        """The slots whose result is stale, each with the reason."""
        versions = latest_versions(self._snapshot, self._stage.name, slots)
        reasons = {slot: self.reason(slot, versions[slot]) for slot in slots if slot in versions}
        return {slot: reason for slot, reason in reasons.items() if reason}

    def has_work(self, slot: Slot) -> bool:
        """Whether a run might find something to do. No data file is read."""
        return self._stage.is_on(self._settings) and bool(self._subject(slot))

    def is_added_since(self, slot: Slot, run: Version) -> bool:
        """Whether the release that ran another stage for a slot lacked this one, and none of this
        one's work has come since."""
        if run.code_version == code_version() or self._stage.switched_on_by:
            return False
        around = Period(slot.period.start - DAY, slot.period.end + DAY)
        releases = {own.code_version for own in self._snapshot.versions(around, self._stage.name)}
        return run.code_version not in releases and all(
            layer.version.code_version == run.code_version or layer.was_there_for(run)
            for layer in self._subject(slot)
        )

    def _filled(self, slot: Slot) -> set[str]:
        days = Period(floor(slot.period.start, DAY), floor(slot.period.end, DAY) + DAY - INSTANT)
        if days not in self._filled_on:
            reads = filled_reads(self._snapshot, self._stage, days)
            self._filled_on[days] = {read.table for read in reads}
        return self._filled_on[days]

    def _subject(self, slot: Slot) -> list[Layer]:
        stage = self._stage
        queries = (query_for(stage, r, slot) for r in stage.reads if r.table in stage.subject)
        return [x for query in queries for x in self._snapshot.layers(query) if x.part.rows]
