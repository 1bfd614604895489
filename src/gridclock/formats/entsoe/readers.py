"""Hand a market document to the reader for its kind."""

from collections.abc import Callable

from gridclock.formats.entsoe.activations import read_activations
from gridclock.formats.entsoe.answers import read_acknowledgement, read_availability
from gridclock.formats.entsoe.balancing import read_balancing
from gridclock.formats.entsoe.bids import read_merit_order, read_reserve_bids
from gridclock.formats.entsoe.document import Document, Node
from gridclock.formats.files import File
from gridclock.formats.markup import parse_xml, root_name
from gridclock.formats.reading import Reading
from gridclock.settings import Settings

READERS: dict[str, Callable[[Document], Reading]] = {
    "reservebid_marketdocument": read_reserve_bids,
    "meritorderlist_marketdocument": read_merit_order,
    "activation_marketdocument": read_activations,
    "balancing_marketdocument": read_balancing,
    "acknowledgement_marketdocument": read_acknowledgement,
    "bidavailability_marketdocument": read_availability,
}


def read_document(file: File, settings: Settings) -> Reading | None:
    """None for XML of another kind."""
    if (reader := READERS.get(root_name(file).lower())) is None:
        return None
    return reader(Document(file, Node(parse_xml(file, settings.files.encoding)), settings))
