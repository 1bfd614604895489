"""Made-up files for the readers."""

import tomllib
from pathlib import Path

import pandas as pd

from gridclock.formats import combine, read_paths
from gridclock.settings import Settings
from gridclock.tables.frames import without_origin

FAULTS = Path(__file__).with_name("faults")
"""Small made-up files in forms that are easy to misread."""
BID_HEADER = "time,bid,product,provider,area,direction,volume_mw,price_eur_mwh"


def write(folder, name, content):
    path = folder / name
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return path


def read(*paths, **settings):
    """The tables in some files, and all notes as one text."""
    readings = read_paths(paths, Settings.model_validate(settings))
    tables = {name: without_origin(frame) for name, frame in combine(readings).items()}
    return tables, "\n".join(note for reading in readings for note in reading.notes)


def read_case(folder):
    """A folder's files, under the settings that lie with them."""
    return read(folder, **tomllib.loads((folder / "gridclock.toml").read_text()))


def table(folder, name, content, **settings):
    """The one table in a file with this content."""
    tables, _ = read(write(folder, name, content), **settings)
    (frame,) = (frame for frame in tables.values() if len(frame))
    return frame


def clock(times):
    """Times as hours and minutes in UTC."""
    return pd.Series(times).dt.strftime("%H:%M").tolist()


def period(points, start="10:00", end="10:15", resolution="PT15M", day="2026-03-10"):
    """`points` gives the elements of each position."""
    listed = "".join(f"<Point><position>{n}</position>{xml}</Point>" for n, xml in points.items())
    return (
        f"<Period><timeInterval><start>{day}T{start}Z</start><end>{day}T{end}Z</end></timeInterval>"
        f"<resolution>{resolution}</resolution>{listed}</Period>"
    )


def offer(volume=10, price=50):
    return (
        f"<quantity.quantity>{volume}</quantity.quantity>"
        f"<energy_Price.amount>{price}</energy_Price.amount>"
    )


def bid(name, price=50, extra="", periods=None, **when):
    return (
        f"<Bid_TimeSeries><mRID>{name}</mRID><connecting_Domain.mRID>BE</connecting_Domain.mRID>"
        f"<flowDirection.direction>A01</flowDirection.direction>{extra}"
        f"{periods or period({1: offer(price=price)}, **when)}</Bid_TimeSeries>\n"
    )


def market_document(
    root, body, name="D1", revision=1, created="08:00", day="2026-03-10", end="11:00"
):
    return (
        f'<?xml version="1.0" encoding="UTF-8"?>\n<{root}_MarketDocument xmlns="urn:made-up">'
        f"<mRID>{name}</mRID><revisionNumber>{revision}</revisionNumber>"
        "<sender_MarketParticipant.mRID>BSP</sender_MarketParticipant.mRID>"
        f"<createdDateTime>{day}T{created}:00Z</createdDateTime><period.timeInterval>"
        f"<start>{day}T10:00Z</start><end>{day}T{end}Z</end></period.timeInterval>\n"
        f"{body}</{root}_MarketDocument>"
    )


def reserve_bids(*bids, **header):
    body = "<process.processType>A47</process.processType>" + "".join(bids)
    return market_document("ReserveBid", body, **header)


def series(points, start="2026-03-10T10:00Z", end="2026-03-10T10:15Z", resolution="PT15M", **tags):
    """A published series. Two underscores in a tag stand for a dot."""
    named = {tag.replace("__", "."): text for tag, text in tags.items()}
    listed = "".join(f"<Point><position>{n}</position>{xml}</Point>" for n, xml in points.items())
    return (
        f"<TimeSeries>{''.join(f'<{tag}>{text}</{tag}>' for tag, text in named.items())}<Period>"
        f"<timeInterval><start>{start}</start><end>{end}</end></timeInterval>"
        f"<resolution>{resolution}</resolution>{listed}</Period></TimeSeries>\n"
    )


def published(kind, *body, root="Balancing", process="A16", name="D1", start=None, end=None):
    heading = (
        f"<type>{kind}</type><process.processType>{process}</process.processType>"
        "<area_Domain.mRID>North</area_Domain.mRID>"
    )
    xml = market_document(root, heading + "".join(body), name)
    usual = "<start>2026-03-10T10:00Z</start><end>2026-03-10T11:00Z</end>"
    return xml.replace(usual, f"<start>{start}</start><end>{end}</end>", 1) if start else xml
