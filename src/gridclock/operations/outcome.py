"""What a run published, in a form for people."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

from gridclock.core.wording import counted
from gridclock.store.manifest import Version


@dataclass(frozen=True)
class StageOutcome:
    stage: str
    runs: int
    rows: dict[str, int]
    """The rows published, by table."""
    idle: str | None
    """Why it had nothing to do, if none of its runs had."""

    def __str__(self) -> str:
        if self.idle:
            return f"{self.stage}: nothing to do. {self.idle}"
        tables = ", ".join(f"{table} {rows:,}" for table, rows in self.rows.items())
        return f"{self.stage}: {counted(self.runs, 'run')}; rows: {tables}"


def outcomes(versions: Sequence[Version]) -> list[StageOutcome]:
    stages = dict.fromkeys(version.stage for version in versions)
    return [_outcome(stage, [v for v in versions if v.stage == stage]) for stage in stages]


def summary(versions: Sequence[Version]) -> list[str]:
    return [str(outcome) for outcome in outcomes(versions)] or ["Everything is up to date."]


def warnings_of(versions: Sequence[Version]) -> list[str]:
    return list(dict.fromkeys(text for version in versions for text in version.warnings))


def varied(warnings: Sequence[str], most_of_a_kind: int) -> list[str]:
    """The first few of those that differ only in their figures, so that no kind drowns another."""
    seen: Counter[str] = Counter()
    kept = []
    for text in warnings:
        seen[kind := re.sub(r"\d+", "", text)] += 1
        if seen[kind] <= most_of_a_kind:
            kept.append(text)
    return kept


def _outcome(stage: str, versions: Sequence[Version]) -> StageOutcome:
    rows: Counter[str] = Counter()
    for part in (part for version in versions for part in version.parts):
        rows[part.table] += part.rows
    idle = versions[0].skipped if all(version.skipped for version in versions) else None
    return StageOutcome(stage, len(versions), dict(rows), idle)
