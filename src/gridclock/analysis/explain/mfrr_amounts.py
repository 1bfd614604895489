"""A provider's or an area's amount for mFRR in one quarter-hour."""

from collections.abc import Iterator

from gridclock.analysis.explain.chain import Step
from gridclock.analysis.explain.evidence import Rows
from gridclock.analysis.explain.quantities import eur, mwh, paid, price
from gridclock.analysis.explain.tsos import ACCOUNT, congestion_income, resolutions
from gridclock.core.calendar import QUARTER_HOUR, Period
from gridclock.store.manifest import Version


def mfrr_provider_step(amount: Rows, run: Version) -> Step:
    text = f"{paid(amount['provider'], amount['amount_eur'])} for the mFRR energy instructed."
    return amount.step(text, *_instructions(amount, run), total_eur=amount["amount_eur"])


def _instructions(amount: Rows, run: Version) -> Iterator[Step]:
    record = amount.record
    for row in record.written_by(run, "mfrr_payments").where(provider=amount["provider"]):
        cleared = Period(row["cleared_in"], row["cleared_in"] + QUARTER_HOUR)
        orders = record.read_by(run, "mfrr_activations", cleared).where(provider=row["provider"])
        named = f" of {row['bid']}" if row["bid"] else ""
        yield Step(
            f"The {row['activation']} activation{named} in the quarter-hour of "
            f"{record.clock(row['cleared_in'])} gives {mwh(row['instructed_mwh'])} "
            f"{row['direction']}ward at {price(row['price_eur_mwh'])}: "
            f"{eur(row['unrounded_eur'])}.",
            row.values,
            orders.sources,
        )


def mfrr_tso_step(amount: Rows, run: Version) -> Step:
    area, total = amount["area"], amount["energy_eur"] + amount["congestion_income_eur"]
    text = f"{paid(area, total)} for its mFRR exchange."
    if area == run.settings["settlement"]["platform_account"]:
        return amount.step(f"{text} {ACCOUNT}", total_eur=total)
    result = amount.record.read_by(run, "mfrr_results").where(area=area)
    scheduled = f" Its scheduled price is {price(result['price_eur_mwh'])}." if result else ""
    energy = result.step(
        f"Energy is {eur(amount['energy_eur'])}: {mwh(amount['export_mwh'])} exported and "
        f"{mwh(amount['import_mwh'])} imported, each at its own scheduled or direct price."
        f"{scheduled}",
        *resolutions(amount, run, "mfrr"),
    )
    flows = amount.record.read_by(run, "mfrr_exchanges")
    return amount.step(text, energy, *congestion_income(amount, run, flows), total_eur=total)
