"""Hand a market document to the reader for its kind and type, or say what it is."""

from collections.abc import Callable, Collection
from dataclasses import dataclass

from gridclock.formats.entsoe import activations, balancing, publication
from gridclock.formats.entsoe.answers import read_acknowledgement, read_availability
from gridclock.formats.entsoe.bids import read_merit_order, read_reserve_bids
from gridclock.formats.entsoe.codes import type_in_words
from gridclock.formats.entsoe.document import Document
from gridclock.formats.entsoe.nodes import Node, NotReadError
from gridclock.formats.files import File, Unpacker
from gridclock.formats.markup import first_text, parse_xml, root_name
from gridclock.formats.reading import Reading
from gridclock.formats.unrecognised import not_read
from gridclock.settings import Settings

ROOT_SUFFIX = "_MarketDocument"
NATIONAL = "Z"
"""How the codes start that a TSO adds to the list."""


@dataclass(frozen=True)
class Kind:
    name: str
    read: Callable[[Document], Reading]
    types: Collection[str]
    takes_national_types: bool = False
    """Whether its series mean the same under any type, so that an unknown one only warns."""


KINDS = (
    Kind("ReserveBid", read_reserve_bids, ("A24", "A37", "B21", "B40"), takes_national_types=True),
    Kind("MeritOrderList", read_merit_order, ("A43", "A66", "B23", "B41")),
    Kind(
        "Activation",
        activations.read_activations,
        (*activations.KINDS, activations.ANSWER),
        takes_national_types=True,
    ),
    Kind("Balancing", balancing.read_balancing, sorted(balancing.KINDS)),
    Kind("Publication", publication.read_publication, (publication.PRICES, publication.CAPACITIES)),
    Kind("BidAvailability", read_availability, ("B45",)),
    Kind("Acknowledgement", read_acknowledgement, ("A17",)),
)


def read_document(file: File, settings: Settings, unpacker: Unpacker) -> Reading | None:
    """None for XML that is no market document."""
    root = root_name(file)
    kind = next((k for k in KINDS if f"{k.name}{ROOT_SUFFIX}".lower() == root.lower()), None)
    if kind is None:
        if not root.lower().endswith(ROOT_SUFFIX.lower()):
            return None
        names = ", ".join(kind.name for kind in KINDS)
        what = _in_words(root, first_text(file, "type"))
        return not_read(file.path, what, f"These market documents are read: {names}.")
    document = Document(file, Node(parse_xml(file, settings.files.encoding)), settings, unpacker)
    try:
        _check_type(kind, document)
        return kind.read(document)
    except NotReadError as error:
        return not_read(file.path, _in_words(root, document.root.get("type")), str(error))


def _check_type(kind: Kind, document: Document) -> None:
    code = document.root.get("type")
    if code is None or code in kind.types:
        return
    if not (kind.takes_national_types and code.startswith(NATIONAL)):
        raise NotReadError(f"These types are read: {', '.join(map(type_in_words, kind.types))}.")
    document.remark(f"what sets the national type {type_in_words(code)} apart is not honoured")


def _in_words(root: str, code: str | None) -> str:
    return f"an ENTSO-E {root}" + (f" of type {type_in_words(code)}" if code else "")
