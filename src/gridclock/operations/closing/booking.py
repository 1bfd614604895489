"""Book a month or a correction run: only what is up to date, and only what was shown.

A booking is one atomic publication. The review is written before it and removed after the
statements are, so a command that was killed in between knows what is left to do.
"""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from gridclock.engine.runner import run_stage
from gridclock.operations.closing import blockers
from gridclock.operations.closing.audit import missing_documents
from gridclock.operations.closing.draft import Draft, Review
from gridclock.operations.closing.examination import Examination
from gridclock.operations.closing.month import ClosingError, Month
from gridclock.operations.closing.refresh import required
from gridclock.stages import stage_named
from gridclock.store.atomic import remove
from gridclock.timeline import FLOWS

REVIEWS = "reviews"


@dataclass(frozen=True)
class Booking:
    month: Month
    show: Callable[[Draft], None] = lambda _: None
    """Puts a draft before the analyst."""

    def preview(self, event: str) -> Draft:
        """Bring the month up to date and show what would be booked. Only that can then be booked.

        `event` is `calculated` for closing, or `corrected`.
        """
        with self.month.turn():
            self.finish()
            self.month.check_order(event)
            self.reviewed()
            self.show(draft := self._draft(event))
            self._check_blockers(draft)
            if draft.is_void:
                self._review_file.unlink(missing_ok=True)
            else:
                Review.of(draft).write(self._review_file)
            return draft

    def close(self, name: str, note: str | None = None, draft: str | None = None) -> bool:
        """Book the month, for good. Returns False if it only finished an interrupted closing."""
        required(name, "name")
        with self.month.turn():
            if self.finish():
                return False
            self._book("calculated", name, note, draft)
            return True

    def correct(self, name: str, reason: str, draft: str | None = None) -> bool:
        """Book the next correction run. Returns False if it only finished an interrupted one."""
        required(name, "name")
        reason = required(reason, "reason")
        with self.month.turn():
            is_interrupted = self.month.next_run > 1 and self._is_interrupted()
            self.finish()
            if not is_interrupted:
                self._book("corrected", name, reason, draft)
            return not is_interrupted

    def _book(self, event: str, name: str, note: str | None, wanted: str | None) -> None:
        self.month.check_order(event)
        reviewed, draft = self.reviewed(), self._draft(event)
        self._check_blockers(draft)
        if draft.is_void:
            self._review_file.unlink(missing_ok=True)
            raise ClosingError(f"Nothing in {self.month} has changed since it was last booked.")
        self.show(draft)
        (shown := Review.of(draft)).write(self._review_file)
        if (expected := wanted or (reviewed and reviewed.draft)) and expected != draft.id:
            changes = reviewed.changes(shown) if reviewed and reviewed.draft == expected else ()
            lines = [
                f"Nothing was booked: the amounts are not those of draft {expected}.",
                *blockers.listed(list(changes)),
                f"The new draft, {draft.id}, is in the outbox. Review it, and run this again.",
            ]
            raise ClosingError("\n".join(lines))
        self.month.record(event, name, note, draft.lines)
        self.finish()

    def _draft(self, event: str) -> Draft:
        month = self.month
        if (draft := Examination(month.workspace, month.period).draft(month.next_run)) is None:
            aim = "close" if event == "calculated" else "be corrected"
            raise ClosingError(
                f"{month} cannot {aim}: there are no data for any of its days.\n"
                "Check the month and the workspace, or load or replay its cycles."
            )
        return draft

    def reviewed(self) -> Review | None:
        """What was last shown or, failing that, the draft correction that lies in the outbox.

        That one is noted before anything recalculates it, so a rerun cannot book its successor.
        """
        run, review = self.month.next_run, Review.read(self._review_file)
        if review and review.run == run:
            return review
        lines = self.month.read("statement_lines")
        lines = lines[(lines["run"] == run) & ~lines["booked"]]
        if run == 0 or lines.empty:
            return None
        (review := Review.of(Draft(run, lines))).write(self._review_file)
        return review

    @property
    def _review_file(self) -> Path:
        return self.month.workspace.root / REVIEWS / f"{self.month}.json"

    def _is_interrupted(self) -> bool:
        review = Review.read(self._review_file)
        return review is not None and review.run < self.month.next_run

    def finish(self) -> bool:
        """Write what is still due for the runs that are booked. Returns whether anything was."""
        is_interrupted = self._is_interrupted()
        if not (is_interrupted or missing_documents(self.month.workspace, self.month.period)):
            return False
        flow = FLOWS["settlement"]
        slots = flow.slots(self.month.day, self.month.workspace.settings)
        run_stage(self.month.workspace, stage_named("statements"), slots, flow.name)
        if is_interrupted:
            remove(self._review_file)
        return True

    def _check_blockers(self, draft: Draft) -> None:
        if draft.blockers:
            listed = blockers.describe(
                draft.blockers, str(self.month), self.month.workspace.settings.zone
            )
            aim = "be corrected" if draft.run else "close"
            raise ClosingError("\n".join([f"{self.month} cannot {aim}.", *listed]))
