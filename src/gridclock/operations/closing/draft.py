"""What the next closing or correction run would book, and the record of having shown it."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from decimal import Decimal
from pathlib import Path

import pandas as pd
from pydantic import BaseModel, ValidationError

from gridclock.operations.closing.blockers import Blocker
from gridclock.stages.shared.statement_documents import draft_id
from gridclock.store.atomic import write_atomically

LARGEST = 10
PARTY = ["role", "party"]


@dataclass(frozen=True, eq=False)
class Draft:
    run: int
    """0 for the month itself, or the number of the correction."""
    lines: pd.DataFrame
    blockers: Sequence[Blocker] = ()
    warnings: Sequence[str] = ()

    @property
    def id(self) -> str:
        return draft_id(self.lines)

    @property
    def is_void(self) -> bool:
        """Whether it is a correction that corrects nothing."""
        return bool(self.run) and self.lines.empty

    @property
    def totals(self) -> pd.DataFrame:
        """By party: its `lines`, `volume_mwh`, `unpaid_mwh` and `amount_eur`."""
        parties = self.lines.groupby(PARTY)
        sums = parties[["volume_mwh", "unpaid_mwh"]].sum().round(3) + 0.0
        return sums.assign(
            lines=parties.size(), amount_eur=parties["amount_eur"].sum()
        ).reset_index()

    @property
    def largest(self) -> pd.DataFrame:
        sizes = self.lines["amount_eur"].astype(float).abs()
        return self.lines.loc[sizes[sizes > 0].nlargest(LARGEST).index]


class Review(BaseModel):
    """The draft that was last put before an analyst. Its file goes when the booking is complete."""

    run: int
    draft: str
    totals: list[tuple[str, str, Decimal]]

    @classmethod
    def of(cls, draft: Draft) -> Review:
        totals = draft.totals[[*PARTY, "amount_eur"]].itertuples(index=False, name=None)
        return cls(run=draft.run, draft=draft.id, totals=list(totals))

    @classmethod
    def read(cls, path: Path) -> Review | None:
        try:
            return cls.model_validate_json(path.read_bytes())
        except FileNotFoundError, ValidationError:
            return None

    def write(self, path: Path) -> None:
        write_atomically(path, self.model_dump_json().encode())

    def changes(self, new: Review) -> Iterator[str]:
        """The parties whose totals differ."""
        before, after = ({(r, p): eur for r, p, eur in side.totals} for side in (self, new))
        for party in sorted(before | after):
            old, now = (side.get(party, Decimal(0)) for side in (before, after))
            if old != now:
                yield f"{party[1]}: {old:,.2f} EUR then, {now:,.2f} EUR now."
