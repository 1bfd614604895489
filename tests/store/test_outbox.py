import json
from datetime import UTC, datetime

import pytest

from gridclock.core.calendar import HOUR, Period
from gridclock.store.outbox import deliver, folder_name, safe_name
from gridclock.store.sending import Parcel

GREEK = "Ενέργεια Α.Ε."  # noqa: RUF001


@pytest.mark.parametrize(
    ("party", "start"),
    [(GREEK, GREEK.replace(" ", "_")[:-1]), ("E.ON Energie S.p.A.", "E.ON_Energie_S.p.A-")],
)
def test_a_party_can_be_recognised_by_its_folder(party, start):
    assert folder_name(party).startswith(start)


@pytest.mark.parametrize("party", ["Alder", "E.ON", "Alder Energy", "a/b", "x" * 99])
def test_a_plain_name_gives_the_same_name_for_a_folder_as_for_a_file(party):
    assert folder_name(party) == safe_name(party)


def test_folders_are_distinct_and_stay_inside_the_outbox():
    names = list(map(folder_name, (".", "..", "../x", "a/b", "a\\b", "", "電" * 500, "A.", "A")))
    assert len(set(names)) == len(names)
    assert all(name[0] != "." and "/" not in name and len(name.encode()) < 255 for name in names)


def test_a_folder_in_use_keeps_its_name_on_later_days(tmp_path):
    (tmp_path / "acknowledgements/2026-03-09" / safe_name(GREEK)).mkdir(parents=True)
    documents = [(("acknowledgements", "2026-03-10", p, "a.xml"), b"") for p in (GREEK, "Électra")]
    known, new = deliver(tmp_path, documents)
    assert known.parent.name == safe_name(GREEK)
    assert new.parent.name.startswith("Électra-")


def test_documents_that_a_crash_left_aside_are_read_back_in_either_form(tmp_path):
    start = datetime(2026, 3, 10, tzinfo=UTC)
    documents = [(("a", "1.xml"), b"<a>\n\xff</a>\n"), (("empty.csv",), b""), (("b.csv",), b"12")]
    parcel, path = Parcel("v", Period(start, start + HOUR), documents), tmp_path / "v.json"
    path.write_bytes(parcel.packed())
    assert Parcel.unpacked(path) == parcel
    period = {"start": "2026-03-10T00:00:00Z", "end": "2026-03-10T01:00:00Z"}
    inline = [[["digits.csv"], "1234"], [["b.csv"], "MTI="]]
    path.write_text(json.dumps({"version": "v", "period": period, "documents": inline}))
    assert Parcel.unpacked(path).documents == [(("digits.csv",), b"\xd7m\xf8"), documents[2]]
