"""The yearly summary of what exchange and netting were worth to each area."""

from gridclock.core.calendar import day_of
from gridclock.expectations.settlement import yearly_results
from gridclock.formats.csv_writer import to_csv
from gridclock.formats.workbook import Sheet, to_workbook
from gridclock.stages.stage import Context, Document, Read, Stage
from gridclock.tables.frames import Frames
from gridclock.transform import build


def calculate(context: Context) -> Frames:
    return build(["yearly_summary"], context)


def documents(context: Context) -> list[Document]:
    year = str(day_of(context.period.start, context.settings.zone).year)
    rows = context["yearly_summary"]
    heading = [f"Benefit of exchange and netting, {year}", *filter(None, [context.settings.label])]
    workbook = to_workbook([Sheet("Areas", rows.drop(columns="time"), heading)])
    return [
        Document(("publication", year, "yearly_summary.csv"), to_csv(rows)),
        Document(("publication", year, "yearly_summary.xlsx"), workbook),
    ]


STAGE = Stage(
    name="yearly_summary",
    summary="Add up the daily benefits of a year.",
    subject=("daily_benefits",),
    reads=(Read("daily_benefits"),),
    writes=("yearly_summary",),
    calculate=calculate,
    settings=("label",),
    result_suites=yearly_results,
    documents=documents,
)
