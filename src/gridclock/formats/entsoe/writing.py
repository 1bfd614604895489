"""Values as the ENTSO-E schemas allow them, whatever our identifiers look like."""

import hashlib
import html
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from datetime import datetime
from functools import cached_property, lru_cache

from gridclock.core.calendar import Period

LONGEST_ID, LONGEST_PARTY, LONGEST_AREA, LONGEST_REASON = 60, 16, 18, 512
EIC, GS1 = "A01", "A10"
NOT_IN_XML = re.compile("[\x00-\x1f\ud800-\udfff\ufffe\uffff]")
NAMESPACE = "urn:iec62325.351:tc57wg16:"
NEXT_LINE = "\n  "
"""What parts the lines within a document's root."""

Lines = list[str]


def escape(text: str) -> str:
    """As `xml.sax.saxutils.escape`, whose import brings a whole HTTP client."""
    return html.escape(text, quote=False)


@lru_cache(maxsize=4096)
def fitted(identifier: str, longest: int = LONGEST_ID) -> str:
    """One that is too long, or that XML cannot hold, ends in a hash so as to stay distinct."""
    clean = NOT_IN_XML.sub("_", identifier)
    if clean == identifier and len(clean) <= longest:
        return identifier
    digest = hashlib.sha256(identifier.encode(errors="surrogatepass")).hexdigest()[:8]
    return f"{clean[: longest - len(digest) - 1]}~{digest}"


@lru_cache(maxsize=4096, typed=True)
def leaf(name: str, value: object) -> str:
    return f"<{name}>{escape(str(value))}</{name}>"


def branch(name: str, *lines: str) -> Lines:
    return [f"<{name}>", *(f"  {line}" for line in lines), f"</{name}>"]


@lru_cache(maxsize=2**16)
def decimal(value: float) -> str:
    """With no exponent, which xs:decimal does not have."""
    return f"{round(value, 6) + 0.0:.6f}".rstrip("0").removesuffix(".")


@lru_cache(maxsize=16)
def interval(name: str, period: Period) -> Lines:
    start, end = (f"{moment:%Y-%m-%dT%H:%MZ}" for moment in (period.start, period.end))
    return branch(name, leaf("start", start), leaf("end", end))


def reason(code: str, text: str) -> Lines:
    clean = NOT_IN_XML.sub(" ", text)
    short = clean if len(clean) <= LONGEST_REASON else f"{clean[: LONGEST_REASON - 3]}..."
    return branch("Reason", leaf("code", code), leaf("text", short))


def full_name(identifier: str) -> Lines:
    """Complementary information that gives an identifier which had to be shortened."""
    return [] if fitted(identifier) == identifier else reason("A95", identifier)


@dataclass(frozen=True)
class Sender:
    """Us, at the moment of writing."""

    party: str
    codes: Mapping[str, str]
    """EIC codes by our names."""
    created_at: datetime

    def coded(self, name: str, identifier: str, longest: int) -> str:
        """The schemas have no scheme for plain names, so those go out as if they were EIC codes."""
        code = self.codes.get(identifier, identifier)
        scheme = GS1 if len(code) == 13 and code.isdecimal() else EIC
        return f'<{name} codingScheme="{scheme}">{escape(fitted(code, longest))}</{name}>'

    def area(self, name: str, area: str) -> str:
        return self.coded(f"{name}.mRID", area, LONGEST_AREA)

    def participant(self, prefix: str, party: str, role: str | None = None) -> Lines:
        name = f"{prefix}_MarketParticipant"
        roles = [leaf(f"{name}.marketRole.type", role)] if role else []
        return [self.coded(f"{name}.mRID", party, LONGEST_PARTY), *roles]

    def addressing(self, receiver: str, role: str) -> Lines:
        operator = self.participant("sender", self.party, "A04")
        return [*operator, *self.participant("receiver", receiver, role)]

    @cached_property
    def created(self) -> str:
        return leaf("createdDateTime", f"{self.created_at:%Y-%m-%dT%H:%M:%SZ}")


def document(root: str, schema: str, lines: Iterable[str]) -> bytes:
    """Its mRID is a hash of the rest, so a rerun gives the same document unless it has news."""
    body = NEXT_LINE.join(lines).encode()
    identifier = leaf("mRID", hashlib.sha256(body).hexdigest()[:32])
    head = f'<?xml version="1.0" encoding="UTF-8"?>\n<{root} xmlns="{NAMESPACE}{schema}">'
    opening = f"{head}{NEXT_LINE}{identifier}{NEXT_LINE}"
    return b"".join((opening.encode(), body, f"\n</{root}>\n".encode()))
