"""Gates on settlement, statements and publication. They check dbt's sums a second way."""

from collections.abc import Iterator

import pandas as pd

from gridclock.core.calendar import CYCLE, MINUTE, QUARTER_HOUR
from gridclock.expectations.matching import volume_inputs
from gridclock.expectations.periods import on_the_step, once_a_step
from gridclock.expectations.rules import between, covers, has_rows, none_of, sums_to, unique
from gridclock.expectations.suite import Suite
from gridclock.settings import Settings
from gridclock.tables.frames import Frames
from gridclock.tables.imbalance import TERMS

LARGEST = 1e6
"""In MW or EUR/MWh. Beyond it a figure is a slip of units, and would overflow the money type."""

ZERO_SUMS = {
    "tso_settlement": ["energy_eur", "congestion_income_eur"],
    "netting_settlement": ["amount_eur"],
}
SIZED = {
    "afrr_cycles": ["afrr_correction_mw", "netting_correction_mw", "residual_mw", "price_eur_mwh"],
    "afrr_exchanges": ["mw"],
    "afrr_delivery": ["requested_mwh", "measured_mwh", "outside_band_mwh"],
    "platform_volumes": ["import_mwh", "export_mwh"],
    "platform_netting_volumes": ["import_mwh", "export_mwh"],
    "opportunity_prices": ["import_price_eur_mwh", "export_price_eur_mwh"],
    "imbalance_prices": ["price_eur_mwh"],
    "imbalance_components": ["imbalance_mw", *(f"{term}_eur_mwh" for term in TERMS)],
    "resolutions": ["price_eur_mwh"],
    "mfrr_results": ["price_eur_mwh", "direct_up_price_eur_mwh", "direct_down_price_eur_mwh"],
    "mfrr_activations": ["mw"],
    "mfrr_exchanges": ["mw"],
    "platform_mfrr_volumes": ["import_mwh", "export_mwh"],
}


def exchange_inputs(tables: Frames, settings: Settings) -> Iterator[Suite]:
    """What pricing the exchanges between areas relies on."""
    yield from volume_inputs(tables, settings)
    yield from once_a_step(tables, "afrr_exchanges", CYCLE, "4 seconds")
    yield from on_the_step(tables, "opportunity_prices", QUARTER_HOUR, "quarter-hour")
    yield from plausible_sizes(tables)
    yield from _one_key_a_border(tables)


def _one_key_a_border(tables: Frames) -> Iterator[Suite]:
    if len(keys := tables["sharing_keys"]):
        sides = keys[["from_area", "to_area"]]
        borders = keys.assign(one_area=sides.min(axis=1), other_area=sides.max(axis=1))
        rule = unique(
            ["time", "one_area", "other_area"],
            "A border must have one sharing key at a time",
            "Keep one row: it covers both directions.",
        )
        yield Suite("sharing_keys", borders, [rule.at("to_area")])


def settle_inputs(tables: Frames, settings: Settings) -> Iterator[Suite]:
    yield from exchange_inputs(tables, settings)
    yield from on_the_step(tables, "afrr_delivery", MINUTE, "minute")
    yield from on_the_step(tables, "imbalance_prices", QUARTER_HOUR, "quarter-hour")
    yield from _unlike_the_account(tables, "afrr_cycles", settings)


def mfrr_inputs(tables: Frames, settings: Settings) -> Iterator[Suite]:
    for table in ("mfrr_results", "mfrr_exchanges", "platform_mfrr_volumes"):
        yield from on_the_step(tables, table, QUARTER_HOUR, "quarter-hour")
    yield from plausible_sizes(tables)
    yield from _one_key_a_border(tables)
    yield from _unlike_the_account(tables, "mfrr_results", settings)


def _unlike_the_account(tables: Frames, table: str, settings: Settings) -> Iterator[Suite]:
    if len(areas := tables[table].drop_duplicates("area")):
        rule = none_of(
            "area",
            [settings.settlement.platform_account],
            "An area must not be named like the platform's account",
            "Set another `platform_account` under [settlement] in gridclock.toml.",
        )
        yield Suite(table, areas, [rule])


def settle_results(tables: Frames, _: Settings) -> Iterator[Suite]:
    for prefix in ("", "revised_"):
        for table, columns in ZERO_SUMS.items():
            yield from _zero_sum(tables, prefix + table, columns)


def mfrr_results(tables: Frames, _: Settings) -> Iterator[Suite]:
    yield from _zero_sum(tables, "mfrr_tso_settlement", ZERO_SUMS["tso_settlement"])


def _zero_sum(tables: Frames, table: str, columns: list[str]) -> Iterator[Suite]:
    if len(rows := tables[table]):
        totals = sum(map(_cents, (rows[name] for name in columns)), pd.Series(0, rows.index))
        frame = totals.groupby(rows["time"]).sum().reset_index(name="cents")
        rule = between("cents", 0, 0, "TSO amounts must sum to zero in each quarter-hour")
        yield Suite(table, frame, [rule])


def statement_inputs(tables: Frames, _: Settings) -> Iterator[Suite]:
    yield from on_the_step(tables, "platform_statements", QUARTER_HOUR, "quarter-hour")


def statement_results(tables: Frames, _: Settings) -> Iterator[Suite]:
    yield Suite("months", tables["months"], [has_rows("The month must have a state", "")])
    party = ["run", "role", "party"]
    lines, totals = (
        _cents(rows["amount_eur"]).groupby([rows[name] for name in party]).sum()
        for rows in (tables["statement_lines"], tables["statements"])
    )
    if len(lines):
        frame = lines.sub(totals, fill_value=0).reset_index(name="cents")
        rule = between("cents", 0, 0, "A statement must add up to its lines, to the cent")
        yield Suite("statements", frame, [rule])


def publish_results(tables: Frames, _: Settings) -> Iterator[Suite]:
    if len(cycles := tables["afrr_cycles"]):
        statement = "Every area with cycles must have published volumes"
        rule = covers("area", cycles["area"].unique(), statement)
        yield Suite("published_volumes", tables["published_volumes"], [rule])


def yearly_results(tables: Frames, _: Settings) -> Iterator[Suite]:
    days = len(tables["daily_benefits"])
    rule = sums_to("days", days, 0, "Every day of every area must be counted once")
    yield Suite("yearly_summary", tables["yearly_summary"], [rule])


def plausible_sizes(tables: Frames) -> Iterator[Suite]:
    """Each column's two extreme rows stand for the rest."""
    for table, names in SIZED.items():
        rows = tables.get(table, pd.DataFrame())
        stated = [name for name in names if len(rows) and rows[name].notna().any()]
        extremes = {at for name in stated for at in (rows[name].idxmin(), rows[name].idxmax())}
        rules = [
            between(name, -LARGEST, LARGEST, f"`{name}` must be below a million", "Check its unit.")
            for name in stated
        ]
        if rules:
            yield Suite(table, rows.loc[sorted(extremes)], [rule.or_empty() for rule in rules])


def _cents(amounts: pd.Series) -> pd.Series:
    return (amounts * 100).astype("int64[pyarrow]").astype("int64")
