"""Find investigations and resolve them."""

from dataclasses import dataclass
from datetime import date, datetime
from secrets import token_hex

import pandas as pd

from gridclock.core.calendar import ALWAYS, Period, day_of, local_text, now
from gridclock.core.errors import InputError
from gridclock.operations.closing.refresh import check_price, outdated, refresh, required
from gridclock.operations.intake.supply import supply
from gridclock.store.workspace import Workspace
from gridclock.tables.frames import local_days
from gridclock.tables.settlement_matching import CASE, RESOLUTIONS


@dataclass(frozen=True)
class Selection:
    """Which investigations are meant. None stands for any."""

    period: Period = ALWAYS
    area: str | None = None
    process: str | None = None
    direction: str | None = None
    statuses: tuple[str, ...] = ("open",)


def find(workspace: Workspace, selection: Selection) -> pd.DataFrame:
    cases = workspace.snapshot().read("investigations", selection.period)
    for column in ("area", "process", "direction"):
        if (wanted := getattr(selection, column)) is not None:
            cases = cases[cases[column] == wanted]
    return cases[cases["status"].isin(selection.statuses)].reset_index(drop=True)


def find_afresh(workspace: Workspace, selection: Selection) -> pd.DataFrame:
    """The same, after matching their days again where the data have changed."""
    refresh(workspace, "matching", ["match"], _days_of(find(workspace, selection), workspace))
    return find(workspace, selection)


def history(workspace: Workspace, selection: Selection) -> pd.DataFrame:
    """Every step of the selected investigations."""
    steps = workspace.snapshot().read("investigation_history", selection.period)
    return steps.merge(find(workspace, selection)[list(CASE)])


def unmatched_days(workspace: Workspace, selection: Selection) -> list[date]:
    """The selected days whose present data have not been matched, so that their cases may differ.

    With no period selected, only the days that have a case are looked at.
    """
    period, zone = selection.period, workspace.settings.zone
    days = (
        _days_of(find(workspace, selection), workspace) if period == ALWAYS else period.days(zone)
    )
    return [day_of(s.period.start, zone) for s in outdated(workspace, "matching", "match", days)]


def resolve(
    workspace: Workspace,
    selection: Selection,
    accept: str,
    name: str,
    reason: str,
    at: datetime | None = None,
    price_eur_mwh: float | None = None,
) -> pd.DataFrame:
    """Accept the `own` or the `platform` side of the selected investigations, and return them.

    `at` is the time of the decision, by default now. Matching and publication run again.
    """
    decision = {
        "accepted": accept,
        "name": required(name, "name"),
        "reason": required(reason, "reason"),
        "resolved_at": at or now(),
        "price_eur_mwh": price_eur_mwh,
    }
    _check_choice(accept, price_eur_mwh)
    cases = find_afresh(workspace, selection)
    _check_cases(cases, accept, workspace)
    rows = cases.assign(**decision)[RESOLUTIONS.names]
    supply(workspace, {"resolutions": rows}, f"resolution {token_hex(8)}")
    refresh(workspace, "matching", ["match", "publish"], _days_of(cases, workspace))
    return workspace.snapshot().read("investigations", selection.period).merge(cases[list(CASE)])


def _days_of(cases: pd.DataFrame, workspace: Workspace) -> list[date]:
    return sorted(set(local_days(cases, workspace.settings.zone)))


def _check_choice(accept: str, price_eur_mwh: float | None) -> None:
    if accept not in ("own", "platform"):
        raise InputError(f'There is no side "{accept}".', "Accept own or platform.")
    check_price(price_eur_mwh or 0)


def _check_cases(cases: pd.DataFrame, accept: str, workspace: Workspace) -> None:
    if cases.empty:
        raise InputError(
            "No open investigation fits that description.",
            "`gridclock investigations` lists them.",
        )
    for case in cases[cases[f"{accept}_mwh"].isna()].itertuples():
        raise InputError(
            f"There is no {accept} volume to accept for {case.area}, {case.process} "
            f"{case.direction}, at {local_text(case.time, workspace.settings.zone)}.",
            "Accept the other side, or load the missing figures. Nothing was resolved.",
        )
