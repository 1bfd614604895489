"""Linked bids, which share one status."""

from collections.abc import Hashable, Iterable, Sequence


def linked[Member: Hashable](
    memberships: Iterable[tuple[Member, Sequence[Hashable]]],
) -> dict[Member, list[Member]]:
    """For each member of a group, all who share its fate, itself included.

    Groups that have a member in common count as one.
    """
    families: dict[Member, list[Member]] = {}
    founders: dict[Hashable, Member] = {}
    for member, groups in memberships:
        for group in groups:
            own = families.setdefault(member, [member])
            theirs = families[founders.setdefault(group, member)]
            if own is not theirs:
                smaller, larger = sorted((own, theirs), key=len)
                larger += smaller
                families.update(dict.fromkeys(smaller, larger))
    return families
