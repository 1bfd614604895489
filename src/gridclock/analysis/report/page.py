"""Put the sections together in one HTML file."""

import gzip
import hashlib
import json
from base64 import b64encode
from dataclasses import dataclass
from functools import cache
from importlib.resources import files
from pathlib import Path

from jinja2 import Environment, PackageLoader, StrictUndefined

import gridclock
from gridclock.analysis.compare import Scorecard
from gridclock.analysis.report.content import Block, Chart, Content, Fact, Finding, Folder, Urgency
from gridclock.analysis.report.sections import SECTIONS, validation
from gridclock.analysis.report.source import Source
from gridclock.analysis.report.times import Times
from gridclock.core.calendar import ALWAYS, HOUR, Period, local_text, now
from gridclock.operations.periods import period_name
from gridclock.operations.retention import REPORTS
from gridclock.settings import Settings
from gridclock.store.atomic import write_atomically
from gridclock.store.workspace import Workspace


@dataclass(frozen=True)
class Section:
    anchor: str
    title: str
    summary: str
    blocks: list[Block]
    findings: list[Finding]
    facts: list[Fact]

    @property
    def urgency(self) -> Urgency | None:
        return min((finding.urgency for finding in self.findings), default=None)


def write_report(workspace: Workspace, period: Period, path: Path | None = None) -> Path:
    """Write the report of a day or a month, by default in the workspace's folder `reports`."""
    path = path or workspace.root / REPORTS / f"{period_name(period, workspace.settings.zone)}.html"
    source = Source.of(workspace, period)
    page = _page(
        workspace.settings,
        title=_title(source.times),
        clock_note=_clock_note(source.times),
        written=local_text(source.snapshot.taken_at, source.times.zone),
        sections=sections_of(source),
        lists_findings=True,
    )
    write_atomically(path, page.encode())
    return path


def scorecard_path(workspace: Workspace, card: Scorecard) -> Path:
    name = period_name(card.period or ALWAYS, workspace.settings.zone).replace(" ", "-")
    return workspace.root / REPORTS / f"compare-{name}.html"


def write_scorecard(card: Scorecard, settings: Settings, path: Path) -> None:
    """Write the report's section on published results as a page of its own."""
    zone = settings.zone
    page = _page(
        settings,
        title=period_name(card.period, zone) if card.period else "No published results",
        clock_note=f"Times are local, {zone.key}",
        written=local_text(now(), zone),
        sections=[_section("validation", SECTIONS["validation"][0], validation.scored(card, zone))],
        lists_findings=False,
    )
    write_atomically(path, page.encode())


def sections_of(source: Source) -> list[Section]:
    return [_section(anchor, title, build(source)) for anchor, (title, build) in SECTIONS.items()]


def _section(anchor: str, title: str, found: Content) -> Section:
    blocks = [block for block in found.blocks if block]
    return Section(anchor, title, found.summary, blocks, list(found.findings), list(found.facts))


def _page(settings: Settings, **parts: object) -> str:
    environment = Environment(
        loader=PackageLoader(__package__, "assets"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters["packed"] = _packed_chart
    environment.tests["chart"] = lambda block: isinstance(block, Chart)
    environment.tests["folder"] = lambda block: isinstance(block, Folder)
    script, (plotly, plotly_hash) = _asset("report.js"), _plotly()
    return environment.get_template("page.html.jinja").render(
        **parts,
        label=settings.label,
        version=gridclock.__version__,
        style=_asset("report.css"),
        script=script,
        plotly=plotly,
        script_hashes=(_hash(script.encode()), plotly_hash),
    )


def _title(times: Times) -> str:
    first = times.days[0]
    return f"{first:%A} {first.day} {first:%B %Y}" if times.is_day else f"{first:%B %Y}"


def _clock_note(times: Times) -> str:
    note, hours = (
        f"Times are local, {times.zone.key}",
        (times.period.end - times.period.start) / HOUR,
    )
    changes = times.is_day and hours != 24
    return f"{note}. The clocks change: this day has {hours:g} hours" if changes else note


def _asset(name: str) -> str:
    return (files(__package__) / "assets" / name).read_text(encoding="utf-8")


@cache
def _plotly() -> tuple[str, str]:
    """The library, packed, and the hash by which the page's security policy admits it."""
    code = (files("plotly") / "package_data" / "plotly.min.js").read_bytes()
    return _packed(code), _hash(code)


def _packed_chart(chart: Chart) -> str:
    content = {"common": vars(chart.common), "views": [vars(view) for view in chart.views]}
    return _packed(json.dumps(content, separators=(",", ":"), allow_nan=False).encode())


def _packed(content: bytes) -> str:
    """Base64 holds no character that could end a script element, whatever users have written."""
    return b64encode(gzip.compress(content, compresslevel=4, mtime=0)).decode()


def _hash(code: bytes) -> str:
    return b64encode(hashlib.sha256(code).digest()).decode()
