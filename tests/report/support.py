"""What the report's tests share."""

import base64
import gzip
import json
from datetime import date

from lxml import html

from gridclock.analysis.report import write_report
from gridclock.analysis.report.page import sections_of
from gridclock.analysis.report.source import Source
from gridclock.core.calendar import day_period, now
from gridclock.core.checks import Check
from gridclock.store.provenance import new_run
from gridclock.store.workspace import Workspace
from gridclock.tables import TABLES
from tests.support import rows

DAY = date(2026, 3, 10)
MARKUP = (
    '</script><img src="x.png" onerror="document.title=1"><a href="x.html">go</a>'
    "<b>&amp;</b> %{y} $x$ {{ 1 }} `q`"
)
"""Text that HTML, Plotly, MathJax or Jinja would each read as more than text."""
NAMING = {
    *("area", "from_area", "to_area", "zone", "cri_zone", "hub", "system", "provider", "party"),
    *("bus", "from_bus", "to_bus", "branch", "outage", "cnec", "element", "unit", "bid"),
    *("reason", "evidence", "name"),
}


def period_of(workspace, day=DAY):
    return day_period(day, workspace.settings.zone)


def run_of(workspace, stage, period, **more):
    run = new_run(stage, workspace.settings, now())
    return run.model_copy(update={"start": period.start, "end": period.end, **more})


def publish(workspace, day=DAY, stage="test", effective_at=None, checks=None, **tables):
    """Publish frames, or CSV text, as one run's results."""
    period = period_of(workspace, day)
    frames = {name: rows(name, t) if isinstance(t, str) else t for name, t in tables.items()}
    parts = [p for name, f in frames.items() for p in workspace.write(name, f, stage, period)]
    workspace.publish(
        run_of(workspace, stage, period, effective_at=effective_at, checks=checks), parts
    )


def sections(workspace, period=None):
    found = sections_of(Source.of(workspace, period or period_of(workspace)))
    return {section.anchor: section for section in found}


def block(section, title):
    (found,) = (block for block in section.blocks if block.title == title)
    return found


def as_dicts(listing):
    names = [heading.text for heading in listing.headings]
    return [dict(zip(names, row, strict=True)) for row in listing.rows]


def page_of(workspace, folder, period=None):
    path = write_report(workspace, period or period_of(workspace), folder / "report.html")
    return html.fromstring(path.read_text(encoding="utf-8"))


def charts_in(page):
    packed = page.xpath("//figure/script/text()")
    return [json.loads(gzip.decompress(base64.b64decode(text))) for text in packed]


def with_markup(demo, folder):
    """The demo's day, with `MARKUP` at the end of every name and reason."""
    workspace, snapshot = Workspace.create(folder, f"label = '{MARKUP}'"), demo.snapshot()
    tables = {}
    for table in TABLES:
        frame = snapshot.read(table, period_of(demo))
        if len(frame) and table not in ("demand", "afrr_measurements", "afrr_requests"):
            frame = frame.assign(**{name: frame[name] + MARKUP for name in NAMING & set(frame)})
            tables[table] = frame.rename(columns=lambda n: n + MARKUP * n.startswith("ptdf_"))
    failed = Check(
        table="bids",
        statement=MARKUP,
        tool="dbt",
        rule="holds",
        passed=False,
        sample=({MARKUP: MARKUP},),
    )
    publish(workspace, checks=workspace.keep_checks([failed]), **tables)
    workspace.record_failure(run_of(workspace, "filter", period_of(demo), flow="filter"), MARKUP)
    return workspace
