"""Parse XML with no entities, no document type and nothing fetched."""

import io
import re
from collections.abc import Iterator

from lxml import etree

from gridclock.core.errors import InputError, Place
from gridclock.formats.files import File
from gridclock.formats.tabular.delimited import decode, opening_of

DEEPEST = 256
"""libxml2's own limit, which it applies as it parses."""


def is_xml(file: File) -> bool:
    return re.match(r"<(\?xml|!--|!DOCTYPE|[\w:.]+[\s/>])", opening_of(file.content)) is not None


def root_name(file: File) -> str:
    """The name of the outermost element, found without parsing a file that may not be ours."""
    head = re.sub(r"(?s)<!--.*?-->", "", opening_of(file.content))
    found = re.search(r"<(?:[\w.-]+:)?([\w.-]+)", head)
    return found[1] if found else ""


def first_text(file: File, name: str) -> str | None:
    """The text of the first element of that name, if it stands near the top."""
    found = re.search(rf"<(?:[\w.-]+:)?{name}>\s*([^<\s]+)", opening_of(file.content))
    return found[1] if found else None


def parse_xml(file: File, code_page: str | None = None) -> etree._Element:
    """A document that was saved in another encoding than it declares is read as what it is."""
    if "<!DOCTYPE" in opening_of(file.content):
        raise _has_doctype(file)
    try:
        root = etree.fromstring(file.content, _parser(None))
    except etree.XMLSyntaxError:
        root = _parse_text(file, decode(file, code_page)[0])
    if root.getroottree().docinfo.doctype:
        raise _has_doctype(file)
    return root


def stream_xml(file: File, name: str) -> Iterator[etree._Element]:
    """Each element of that name, in any namespace. It is emptied once the next is asked for."""
    if "<!DOCTYPE" in opening_of(file.content):
        raise _has_doctype(file)
    source = io.BytesIO(file.content)
    try:
        for _, element in etree.iterparse(source, tag=f"{{*}}{name}", resolve_entities=False):
            yield element
            element.clear()
    except etree.XMLSyntaxError as error:
        problem = f"A part of this file is damaged or cut off: {error.msg}."
        raise InputError(problem, "Save or copy it again.", file.place) from None


def _parse_text(file: File, text: str) -> etree._Element:
    try:
        return etree.fromstring(text.strip().encode(), _parser("utf-8"))
    except etree.XMLSyntaxError as error:
        cause = re.sub(r",? line \d+, column \d+", "", error.msg).strip()
        problem = f"This XML is damaged or cut off: {cause}."
        if "depth" in cause.lower():
            problem = f"This XML is nested more than {DEEPEST} deep."
        place = Place(str(file.path), error.lineno)
        raise InputError(problem, "Ask the sender for the document again.", place) from None


def _parser(encoding: str | None) -> etree.XMLParser:
    return etree.XMLParser(
        encoding=encoding,
        resolve_entities=False,
        load_dtd=False,
        no_network=True,
        remove_blank_text=True,
        remove_comments=True,
        remove_pis=True,
        collect_ids=False,
    )


def _has_doctype(file: File) -> InputError:
    return InputError(
        "This XML has a document type, which could pull in other files.",
        "Remove the DOCTYPE declaration and its entities.",
        file.place,
    )
