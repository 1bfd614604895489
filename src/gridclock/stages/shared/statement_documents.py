"""Statements and the billing agent's report, as CSV files and workbooks."""

import hashlib
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from decimal import Decimal

import pandas as pd
import pyarrow as pa

from gridclock.core.calendar import day_of
from gridclock.formats.csv_writer import to_csv
from gridclock.formats.workbook import Sheet, to_workbook
from gridclock.settings import Settings
from gridclock.solvers.settlement.month import payment_date
from gridclock.stages.stage import Context, Document
from gridclock.tables.frames import DTYPES, conform, local_days
from gridclock.tables.settlement_month import DETAILS, ITEM, LINE, STATEMENT_LINES

PARTY = ["role", "party"]
DETAIL_NAMES = [column.name for column in DETAILS]
WAIVED = "band_charge_waived"
FOLDERS = {"tso": "tsos", "provider": "providers"}
DIFFERENCES = (
    "Amounts and net energy are differences from the earlier runs. "
    "Prices, and up, down and unpaid energy, are the new values."
)
SIGNS = "An amount is positive when it is paid to the party. Export and upward energy are positive."


@dataclass(frozen=True)
class Run:
    """The month itself or one of its corrections."""

    month: date
    number: int
    is_booked: bool
    settings: Settings
    draft: str = ""

    @property
    def name(self) -> str:
        if self.number == 0:
            return "final" if self.is_booked else "provisional"
        return f"correction-{self.number}{'' if self.is_booked else '-draft'}"

    def heading(self, title: str) -> list[str]:
        note = DIFFERENCES if self.number else None
        first = f"{title}, {self.month:%Y-%m}, {self.name} {self.draft}".rstrip()
        lines = (first, self.settings.label, note, SIGNS)
        return [line for line in lines if line]

    def paths(self, path: tuple[str, ...]) -> list[tuple[str, ...]]:
        """Where a document goes in the outbox, as CSV and as a workbook."""
        *folder, stem = ("settlement", f"{self.month:%Y-%m}", self.name, *path)
        return [(*folder, f"{stem}.{suffix}") for suffix in ("csv", "xlsx")]

    def contents(self, lines: pd.DataFrame) -> Iterator[tuple[tuple[str, ...], pd.DataFrame]]:
        """Each of its files in the outbox, with the lines that it states."""
        stems: dict[tuple[str, ...], pd.DataFrame] = {("billing_report",): lines}
        if self.number:
            stems["differences",] = lines
        for (role, party), own in lines.groupby(PARTY):
            stems[FOLDERS[role], party, "statement"] = own
        return ((path, own) for stem, own in stems.items() for path in self.paths(stem))

    def files(self, path: tuple[str, ...], rows: pd.DataFrame, *sheets: Sheet) -> list[Document]:
        details = rows.filter(DETAIL_NAMES)
        labelled = rows.drop(columns=details.columns).assign(run=f"{self.month:%Y-%m} {self.name}")
        if self.settings.label:
            labelled = labelled.assign(label=self.settings.label)
        labelled = pd.concat([labelled, details], axis=1)
        contents = zip(self.paths(path), (to_csv(labelled), to_workbook(sheets)), strict=True)
        return [Document(*file, is_final=self.is_booked) for file in contents]


def draft_id(lines: pd.DataFrame) -> str:
    """A short name for some statement lines, which any change of an amount or a volume changes."""
    stated = lines[(lines["amount_eur"] != 0) | (lines["volume_mwh"] != 0)]
    ordered = stated.sort_values(list(LINE))[[*LINE, "volume_mwh", "amount_eur"]]
    return hashlib.sha256(to_csv(ordered)).hexdigest()[:8]


def statement_documents(context: Context) -> Iterator[Document]:
    """The files of every run. Those of a booked run are written only where they are missing."""
    settings, corrections = context.settings, context["corrections"]
    month = day_of(context.period.start, settings.zone)
    for (number, is_booked), lines in context["statement_lines"].groupby(["run", "booked"]):
        run = Run(month, number, is_booked, settings, "" if is_booked else draft_id(lines))
        stated = lines if number else pd.concat([lines, _waivers(context)])
        if is_booked and all(context.is_in_outbox(path) for path, _ in run.contents(stated)):
            continue
        yield from _billing_report(run, lines)
        yield from _statements(run, stated)
        if number:
            changes = corrections[corrections["run"] == number].drop(columns=["run", "booked"])
            sheet = Sheet("Differences", _in_local_time(changes, run), run.heading("Differences"))
            yield from run.files(("differences",), changes, sheet)


def _waivers(context: Context) -> pd.DataFrame:
    """A line of no money for each waived quarter-hour, so that the statement shows it."""
    providers = context["provider_settlement"]
    waived = providers.loc[providers["waived"], ["time", "provider"]]
    lines = waived.rename(columns={"provider": "party"}).assign(
        run=0, role="provider", item=WAIVED, volume_mwh=0.0, amount_eur=Decimal(0), booked=False
    )
    return conform(STATEMENT_LINES, lines)


def _statements(run: Run, lines: pd.DataFrame) -> Iterator[Document]:
    """Each sheet is drawn up for all parties at once, and then dealt out."""
    days = lines.assign(day=local_days(lines, run.settings.zone))
    views = {
        "Summary": _summary(lines),
        "Days": _by_item(days, [*PARTY, "day"]),
        "Quarter-hours": _in_local_time(_with_prices(lines, [*PARTY, "time"]), run),
    }
    dealt = {name: dict(iter(view.groupby(PARTY))) for name, view in views.items()}
    for (role, party), own in lines.groupby(PARTY):
        heading = run.heading(f"Statement for {party}")
        sheets = (
            Sheet(name, _filled(view[role, party].drop(columns=PARTY)), heading)
            for name, view in dealt.items()
        )
        rows = own.sort_values(["time", "item"]).drop(columns=["run", "role", "booked"])
        yield from run.files((FOLDERS[role], party, "statement"), rows, *sheets)


def _summary(lines: pd.DataFrame) -> pd.DataFrame:
    key = [*PARTY, "item"]
    summary = _summed(lines, key)
    items = lines.groupby(key)
    details = {
        "unpaid_mwh": items["unpaid_mwh"].sum(min_count=1),
        "note": lines.dropna(subset="note").groupby(key)["note"].agg("; ".join),
    }
    for name, values in details.items():
        summary.insert(len(summary.columns) - 1, name, summary.join(values, on=key)[name])
    return summary


def _with_prices(lines: pd.DataFrame, key: list[str]) -> pd.DataFrame:
    """As `_by_item`, with each item's energy and prices before the total."""
    wide = _by_item(lines, key).set_index(key)
    for item, rows in lines.set_index(key).groupby("item"):
        for name, values in _filled(rows[DETAIL_NAMES].drop(columns="note")).items():
            wide.insert(len(wide.columns) - 1, f"{item}_{name}", values)
    return wide.reset_index()


def _filled(rows: pd.DataFrame) -> pd.DataFrame:
    """Without the items that do not concern these parties."""
    return rows.dropna(axis=1, how="all")


def _billing_report(run: Run, lines: pd.DataFrame) -> list[Document]:
    """One row for each party: what it gets or pays, and by when."""
    parties = _by_item(lines, PARTY)
    is_paid = (parties["total_eur"] >= Decimal(0)).astype(bool)
    parties["payment"] = is_paid.map({True: "receives", False: "pays"})
    if run.number == 0:
        due = {x: payment_date(run.month, x, run.settings.settlement) for x in (True, False)}
        parties["due_on"] = is_paid.map(due).astype("str")
    heading = run.heading("Report for the billing agent")
    sheets = [
        Sheet(name, _filled(rows.drop(columns="role")), heading)
        for role, name in (("tso", "TSOs"), ("provider", "Providers"))
        if len(rows := parties[parties["role"] == role])
    ]
    return run.files(("billing_report",), parties, *sheets)


def _summed(lines: pd.DataFrame, key: list[str]) -> pd.DataFrame:
    """Summed by Arrow, which keeps the amounts decimal."""
    table = pa.Table.from_pandas(lines[[*key, "volume_mwh", "amount_eur"]], preserve_index=False)
    sums = table.group_by(key, use_threads=False).aggregate(
        [("volume_mwh", "sum"), ("amount_eur", "sum")]
    )
    amounts = pd.array(sums["amount_eur_sum"], dtype=DTYPES["money"])
    frame = sums.select(key).to_pandas(use_threads=False)
    frame = frame.assign(volume_mwh=sums["volume_mwh_sum"].to_numpy().round(6), amount_eur=amounts)
    return frame.sort_values(key, ignore_index=True)


def _by_item(lines: pd.DataFrame, key: list[str]) -> pd.DataFrame:
    """A row for each value of the key, with the net volume, a column for each item, and a total."""
    names = {"volume_mwh": "net_mwh", "amount_eur": "total_eur"}
    wide = _summed(lines, key).rename(columns=names).set_index(key)
    by_item = _summed(lines, [*key, "item"]).set_index(key)
    for item in (*ITEM.choices, WAIVED):
        if len(amounts := by_item.loc[by_item["item"] == item, "amount_eur"]):
            wide.insert(len(wide.columns) - 1, f"{item}_eur", amounts)
    return wide.reset_index()


def _in_local_time(rows: pd.DataFrame, run: Run) -> pd.DataFrame:
    """Excel has no time zones. The offset tells the repeated hours apart."""
    local = rows["time"].dt.tz_convert(run.settings.zone).dt.tz_localize(None)
    offset = (local - rows["time"].dt.tz_localize(None)) / pd.Timedelta(hours=1)
    start = pd.DataFrame({"local_time": local, "utc_offset": offset})
    return pd.concat([start, rows.drop(columns="time")], axis=1)
