"""What a run published, in a form for people."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from gridclock.core.wording import counted
from gridclock.store.manifest import Version

_PARTICULARS = re.compile(r"\([^()]*\)|\d[\d,.:-]*( [A-Z]{1,3}T\b)?|-")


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


def by_kind(warnings: Iterable[str]) -> list[list[str]]:
    """Distinct warnings, grouped where they differ only in their figures, times and lists."""
    kinds: dict[str, list[str]] = defaultdict(list)
    for text in dict.fromkeys(warnings):
        kinds[re.sub(r"s\b", "", _PARTICULARS.sub("", text))].append(text)
    return list(kinds.values())


def grouped(warnings: Iterable[str]) -> list[str]:
    """The first of each kind, with a count, so that no kind drowns another."""
    return [
        f"{first} ({1 + len(rest):,} of this kind)" if rest else first
        for first, *rest in by_kind(warnings)
    ]


def _outcome(stage: str, versions: Sequence[Version]) -> StageOutcome:
    rows: Counter[str] = Counter()
    for part in (part for version in versions for part in version.parts):
        rows[part.table] += part.rows
    idle = versions[0].skipped if all(version.skipped for version in versions) else None
    return StageOutcome(stage, len(versions), dict(rows), idle)
