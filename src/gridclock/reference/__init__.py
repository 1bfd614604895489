"""The reference manual, generated from the table registry, the settings and the commands."""

from gridclock.reference import commands, settings, tables


def pages() -> dict[str, str]:
    """The text of each page, by its path below the reference's folder."""
    return {**tables.pages(), "settings.md": settings.page(), "commands.md": commands.page()}
