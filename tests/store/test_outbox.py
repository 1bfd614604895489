import pytest

from gridclock.store.outbox import deliver, folder_name, safe_name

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
