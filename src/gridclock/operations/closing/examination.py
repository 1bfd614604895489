"""Look at a month as a whole: bring it up to date, and find its blockers and warnings."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

from gridclock.core.calendar import Period
from gridclock.core.paths import exists
from gridclock.operations.closing import blockers
from gridclock.operations.closing.blockers import Blocker
from gridclock.operations.closing.draft import Draft
from gridclock.operations.closing.unpaid import unpaid_energy
from gridclock.operations.closing.upstream import Upstream
from gridclock.operations.intake.inbox import rejected_files, take_inbox
from gridclock.operations.intake.plausibility import check_period
from gridclock.operations.intake.waiting import waiting_files
from gridclock.store.snapshot import Snapshot
from gridclock.store.workspace import Workspace


@dataclass(frozen=True)
class Examination:
    workspace: Workspace
    month: Period

    @cached_property
    def upstream(self) -> Upstream:
        return Upstream(self.workspace, self.month)

    def draft(self, run: int) -> Draft | None:
        """Take in the inbox and recalculate. None if the month has no data.

        The lines and the blockers come from the very view that was found to be up to date, so
        whatever is loaded or run meanwhile is left for a correction.
        """
        held_up, taken_in = self._take_inbox()
        self.workspace.send_pending("statements")
        snapshot = self.upstream.recalculate()
        if snapshot.read("months", self.month).empty:
            return None
        lines = snapshot.read("statement_lines", self.month)
        found, warnings = self.remarks(snapshot)
        return Draft(run, lines[~lines["booked"]], [*held_up, *found], [*taken_in, *warnings])

    def remarks(self, snapshot: Snapshot) -> tuple[list[Blocker], list[str]]:
        """The blockers and the warnings of the results as they stand. Nothing is run."""
        settings, month = self.workspace.settings, self.month
        findings = check_period(snapshot, settings, month)
        blocking = blockers.unaccepted(findings, snapshot, month)
        found = [
            *blockers.booked_in_another_zone(snapshot, month, settings.zone),
            *blockers.stale(self.upstream.stale_decisions(snapshot), settings.zone),
            *(Blocker("finding", str(finding)) for finding in blocking),
            *blockers.calculated(snapshot, month, settings.zone),
        ]
        noted = [f"{'Accepted: ' * f.blocks}{f}" for f in findings if f not in blocking]
        return found, list(dict.fromkeys([*noted, *self._warnings(snapshot)]))

    def _warnings(self, snapshot: Snapshot) -> Iterator[str]:
        for path in rejected_files(self.workspace):
            yield f"The inbox set aside {path.name}, so its rows are in no amount."
        yield from unpaid_energy(snapshot, self.month, self.workspace.settings.zone)
        for version in self.upstream.results(snapshot):
            if version.stage != "statements":  # Its warnings only point to these commands.
                yield from version.warnings

    def _take_inbox(self) -> tuple[list[Blocker], list[str]]:
        """A file that was dropped before this moment is either loaded or holds up the booking."""
        dropped = waiting_files(self.workspace)
        taken = take_inbox(self.workspace)
        held_up = [file.rejection for file in taken if not file.accepted]
        waiting = (file.name for file in dropped if exists(self.workspace.inbox / file.name))
        held_up += [f"{name} is still being written to the inbox." for name in waiting]
        notes = [
            text
            for file in taken
            if file.accepted
            for text in (f"Loaded {file.name} from the inbox: {file.message}", *file.warnings)
        ]
        return [Blocker("inbox", text) for text in held_up], notes
